import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import STORED, cli, cli_json, refusal
from support.store_or_sell import seeds, series, synthetic
from support.trading import PRODUCTS, random_market

import windstore
from windstore.studies.invest import risk
from windstore.studies.invest.terms import Candidate
from windstore.studies.invest.trials import cycles_by_depth

SMALL = {"rating": 1, "train_days": 3, "power_rating": [0.3, 1], "hours": [1, 4], "power_cost": 2e4, "energy_cost": 2e4}
CHEAP_THEN_DEAR = np.r_[np.full(12, 10.0), np.full(12, 60.0)]
BY_HAND = {
    "rating": 1,
    "train_days": 2,
    "published_at": "13:00",
    "round_trip": 1,
    "hours": [6, 12, 24],
    "upkeep_share": 0,
}
BY_HAND |= {"power_cost": 50_000, "energy_cost": 10_000, "discount_rate": 0.25, "lifetime_years": 2}


def test_the_best_size_and_the_ceiling_by_hand():
    # 12 MWh earn 600 a day, and two years of that are worth 1.44 times 219,000.
    result = windstore.invest(series(np.tile(CHEAP_THEN_DEAR, 10)), **BY_HAND)
    assert list(result.best.values())[:5] == pytest.approx([1, 12, 170_000, 219_000, 145_360])
    assert result.npv_bound == pytest.approx(145_360, rel=1e-3)
    assert result.break_even_energy_cost == pytest.approx((315_360 - 50_000) / 12)
    assert result.answer.startswith("Build 1 MW and 12 MWh") and "scaled up" in result.notes[0]
    dear = windstore.invest(series(np.tile(CHEAP_THEN_DEAR, 10)), **BY_HAND | {"energy_cost": 30_000})
    assert (dear.best["capital"], dear.best["npv"], dear.npv_bound) == (0, 0, 0)
    assert dear.answer.startswith("Do not build") and "22.11 a kWh" in dear.answer


def test_each_year_is_shown_apart():
    hours = pd.date_range("2023-10-20", "2024-03-10", freq="h", tz="UTC", inclusive="left")
    price = pd.Series(np.resize(CHEAP_THEN_DEAR, len(hours)) * np.where(hours.year == 2023, 1, 0.5), hours)
    years = windstore.invest(price, **BY_HAND).years
    assert years.revenue.tolist() == pytest.approx([219_000, 109_500], rel=0.01)
    assert years.npv.tolist() == pytest.approx((1.44 * years.revenue - 170_000).tolist())


def test_a_floor_and_the_cover_see_each_year():
    hours = pd.date_range(
        "2023-10-21", "2024-03-11", freq="h", tz="UTC", inclusive="left"
    )  # 70 days are scored in each
    price = pd.Series(np.resize(CHEAP_THEN_DEAR, len(hours)) * np.where(hours.year == 2023, 1, 0.5), hours)
    terms = {"hours": 12, "power_rating": 0.5, "floor": 150_000, "dscr": 2, "debt_rate": 0.25, "debt_years": 2}
    result = windstore.invest(price, **BY_HAND | terms, pass_through=True)
    mean = (219_000 + 150_000) / 2  # for a MW, whose bad year of 109,500 is lifted
    assert (result.shown["npv"], result.debt) == pytest.approx((0.72 * mean - 85_000, 0.36 * mean), rel=1e-3)
    assert (result.least_cover, result.worst_year_cover) == pytest.approx((2, 2 * 150_000 / mean), rel=1e-3)
    assert result.break_even_toll == pytest.approx(170_000 / 1.44)
    assert result.npv_p50 is result.npv_p90 is None


def test_a_toll_has_a_ceiling_by_hand_and_breaks_even():
    price, terms = series(np.tile(CHEAP_THEN_DEAR, 10)), BY_HAND | {"hours": None, "import_limit": 3}
    result = windstore.invest(price, **terms, toll=100_000)
    assert list(result.best.values())[:3] == [1, 1, 60_000]
    assert (result.best["npv"], result.npv_bound) == pytest.approx((84_000, 84_000), rel=1e-3)
    assert result.debt is result.worst_year_cover is None and "toll" in set(result.sensitivities.input)
    terms |= {"hours": 1, "power_rating": 1, "toll_share": 0.6, "floor": 9000, "contract_years": 1, "tax_rate": 0.2}
    toll = windstore.invest(price, **terms, toll=1).break_even_toll
    assert windstore.invest(price, **terms, toll=toll).shown["npv"] == pytest.approx(0, abs=1e-6)


