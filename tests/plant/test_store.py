import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windstore
from windstore.plant.operation import Orders, State, follow
from windstore.plant.store import Store

# Half-hour periods, 1 to 4 MWh, 2 MW in and 3 MW out.
STORE = Store(0.5, 1, 4, 1, 2, 3, charge_efficiency=0.9, discharge_efficiency=0.8)


@pytest.mark.parametrize(
    ("asked", "level", "flow", "after"),
    [(9, 1, 2, 1.9), (9, 3.55, 1, 4), (-9, 4, -3, 2.125), (-9, 1.5, -0.8, 1), (1, 2, 1, 2.45)],
)
def test_saturation_by_hand(asked, level, flow, after):
    assert STORE.saturate(asked, level) == pytest.approx((flow, after))


@given(st.lists(st.floats(0, 5), min_size=1, max_size=8), st.sampled_from([0, 0.1]))
def test_a_plant_heading_for_targets_moves_as_a_saturated_store_does(targets, self_discharge):
    plant = windstore.Plant(2, 0.5, 4, None, 0.9, 0.8, 2, self_discharge=self_discharge)
    store, wanted, calm = plant.store, np.array(targets), np.zeros(len(targets))
    levels, _ = follow(plant, Orders(wanted, wanted, calm), calm, calm > 0, State(1))
    assert store.head_for(wanted, wanted, calm - 2, calm + 2, 1) == pytest.approx(levels)
    for target, before, after, flow in zip(wanted, [1, *levels], levels, store.flows_along(levels, 1), strict=False):
        asked = store.flow_for(target - store.retention * before)
        assert store.saturate(asked, before) == pytest.approx((flow, after), abs=1e-9)


@pytest.mark.parametrize("self_discharge", [0, 0.1])
def test_a_field_added_later_is_saved_only_if_it_is_used(self_discharge, tmp_path):
    store = Store(1, 0, 1, 0, 1, 1, 1, 1, self_discharge)
    windstore.OffsetPolicy(store, np.arange(2.0), np.zeros(1), np.zeros(2)).save(tmp_path / "p.json")
    assert ("self_discharge" in json.loads((tmp_path / "p.json").read_text())["policy"]["store"]) == (
        self_discharge > 0
    )
    assert windstore.load_policy(tmp_path / "p.json").store == store
