import numpy as np
import pytest
from hypothesis import given
from support import small_system
from support.sizing import few, seeds

import windstore
from windstore.data import load_parameters
from windstore.methods.head_start import head_start
from windstore.methods.sizing.days import NO_STORE, Position, dispatch
from windstore.methods.sizing.problem import SizingProblem
from windstore.methods.sizing.screening import solve_screened
from windstore.methods.sizing.tiling import tiled
from windstore.solvers import piqp
from windstore.solvers.program import Settings


@few
@given(seeds)
def test_each_days_cut_lies_below_its_cost_everywhere(seed):
    days, random = (
        SizingProblem.of(load_parameters("sizing", small_system(seed)), Settings()).days,
        np.random.default_rng(seed),
    )
    sizes = [np.zeros(3), np.array([0, 9.0, 0]), *(random.uniform([50, 0, 0], [400, 60, 50]) for _ in range(3))]
    results = [dispatch(days, size, "") for size in sizes]
    for here, known in zip(sizes, results, strict=True):
        for there, other in zip(sizes, results, strict=True):
            assert (known.cost + known.slope @ (there - here) <= other.cost + 1e-2).all()


def test_size_on_tiled_days_and_its_curve(monkeypatch):
    monkeypatch.setattr("windstore.methods.sizing.problem._FEW_VARIABLES", 0)
    result = windstore.size(small_system(3))
    assert result.objective == pytest.approx(windstore.solve("sizing", small_system(3)).objective, rel=1e-8)
    assert result.saving_curve.saving.idxmax() == 4 and result.saving_curve.saving.max() == pytest.approx(
        result.saving, rel=1e-4
    )


@pytest.fixture
def large(tmp_path, monkeypatch):
    """A file that counts as large, on a machine with a second core."""
    monkeypatch.setattr("windstore.methods.head_start._LARGE_BYTES", 0)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    windstore.write_dat("sizing", small_system(3), tmp_path / "days.dat")
    return str(tmp_path / "days.dat")


def test_the_head_start_gives_the_optimum_and_duals_without_a_solve_here(large, monkeypatch):
    plain, early = (windstore.load_instance("sizing", large, energy_cost=7e4) for _ in range(2))
    expected = windstore.solve_instance(plain)
    with head_start("sizing", [large], {"energy_cost": 7e4}, Settings()):
        monkeypatch.setattr(piqp, "solve", None)
        found = windstore.solve_instance(early)
    assert found.objective == pytest.approx(expected.objective, rel=1e-8)
    assert early.energy_capacity.value == pytest.approx(plain.energy_capacity.value, rel=1e-4)
    assert found.dual(early.balance) == pytest.approx(expected.dual(plain.balance), abs=1e-3)


@pytest.mark.parametrize("expected_overrides", [{}, {"no_such_parameter": 1}])
def test_the_head_start_is_ignored_if_it_solved_another_problem_or_none(large, expected_overrides):
    expected = windstore.solve("sizing", large, overrides={"energy_cost": 1e9}).objective
    assert expected > windstore.solve("sizing", large).objective + 1
    with head_start("sizing", [large], expected_overrides, Settings()):
        assert windstore.solve("sizing", large, overrides={"energy_cost": 1e9}).objective == pytest.approx(expected)


def screened(data, misguide=lambda guide: guide):
    days = SizingProblem.of(load_parameters("sizing", data), Settings()).days
    whole = tiled(days)
    return whole.program, solve_screened(whole, days, misguide(dispatch(days, NO_STORE, "")), Settings())


@pytest.mark.parametrize("changes", [{}, {"strained": False}, *({"positions": position} for position in Position)])
@few
@given(seeds)
def test_screening_finds_the_whole_models_optimum_whatever_it_guesses(changes, seed):
    def misguide(guide):
        wrong = {name: np.full_like(getattr(guide, name), value) for name, value in changes.items()}
        if "positions" in wrong:
            wrong["positions"][..., 1:] = guide.positions[
                ..., 1:
            ]  # only the first generator, so that a solution remains
        return guide._replace(**wrong)

    program, outcome = screened(small_system(seed), misguide)
    assert outcome.objective == pytest.approx(windstore.solve("sizing", small_system(seed)).objective, rel=1e-7)
    assert program.violations(outcome.x).max() < 1e-7


@pytest.fixture
def given_programs(monkeypatch):
    programs, solve = [], piqp.solve
    monkeypatch.setattr(piqp, "solve", lambda program, settings: programs.append(program) or solve(program, settings))
    return programs


def test_screening_expects_a_cheap_store_to_move_a_unit_far_from_its_peak(given_programs):
    """The cheap unit is full for all but the last two hours. The store has it run evenly, below its limit."""
    data = small_system(3) | {"SCENARIOS": ["day"], "probability": 1, "periods": 24, "step_hours": 1, "wind": 0}
    data |= {"demand": [[101] * 22 + [0] * 2], "power_min": 0, "power_max": [100, 100], "ramp_rate": 500}
    data |= {"cost_linear": [10, 90], "cost_quadratic": 0.1, "cost_fixed": 0, "energy_cost": 1e-3, "power_cost": 1e-3}
    _, outcome = screened(data | {"charge_efficiency": 1, "discharge_efficiency": 1})
    even = 101 * 22 / 24
    assert outcome.objective == pytest.approx(24 * (10 * even + 0.1 * even**2), rel=1e-6)
    assert len(given_programs) == 1


def test_screening_solves_one_smaller_problem_when_it_guesses_well(given_programs):
    whole, _ = screened(small_system(3) | {"ramp_rate": [500, 500], "power_max": [150, 300]})
    (smaller,) = given_programs
    assert (smaller.row_upper > whole.row_upper).sum() == 10 * 7 * 2  # every ramp row
    assert (smaller.upper == 0).sum() >= 10 * 8  # unserved load


@pytest.mark.parametrize("size", [NO_STORE, np.array([80.0, 20, 10])])
def test_days_solved_in_turn_cost_what_each_costs_alone(size):
    data = small_system(5)
    data["wind"][2, :3] = 0  # which changes the variables that the solver is given
    days = SizingProblem.of(load_parameters("sizing", data), Settings()).days
    alone = [dispatch(days.subset(slice(day, day + 1)), size, "").cost[0] for day in range(10)]
    assert dispatch(days, size, "").cost == pytest.approx(alone, rel=1e-8)
