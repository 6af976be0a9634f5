"""The figures of `windstore inspect`."""

from windstore.reports.figures.drawing import Figures, line_figure
from windstore.studies.inspect.reserves import ReservesResult
from windstore.studies.inspect.result import InspectResult


def draw(result: InspectResult) -> Figures:
    up = f"Value [{result.unit or 'no stated unit'}]"
    return {"The series": line_figure(result.values.index, {"value": result.values}, "Time [UTC]", up)}


def draw_reserves(result: ReservesResult) -> Figures:
    prices = {str(name): column for name, column in result.prices.items()}
    across = f"Time [{result.timezone}]"
    return {"The prices": line_figure(result.prices.index, prices, across, "Price [$/MW/h]", steps=True)}
