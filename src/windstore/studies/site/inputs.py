"""The network, with its own days or with the user's."""

from collections.abc import Mapping

from windstore.data import Data
from windstore.data.case_data import CaseData
from windstore.data.matpower import is_case, read_case
from windstore.errors import InputError
from windstore.studies.network_days import USUAL_SEGMENTS, case_on_days, instance_on_days
from windstore.studies.profiles import NetworkSeries


def read_inputs(data: Data, series: NetworkSeries, overrides: Mapping[str, object]) -> tuple[Data, list[str]]:
    """Data for `siting`, and notes on all that was assumed."""
    if not is_case(data):
        return instance_on_days(data, "siting", series, overrides) if series.sources else (data, [])
    if not series.sources:
        raise InputError(
            f"{data} is one hour. Make days of it with --load FILE, or with --wind FILE and --farm BUS=MW."
        )
    return case_on_days(CaseData(read_case(str(data)), USUAL_SEGMENTS), "siting", series)
