"""Pyomo models and studies for deciding about energy storage beside wind.

The public interface is what `__all__` names here, in `windstore.scenario_tools` and in each model file.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windstore._version import __version__
from windstore.catalog import instance_path, list_instances, list_models
from windstore.errors import InputError, NoOptimumError, WindstoreError

if TYPE_CHECKING:
    from windstore.data import load_instance, read_data, write_dat
    from windstore.execution import parallel
    from windstore.plant import Plant
    from windstore.policies.adaptive import AdaptivePolicy
    from windstore.policies.offsets import OffsetPolicy
    from windstore.policies.rules import OfferController
    from windstore.policies.storage import load_policy
    from windstore.policies.threshold import ThresholdPolicy
    from windstore.reports.folder import write_report
    from windstore.reports.plots import figures
    from windstore.series import Alignment, SeriesFile
    from windstore.solvers.solve import Solution, solve_instance
    from windstore.studies.balance import BalanceResult, balance
    from windstore.studies.bid import BidResult, bid
    from windstore.studies.inspect import InspectResult, inspect
    from windstore.studies.offer import BacktestResult, History, OfferResult, backtest, offer
    from windstore.studies.papers import PapersResult, papers
    from windstore.studies.prices import PricesResult, prices
    from windstore.studies.result import Result
    from windstore.studies.size import SizeResult, size
    from windstore.studies.solve import SolveResult, solve
    from windstore.studies.value import ValueResult, value

__all__ = [
    "AdaptivePolicy",
    "Alignment",
    "BacktestResult",
    "BalanceResult",
    "BidResult",
    "History",
    "InputError",
    "InspectResult",
    "NoOptimumError",
    "OfferController",
    "OfferResult",
    "OffsetPolicy",
    "PapersResult",
    "Plant",
    "PricesResult",
    "Result",
    "SeriesFile",
    "SizeResult",
    "Solution",
    "SolveResult",
    "ThresholdPolicy",
    "ValueResult",
    "WindstoreError",
    "__version__",
    "backtest",
    "balance",
    "bid",
    "figures",
    "inspect",
    "instance_path",
    "list_instances",
    "list_models",
    "load_instance",
    "load_policy",
    "offer",
    "papers",
    "parallel",
    "prices",
    "read_data",
    "size",
    "solve",
    "solve_instance",
    "value",
    "write_dat",
    "write_report",
]

# Imported on first use: every `pyomo` command and `windstore --help` load this file.
_HOMES = {
    "data": ["load_instance", "read_data", "write_dat"],
    "solvers.solve": ["Solution", "solve_instance"],
    "studies.solve": ["SolveResult", "solve"],
    "plant": ["Plant"],
    "policies.adaptive": ["AdaptivePolicy"],
    "policies.threshold": ["ThresholdPolicy"],
    "policies.storage": ["load_policy"],
    "studies.value": ["ValueResult", "value"],
    "series": ["Alignment", "SeriesFile"],
    "studies.inspect": ["InspectResult", "inspect"],
    "studies.prices": ["PricesResult", "prices"],
    "studies.bid": ["BidResult", "bid"],
    "studies.offer": ["BacktestResult", "History", "OfferResult", "backtest", "offer"],
    "policies.rules": ["OfferController"],
    "studies.balance": ["BalanceResult", "balance"],
    "policies.offsets": ["OffsetPolicy"],
    "studies.size": ["SizeResult", "size"],
    "execution": ["parallel"],
    "studies.papers": ["PapersResult", "papers"],
    "studies.result": ["Result"],
    "reports.folder": ["write_report"],
    "reports.plots": ["figures"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"windstore.{module}"), name)
    raise AttributeError(f"module 'windstore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
