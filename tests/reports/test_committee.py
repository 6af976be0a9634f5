"""The report and the workbook of `invest`, on a store whose figures can be worked by hand."""

import html
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import windstore
from windstore.cli.outputs import reserved_files
from windstore.reports.formatting import without_flags
from windstore.reports.text import render
from windstore.reports.workbook import cash_flow_workbook
from windstore.studies.invest.operation import typical_and_best
from windstore.studies.invest.sections import bounds

# From Saturday 20 January, so that three whole weeks are scored. 12 MWh earn 600 a day.
HOURS = pd.date_range("2024-01-20", periods=23 * 24, freq="h", tz="UTC")
PRICE = pd.Series(np.where(HOURS.hour < 12, 10.0, 60.0), HOURS)
STORE = {"rating": 2, "train_days": 2, "pass_through": True, "round_trip": 1, "power_rating": 1, "hours": 12}
TERMS = {"power_cost": 50_000, "energy_cost": 10_000, "upkeep_share": 0, "discount_rate": 0.25, "lifetime_years": 2}
LOAN = {"debt_share": 0.5, "debt_rate": 0, "debt_years": 2}
PARTS = [
    "What matters most",
    "Revenue",
    "Operation",
    "The years",
    "Financing",
    "Sensitivities",
    "Assumptions",
    "Bounds",
]
NASTY = ["=1+1", "<script>alert(1)</script>", "$\\oops$\x07"]


@pytest.fixture(scope="module")
def result():
    return windstore.invest(PRICE, **STORE, **TERMS, **LOAN, currency="eur")


def test_the_months_add_up_for_a_size_that_was_scaled_from_another(result):
    assert result.months.to_numpy().tolist() == [
        ["2024-01", pytest.approx(10), pytest.approx(6000)],
        ["2024-02", pytest.approx(11), pytest.approx(6600)],
    ]
    assert result.weeks.level.max() == pytest.approx(12)


def test_the_weeks_are_the_median_and_the_best_of_the_whole_ones():
    days = pd.date_range("2024-01-07", periods=23, tz="Europe/Berlin")
    periods = pd.DataFrame({"time": days, "revenue": [99] + [3] * 7 + [1] * 7 + [2] * 7 + [99]})
    assert typical_and_best(periods).groupby("week").revenue.sum().to_dict() == {"typical": 14, "best": 21}
    assert set(typical_and_best(periods[:10]).week) == {"all"}


def test_the_page_and_the_screen_have_one_order_and_names_stay_text(result, tmp_path, blank_pictures):
    named = replace(result, months=result.months.assign(**{f"reserve_{name[:25]}": 1.0 for name in NASTY[:2]}))
    assert set(reserved_files("invest", False, tmp_path)) == set(windstore.write_report(named, tmp_path))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.findall("<h2[^>]*>(.*)</h2>", page) == PARTS
    assert [line for line in render(result).splitlines() if line in PARTS] == PARTS
    # Half of 170,000 is repaid in two years, from 219,000 a year.
    assert re.findall("<b>(.*?)</b>", page)[1:] == ["€170,000", "€219,000", "€145,000", "94.9%", "5.15"]
    assert "<script" not in page and NASTY[1] in html.unescape(page)
    assert any("--" in note for note in result.notes) and not re.search(r"\s--[a-z]", page)


def test_no_plot_has_a_single_bar_or_point(result):
    drawn = windstore.figures(replace(result, months=result.months[:1]))
    assert list(drawn) == [
        "A typical week",
        "The best week",
        "Yearly cash flow of 1 MW and 12 MWh",
        "What moves its NPV most",
    ]


def test_a_ceiling_above_zero_is_explained_when_nothing_pays():
    rows = pd.DataFrame({"power_rating": [0, 100], "energy_capacity": [0, 200], "npv": [0, -5e6]})
    text, untried = (
        bounds(26.8e6, {"power_rating": 100, "energy_capacity": mwh}, rows, windstore.Project(), "USD").text
        for mwh in (190, 50)
    )
    assert "No size near" in untried and "No size near" not in text
    assert "$26.8 million" in text and "not a forecast" in text and "none of them paid" in text


@pytest.mark.parametrize(
    ("note", "plain"),
    [
        ("It is long. Try others with --hours. They may pay.", "It is long."),
        ("It missed. That cost 20, the --imbalance-penalty.", "It missed. That cost 20, the imbalance penalty."),
        ("--prices look odd.", "prices look odd."),
        ("Read a--b.csv and --c.csv.", "Read a--b.csv and --c.csv."),
    ],
)
def test_notes_lose_their_flags(note, plain):
    assert without_flags(note) == plain


def test_the_workbook_has_formulas_and_keeps_names_as_text(result, tmp_path):
    named = replace(result, months=result.months.assign(**dict.fromkeys(NASTY, "=2+2")))
    (tmp_path / "book.xlsx").write_bytes(cash_flow_workbook(named))
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book["Summary"]["B6"].value == "='Cash flow'!G2+NPV(Summary!$B$5,'Cash flow'!G3:G4)"
    assert [book["Cash flow"][cell].value for cell in ("G1", "G3")] == ["net", "=B3+C3+D3+E3+F3"]
    assert [(cell.value, cell.data_type) for cell in book["Months"]["D"][:2]] == [("=1+1", "s"), ("=2+2", "s")]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_spreadsheet_program_finds_the_same_figures(result, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(cash_flow_workbook(result))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", "book.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    sheet = openpyxl.load_workbook(tmp_path / "again" / "book.xlsx", data_only=True)["Summary"]
    live, reported = ([cell.value for cell in sheet[letter][5:]] for letter in "BC")
    assert live == pytest.approx(reported)
    assert (live[0], live[3]) == pytest.approx((145_360, 1.44 * 176_500 - 85_000))


@pytest.mark.parametrize(
    ("unit", "given", "named"), [("", "£", "GBP"), ("$/MWh", "cad", "CAD"), ("€/MWh", "EUR", "EUR")]
)
def test_the_currency_is_named(unit, given, named):
    price = PRICE[:48].rename(f"price [{unit}]" if unit else None)
    assert windstore.value(price, rating=1, capacity=0, currency=given).currency == named


@pytest.mark.parametrize(("given", "message"), [("USD", "the prices are in EUR"), ("euros", "three letters")])
def test_a_wrong_currency_is_refused(given, message):
    with pytest.raises(windstore.InputError, match=message):
        windstore.invest(PRICE.rename("price [EUR/MWh]"), **STORE, currency=given)


def test_the_currency_is_kept_in_the_project_file(result, tmp_path):
    (tmp_path / "project.toml").write_text(result.attachments()["project.toml"], encoding="utf-8")
    assert windstore.load_project(tmp_path / "project.toml").currency == "eur"
