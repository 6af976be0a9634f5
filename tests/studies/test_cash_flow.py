import pytest
from hypothesis import given
from hypothesis import strategies as st

from windstore import InputError, cash_flow


@pytest.mark.parametrize(
    ("revenue", "upkeep", "years", "tax", "credit", "fade", "inflation", "npv", "irr"),
    [
        (140_000, 34_160, 15, 0, 0, 0, 0, 51_935.22, 0.08983),
        (140_000, 34_160, 15, 0.21, 0.3, 0, 0, 222_588.74, 0.13732),
        (140_000, 21_350, 20, 0.21, 0.3, 0.02, 0.025, 255_630.72, 0.14218),
        (55_000, 34_160, 15, 0.21, 0.3, 0, 0, -352_180.25, -0.05578),
    ],
)
def test_it_matches_nrels_sam(revenue, upkeep, years, tax, credit, fade, inflation, npv, irr):
    terms = {"tax_rate": tax, "investment_credit": credit, "fade": fade, "inflation": inflation}
    flows = cash_flow(capital=854_000, revenue=revenue, upkeep=upkeep, years=years, discount_rate=0.08, **terms)
    assert (round(flows.npv, 2), round(flows.irr, 5)) == (npv, irr)


def test_a_replacement_undoes_the_fade_and_is_written_off():
    terms = {"capital": 100, "revenue": 80, "upkeep": 0, "years": 4, "discount_rate": 0, "fade": 0.5}
    terms |= {"replacement_year": 2, "replacement_cost": 30, "delivered": 10}
    flows = cash_flow(**terms)
    assert flows.table.net.tolist() == [-100, 80, 10, 80, 40]
    assert (flows.payback_years, flows.cost_per_mwh) == pytest.approx((2 + 10 / 80, 130 / 30))
    assert cash_flow(**terms, tax_rate=0.5, depreciation=[1]).table.tax.tolist() == [0, 10, -20, -25, -20]


def test_a_project_that_never_earns_has_no_irr_and_no_payback():
    flows = cash_flow(capital=100, revenue=[3, 2], upkeep=5, years=3, discount_rate=0)
    assert (flows.npv, flows.irr, flows.payback_years) == (-108, None, None)


@given(st.floats(12, 90), st.integers(8, 40), st.floats(0, 0.4))
def test_the_npv_is_0_at_the_irr(revenue, years, tax):
    terms = {"capital": 100, "revenue": revenue, "upkeep": 2, "years": years, "tax_rate": tax, "inflation": 0.02}
    assert cash_flow(**terms, discount_rate=cash_flow(**terms, discount_rate=0.08).irr).npv == pytest.approx(
        0, abs=1e-7
    )


@pytest.mark.parametrize(
    "change",
    [{"discount_rate": 8}, {"years": 2.5}, {"capital": -1}, {"revenue": float("nan")}, {"replacement_cost": 5}],
)
def test_bad_terms_are_refused(change):
    with pytest.raises(InputError):
        cash_flow(**{"capital": 1, "revenue": 1, "upkeep": 0, "years": 5, "discount_rate": 0.1} | change)


SAM = {"capital": 854_000, "revenue": 140_000, "upkeep": 34_160, "years": 15, "discount_rate": 0.08}
SAM |= {"debt_years": 10, "debt_rate": 0.06}
AGEING = {"tax_rate": 0.21, "fade": 0.02, "inflation": 0.025}
PLAIN = {"capital": 100, "revenue": 80, "upkeep": 0, "years": 3, "discount_rate": 0}


@pytest.mark.parametrize(
    ("terms", "debt", "npv", "irr", "cover"),
    [
        ({"dscr": 2}, 389_495.81, 86_333.52, 0.10492, 2),
        ({"dscr": 2, "tax_rate": 0.21, "investment_credit": 0.3}, 389_495.81, 278_657.97, 0.22360, 2),
        (AGEING | {"dscr": 1.3}, 517_847.25, -56_584.25, 0.05013, 1.3),
        (AGEING | {"dscr": 1.15, "debt_share": 0.6}, 512_400.00, -57_321.25, 0.05010, 1.3138),
        (AGEING | {"debt_share": 0.5}, 427_000.00, -65_179.58, 0.04982, 1.2766),
    ],
)
def test_debt_matches_nrels_sam(terms, debt, npv, irr, cover):
    flows = cash_flow(**SAM, **terms)
    assert (round(flows.debt, 2), round(flows.equity_npv, 2)) == (debt, npv)
    assert (round(flows.equity_irr, 5), round(flows.least_cover, 4)) == (irr, cover)


