"""A result as plain text."""

from windstore.reports.formatting import Column, lines_of, table_of
from windstore.studies.result import Result


def render(result: Result) -> str:
    view = result.view()
    parts = [result.answer, columns([list(line) for line in lines_of(view.facts, result)], "<><<")]
    for title, table in view.tables.items():
        shown = table_of(title, table, result)
        parts.append(f"{shown.title}\n{_table(shown.columns)}")
    parts.append("\n".join(f"Note: {note}" for note in result.notes))
    return "\n\n".join(part for part in parts if part)


def columns(rows: list[list[str]], alignments: str) -> str:
    """Rows of cells in columns, each aligned by < or >."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (zip(row, alignments, widths, strict=True) for row in rows)
    return "\n".join("  " + "  ".join(f"{c:{side}{width}}" for c, side, width in row).rstrip() for row in cells)


def _table(shown: list[Column]) -> str:
    rows = zip(*([column.heading, *column.cells] for column in shown), strict=True)
    return columns(list(map(list, rows)), "".join("<" if column.is_text else ">" for column in shown))
