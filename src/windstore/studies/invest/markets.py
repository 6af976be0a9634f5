"""A history with the best policy that it allows: as in `trade` with real-time prices, and else as in `value`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.markets.replay import Policy, Run
from windstore.methods.investment.subhorizons import selling_subhorizons
from windstore.methods.subhorizons import Subhorizon
from windstore.methods.trading.subhorizons import trading_subhorizons
from windstore.plant.meter import Meter
from windstore.plant.operation import require_operable
from windstore.plant.plant import Plant, half_full, usable_energy
from windstore.policies.budget import REFIT_DAYS
from windstore.policies.store_or_sell.refitting import RefittedAdaptive, RefittedLookahead
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder, takes_positions
from windstore.policies.trading.trader import Trader
from windstore.studies.invest.seasons import yearly_weights
from windstore.studies.owner.basis import selling_basis, trading_basis
from windstore.studies.owner.bidding import bidding_case, foresight
from windstore.studies.owner.cases import rating_of, selling_case
from windstore.studies.owner.options import Project
from windstore.studies.owner.plants import plant_of

UNPUBLISHED = (
    "The store was run without any prices in advance. If these are day-ahead prices, add --published-at 13:00, and if "
    "they are real-time prices, add --day-ahead-prices. It may then earn much more."
)


class Earning:
    """`plant` has all but the store's size, and `weights` say how often each scored period comes in a year."""

    def __init__(self, project: Project) -> None:
        rating, trades = rating_of(project), project.realtime_prices is not None
        _refuse_other_markets_options(project, trades)
        case = self.case = bidding_case(project, rating) if trades else selling_case(project, rating)
        self.policy = "trading" if trades else "lookahead" if "day_ahead" in case.timetable.seen else "adaptive"
        self.plant, self.lessons = plant_of(project, rating, case.step_hours, case.has_farm), case.lessons()
        require_operable(self.plant, rating * case.has_farm)
        self.times = case.times.tz_localize(None)
        self.weights = yearly_weights(self.times, case.step_hours)
        self.price, self.wind = (case.timetable.settled[name][case.scored] for name in ("price", "wind"))
        self.farm_alone = case.ledger(self.plant, case.farm_alone(self.plant, self.price))
        self.basis = trading_basis(case) if trades else selling_basis(case)
        # A trading store starts half full. That is no yearly income, so it pays for it, for each usable MWh.
        usual_price = max(0.0, float(np.median(self.price)) - self.plant.degradation_cost)
        self.starting_cost = usual_price * self.plant.discharge_efficiency / 2 if trades else 0.0

    def operate(self, plant: Plant) -> tuple[Run, pd.DataFrame]:
        """With what the store adds in each period, by source."""
        start = half_full(plant) if self.policy == "trading" else plant.energy_min
        run = self.case.replay(plant, self._policy(plant), start)
        # The farm spills on the same prices with the store as without it, so that its gains are not the store's.
        price = run.expected_price if self.case.timetable.rules.price_delay else self.price
        schedule = Meter(plant, price, self.wind, run.reserve).schedule_along(run.schedule.level, start)
        alone = self.case.ledger(plant, self.case.farm_alone(plant, price))
        added = self.case.ledger(plant, run._replace(schedule=schedule)) - alone
        energy = (added.pop("day_ahead") + added.pop("realtime")).to_numpy(copy=True)
        energy[0] -= self.starting_cost * usable_energy(plant)
        added.insert(0, "energy", energy)
        return run, added

    def _policy(self, plant: Plant) -> Policy:
        if self.policy == "trading":
            return Trader(plant, Bidder(plant, self.case.has_farm, views.forecasts, half_full(plant)))
        if self.policy == "lookahead":
            return RefittedLookahead(plant, self.lessons, self.case.is_paid_day_ahead)
        return RefittedAdaptive(plant, self.lessons, REFIT_DAYS)

    def foresight(self, tried: list[Plant]) -> Iterator[list[Subhorizon]]:
        """Bounds on the whole plant's yearly revenue. At each size, the highest of them holds."""
        case, plant = self.case, self.plant
        if self.policy != "trading":
            yield selling_subhorizons(plant, self.price, self.wind, self.weights)
            return
        # A small store may take positions where a large one cannot.
        small = replace(plant, power_rating=1e-9, energy_capacity=plant.energy_min)
        large = replace(plant, energy_capacity=max(one.energy_capacity for one in tried))
        ways = {takes_positions(one, case.has_farm, half_full(one)) for one in (small, large, *tried)}
        for with_position in sorted(ways):
            yield trading_subhorizons(plant, *foresight(case), self.weights, with_position)


def _refuse_other_markets_options(project: Project, trades: bool) -> None:
    if trades and (project.example or project.day_ahead_prices is not None):
        option = "--example" if project.example else "--day-ahead-prices"
        raise InputError(f"{option} is for a plant that sells at one price, and does not go with --realtime-prices.")
    if not trades and (project.reserves is not None or project.products is not None):
        raise InputError("Reserves need --realtime-prices, with the day-ahead prices as --prices.")
    if not trades and project.realtime_delay is not None:
        raise InputError("--realtime-delay needs --realtime-prices, with the day-ahead prices as --prices.")
    if not trades and project.gate != Project.gate:
        raise InputError("A plant that sells at one price makes no bids, so --gate needs --realtime-prices.")
