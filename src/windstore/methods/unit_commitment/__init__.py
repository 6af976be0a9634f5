"""For `unit_commitment`: the reserve that a solver leaves undecided."""
