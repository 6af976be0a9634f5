"""A result as one HTML page that needs no network."""

import base64
import io
from collections.abc import Iterable, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from windstore._version import __version__
from windstore.reports.figures import figures
from windstore.reports.formatting import lines_of, table_of
from windstore.studies.papers.result import PapersResult
from windstore.studies.result import Result

_TEMPLATES = Environment(
    loader=PackageLoader("windstore.reports"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)


def report_page(result: Result, files: Iterable[str], kept: Sequence[str]) -> str:
    """`files` are this run's, and `kept` those of an earlier run that stay beside them."""
    inputs = lines_of(result.inputs, result, as_given=True)
    return _render("report.html", result, **_contents(result), inputs=inputs, files=files, kept=kept)


def notebook_html(result: Result) -> str:
    """The same without a page around it, and without the inputs."""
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
