"""What knows no model: the compiler, the choice of solver, and the solvers themselves.

Nothing is imported here, so that the methods which need no solver do not wait for SciPy.
"""
