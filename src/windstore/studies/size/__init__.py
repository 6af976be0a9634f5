"""How large to build the store."""

from windstore.studies.size.study import SizeResult, size

__all__ = ["SizeResult", "size"]
