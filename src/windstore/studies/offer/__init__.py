"""Day-ahead offers: fit the rules, then judge them on days that they have not seen."""

from windstore.studies.offer.history import History
from windstore.studies.offer.result import OfferResult
from windstore.studies.offer.study import offer

__all__ = ["History", "OfferResult", "offer"]
