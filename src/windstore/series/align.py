"""Put several series on one clock, in MW and per MWh, with no gaps."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing
from windstore.runtime.arrays import Vector
from windstore.series import grid, units
from windstore.series.grid import DAY, iso, utc_index
from windstore.series.reader import Reading, read_many
from windstore.series.source import Request, SeriesInput
from windstore.series.typical import on_real_years

FILL_RULES = ("interpolate", "previous", "zero")
_KINDS = {"price": ("price",), "power": ("power", "energy", "share")}
_RATED = ("wind", "forecast", "solar")  # the roles that a farm's rating bounds and scales
_FAINT = 0.05  # of the panels' rating
_SURELY_PER_UNIT = 10, 2 * DAY  # no farm of so many MW stays under 1 MW for so long


@dataclass(frozen=True)
class Alignment:
    """How a study joins its series. The fields are the options of the same names.

    Periods are those of the first series unless `step_minutes` is given. `start` and `end` without an
    offset are in that series' time zone.
    """

    fill: str | None = None
    overlap: bool = False
    start: str | datetime.date | None = None
    end: str | datetime.date | None = None
    step_minutes: float | None = None
    clip: bool = False

    def __post_init__(self) -> None:
        if self.fill not in (None, *FILL_RULES):
            raise InputError(f"--fill is {self.fill}. Choose from {listing(FILL_RULES)}.")
        if self.step_minutes is not None and not 1 <= self.step_minutes <= 1440:
            raise InputError(f"--step-minutes is {self.step_minutes}, and must be from 1 to 1440.")

    def span(self, zone: datetime.tzinfo) -> tuple[float, float]:
        """Internal: `start` and `end` in seconds since 1970, or infinite."""
        first = -np.inf if self.start is None else _instant(self.start, zone, "--start")
        return first, np.inf if self.end is None else _instant(self.end, zone, "--end")


@dataclass(frozen=True)
class Aligned:
    """One column for each series, indexed by the start of each period in the first series' time zone.

    `frame` is for settlement. Decisions take `seen`, whose gaps are filled from the past alone, and `in_doubt` marks
    the periods in which the two may differ.

    `currency` is that of the prices, if they state one. `per_unit` lists the roles that no rating has turned into MW.
    `local_zone` is the market's clock, as far as the series show it. `published_late` lists the roles whose files say
    that they are imbalance prices, which come out only after their periods.
    """

    frame: pd.DataFrame
    seen: pd.DataFrame
    in_doubt: pd.DataFrame
    step_hours: float
    filled: dict[str, int]
    notes: list[str]
    described: dict[str, str]
    own_step_hours: dict[str, float]
    currency: str = ""
    per_unit: frozenset[str] = frozenset()
    local_zone: datetime.tzinfo = datetime.UTC
    published_late: frozenset[str] = frozenset()

    def require_megawatts(self, role: str, remedy: str) -> None:
        if role in self.per_unit:
            raise InputError(f"The {role} is per unit, and here it must be in MW. {remedy}")


def read_aligned(
    sources: Mapping[str, SeriesInput | Reading],
    alignment: Alignment | None = None,
    rating: float | None = None,
    solar_rating: float | None = None,
) -> Aligned:
    """Read series by their roles. A role that ends in "price" is a price, and any other a power.

    `rating` is the farm's size in MW, which bounds the roles wind and forecast and scales them if per unit.
    `solar_rating` does the same for the role solar.
    """
    how = alignment or Alignment()
    readings = on_real_years([reading.on_even_periods() for reading in read_roles(sources).values()])
    for reading in readings:
        _require_kind(reading)
    step = readings[0].step if how.step_minutes is None else round(60 * how.step_minutes)
    edges = _shared_edges(readings, step, how)
    notes = [note for reading in readings for note in reading.notes]
    by_role = dict(zip(sources, readings, strict=True))
    ratings = dict.fromkeys(sources, rating) | {"solar": solar_rating}
    columns = {role: _resample(reading, edges, how, ratings[role], notes) for role, reading in by_role.items()}
    shares = [role for role, reading in by_role.items() if units.kind_of(reading.unit) == "share"]
    index = utc_index(edges[:-1]).tz_convert(readings[0].zone)
    return Aligned(
        frame=pd.DataFrame({role: column.settled for role, column in columns.items()}, index),
        seen=pd.DataFrame({role: column.seen for role, column in columns.items()}, index),
        in_doubt=pd.DataFrame({role: column.in_doubt for role, column in columns.items()}, index),
        step_hours=step / 3600,
        filled={role: column.filled for role, column in columns.items()},
        notes=list(dict.fromkeys(notes)),
        described={role: _described(reading) for role, reading in by_role.items()},
        own_step_hours={role: reading.step / 3600 for role, reading in by_role.items()},
        currency=_shared_currency(readings),
        per_unit=frozenset(role for role in shares if ratings[role] is None or role not in _RATED),
        local_zone=local_zone(readings),
        published_late=frozenset(role for role, reading in by_role.items() if reading.is_imbalance_price),
    )


def read_roles(sources: Mapping[str, SeriesInput | Reading]) -> dict[str, Reading]:
    """Any that have been read already stay as they are."""
    specs = [Request.of(source, role) for role, source in sources.items() if not isinstance(source, Reading)]
    readings = iter(read_many(specs))
    return {role: source if isinstance(source, Reading) else next(readings) for role, source in sources.items()}


class _Column(NamedTuple):
    settled: Vector
    seen: Vector
    in_doubt: np.ndarray
    filled: int


def _resample(reading: Reading, edges: np.ndarray, how: Alignment, rating: float | None, notes: list[str]) -> _Column:
    """One series on the shared periods, with its gaps filled. What is done to it goes to `notes`."""
    starts, values = _cut(reading, edges)
    values = _in_standard_unit(values, starts, reading, rating, how.clip, notes)
    step, missing = edges[1] - edges[0], np.isnan(values)
    if filled := int(missing.sum()):
        notes.append(f"{reading.source}: {filled:,} missing periods were filled by the rule {how.fill}.")
    if reading.step != step:
        notes.append(f"{reading.source} was put on {step / 60:g}-minute periods by time-weighted means.")
    on_periods = partial(grid.average, starts, starts + reading.step, edges=edges)
    settled = on_periods(_fill(values, starts, reading, how.fill))
    if filled and how.fill == "interpolate":
        seen = on_periods(np.asarray(pd.Series(values).ffill().fillna(0), dtype=float))
        return _Column(settled, seen, on_periods(missing.astype(float)) > 1e-9, filled)
    return _Column(settled, settled, np.zeros(len(settled), dtype=bool), filled)


def _described(reading: Reading) -> str:
    unit = reading.unit or "no unit"
    column = reading.column if unit in reading.column else f"{reading.column} [{unit}]"
    return f"{reading.source}: {reading.layout} layout, {column}, {reading.zone_shown}, stamps at {reading.stamps}"


def local_zone(readings: list[Reading]) -> datetime.tzinfo:
    """The first zone other than UTC, with summer time if a file's offsets show any."""
    zones = [reading.local_zone for reading in readings]
    return next((zone for zone in zones if zone.utcoffset(None) != datetime.timedelta()), zones[0])


