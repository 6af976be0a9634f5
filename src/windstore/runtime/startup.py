"""Make a process of our own start sooner."""

import sys
from importlib import import_module


def import_scipy_alone() -> None:
    """Import SciPy without `scipy.stats`, which takes most of a second.

    Pyomo watches for SciPy's import, and then imports that too. Unseen, it does so only if it comes to need SciPy.
    """
    import_module("numpy")  # which Pyomo must see, to take its numbers
    import_module("pyomo.common.dependencies")
    finders = sys.meta_path
    sys.meta_path = [finder for finder in finders if not type(finder).__module__.startswith("pyomo.")]
    try:
        import_module("scipy")
    finally:
        sys.meta_path = finders
