"""The figures of `windstore site`."""

from windstore.reports.figures.drawing import Figures, bar_figure
from windstore.reports.figures.network import network_figures
from windstore.studies.site.result import SiteResult


def draw(result: SiteResult) -> Figures:
    drawn, lines = network_figures(result.network), result.congestion.head(12)
    if len(lines):
        hours = {"without storage": lines.hours_full_without, "with storage": lines.hours_full}
        known = {name: values for name, values in hours.items() if values.notna().all()}
        drawn["The fullest lines"] = bar_figure(lines.line, known, "Line", "Hours full in a day")
    return drawn
