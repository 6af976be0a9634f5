"""A MATPOWER case as data for `unit_commitment` or `siting`, with a note on all that is changed or left out."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from windstore.data.components import Values
from windstore.data.cost_curves import Curve, cost_curve
from windstore.data.matpower import Case
from windstore.errors import InputError, listing
from windstore.runtime.arrays import Vector

_ISOLATED = 4
_STARTUP, _SHUTDOWN = 1, 2  # columns of mpc.gencost
_LEAST_REACTANCE = 1e-6
_NO_SHEDDING = 100_000  # a MWh; far above any price in a case that can be served
_ONLY_LABELS = ("areas", "bus_name", "branch_name", "gen_name", "gentype", "genfuel")


class CaseData:
    """The equipment that is in service. Units and lines are named by their rows, as g3 and l12."""

    def __init__(self, case: Case, segments: int) -> None:
        self.case, self.notes = case, ["Power flow is DC: reactive power, voltages and losses are left out."]
        bus = case.bus.set_index(case.bus.BUS_I.astype(int))
        gen = case.gen.assign(ROW=case.gen.index, GEN_BUS=case.gen.GEN_BUS.astype(int)).add_prefix("g", axis=0)
        branch = case.branch.add_prefix("l", axis=0)
        self.bus = self._keep(bus, bus.BUS_TYPE != _ISOLATED, "Isolated buses")
        gen = self._keep(gen, (gen.GEN_STATUS > 0) & gen.GEN_BUS.isin(self.bus.index), "Units out of service")
        joins = (branch.BR_STATUS > 0) & branch.F_BUS.isin(self.bus.index) & branch.T_BUS.isin(self.bus.index)
        self.branch = self._keep(branch, joins, "Lines out of service")
        curves = {unit: self._curve(row, segments) for unit, row in gen.ROW.items()}
        is_used = [curve.outputs.any() or curve.costs.any() for curve in curves.values()]
        self.gen = self._keep(gen, np.array(is_used, dtype=bool), "Units of zero output")
        self.curves = {unit: _from_zero(curves[unit]) for unit in self.gen.index}
        self._note("These fields are left out", (f"mpc.{name}" for name in case.others if name not in _ONLY_LABELS))
        self._note("Shunts draw their load at 1 pu, at buses", self.bus.index[self.bus.GS != 0])
        self._note("Negative loads are fixed infeeds, at buses", self.bus.index[self.bus.PD < 0])
        self._note("Units that can consume are a load plus a unit that offsets it", self.gen.index[self.gen.PMIN < 0])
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
        }

    def demand(self, profile: Vector) -> Vector:
        """With the buses along a new last axis. The profile scales only the true loads."""
        consuming = self.gen.PMIN.clip(upper=0).groupby(self.gen.GEN_BUS).sum()
        steady = self.bus.PD.clip(upper=0) + self.bus.GS - consuming.reindex(self.bus.index, fill_value=0)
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

    def _curve(self, row: int, segments: int) -> Curve:
        low, high = self.case.gen.PMIN[row], self.case.gen.PMAX[row]
        if low > high:
            raise InputError(f"{self.case.source}: row {row} of mpc.gen has PMIN = {low:g} above PMAX = {high:g}.")
        try:
            return cost_curve(self.case.gencost[row - 1], low, high, segments)
        except ValueError as error:
            raise InputError(f"{self.case.source}: row {row} of mpc.gencost {error}.") from None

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


def _from_zero(curve: Curve) -> Curve:
    """What a unit could consume is counted as load, so its output starts from 0."""
    return curve._replace(outputs=curve.outputs - min(0, curve.outputs[0]))
