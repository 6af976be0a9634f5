"""How large to build the store."""

from windstore.studies.size.result import SizeResult
from windstore.studies.size.study import size

__all__ = ["SizeResult", "size"]
