"""The manual's commands print what it shows."""

import re
import runpy

import pandas as pd
import pytest
from support import ROOT, cli

import windstore
from windstore.cli.app import app
from windstore.reports.formatting import table_of
from windstore.studies.result import Table, money

OUTPUTS = runpy.run_path(str(ROOT / "scripts" / "build_outputs.py"))
PAGES = [page for page in sorted((ROOT / "docs").glob("*.md")) if "```console" in page.read_text(encoding="utf-8")]
NUMBER = re.compile(r"-?\d[\d,]*\.?\d*(?:e-?\d+)?")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page):
    """Another solver's release may move the last digits."""
    written = page.read_text(encoding="utf-8")
    fresh = OUTPUTS["with_outputs"](written)
    assert NUMBER.sub("", fresh).split() == NUMBER.sub("", written).split(), "run scripts/build_outputs.py"
    now, shown = ([float(figure.replace(",", "")) for figure in NUMBER.findall(text)] for text in (fresh, written))
    assert now == pytest.approx(shown, rel=0.03, abs=0.01), "run scripts/build_outputs.py"


def test_a_result_shows_itself_in_a_notebook():
    result = windstore.site("siting_classroom")
    shown = result._repr_html_()
    assert result.answer in shown and "<table" in shown and "<img" in shown and "<html" not in shown


def test_money_is_rounded_and_in_the_datas_currency(tmp_path):
    amounts = [money(11_535_205.98, "EUR"), money(-69_220.68, "USD"), money(999_700, "DKK"), money(38.454), money(0)]
    assert amounts == ["€11.5 million", "-$69,200", "DKK 1.00 million", "38.45", "0"]
    shown = cli("value", "--example", "--end", "2021-02-01", "--capacity", 100, "--out", tmp_path).stdout
    for text in (shown, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "€" in text and "$" not in text


def test_a_column_has_one_format():
    table = pd.DataFrame(
        {"net_gain [$]": [0, 2_500_000, 11_535_205.98], "size": [0, 100.0, 1000], "share": [0.5, 0.25, None]}
    )
    assert [column[:2] for column in table_of(Table("Sizes", table), windstore.site("siting_classroom")).columns] == [
        ("net gain [million]", ["0.00", "2.50", "11.54"]),
        ("size", ["0", "100", "1,000"]),
        ("share", ["0.50", "0.25", "-"]),
    ]


@pytest.mark.parametrize(
    ("upkeep", "title", "cells"),
    [(-267_200.0, "Cash", [["-6,680,000"], ["-267,200"]]), (-2e6, "Cash [million]", [["-6.68"], ["-2.00"]])],
)
def test_a_table_of_money_has_one_scale(upkeep, title, cells):
    table = pd.DataFrame({"year": [1], "capital": [-6.68e6], "upkeep": [upkeep]})
    shown = table_of(Table.of_money("Cash [$]", table, by="year"), windstore.site("siting_classroom"))
    assert (shown.title, [column.cells for column in shown.columns[1:]]) == (title, cells)


def test_an_owner_is_told_when_the_store_may_not_buy():
    month = {"example": True, "alignment": windstore.Alignment(end="2021-02-05"), "power_rating": 10, "capacity": 20}
    for study in (windstore.value, windstore.invest):
        told = [any("--import-limit" in note for note in study(**month, import_limit=mw).notes) for mw in (0, 10)]
        assert told == [True, False]
    assert "for a MW and a MWh" in windstore.invest(**month, energy_cost=150).answer


def test_help_lists_every_command_in_full_and_groups_long_lists():
    listed = [line.split()[0] for line in cli("--help").stdout.split("For an owner")[1].splitlines()[1:] if line]
    assert set(app.commands) <= set(listed)
    assert "..." not in cli("--help").stdout.split("For an owner")[1]
    shown = cli("invest", "--help").stdout
    assert "The plant:" in shown and "--help" in shown.partition("Output:")[2]
