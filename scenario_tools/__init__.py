"""Sampling, clustering and Monte Carlo evaluation on plain arrays, with no need for Pyomo."""

from .markov import MarkovChain, stationary_law

__all__ = ["MarkovChain", "stationary_law"]
