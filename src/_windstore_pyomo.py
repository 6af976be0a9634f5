"""The `pyomo.command` entry point.

Pyomo re-raises any error in an entry point, for every model of every user. So this stands outside the package, and
catches whatever goes wrong in importing it.
"""

import logging

try:
    import windstore.cli.pyomo_hook  # noqa: F401  (importing it installs it)
except Exception as error:
    logging.getLogger("windstore").warning("windstore cannot be loaded, so `pyomo` runs without it: %r", error)
