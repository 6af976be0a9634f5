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
