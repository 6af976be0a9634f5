"""The functions that mpi-sppy expects of a model module: see `sizing`, `reserve_bidding` and `trading`."""

__all__: list[str] = []
