"""A history with the best policy that it allows: as in `trade` for a plant that bids, and else as in `value`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.markets.replay import Policy, Run
from windstore.methods.investment.subhorizons import selling_subhorizons
from windstore.methods.subhorizons import Subhorizon
from windstore.methods.trading.subhorizons import trading_subhorizons
from windstore.plant.operation import require_operable
from windstore.plant.plant import Plant, half_full, usable_energy
from windstore.policies.auction.bidder import AuctionBidder
from windstore.policies.auction.forecast import Forecasts
from windstore.policies.budget import REFIT_DAYS
from windstore.policies.store_or_sell.refitting import RefittedAdaptive, RefittedLookahead
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder, takes_positions
from windstore.policies.trading.outlook import Outlook
from windstore.policies.trading.trader import Trader
from windstore.studies.invest.seasons import yearly_weights
from windstore.studies.owner.basis import auction_basis, selling_basis, trading_basis
from windstore.studies.owner.bidding import auction_flags, bidding_case, foresight
from windstore.studies.owner.cases import USUAL_PUBLICATION, farm_size, rating_of, selling_case
from windstore.studies.owner.options import Project
from windstore.studies.owner.plants import plant_of

UNPUBLISHED = (
    "The store was run without any prices in advance. If these are day-ahead prices, add --published-at 13:00, since "
    "only a contract that passes them through pays without bids. If they are real-time prices, add --day-ahead-prices. "
    "It may then earn much more."
)


class Earning:
    """`plant` has all but the store's size, and `weights` say how often each scored period comes in a year."""

    def __init__(self, project: Project) -> None:
        rating, self.policy, self.blocks = rating_of(project), _policy_for(project), project.blocks or 1
        if project.pass_through:
            project = replace(project, published_at=project.published_at or USUAL_PUBLICATION)
        bids, self.forecasts, self.outlook = self.policy in ("trading", "auction"), Forecasts(), Outlook()
        case = self.case = bidding_case(project, rating) if bids else selling_case(project, rating)
        self.plant, self.lessons = plant_of(project, rating, case.step_hours, case.has_farm), case.lessons()
        require_operable(self.plant, farm_size(project, case, rating))
        self.times = case.times.tz_localize(None)
        self.weights = yearly_weights(self.times, case.step_hours)
        self.price, self.wind = (case.timetable.settled[name][case.scored] for name in ("price", "wind"))
        self.farm_alone = case.ledger(self.plant, case.farm_alone(self.plant, self.price))
        # Such a store starts half full. That is no yearly income, so it pays for it, for each usable MWh.
        self.starts_half_full = self.policy == "trading" or bool(case.timetable.rules.products)
        usual_price = max(0.0, float(np.median(self.price)) - self.plant.degradation_cost)
        self.starting_cost = usual_price * self.plant.discharge_efficiency / 2 if self.starts_half_full else 0.0

    @property
    def basis(self) -> str:
        if self.policy == "auction":
            return auction_basis(self.case, self.blocks)
        return trading_basis(self.case) if self.policy == "trading" else selling_basis(self.case)

    def operate(self, plant: Plant) -> tuple[Run, pd.DataFrame]:
        """With what the store adds in each period, by source."""
        start = half_full(plant) if self.starts_half_full else plant.energy_min
        run = self.case.replay(plant, self._policy(plant), start)
        # The farm spills on the same prices with the store as without it, so that its gains are not the store's.
        price = run.expected_price if self.case.timetable.rules.price_delay else self.price
        schedule = replace(self.case.meter(plant), price=price, reserve=run.reserve).schedule_along(
            run.schedule.level, start
        )
        alone = self.case.ledger(plant, self.case.farm_alone(plant, price))
        added = self.case.ledger(plant, run._replace(schedule=schedule)) - alone
        energy = np.sum([added.pop(market) for market in ("day_ahead", "realtime") if market in added], axis=0)
        energy[0] -= self.starting_cost * usable_energy(plant)
        added.insert(0, "energy", energy)
        return run, added

    def _policy(self, plant: Plant) -> Policy:
        if self.policy == "trading":
            return Trader(plant, Bidder(plant, self.case.has_farm, views.forecasts, half_full(plant)), self.outlook)
        if self.policy == "auction":
            return AuctionBidder(plant, self.forecasts, self.blocks)
        if self.policy == "lookahead":
            return RefittedLookahead(plant, self.lessons, self.case.is_paid_day_ahead)
        return RefittedAdaptive(plant, self.lessons, REFIT_DAYS)

    def foresight(self, tried: list[Plant]) -> Iterator[list[Subhorizon]]:
        """Bounds on the whole plant's yearly revenue. At each size, the highest of them holds."""
        case, plant = self.case, self.plant
        if not self.starts_half_full:
            yield selling_subhorizons(case.meter(plant), self.weights)
            return
        if self.policy == "auction":  # at one price, a position changes nothing
            yield trading_subhorizons(plant, *foresight(case), self.weights, with_position=False)
            return
        # A small store may take positions where a large one cannot.
        small = replace(plant, power_rating=1e-9, energy_capacity=plant.energy_min)
        large = replace(plant, energy_capacity=max(one.energy_capacity for one in tried))
        ways = {takes_positions(one, case.has_farm, half_full(one)) for one in (small, large, *tried)}
        for with_position in sorted(ways):
            yield trading_subhorizons(plant, *foresight(case), self.weights, with_position)


def _policy_for(project: Project) -> str:
    """Options that belong to another market are refused."""
    bidding = _bidding_flags(project)
    if project.pass_through:
        for flag in bidding + ["--day-ahead-prices"] * (project.day_ahead_prices is not None):
            raise InputError(f"With --pass-through the plant makes no bids and is paid --prices, so leave out {flag}.")
    if project.realtime_prices is not None:
        if project.example or project.day_ahead_prices is not None:
            option = "--example" if project.example else "--day-ahead-prices"
            raise InputError(
                f"{option} is for a plant that sells at one price, and does not go with --realtime-prices."
            )
        return "trading"
    if project.realtime_delay is not None:
        raise InputError("--realtime-delay needs --realtime-prices, with the day-ahead prices as --prices.")
    if project.day_ahead_prices is not None:
        for flag in bidding:
            raise InputError(f"With --day-ahead-prices the plant makes no bids. For {flag}, give those as --prices.")
    if project.pass_through or project.day_ahead_prices is not None:
        return "lookahead"
    return "auction" if bidding or project.example or project.published_at is not None else "adaptive"


def _bidding_flags(project: Project) -> list[str]:
    """Those that were given, of the options that only a plant that bids has."""
    is_given = {
        "--realtime-prices": project.realtime_prices is not None,
        "--reserves": project.reserves is not None,
        "--products": project.products is not None,
        "--gate": project.gate != Project.gate,
    }
    return [flag for flag, given in is_given.items() if given] + auction_flags(project)
