"""A MATPOWER case as data for `unit_commitment` or `siting`, with a note on all that is changed or left out."""

from collections.abc import Hashable, Iterable

import networkx as nx
import numpy as np
import pandas as pd

from windstore.data.components import Values
from windstore.data.cost_curves import Curve, cost_curve, joined
from windstore.data.matpower import Case
from windstore.errors import InputError, listing
from windstore.runtime.arrays import Vector

_ISOLATED = 4
_STARTUP, _SHUTDOWN = 1, 2  # columns of mpc.gencost
_LEAST_REACTANCE = 1e-6
_NO_SHEDDING = 100_000  # a MWh; far above any price in a case that can be served
_UNLIMITED = 10  # times all that the case can consume: the limit of what has none
_NO_COST = np.array([2.0, 0, 0, 1, 0])
_ONLY_LABELS = ("areas", "bus_name", "branch_name", "gen_name", "gentype", "genfuel")


class CaseData:
    """The equipment that is in service. Units, lines and DC lines are named by their rows, as g3, l12 and d1."""

    def __init__(self, case: Case, segments: int) -> None:
        self.case, self.notes = case, ["Power flow is DC: reactive power, voltages and losses are left out."]
        bus = case.bus.set_index(case.bus.BUS_I.astype(int))
        gen = case.gen.assign(ROW=case.gen.index, GEN_BUS=case.gen.GEN_BUS.astype(int)).add_prefix("g", axis=0)
        if case.rescaled:
            self.notes.append(f"The file rescales its own data: {'; '.join(case.rescaled)}.")
        self.bus = self._keep(bus, bus.BUS_TYPE != _ISOLATED, "Isolated buses")
        gen = self._keep(gen, (gen.GEN_STATUS > 0) & gen.GEN_BUS.isin(self.bus.index), "Units out of service")
        branch = self._in_service(case.branch.add_prefix("l", axis=0), "Lines")
        self.branch = self._keep(branch, branch.F_BUS != branch.T_BUS, "Branches from a bus to itself")
        self.dcline = self._in_service(case.dcline.assign(ROW=case.dcline.index).add_prefix("d", axis=0), "DC lines")
        self._most_used = _most_used(self.bus, gen, self.dcline)
        curves = {unit: self._curve("gen", row, segments) for unit, row in gen.ROW.items()}
        self.dc_curves = {line: self._curve("dcline", row, segments) for line, row in self.dcline.ROW.items()}
        is_used = [curve.outputs.any() or curve.costs.any() for curve in curves.values()]
        self.gen = self._keep(gen, np.array(is_used, dtype=bool), "Units of zero output")
        self.curves = {unit: _from_zero(curves[unit]) for unit in self.gen.index}
        self._note("These fields are left out", (f"mpc.{name}" for name in case.others if name not in _ONLY_LABELS))
        self._note("Shunts draw their load at 1 pu, at buses", self.bus.index[self.bus.GS != 0])
        self._note("Negative loads are fixed infeeds, at buses", self.bus.index[self.bus.PD < 0])
        self._note("Units that can consume are a load plus a unit that offsets it", self.gen.index[self.gen.PMIN < 0])
        self._note_on_curves(curves | self.dc_curves, segments)

    def _note_on_curves(self, curves: dict[Hashable, Curve], segments: int) -> None:
        is_open = np.isinf(self.dcline.PMAX - self.dcline.PMIN)
        unlimited = [*self.gen.index[np.isinf(self.gen.PMAX)], *self.dcline.index[is_open]]
        self._note(f"An infinite limit became {_UNLIMITED * self._most_used:,.6g} MW for", unlimited)
        lowered = {name: curve.lowered for name, curve in curves.items() if curve.lowered}
        change = f"which lowers an hour's cost by at most {sum(lowered.values()):.3g}"
        self._note(f"Cost points that are convex but for rounding were made convex, {change}, for", lowered)
        if error := sum(curve.error for curve in curves.values()):
            self.notes.append(
                f"Curved costs became {segments} straight pieces each. "
                f"That overstates an hour's cost by at most {error:.3g}, and prices move in steps."
            )

    def network(self) -> Values:
        branch = self.branch
        self._note(f"A reactance of 0 became {_LEAST_REACTANCE:g} in", branch.index[branch.BR_X == 0])
        reactance = branch.BR_X.where(branch.BR_X != 0, _LEAST_REACTANCE) * branch.TAP.where(branch.TAP != 0, 1)
        flow_per_degree = self.case.base_mva * np.pi / 180 / reactance
        limit = self._limits(branch, flow_per_degree.abs())
        return {
            "BUSES": self.bus.index.tolist(),
            "LINES": branch.index.tolist(),
            "from_bus": branch.F_BUS.astype(int).to_dict(),
            "to_bus": branch.T_BUS.astype(int).to_dict(),
            "reactance": reactance.to_dict(),
            "shift_flow": (-branch.SHIFT * flow_per_degree)[branch.SHIFT != 0].to_dict(),
            "line_limit": limit[np.isfinite(limit)].to_dict(),
            **self._dc_lines(),
            **self._islands(),
        }

    def _dc_lines(self) -> Values:
        """Each piece of a cost curve is a line of its own. The first has the least flow, and the others start at 0."""
        dcline, pieces = self.dcline, {}
        for (name, curve), line in zip(self.dc_curves.items(), dcline.to_dict("records"), strict=True):
            flows = curve.outputs if len(curve.outputs) > 1 else curve.outputs.repeat(2)
            for k, slope in enumerate(curve.slopes):
                pieces[name if len(curve.slopes) == 1 else f"{name}_{k + 1}"] = {
                    "dc_from_bus": int(line["F_BUS"]),
                    "dc_to_bus": int(line["T_BUS"]),
                    "dc_flow_min": 0.0 if k else flows[0],
                    "dc_flow_max": flows[k + 1] - (flows[k] if k else 0),
                    "dc_loss": line["LOSS1"],
                    "dc_cost": slope,
                }
        fixed = {name: curve.costs[0] - curve.slopes[0] * curve.outputs[0] for name, curve in self.dc_curves.items()}
        if abs(total := sum(fixed.values())) > 1e-6:
            self.notes.append(
                f"The DC lines' costs that do not vary with the flow, {total:,.6g} an hour, are left out."
            )
        self._note("Fixed losses are a load at the far end of", dcline.index[dcline.LOSS0 != 0])
        gaining = dcline.index[(dcline.PMIN < 0) & (dcline.LOSS1 > 0)]
        self._note("As in MATPOWER, the loss is negative when the flow is backwards in", gaining)
        if not pieces:
            return {}
        table = pd.DataFrame.from_dict(pieces, orient="index")
        return {"DC_LINES": list(pieces), **{str(name): column.to_dict() for name, column in table.items()}}

    def _islands(self) -> Values:
        graph: nx.Graph = nx.Graph()
        graph.add_nodes_from(self.bus.index)
        for lines in (self.branch, self.dcline):
            graph.add_edges_from(zip(lines.F_BUS.astype(int), lines.T_BUS.astype(int), strict=True))
        lowest = [min(island) for island in nx.connected_components(graph)]
        if len(lowest) == 1:
            return {}
        self._note(f"The case has {len(lowest)} islands, and each serves itself. Their first buses are", lowest)
        return {"allow_islands": 1}

    def demand(self, profile: Vector) -> Vector:
        """With the buses along a new last axis. The profile scales only the true loads."""
        consuming = self.gen.PMIN.clip(upper=0).groupby(self.gen.GEN_BUS).sum()
        steady = self.bus.PD.clip(upper=0) + self.bus.GS - consuming.reindex(self.bus.index, fill_value=0)
        steady += self.dcline.LOSS0.groupby(self.dcline.T_BUS.astype(int)).sum().reindex(steady.index, fill_value=0)
        return np.asarray(profile[..., None] * self.bus.PD.clip(0).to_numpy() + steady.to_numpy(), dtype=float)

    def committed_units(self, must_run: bool) -> Values:
        """For `unit_commitment`. Every unit is on before the day."""
        curves = self.curves
        costs = {unit: self.case.gencost[row - 1] for unit, row in self.gen.ROW.items()}
        steps = {
            (g, k): (curve.outputs[k], rise)
            for g, curve in curves.items()
            for k, rise in enumerate(np.diff(curve.slopes), 1)
        }
        if not must_run:
            self._note("Shut-down costs are left out for", (unit for unit, row in costs.items() if row[_SHUTDOWN]))
            self.notes.append("A case gives no minimum times or hourly ramps, so the units have none. Add your own.")
        return {
            "GENERATORS": list(curves),
            "generator_bus": self.gen.GEN_BUS.tolist(),
            "power_min": [curve.outputs[0] for curve in curves.values()],
            "power_max": [max(curve.outputs[-1], 1e-9) for curve in curves.values()],
            "cost_linear": [curve.slopes[0] for curve in curves.values()],
            "cost_fixed": [curve.costs[0] - curve.slopes[0] * curve.outputs[0] for curve in curves.values()],
            "startup_cost": [max(0, row[_STARTUP]) for row in costs.values()],
            "must_run": ((self.gen.PMIN < 0) | must_run).astype(int).tolist(),
            "initially_on": 1,
            "cost_segments": max((k for _, k in steps), default=0),
            "segment_start": {index: start for index, (start, _) in steps.items()},
            "segment_rise": {index: rise for index, (_, rise) in steps.items()},
            "unserved_cost": _NO_SHEDDING,
        }

    def linear_units(self) -> Values:
        """For `siting`, in which each piece of a cost curve is a unit that runs from 0."""
        self._note("Least outputs are left out for", self.gen.index[self.gen.PMIN > 0])
        self.notes.append("Fixed and start-up costs are left out.")
        units: Values = {"generator_bus": [], "power_max": [], "cost_linear": []}
        names = []
        for (unit, curve), bus in zip(self.curves.items(), self.gen.GEN_BUS, strict=True):
            widths = np.diff(np.r_[0, curve.outputs[1:]]) if len(curve.outputs) > 1 else curve.outputs
            names += [unit] if len(widths) == 1 else [f"{unit}_{k + 1}" for k in range(len(widths))]
            units["generator_bus"] += [bus] * len(widths)
            units["power_max"] += list(widths)
            units["cost_linear"] += list(curve.slopes)
        dearest = max(units["cost_linear"], default=0)
        return {"GENERATORS": names, "unserved_cost": max(1000, round(10 * dearest))} | (units if names else {})

    def _curve(self, table: str, row: int, segments: int) -> Curve:
        """Of a row of mpc.gen or mpc.dcline. With no limit, the pieces are fine only as far as the case's own load."""
        case, most = self.case, self._most_used
        limits, costs = (case.gen, case.gencost) if table == "gen" else (case.dcline, case.dclinecost)
        low, high, cost = limits.PMIN[row], limits.PMAX[row], costs[row - 1] if costs else _NO_COST
        if low > high:
            raise InputError(f"{case.source}: row {row} of mpc.{table} has PMIN = {low:g} above PMAX = {high:g}.")
        low = low if np.isfinite(low) else min(high, -_UNLIMITED * most)
        try:
            if np.isfinite(high) or low >= most:
                return cost_curve(cost, low, high if np.isfinite(high) else max(low, _UNLIMITED * most), segments)
            return joined(cost_curve(cost, low, most, segments), cost_curve(cost, most, _UNLIMITED * most, segments))
        except ValueError as error:
            raise InputError(f"{case.source}: row {row} of mpc.{table}cost {error}.") from None

    def _in_service(self, lines: pd.DataFrame, kind: str) -> pd.DataFrame:
        joins = (lines.BR_STATUS > 0) & lines.F_BUS.isin(self.bus.index) & lines.T_BUS.isin(self.bus.index)
        return self._keep(lines, joins, f"{kind} out of service")

    def _limits(self, branch: pd.DataFrame, flow_per_degree: pd.Series) -> pd.Series:
        """A rating of 0 is no limit."""
        rating = branch.RATE_A.where(branch.RATE_A > 0, np.inf)
        if "ANGMAX" in branch:
            angles = branch[["ANGMIN", "ANGMAX"]].abs()
            by_angle = angles.where((angles > 0) & (angles < 360), np.inf).min(axis=1) * flow_per_degree
            binding = branch.index[by_angle < rating]
            self._note("Limits on the angle across a line are left out. They could bind in", binding)
        return rating

    def _keep(self, table: pd.DataFrame, kept: pd.Series | np.ndarray, dropped: str) -> pd.DataFrame:
        self._note(f"{dropped} are left out", table.index[~kept])
        return table[kept]

    def _note(self, text: str, names: Iterable[object]) -> None:
        if names := list(names):
            self.notes.append(f"{text}: {listing(names, 8)}.")


def _most_used(bus: pd.DataFrame, gen: pd.DataFrame, dcline: pd.DataFrame) -> float:
    """A tenth more than all the MW that the case can consume, so that the next MW is priced on a fine piece too."""
    loads = bus.PD.clip(0).sum() + bus.GS.clip(0).sum() - gen.PMIN.clip(upper=0).sum() + dcline.LOSS0.clip(0).sum()
    return float(1.1 * loads) or 1.0


def _from_zero(curve: Curve) -> Curve:
    """What a unit could consume is counted as load, so its output starts from 0."""
    return curve._replace(outputs=curve.outputs - min(0, curve.outputs[0]))
