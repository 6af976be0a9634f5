import numpy as np
import pytest
from support import STORED, cli
from support.balancing import COARSE, one_slot

import windstore
from windstore.studies.balance.simulation import simulate


def test_a_saved_policy_runs_the_real_system_slot_by_slot(tmp_path):
    assert cli("balance", COARSE, "--out", tmp_path).exit_code == 0
    d, errors = windstore.read_data("balancing", COARSE), np.random.default_rng(0).laplace(0, 0.06, 60)
    for name in ("paper", "exact"):
        policy, level, offset, costs = windstore.load_policy(tmp_path / f"{name}_policy.json"), 0, 0, []
        for error in errors:
            following = policy.decide(min(max(level, 0), 0.1), offset)
            level, cost, _, _ = one_slot(d, level, 0.25 * (offset + error))
            offset = following
            costs.append(cost)
        assert simulate(policy, errors[:, None], 10)[0, :, 0] == pytest.approx(costs, abs=1e-12)


def test_format_1_still_opens():
    policy = windstore.load_policy(STORED / "offsets_1.json")  # the classroom instance's
    assert [policy.decide(0), policy.decide(0, committed_offset=1), policy.decide(2)] == [1, 0, -1]
    assert policy.set_point(0, 0, demand=100, wind_forecast=30, fixed_output=50) == 21