@pytest.mark.parametrize(
    ("contract", "debt", "npv"),
    [
        ({"toll": 130_000, "toll_share": 0.8, "availability": 0.97}, 516_684.58, -61_690.84),
        ({"floor": 125_000, "floor_share": 0.15}, 521_356.03, -52_317.84),
    ],
)
def test_a_toll_and_a_floor_match_the_worked_cases(contract, debt, npv):
    flows = cash_flow(**SAM, **AGEING, dscr=1.3, contract_years=10, **contract)
    assert (round(flows.debt, 2), round(flows.equity_npv, 2)) == (debt, npv)


def test_a_floor_is_applied_before_the_mean():
    # A quarter of the years are lifted to 60, and the rest keep 60 + 40 / 2.
    terms = {"revenue": [[20], [100]], "weights": [1, 3], "floor": 60, "floor_share": 0.5, "contract_years": 2}
    assert cash_flow(**PLAIN | terms).table.revenue.tolist() == [0, 75, 75, 80]


def test_a_replacement_restores_a_share_of_what_was_lost():
    # A quarter is left after two years, and a third of the lost three quarters comes back.
    terms = {"years": 4, "fade": 0.5, "replacement_year": 2, "replacement_restores": 1 / 3}
    assert cash_flow(**PLAIN | terms).table.revenue.tolist() == pytest.approx([0, 80, 40, 40, 20])


def test_a_year_without_cash_pays_nothing_and_its_interest_is_owed():
    flows = cash_flow(**PLAIN | {"revenue": [-5, 80]}, dscr=2, debt_rate=1, debt_years=2)
    assert flows.table.debt_service.tolist() == [0, 0, -40, 0]
    assert (flows.table.debt_balance.tolist(), flows.least_cover) == ([10, 20, 0, 0], 2)
    never = cash_flow(**PLAIN | {"revenue": -5}, dscr=2, debt_rate=1, debt_years=2)
    assert (never.debt, never.least_cover, never.equity_npv) == (0, None, never.npv)


@given(st.floats(0, 0.2), st.integers(1, 15), st.sampled_from([None, 1.2, 3]), st.floats(0, 1))
def test_untaxed_debt_at_the_discount_rate_is_worth_nothing_and_is_repaid(rate, years, dscr, share):
    terms = {"discount_rate": rate, "debt_rate": rate, "debt_years": years, "dscr": dscr, "debt_share": share}
    flows = cash_flow(**SAM | terms, fade=0.05)
    assert flows.equity_npv == pytest.approx(flows.npv, abs=1e-6)
    assert (flows.table.interest - flows.table.debt_service).sum() == pytest.approx(flows.debt, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"floor_share": 0.1}, "needs a floor"),
        ({"toll_share": 0.5}, "needs a toll"),
        ({"toll": 5, "floor": 5}, "nothing for a floor"),
        ({"contract_years": 2}, "a toll or a floor"),
        ({"toll": 5, "contract_years": 4}, "from 1 to the life"),
        ({"dscr": 2}, "both debt_rate and debt_years"),
        ({"debt_rate": 0.05, "debt_years": 2}, "Give dscr"),
        ({"dscr": 0, "debt_rate": 0.05, "debt_years": 2}, "1 or more"),
        ({"dscr": 2, "debt_rate": 0.05, "debt_years": 4}, "from 1 to the life"),
        ({"replacement_restores": 0.5}, "needs a replacement_year"),
        ({"weights": [1, 2]}, "weights"),
        ({"revenue": [[1], [1, 2]]}, "one length"),
    ],
)
def test_terms_that_do_not_fit_together_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        cash_flow(**PLAIN | change)
