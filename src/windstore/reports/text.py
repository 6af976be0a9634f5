"""A result as plain text."""

from collections.abc import Sequence

from windstore.reports.formatting import FormattedTable, lines_of, table_of
from windstore.studies.result import Result, Section


def render(result: Result) -> str:
    view = result.view()
    facts = _aligned(lines_of(view.facts, result), "<><<")
    if view.sections:
        points = "\n".join(f"{place}. {point}" for place, point in enumerate(view.points, 1))
        parts = [result.answer, facts, f"What matters most\n{points}"]
        parts += [part for section in (*view.sections, *view.closing) for part in _section(section, result)]
    else:
        parts = [result.answer, result.basis, facts]
    parts += [_table(table_of(table, result)) for table in view.tables]
    parts.append("\n".join(f"Note: {note}" for note in result.notes))
    return "\n\n".join(part for part in parts if part)


def _section(section: Section, result: Result) -> list[str]:
    parts = [section.text, _aligned(lines_of(section.facts, result), "<><<")]
    parts += [_table(table_of(table, result)) for table in section.tables]
    shown = "\n\n".join(part for part in parts if part)
    return [f"{section.title}\n{'-' * len(section.title)}\n{shown}"] if shown else []


def _aligned(rows: Sequence[Sequence[str]], alignments: str) -> str:
    """Rows of cells in columns, each aligned by < or >."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (zip(row, alignments, widths, strict=True) for row in rows)
    return "\n".join("  " + "  ".join(f"{c:{side}{width}}" for c, side, width in row).rstrip() for row in cells)


def _table(table: FormattedTable) -> str:
    rows = list(zip(*([column.heading, *column.cells] for column in table.columns), strict=True))
    alignments = "".join("<" if column.is_text else ">" for column in table.columns)
    return f"{table.title}\n{_aligned(rows, alignments)}".lstrip("\n")
