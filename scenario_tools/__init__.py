"""Sampling, clustering and Monte Carlo evaluation on plain arrays, with no need for Pyomo."""

__all__: list[str] = []
