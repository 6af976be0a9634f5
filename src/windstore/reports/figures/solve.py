"""The figures of `windstore solve`."""

from windstore.data.components import with_unit
from windstore.reports.figures.drawing import (
    Figures,
    line_figure,
)
from windstore.studies.solve import SolveResult


def draw(result: SolveResult) -> Figures:
    tables = list(result.tables().values())
    for name, title, combine in (
        ("level", "Level through time", "mean"),
        ("offer", "Offers", "mean"),
        ("energy", "Scheduled energy", "sum"),
        ("frequency", "Time spent in each state", "sum"),
    ):
        for table in (table for table in tables if name in table):
            along = "period" if "period" in table else table.columns[0]
            values, unit = (
                table.groupby(along)[name].agg(combine),
                with_unit(name, result.declarations.component(name)),
            )
            about = f"{title}, as a mean of the scenarios" if "scenario" in table else title
            return {about: line_figure(values.index, {name: values}, along.capitalize(), unit[0].upper() + unit[1:])}
    return {}