def test_p50_and_p90_keep_runs_of_whole_years_together():
    # Lives of two years are 1 + 2, 2 + 10 or 10 + 1. Years drawn singly would give 1 + 1 once in nine.
    project = windstore.Project(lifetime_years=2, discount_rate=0, power_cost=5, energy_cost=0, upkeep_share=0)
    years, size = pd.DataFrame({"days": [337, 365, 366, 90], "revenue": [1, 2, 10, -50]}), Candidate(1, 1, 4)
    assert risk.exceeded_npvs(project, size, years) == (11 - 5, 3 - 5)
    assert risk.exceeded_npvs(project, size, years[1:]) == (None, None)


TERMS = [
    {},
    {"toll": 3e4, "toll_share": 0.5, "floor": 2e4, "floor_share": 0.2, "contract_years": 8, "availability": 0.9},
    {"tax_rate": 0.3, "investment_credit": 0.2, "inflation": 0.03},
    {"fade": 0.02, "cycle_fade": 0.05, "revenue_path": [1, 0.7]},
    {
        "replacement_year": 9,
        "replacement_share": 0.5,
        "cycles_per_year": 200,
        "production_credit": 20,
        "export_limit": 0.7,
    },
]


@settings(max_examples=6)
@given(seeds, st.sampled_from(TERMS), st.booleans(), st.booleans())
def test_no_size_passes_the_ceiling_and_the_break_even_figures_break_even(seed, terms, alone, is_published):
    price, wind = synthetic(seed, days=8)
    alone = alone and "production_credit" not in terms
    # The wind is noise, so a store that bid on it would lose at any cost of capacity.
    market = {"published_at": "13:00", "pass_through": not alone} if is_published else {}

    def invest(**changes):
        return windstore.invest(price, None if alone else wind, **market | SMALL | terms | changes)

    result, dearer = invest(), invest(energy_cost=9e4, power_cost=3e4)
    assert result.rows.npv.max() <= result.npv_bound + 1e-6 and dearer.rows.npv.max() <= dearer.npv_bound + 1e-6
    assert (dearer.rows.npv <= result.rows.npv).all()
    assert invest(energy_cost=result.break_even_energy_cost).rows.npv[1:].max() == pytest.approx(0, abs=1e-4)
    row = result.rows.irr.idxmin()
    if -0.5 < result.rows.irr[row] < 1:
        assert invest(discount_rate=result.rows.irr[row]).rows.npv[row] == pytest.approx(0, abs=1e-3)


