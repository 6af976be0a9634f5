"""Whether to build a store, how large, and what it would be worth."""

from windstore.studies.invest.finance import CashFlow, cash_flow
from windstore.studies.invest.project import load_project
from windstore.studies.invest.result import InvestResult
from windstore.studies.invest.study import invest
from windstore.studies.owner.options import Project

__all__ = ["CashFlow", "InvestResult", "Project", "cash_flow", "invest", "load_project"]
