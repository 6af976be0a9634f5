"""How one size was run: its revenue in each month, and two of its weeks."""

import numpy as np
import pandas as pd

from windstore.studies.invest.trials import Size, Trials


def months_and_weeks(trials: Trials, size: Size) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The size is taken as it was tried, so that these tables add up to the revenue that was valued."""
    earning, tried = trials.earning, trials.stand_in(size)
    case, scale = earning.case, size.power / tried.power
    run, added = trials.outcomes[size].operation or earning.operate(tried.built(earning.plant))
    sources = scale * added.loc[:, added.any() | (added.columns == "energy")]
    months = case.summed(sources, "month")
    months.insert(
        1, "days", case.summed(pd.DataFrame({"days": np.full(len(added), case.step_hours / 24)}), "month").days
    )
    held = {"reserve_up": run.reserve.up, "reserve_down": run.reserve.down} if case.timetable.rules.products else {}
    periods = pd.DataFrame(
        {
            "time": case.times,
            "price": earning.price,
            **({"generation": case.meter(earning.plant).wind} if case.has_farm else {}),
            "charge": scale * run.schedule.charge,
            "discharge": scale * run.schedule.discharge,
            **{name: scale * power for name, power in held.items()},
            "level": scale * run.schedule.level,
            "revenue": sources.sum(axis=1),
        }
    )
    return months, typical_and_best(periods)


def typical_and_best(periods: pd.DataFrame) -> pd.DataFrame:
    """Of the weeks from Monday to Sunday, those with the median and the highest revenue.

    With fewer than two such weeks there is nothing to choose from, so all the periods are given.
    """
    clock = periods.time.dt.tz_localize(None)
    week = clock.dt.to_period("W")
    is_whole = clock.dt.normalize().groupby(week).nunique() == 7
    ranked = periods.revenue.groupby(week).sum()[is_whole].sort_values(kind="stable").index
    if len(ranked) < 2:
        chosen = {"all": periods}
    else:
        chosen = {"typical": periods[week == ranked[(len(ranked) - 1) // 2]], "best": periods[week == ranked[-1]]}
    return pd.concat(chosen, names=["week"]).reset_index("week").reset_index(drop=True)
