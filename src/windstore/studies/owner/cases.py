"""A history to replay, from the user's files, for a plant that sells at one price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from windstore.data.bundled import danish_year_with_gaps
from windstore.errors import InputError, listing, require_rating
from windstore.markets.calendar import Calendar, time_of_day
from windstore.markets.ledger import farm_alone, ledger
from windstore.markets.replay import Policy, Run, replay
from windstore.markets.timetable import MarketRules, Timetable
from windstore.plant.meter import Meter
from windstore.plant.plant import HOURS_PER_YEAR, Plant
from windstore.policies.store_or_sell.refitting import Lessons
from windstore.runtime.arrays import Vector
from windstore.series import Aligned, Alignment, SeriesInput, read_aligned
from windstore.series.zones import zone_name
from windstore.studies.owner.options import OwnerOptions, SellingOptions

EXAMPLE_RATING = 100.0
EXAMPLE_DESCRIBED = {"data": "the bundled Danish year, 2021"}
USUAL_PUBLICATION = "13:00"


@dataclass(frozen=True)
class Case:
    """Policies only learn from the periods before those that are `scored`. `parts` are the files as they were read."""

    timetable: Timetable
    scored: slice
    train_days: float
    parts: Sequence[Aligned]
    notes: Sequence[str]

    @property
    def has_farm(self) -> bool:
        return any("wind" in part.frame or "solar" in part.frame for part in self.parts)

    @property
    def step_hours(self) -> float:
        return self.timetable.calendar.step_hours

    @property
    def times(self) -> pd.DatetimeIndex:
        """Of the scored periods, on the market's clock."""
        return self.timetable.calendar.times[self.scored]

    @property
    def years(self) -> float:
        return len(self.times) * self.step_hours / HOURS_PER_YEAR

    @property
    def described(self) -> dict[str, str]:
        return {role: text for part in self.parts for role, text in part.described.items()}

    @property
    def is_paid_day_ahead(self) -> bool:
        """Whether a plant that sells at one price is paid the very prices that are published."""
        return "day_ahead_price" not in self.parts[0].frame

    def lessons(self) -> Lessons:
        """With no training days, the policies are fitted on everything."""
        return Lessons(None if self.scored.start else self.timetable.with_hindsight())

    def replay(self, plant: Plant, policy: Policy, level: float) -> Run:
        return replay(plant, self.timetable, policy, self.scored, level)

    def ledger(self, plant: Plant, run: Run) -> pd.DataFrame:
        return ledger(plant, self.timetable, self.scored, run)

    def meter(self, plant: Plant) -> Meter:
        """On the real series of the scored periods."""
        price, wind = (self.timetable.settled[name][self.scored] for name in ("price", "wind"))
        return Meter(plant, price, wind, credit=self.timetable.credit(plant, self.scored))

    def farm_alone(self, plant: Plant, expected_price: Vector | None = None) -> Run:
        """It spills by the prices that a policy expected, or else by each period's own."""
        price = self.timetable.seen["price"][self.scored] if expected_price is None else expected_price
        return farm_alone(plant, self.timetable, self.scored, price)

    def summed(self, table: pd.DataFrame, span: str) -> pd.DataFrame:
        """The scored periods' amounts by "day" or "month" of the market's clock."""
        sums = table.groupby(self.times.tz_localize(None).to_period(span[0].upper())).sum()
        return sums.set_axis(sums.index.astype(str)).rename_axis(span).reset_index()


def rating_of(options: OwnerOptions, power_rating: float | None = None) -> float:
    """A store alone needs no rating if its line or its converter is given."""
    if (options.solar is None) != (options.solar_rating is None):
        raise InputError("--solar and --solar-rating go together.")
    without_wind = [options.export_limit, options.solar_rating, power_rating] * (options.wind is None)
    usual = [EXAMPLE_RATING] if options.example else without_wind
    return require_rating(next((size for size in (options.rating, *usual) if size is not None), None))


