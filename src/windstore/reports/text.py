"""A result as plain text."""

from typing import TYPE_CHECKING

from windstore.studies.result import Fact, Result, number

if TYPE_CHECKING:
    import pandas as pd


def render(result: Result) -> str:
    view = result.view()
    parts = [result.answer, _facts(view.facts)]
    parts += [f"{title}\n{_table(table)}" for title, table in view.tables.items()]
    parts.append("\n".join(f"Note: {note}" for note in result.notes))
    return "\n\n".join(part for part in parts if part)


def columns(rows: list[list[str]], alignments: str) -> str:
    """Rows of cells in columns, each aligned by < or >."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (zip(row, alignments, widths, strict=True) for row in rows)
    return "\n".join("  " + "  ".join(f"{c:{side}{width}}" for c, side, width in row).rstrip() for row in cells)


def _facts(facts: list[Fact]) -> str:
    return columns([[fact.name, number(fact.value), fact.unit, fact.meaning] for fact in facts], "<><<")


def _table(table: "pd.DataFrame") -> str:
    rows = [[number(value) for value in row] for row in table.itertuples(index=False)]
    return columns([[str(title) for title in table.columns], *rows], ">" * len(table.columns))
