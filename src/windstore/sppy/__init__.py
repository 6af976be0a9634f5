"""The functions that mpi-sppy expects of a model module: see `windstore.sppy.sizing` and `.reserve_bidding`."""

__all__: list[str] = []
