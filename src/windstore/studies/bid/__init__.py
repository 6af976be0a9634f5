"""A store's day-ahead bids for energy and reserve."""

from windstore.studies.bid.result import BidResult
from windstore.studies.bid.study import bid

__all__ = ["BidResult", "bid"]
