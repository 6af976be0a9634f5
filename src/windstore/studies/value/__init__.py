"""What storage would have earned, and how much of that a policy could have captured."""

from windstore.studies.value.result import ValueResult
from windstore.studies.value.study import value

__all__ = ["ValueResult", "value"]
