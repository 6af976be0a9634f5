"""The name of a study's money: from the files, or else from the user."""

import re

from windstore.errors import InputError
from windstore.studies.owner.cases import Case
from windstore.studies.owner.options import OwnerOptions

_CODES = {"€": "EUR", "£": "GBP", "¥": "JPY"}
# Those that a file may write as $.
_DOLLARS = {"USD", "AUD", "CAD", "NZD", "SGD", "HKD", "TWD", "MXN", "CLP", "COP", "ARS", "BRL"}


def named_currency(options: OwnerOptions, case: Case) -> str:
    """Nothing is converted, so a name that contradicts the files is refused."""
    stated = next((part.currency for part in case.parts if part.currency), "")
    if options.currency is None:
        return stated
    if not isinstance(options.currency, str) or not re.fullmatch(r"[A-Za-z]{3}|[$€£¥]", options.currency):
        raise InputError(f"--currency is {options.currency!r}, and must be a code of three letters, such as EUR.")
    given = _CODES.get(options.currency, options.currency.upper())
    if stated in ("", given) or (stated == "$" and given in _DOLLARS):
        return given
    if given == "$" and stated in _DOLLARS:
        return stated
    raise InputError(
        f"--currency is {given}, but the prices are in {stated}. It only names the money and converts nothing, "
        "so leave it out or convert the prices."
    )