def _require_kind(reading: Reading) -> None:
    """A unit that is stated must be one that the role can take."""
    spec = reading.spec
    kind = units.kind_of(reading.unit) or ("speed" if units.names_a_speed(reading.column) else "")
    if not kind or kind in _KINDS[spec.wanted_kind]:
        return
    stated = f"is in {reading.unit}" if reading.unit else "is named as a speed"
    advice = f"Pick another with {spec.option('column')}, or correct it with {spec.option('unit')}."
    if kind == "speed" and spec.role in _RATED:
        advice = f"To turn it into power by a turbine's curve, give {spec.option('hub-height')} in metres. {advice}"
    raise spec.error(f"the column {reading.column} {stated}, which is not a {spec.wanted_kind}. {advice}")


def _shared_currency(readings: list[Reading]) -> str:
    sources = {units.currency_of(reading.unit): reading.source for reading in readings}
    sources.pop("", None)
    if len(sources) > 1 and set(sources) - {"$"} in ({"USD"}, {"AUD"}, {"CAD"}, {"NZD"}):
        del sources["$"]
    if len(sources) > 1:
        each = " and ".join(f"{currency} in {source}" for currency, source in sources.items())
        raise InputError(f"The prices are in different currencies: {each}. Convert one, or pick another column.")
    return next(iter(sources), "")


def gaps(edges: np.ndarray, values: Vector) -> list[tuple[int, int, int]]:
    """The start, the end and the number of periods of each run of missing ones."""
    changes = np.flatnonzero(np.diff(np.r_[False, np.isnan(values), False]))
    return [(int(edges[first]), int(edges[after]), int(after - first)) for first, after in changes.reshape(-1, 2)]


def _instant(when: str | datetime.date, zone: datetime.tzinfo, option: str) -> int:
    try:
        stamp = pd.Timestamp(datetime.datetime.fromisoformat(when) if isinstance(when, str) else when)
        return int((stamp if stamp.tzinfo else stamp.tz_localize(zone)).timestamp())
    except Exception:  # pandas versions raise different kinds at a change of the clocks
        raise InputError(f"{option} is {when}. Write a time that happened once, as in 2024-07-01T00:00.") from None


def _shared_edges(readings: list[Reading], step: int, how: Alignment) -> np.ndarray:
    lead = readings[0]
    late, early = max(readings, key=lambda r: r.start), min(readings, key=lambda r: r.end)
    if late.start >= early.end:
        spans = (f"{r.source} runs from {iso(r.start)} to {iso(r.end)}" for r in (early, late))
        raise InputError(f"The series do not overlap: {', and '.join(spans)}.")
    start = late.start if how.overlap else min(reading.start for reading in readings)
    end = early.end if how.overlap else max(reading.end for reading in readings)
    wanted_start, wanted_end = how.span(lead.local_zone)
    start, end = int(max(start, wanted_start)), int(min(end, wanted_end))
    # A fill rule may make up a short way at either end, but not months.
    allowance = DAY if how.fill else 0
    for reading, lacks, first in ((late, late.start - start, start), (early, end - early.end, early.end)):
        if lacks > allowance:
            raise InputError(
                f"{reading.source} has no value for {iso(first)}: it runs from {iso(reading.start)} to "
                f"{iso(reading.end)}, and another series goes further. Add --overlap to use the time that all cover."
            )
    phase = lead.start if step == lead.step or step > 3600 else 0
    first = start + (phase - start) % step
    if not 1 <= (end - first) // step <= grid.PERIOD_LIMIT:
        raise InputError(f"{iso(start)} to {iso(end)} holds no whole period, or too many. Check --start and --end.")
    return np.arange(first, end + 1, step)


