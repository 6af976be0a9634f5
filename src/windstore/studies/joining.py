"""Refuse a rule for joining series that a study's series give no use to."""

from dataclasses import asdict

from windstore.errors import InputError
from windstore.series import Alignment


def require_use(alignment: Alignment, series: int, remedy: str) -> None:
    """`series` is how many the study reads, and `remedy` names the option that gives one."""
    usual = asdict(Alignment())
    for name in (name for name, value in asdict(alignment).items() if value != usual[name] and not series):
        option = "--" + name.replace("_", "-")
        raise InputError(f"{option} is for series, and none is given. Give {remedy}, or leave it out.")
    if alignment.overlap and series < 2:
        raise InputError("--overlap needs two series or more. To use a part of one, give --start and --end.")
