"""Sampling, clustering and Monte Carlo evaluation on plain arrays, with no need for Pyomo."""

# The modules say `import scipy`, which loads a subpackage on first use. `scipy.stats` alone takes most of a second.

from .markov import MarkovChain, stationary_law
from .monte_carlo import Estimate, compare, estimate
from .reduction import Reduction, reduce_scenarios
from .sampling import price_scenarios, scenarios_like, scenarios_with_correlation
from .wind import scenarios_from_history, turbine_power

__all__ = [
    "Estimate",
    "MarkovChain",
    "Reduction",
    "compare",
    "estimate",
    "price_scenarios",
    "reduce_scenarios",
    "scenarios_from_history",
    "scenarios_like",
    "scenarios_with_correlation",
    "stationary_law",
    "turbine_power",
]
