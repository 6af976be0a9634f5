"""Real-time scheduling around a store."""

from windstore.studies.balance.result import BalanceResult
from windstore.studies.balance.study import balance

__all__ = ["BalanceResult", "balance"]
