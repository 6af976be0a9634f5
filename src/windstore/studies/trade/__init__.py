"""What a store earns from day-ahead, real-time and reserve markets together."""

from windstore.studies.trade.one_day import BidsResult
from windstore.studies.trade.result import TradeResult
from windstore.studies.trade.study import trade

__all__ = ["BidsResult", "TradeResult", "trade"]
