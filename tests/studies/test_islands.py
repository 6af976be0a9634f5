"""Islands and DC lines, against a linear program with bus angles that is written here for SciPy."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from scipy.optimize import linprog
from support.networks import random_network, seeds

import windstore
from windstore.studies.prices import inputs

ENDS = [(1, 2), (2, 3), (1, 3), (4, 5), (5, 6), (4, 6)]  # two rings, and bus 7 alone
DC_ENDS = [(1, 5), (6, 7), (2, 3)]
BUSES = 7


class System:
    def __init__(self, seed):
        draw = np.random.default_rng(seed).uniform
        self.load, self.cost = draw(10, 60, BUSES), draw(5, 90, BUSES)
        self.reactance, self.limit = draw(0.05, 0.3, 6), draw(10, 70, 6)
        self.is_on, self.toll = draw(size=3) < 0.7, draw(0, 3, 3)
        self.low, self.high = np.array([-20, 2, 0]), draw(5, 40, 3)
        self.fixed_loss, self.loss = draw(0, 1, 3), draw(0, 0.05, 3)

    def write(self, path):
        dc = zip(DC_ENDS, self.is_on, self.low, self.high, self.fixed_loss, self.loss, strict=True)
        tables = {
            "bus": [[b + 1, 1, load, 0, 0] for b, load in enumerate(self.load)],
            "gen": [[b + 1, 0, 0, 0, 0, 1, 100, 1, 120, 0] for b in range(BUSES)],
            "gencost": [[2, 0, 0, 2, cost, 0] for cost in self.cost],
            "branch": [[*ends, 0, self.reactance[k], 0, self.limit[k], 0, 0, 0, 0, 1] for k, ends in enumerate(ENDS)],
            "dcline": [[*ends, int(on), *[0] * 6, low, high, *[0] * 4, *losses] for ends, on, low, high, *losses in dc],
            "dclinecost": [[2, 0, 0, 2, toll, 0] for toll in self.toll],
        }
        rows = {name: ";\n".join(" ".join(map(str, row)) for row in table) for name, table in tables.items()}
        path.write_text("mpc.baseMVA = 100;\n" + "".join(f"mpc.{name} = [{text}];\n" for name, text in rows.items()))
        return path

    def optimum(self):
        """The variables are the outputs, the angles and the DC flows."""
        at = np.eye(BUSES)
        incidence = np.array([at[i - 1] - at[j - 1] for i, j in ENDS])
        flows = incidence / self.reactance[:, None]
        start, end = (at[:, [ends[side] - 1 for ends in DC_ENDS]] * self.is_on for side in (0, 1))
        limited = np.c_[np.zeros((6, BUSES)), flows, np.zeros((6, 3))]
        found = linprog(
            np.r_[self.cost, np.zeros(BUSES), self.toll * self.is_on],
            np.r_[limited, -limited],
            np.r_[self.limit, self.limit],
            np.c_[at, -incidence.T @ flows, end * (1 - self.loss) - start],
            self.load + end @ self.fixed_loss,
            [(0, 120)] * BUSES + [(None, None)] * BUSES + list(zip(self.low, self.high, strict=True)),
        )
        assert found.status == 0
        return found.fun, found.eqlin.marginals


@settings(max_examples=5, deadline=None, derandomize=True, phases=[Phase.generate])
@given(seeds)
def test_costs_and_prices_agree_with_scipy(tmp_path_factory, seed):
    system = System(seed)
    case, (cost, prices) = system.write(tmp_path_factory.mktemp("case") / "case.m"), system.optimum()
    with pytest.MonkeyPatch.context() as patch:
        if seed % 2:  # as on a large network
            patch.setattr(inputs, "_FEW_BUSES", 0)
            patch.setattr("windstore.methods.unit_commitment.pricing._MANY_BUSES", 0)
        priced = windstore.prices(case)
    assert priced.objective == pytest.approx(cost)
    assert priced.day_ahead.day_ahead_price.tolist() == pytest.approx(prices)
    data = windstore.convert(case, "siting").data
    sited, hours = windstore.site(data), data["periods"] * data["step_hours"]
    assert (sited.objective, sited.cost_without) == pytest.approx((hours * cost, hours * cost), rel=1e-5)
    assert sited.buses.price_without.tolist() == pytest.approx(prices)


@pytest.mark.parametrize("most", [0, 15])
def test_the_decomposition_agrees_with_the_model(monkeypatch, most):
    data = random_network(3) | {"from_bus": [1, 2, 4, 4, 5, 1], "to_bus": [2, 3, 5, 5, 4, 3], "energy_cost": 5e3}
    with pytest.raises(windstore.InputError, match="allow_islands"):
        windstore.site(data)
    link = {"dc_from_bus": [2], "dc_to_bus": [4], "dc_flow_max": most, "dc_loss": 0.03, "dc_cost": 1}
    data |= link if most else {"allow_islands": 1}
    monkeypatch.setattr("windstore.studies.site.planner._SMALL", 0)
    found = windstore.site(data)
    assert "decomposition" in found.solver and found.saving > 1
    assert found.objective == pytest.approx(windstore.solve("siting", data).objective, rel=2e-6)
