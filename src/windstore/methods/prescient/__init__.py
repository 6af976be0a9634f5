"""For `prescient`: the bound without a solver, and netted flows."""
