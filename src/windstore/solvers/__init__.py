"""One solver layer for every model.

Nothing is imported here, so that the methods which need no solver do not wait for SciPy.
"""
