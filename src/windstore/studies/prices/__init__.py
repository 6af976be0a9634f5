"""What energy and reserve are worth at each bus."""

from windstore.studies.prices.result import PricesResult
from windstore.studies.prices.study import prices

__all__ = ["PricesResult", "prices"]
