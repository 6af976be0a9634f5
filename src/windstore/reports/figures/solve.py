"""The figures of `windstore solve`."""

from windstore.data.components import with_unit
from windstore.reports.figures.drawing import Figures, line_figure
from windstore.studies.solve.result import SolveResult

# The first of these that a model has is drawn: its title, and how its other indices are combined.
_DRAWN = {
    "level": ("Level through time", "mean"),
    "offer": ("Offers", "mean"),
    "energy": ("Scheduled energy", "sum"),
    "frequency": ("Time spent in each state", "sum"),
}


def draw(result: SolveResult) -> Figures:
    tables = {column: table for table in reversed(result.tables().values()) for column in table.columns}
    name = next((name for name in _DRAWN if name in tables), None)
    if name is None:
        return {}
    table, (title, combine) = tables[name], _DRAWN[name]
    along = "period" if "period" in table else table.columns[0]
    values, up = table.groupby(along)[name].agg(combine), with_unit(name, result.declarations.component(name))
    about = f"{title}, as a mean of the scenarios" if "scenario" in table else title
    return {about: line_figure(values.index, {name: values}, along.capitalize(), up[0].upper() + up[1:])}
