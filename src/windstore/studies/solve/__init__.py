"""Solve one model on one set of data."""
