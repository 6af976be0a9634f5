"""What a trader makes of a history's prices. No plant enters, so all the stores that replay it can share one."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.timetable import Known
from windstore.methods.trading.problem import Prices, Rules
from windstore.policies.trading import forecast
from windstore.policies.trading.realtime import RealtimeModel, Sight, fit_realtime
from windstore.policies.trading.views import History, MarketView
from windstore.runtime.arrays import Vector

Answer = TypeVar("Answer")


class Outlook:
    """For one history. Each answer is kept with how much of it was known, and so is never handed to an earlier time."""

    def __init__(self) -> None:
        self._answers: dict[Hashable, object] = {}

    def model(self, known: Known) -> RealtimeModel:
        return self._once(known, ("model",), lambda: fit_realtime(known))

    def wind(self, known: Known, day: Day) -> Vector:
        """As it is expected at the day's gate, for each period."""

        def expected() -> Vector:
            if "forecast" not in known.series and not known["wind"].any():
                return np.zeros(day.periods.stop - day.periods.start)
            return forecast.expected_wind(known, day, forecast.recent(known, day)).repeat(known.calendar.per_bid)

        return self._once(known, ("wind", day.number), expected)

    def view(self, known: Known, day: Day, view: MarketView, model: RealtimeModel) -> tuple[Rules, Prices]:
        def seen() -> tuple[Rules, Prices]:
            return view(known, day, History(forecast.recent(known, day), model.swings))

        return self._once(known, (view, day.number, model), seen)

    def prices(self, known: Known, periods: slice, model: RealtimeModel) -> Vector:
        return self._once(known, ("prices", periods.start, periods.stop, model), lambda: model.prices(known, periods))

    def sight(self, known: Known, periods: slice, model: RealtimeModel) -> Sight:
        return self._once(known, ("sight", periods.start, periods.stop, model), lambda: model.sight(known, periods))

    def _once(self, known: Known, question: tuple[Hashable, ...], work_out: Callable[[], Answer]) -> Answer:
        key = question, *map(len, known.series.values())
        if key not in self._answers:
            self._answers[key] = work_out()
        return cast(Answer, self._answers[key])