@settings(max_examples=6)
@given(seeds)
def test_the_ceiling_is_the_models_optimum_and_stretches_only_raise_it(seed):
    price, wind = synthetic(seed, days=10)
    costs = {"power_cost": 1e5, "energy_cost": 4e4, "upkeep_share": 0.04, "discount_rate": 0.08, "lifetime_years": 15}
    plant = {"step_hours": 1, "export_limit": 1, "charge_efficiency": 0.85**0.5, "discharge_efficiency": 0.85**0.5}
    m = windstore.load_instance(
        "investment", plant | costs | {"price": [price[72:].to_numpy()], "wind": [wind[72:].to_numpy()]}
    )
    m.repeats.deactivate()
    next(iter(m.level.values())).fix(0)
    optimum = windstore.solve_instance(m).objective
    assert windstore.invest(price, wind, **SMALL | costs).npv_bound == pytest.approx(optimum, rel=1e-3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("windstore.methods.investment.subhorizons.MOST_PERIODS", 50)
        assert optimum - 1e-6 <= windstore.invest(price, wind, **SMALL | costs).npv_bound


@pytest.mark.parametrize("alone", [True, False])
def test_with_reserves_it_runs_trade_and_the_ceiling_counts_them(alone, monkeypatch):
    monkeypatch.setattr("windstore.methods.trading.subhorizons.MOST_PERIODS", 40)
    market = (
        random_market(1, days=6)
        | {"products": PRODUCTS, "rating": 3, "train_days": 3}
        | ({"wind": None} if alone else {})
    )
    result = windstore.invest(**market, power_rating=[1.5, 3], hours=2, energy_cost=1e5)
    traded = windstore.trade(**market, power_rating=1.5, capacity=3, round_trip=0.85)
    starting_charge = 1.5 * 0.85**0.5 * traded.schedule.realtime_price.median() * 8760 / len(traded.schedule)
    revenue = 1500 * traded.per_kw_year["policy"] - starting_charge
    assert result.rows.revenue[1] == pytest.approx(revenue, rel=1e-2)  # tied bids may differ
    annuity = (1 - 1.08**-15) / 0.08
    foresight = (
        annuity * (1500 * traded.per_kw_year["bound_without_position"] - starting_charge)
        - (1 + 0.04 * annuity) * result.rows.capital[1]
    )
    assert max(foresight, result.best["npv"]) <= result.npv_bound < math.inf
    assert result.years.reserve_Up[0] > 0


def test_cycles_are_counted_as_in_astm_e1049():
    # Its ranges 3, 4, 6, 8 and 9 have counts 0.5, 1.5, 0.5, 1 and 0.5.
    level = (np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]) + 4) / 10
    assert cycles_by_depth(level, np.ones(9)).tolist() == [0, 2, 0.5, 1, 0.5]


def test_ageing_is_not_counted_twice():
    price = synthetic(0, days=6)[0]
    faded = windstore.invest(price, **SMALL, fade=0.02)
    assert faded.cash_flow.table.upkeep[1] == pytest.approx(-0.025 * faded.shown["capital"])
    assert any("counted twice" in note for note in windstore.invest(price, **SMALL, fade=0.02, upkeep_share=0.04).notes)
    with pytest.raises(windstore.InputError, match="only one"):
        windstore.invest(price, **SMALL, cycle_fade=0.02, degradation_cost=5)


@pytest.fixture
def project(tmp_path):
    price, wind = synthetic(3, days=7)
    pd.DataFrame({"a": price, "b": 2 * price, "wind": wind}).rename_axis("time").to_csv(tmp_path / 'the "data".csv')
    (tmp_path / "project.toml").write_text((STORED / "project_1.toml").read_text())
    return tmp_path / "project.toml"


def test_a_project_is_overridden_by_flags_and_repeats_from_its_report(project, tmp_path, blank_pictures):
    plain, doubled = cli_json("invest", project), ("--price-column", "b", "--imbalance-penalty", 40)
    changed = cli_json("invest", "--project", project, *doubled, "--power-cost", 0, "--out", tmp_path / "out")
    assert [row["revenue"] for row in changed["rows"]] == pytest.approx([2 * row["revenue"] for row in plain["rows"]])
    assert (plain["rows"][1]["capital"], changed["rows"][1]["capital"]) == (372_000 + 2 * 50_000, 2 * 50_000)
    assert cli_json("invest", tmp_path / "out" / "project.toml") == changed
    assert pd.read_csv(tmp_path / "out" / "cash_flow.csv").present_value.sum() == pytest.approx(changed["shown"]["npv"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("energy_cost", "enrgy_cost", "no key enrgy_cost"),
        ("[costs]", "", "belongs under [costs]"),
        ("format_version = 1", "format_version = 2", "format_version is 2"),
        ("50_000", '"50k"', "wrong kind"),
        ("50_000", "50,000", "line"),
        ('column = "a"', 'colum = "a"', "no key colum"),
    ],
)
def test_a_bad_project_is_refused_by_name(project, old, new, message):
    project.write_text(project.read_text().replace(old, new))
    said = refusal("invest", project)
    assert message in said and "project.toml" in said


def test_jobs_change_nothing(project):
    assert cli("invest", project, "--jobs", 2).stdout == cli("invest", project).stdout