def farm_size(options: OwnerOptions, case: Case, rating: float) -> float:
    """The most that the wind and the sun can give together."""
    return rating * any("wind" in part.frame for part in case.parts) + (options.solar_rating or 0)


def selling_case(options: SellingOptions, rating: float) -> Case:
    is_published = options.example or options.day_ahead_prices is not None or options.published_at is not None
    if options.forecast is not None and (options.wind is None or not is_published):
        raise InputError("--forecast needs --wind, and either --published-at or --day-ahead-prices.")
    given = _read(options, rating)
    calendar = Calendar(pd.DatetimeIndex(given.frame.index).tz_convert(given.local_zone), given.step_hours)
    roles = {name: name for name in ("price", "wind", "solar", "forecast")}
    if is_published:
        roles["day_ahead"] = "day_ahead_price" if "day_ahead_price" in given.frame else "price"
    rules = MarketRules(publication=time_of_day(options.published_at or USUAL_PUBLICATION, "--published-at"))
    train_days, start = _split(len(given.frame), given.step_hours, options.train_days)
    flattery = [] if start else ["The policies were fitted on the scored period, as in the paper, which flatters them."]
    notes = [*given.notes, *flattery, *(clock_notes(given) if is_published else [])]
    if not is_published and (options.strike_price is not None or options.credit_lapses_below is not None):
        notes.append("The contract was settled against --prices. If those are not day-ahead, add --day-ahead-prices.")
    return Case(
        Timetable.of([given], roles, calendar, rules), slice(start, len(given.frame)), train_days, [given], notes
    )


def _read(options: SellingOptions, rating: float) -> Aligned:
    sources = given_series(
        price=options.prices, wind=options.wind, day_ahead_price=options.day_ahead_prices, forecast=options.forecast
    )
    sources |= given_series(solar=options.solar)
    if options.example == bool(sources) or not (options.example or "price" in sources):
        raise InputError("Give --prices, with --wind for a farm, or else --example for the bundled Danish year.")
    if not options.example:
        return read_aligned(sources, options.alignment, rating, options.solar_rating)
    given = read_aligned(example_farm(rating), filling_gaps(options.alignment), rating)
    return replace(given, described=EXAMPLE_DESCRIBED)


def example_farm(rating: float) -> dict[str, SeriesInput]:
    year = danish_year_with_gaps()
    wind, forecast = ((rating * year[name]).rename("MW") for name in ("wind_pu", "wind_forecast_pu"))
    return {"price": year.da.rename("price [EUR/MWh]"), "wind": wind, "forecast": forecast}


def given_series(**by_role: SeriesInput | None) -> dict[str, SeriesInput]:
    return {role: source for role, source in by_role.items() if source is not None}


def filling_gaps(alignment: Alignment | None) -> Alignment:
    """The bundled year lacks two hours, which are interpolated unless another rule is given."""
    alignment = alignment or Alignment()
    return replace(alignment, fill=alignment.fill or "interpolate")


def _split(periods: int, step: float, train_days: float | None) -> tuple[float, int]:
    """The days of training, by default a quarter of the series in whole days, and the first scored period."""
    days = periods * step / 24
    if train_days is None:
        train_days = int(days / 4 + 1e-9)
    if not 0 <= train_days < days or (start := round(train_days * 24 / step)) >= periods:
        raise InputError(f"--train-days is {train_days:g}, and must be from 0 to below the {days:g} days given.")
    return (int(train_days) if train_days == int(train_days) else train_days), start


def clock_notes(given: Aligned) -> list[str]:
    """A warning for a study that counts on the market's day, if the files show only a fixed offset."""
    if given.local_zone.utcoffset(None) is None:
        return []
    zone = zone_name(given.local_zone)
    return [f"The market's clock was taken to be {zone} all year. If it keeps another, give that with --timezone."]


def fallback_notes(days: Sequence[str]) -> list[str]:
    note = f"No bids could be found for {listing(days)}, so the store made none then."
    return [note] if days else []
