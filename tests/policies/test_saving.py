import json

import pytest
from support.store_or_sell import synthetic

from windstore import AdaptivePolicy, InputError, Plant, load_policy


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.update(version=2), "Upgrade"),
        (lambda saved: saved.pop("format"), "not a saved windstore policy"),
        (lambda saved: saved["policy"].pop("levels"), "policy.levels is missing"),
        (lambda saved: saved["policy"]["worth"].pop(), "worth has shape"),
        (lambda saved: saved["policy"]["plant"].update(export_limit="x"), "policy.plant.export_limit is not a number"),
    ],
)
def test_damaged_policy_files(damage, message, tmp_path):
    path = tmp_path / "policy.json"
    AdaptivePolicy.fit(Plant(1, 1, 2), *synthetic(0)).save(path)
    saved = json.loads(path.read_text())
    damage(saved)
    path.write_text(json.dumps(saved))
    with pytest.raises(InputError, match=f"policy.json: .*{message}"):
        load_policy(path)
