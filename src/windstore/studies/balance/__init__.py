"""Real-time scheduling around a store."""

from windstore.studies.balance.study import BalanceResult, balance

__all__ = ["BalanceResult", "balance"]
