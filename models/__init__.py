"""The AbstractModels, one file each.

Every file has `create_model()` and a module-level `model`, and imports only Pyomo, NumPy and the
standard library, so that it can be copied out alone.
"""

__all__: list[str] = []
