"""The figures of `windstore inspect`."""

from windstore.reports.figures.drawing import Figures, line_figure
from windstore.studies.inspect.result import InspectResult


def draw(result: InspectResult) -> Figures:
    up = f"Value [{result.unit or 'no stated unit'}]"
    return {"The series": line_figure(result.values.index, {"value": result.values}, "Time [UTC]", up)}
