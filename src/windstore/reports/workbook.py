"""A project's cash flows as a workbook, in which the totals, the NPV and the IRR are live formulas."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from windstore.data.sheet_files import undated_bytes
from windstore.studies.invest.result import FLOWS_OF_NET, InvestResult

_FLOWS, _RATE = "Cash flow", "Summary!$B$5"
_MONEY, _PERCENT, _RATIO = "#,##0", "0.00%", "0.00"


class Formula(NamedTuple):
    """Only these are calculated. Any other text stays text, whatever it starts with."""

    text: str


def cash_flow_workbook(result: InvestResult) -> bytes:
    book, table = Workbook(), result.cash_flow.table
    letters = {str(name): get_column_letter(place) for place, name in enumerate(table.columns, 1)}
    summary = book.worksheets[0]
    summary.title = "Summary"
    _summary(summary, result, letters)
    _table(book.create_sheet(_FLOWS), _with_formulas(table, letters))
    _table(book.create_sheet("Years"), result.years)
    _table(book.create_sheet("Months"), result.months)
    _table(book.create_sheet("Assumptions"), result.assumptions)
    inputs = [(fact.name, str(fact.value)) for fact in result.inputs]
    _table(book.create_sheet("Inputs"), pd.DataFrame(inputs, columns=["input", "value"]))
    return undated_bytes(book)


def _with_formulas(table: pd.DataFrame, letters: dict[str, str]) -> pd.DataFrame:
    patterns = {
        "net": "+".join(f"{{{name}}}" for name in FLOWS_OF_NET),
        "present_value": f"{{net}}/(1+{_RATE})^{{year}}",
    }
    if "equity" in table:
        patterns["equity"] = "{net}+{loan}+{debt_service}+{tax_shield}"
        patterns["cover"] = 'IF({debt_service}<0,-({revenue}+{upkeep})/{debt_service},"")'
    rows = [{name: f"{letter}{row}" for name, letter in letters.items()} for row in range(2, len(table) + 2)]
    return table.assign(
        **{name: pd.Series([Formula(pattern.format(**row)) for row in rows]) for name, pattern in patterns.items()}
    )


def _summary(sheet: Worksheet, result: InvestResult, letters: dict[str, str]) -> None:
    flows = result.cash_flow

    def span(name: str, first_year: int = 0) -> str:
        return f"'{_FLOWS}'!{letters[name]}{first_year + 2}:{letters[name]}{len(flows.table) + 1}"

    def npv(name: str) -> Formula:
        # A spreadsheet's NPV discounts its first value too, so year 0 stays outside.
        return Formula(f"'{_FLOWS}'!{letters[name]}2+NPV({_RATE},{span(name, 1)})")

    def irr(name: str, found: float | None) -> Formula:
        # The search starts from our rate, since there may be several.
        return Formula(f'IFERROR(IRR({span(name)},{0.1 if found is None else found:.4f}),"none")')

    figures: list[tuple[str, object, float | None, str]] = [
        ("Discount rate", result.project.discount_rate, result.project.discount_rate, _PERCENT),
        ("NPV", npv("net"), flows.npv, _MONEY),
        ("IRR", irr("net", flows.irr), flows.irr, _PERCENT),
    ]
    if flows.debt is not None:
        covers = span("cover")
        figures += [
            ("Debt", Formula(f"SUM({span('loan')})"), flows.debt, _MONEY),
            ("Equity NPV", npv("equity"), flows.equity_npv, _MONEY),
            ("Equity IRR", irr("equity", flows.equity_irr), flows.equity_irr, _PERCENT),
            ("Least cover", Formula(f'IF(COUNT({covers}),MIN({covers}),"none")'), flows.least_cover, _RATIO),
        ]
    _row(
        sheet, 1, [f"A store of {result.size_shown}" + f", in {result.currency}" * bool(result.currency)], is_bold=True
    )
    _row(sheet, 2, ["Change the rate here, or a yearly flow on the next sheet. Tax and the debt are values, and stay."])
    _row(sheet, 4, ["", "Live", "As reported"], is_bold=True)
    for row, (name, live, reported, style) in enumerate(figures, 5):
        _row(sheet, row, [name, live, "none" if reported is None else reported], style)
    for letter in "ABC":
        sheet.column_dimensions[letter].width = 18
    for row in range(4, 5 + len(figures)):
        for column in (2, 3):
            sheet.cell(row, column).alignment = Alignment(horizontal="right")


def _table(sheet: Worksheet, table: pd.DataFrame) -> None:
    _row(sheet, 1, table.columns, is_bold=True)
    for place, (name, values) in enumerate(table.items(), 1):
        texts = [value for value in (name, *values) if isinstance(value, str)]
        sheet.column_dimensions[get_column_letter(place)].width = min(80, max(13, *map(len, texts)) + 2)
        for row, value in enumerate(values.tolist(), 2):
            _cell(sheet, row, place, value, _RATIO if name == "cover" else _MONEY)
        if not isinstance(values.iloc[0], str):
            sheet.cell(1, place).alignment = Alignment(horizontal="right")
    sheet.freeze_panes = "B2"


def _row(
    sheet: Worksheet, row: int, values: Iterable[object], style: str = "General", *, is_bold: bool = False
) -> None:
    for column, value in enumerate(values, 1):
        _cell(sheet, row, column, value, style)
        if is_bold:
            sheet.cell(row, column).font = Font(name="Calibri", size=11, bold=True)


def _cell(sheet: Worksheet, row: int, column: int, value: object, style: str) -> None:
    if isinstance(value, Formula):
        sheet.cell(row, column, f"={value.text}").number_format = style
    elif not isinstance(value, int | float):
        cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
        cell.data_type, cell.number_format = "s", "@"  # the format keeps it text when it is edited, too
    elif math.isfinite(value):
        sheet.cell(row, column, value).number_format = style
