"""Read a case, put the user's load and wind on it, and write the data."""

from collections.abc import Mapping
from pathlib import Path
from textwrap import fill

from windstore.data import write_dat
from windstore.data.case_data import CaseData
from windstore.data.matpower import read_case
from windstore.errors import InputError, require_whole
from windstore.runtime.files import about_to_write
from windstore.series import Alignment, SeriesInput
from windstore.studies.convert.result import ConvertResult
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.network_days import case_on_days
from windstore.studies.profiles import NetworkSeries
from windstore.studies.result import Fact

MODELS = ("unit_commitment", "siting")
_MOST_SEGMENTS = 1000


@with_alignment_keywords
def convert(
    case: str | Path,
    model: str = "unit_commitment",
    out: str | Path | None = None,
    *,
    load: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    farms: Mapping[int, float] | None = None,
    segments: int = 10,
    alignment: Alignment | None = None,
) -> ConvertResult:
    """Data for `unit_commitment` or `siting` from a MATPOWER case. `farms` maps buses to MW."""
    require_whole(1, segments=segments)
    if model not in MODELS or segments > _MOST_SEGMENTS:
        raise InputError(f"Give --model as {' or '.join(MODELS)}, and at most {_MOST_SEGMENTS:,} --segments.")
    target = None if out is None else Path(out).expanduser()
    series = NetworkSeries(load, wind, {**(farms or {})}, alignment or Alignment())
    with about_to_write([target] if target else []):
        data, notes = case_on_days(CaseData(read_case(case), segments), model, series)
    if target:
        header = [f"{model}: from the MATPOWER case {Path(case).name}", "", *(fill(note, 110) for note in notes)]
        write_dat(model, data, target, header="\n".join(header))
    path = None if out is None else str(out)
    return ConvertResult(model=model, path=path, data=data, notes=tuple(notes), inputs=(Fact("data", str(case)),))
