"""Sampling, clustering and Monte Carlo evaluation on plain arrays, with no need for Pyomo."""

from .markov import MarkovChain, stationary_law
from .monte_carlo import Estimate, compare, estimate
from .reduction import Reduction, reduce_scenarios
from .wind import scenarios_from_history, turbine_power

__all__ = [
    "Estimate",
    "MarkovChain",
    "Reduction",
    "compare",
    "estimate",
    "reduce_scenarios",
    "scenarios_from_history",
    "stationary_law",
    "turbine_power",
]