def _cut(reading: Reading, edges: np.ndarray) -> tuple[np.ndarray, Vector]:
    """The reading's own periods that meet the edges, with NaN for those that it does not have."""
    numbers = np.arange((edges[0] - reading.start) // reading.step, -((reading.start - edges[-1]) // reading.step))
    inside = (numbers >= 0) & (numbers < len(reading.standard))
    values = np.where(inside, reading.standard[np.where(inside, numbers, 0)], np.nan)
    return reading.start + reading.step * numbers, values


def _in_standard_unit(
    values: Vector, starts: np.ndarray, reading: Reading, rating: float | None, clip: bool, notes: list[str]
) -> Vector:
    spec, unit, kind = reading.spec, reading.unit, units.kind_of(reading.unit)
    if kind != "share" and (units.to_standard(unit) != 1 or kind == "energy"):
        notes.append(f"{reading.source} was converted from {unit} to {'a price per MWh' if kind == 'price' else 'MW'}.")
    if spec.wanted_kind == "price":
        return values
    top = rating if rating is not None and spec.role in _RATED else np.inf
    if kind == "share" and np.isfinite(top):
        values = values * top
        notes.append(f"{reading.source} is per unit, and was multiplied by the rating.")
    elif spec.role == "solar" and np.isfinite(top) and reading.peak_mw not in (None, 0, top):
        values = values * top / reading.peak_mw
        notes.append(f"{reading.source} is for {1000 * reading.peak_mw:,g} kW of panels, and was scaled to {top:g} MW.")
    if not unit and np.isfinite(top) and units.looks_per_unit(reading.standard, top):
        notes.append(_doubt_on_unit(reading, top))
    if spec.role == "solar" and unit and 0 < np.nanmax(values, initial=0) < _FAINT * top < np.inf:
        peak = f"{np.nanmax(values):.3g} MW beside a --solar-rating of {top:g}"
        notes.append(f"{reading.source} never passes {peak}. It states no size of its own, so it was not scaled.")
    outside = np.flatnonzero((values < 0) | (values > top * (1 + 1e-9)))
    if len(outside) and not clip:
        flag = "--solar-rating" if spec.role == "solar" else "--rating"
        worst = values[outside[0]]
        limit = "below 0" if worst < 0 else f"above the rating of {top:g} MW"
        raise spec.error(
            f"the {spec.role} is {worst:g} MW at {iso(starts[outside[0]])}, {limit} ({len(outside):,} periods are out "
            f"of range). Check {spec.option('unit')}, and that {flag} is the whole farm's, "
            "or add --clip to cut such values off."
        )
    if len(outside):
        notes.append(f"{reading.source}: {len(outside):,} values were clipped to between 0 and the rating.")
    return values.clip(0, top)


def _doubt_on_unit(reading: Reading, rating: float) -> str:
    """A note for a series that may be a calm, and an error for one that can hardly be."""
    spec = reading.spec
    doubt = f"the {spec.role} names no unit, and looks per unit: it never passes 1 beside a rating of {rating:g} MW."
    choice = f"Say which it is with {spec.option('unit')} pu or {spec.option('unit')} MW."
    least_rating, least_seconds = _SURELY_PER_UNIT
    if rating >= least_rating and reading.end - reading.start >= least_seconds:
        raise spec.error(f"{doubt} {choice}")
    return f"{reading.source}: {doubt} It was taken as MW. {choice}"


def _fill(values: Vector, starts: np.ndarray, reading: Reading, rule: str | None) -> Vector:
    missing = np.isnan(values)
    if not missing.any():
        return values
    if rule is None or missing.all():
        edges = np.r_[starts, starts[-1] + reading.step]
        runs = [
            iso(first) if count == 1 else f"{iso(first)} to {iso(end)}" for first, end, count in gaps(edges, values)
        ]
        raise InputError(
            f"{reading.source} has no value for {listing(runs, 4)} ({missing.sum():,} periods). "
            f"Choose a rule with --fill ({listing(FILL_RULES)}), or a span with --start and --end."
        )
    if rule == "interpolate":
        return np.interp(starts, starts[~missing], values[~missing])
    if rule == "previous" and missing[0]:
        raise InputError(f"{reading.source} has no value at or before {iso(starts[0])}, so none can be carried on.")
    return np.asarray(pd.Series(values).ffill() if rule == "previous" else np.nan_to_num(values), dtype=float)
