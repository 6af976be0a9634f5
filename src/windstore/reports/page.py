"""A result as one HTML page that needs no network."""

import base64
import html
import io
import re
from collections.abc import Iterable, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from windstore._version import __version__
from windstore.reports.figures import figures
from windstore.reports.figures.drawing import Figures, narrow
from windstore.reports.formatting import lines_of, table_of, without_flags
from windstore.studies.papers.result import PapersResult
from windstore.studies.result import Result, Section

_TEMPLATES = Environment(
    loader=PackageLoader("windstore.reports"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)


def _keep_signs(text: str) -> str:
    """As escaped HTML. A browser would else break a line after the minus of a loss, which then reads as a gain."""
    return re.sub(r"(?<!\S)-\S+", r'<span class="signed">\g<0></span>', html.escape(text))


_TEMPLATES.filters["keep_signs"] = _keep_signs


def report_page(result: Result, files: Iterable[str], kept: Sequence[str]) -> str:
    """`files` are this run's, and `kept` those of an earlier run that stay beside them."""
    inputs = lines_of(result.inputs, result, as_given=True)
    if result.view().sections:
        inputs = [line._replace(name=line.name.replace("_", " ")) for line in inputs]
        return _render("committee.html", result, **_brief(result, True), inputs=inputs, files=files, kept=kept)
    return _render("report.html", result, **_contents(result), inputs=inputs, files=files, kept=kept)


def notebook_html(result: Result) -> str:
    """The same without a page around it, and without the inputs."""
    if result.view().sections:
        return _render("brief.html", result, **_brief(result, False), inputs=())
    return _render("result.html", result, **_contents(result))


def _contents(result: Result) -> dict[str, object]:
    view = result.view()
    return {
        "basis": result.basis,
        "facts": lines_of(view.facts, result),
        "notes": result.notes,
        "pictures": {title: _png(figure) for title, figure in figures(result).items()},
        "tables": [table_of(table, result) for table in (*view.tables, *view.details)],
    }


def _brief(result: Result, for_phones: bool) -> dict[str, object]:
    """What a view with sections shows."""
    view, drawn = result.view(), figures(result)
    return {
        "facts": lines_of(view.facts, result),
        "points": view.points,
        "notes": [without_flags(note) for note in result.notes],
        "sections": [_section(section, result, drawn, for_phones) for section in view.sections],
        "closing": [_section(section, result, drawn, for_phones) for section in view.closing],
    }


def _section(section: Section, result: Result, drawn: Figures, for_phones: bool) -> dict[str, object]:
    own = {title: drawn[title] for title in section.figures if title in drawn}
    return {
        "title": section.title,
        "text": section.text,
        "facts": lines_of(section.facts, result),
        "pictures": [(title, _png(one), _png(narrow(one)) if for_phones else "") for title, one in own.items()],
        "tables": [table_of(table, result) for table in (*section.tables, *section.details)],
    }


def index_page(result: PapersResult, kept: Sequence[str]) -> str:
    entries = [(entry, result.results[entry.folder]) for entry in result.entries]
    return _render("index.html", result, entries=entries, kept=kept)


def _render(template: str, result: Result, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(
        title=result.view().title, answer=result.answer, version=__version__, **values
    )


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()
