"""Read an instance, or a case with the user's load and wind on it, and write the data in another form."""

import os
from collections.abc import Mapping
from pathlib import Path
from textwrap import fill

from windstore.data import read_data, write_dat
from windstore.data.case_data import CaseData
from windstore.data.components import Label, Values
from windstore.data.matpower import read_case
from windstore.data.sheet_writer import write_sheets
from windstore.data.sources import is_workbook
from windstore.errors import InputError, require_whole
from windstore.runtime.files import about_to_write
from windstore.series import Alignment, SeriesInput
from windstore.studies.convert.inputs import is_matpower, stated_model_of
from windstore.studies.convert.result import ConvertResult
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.network_days import case_on_days
from windstore.studies.profiles import NetworkSeries
from windstore.studies.result import Fact

MODELS = ("unit_commitment", "siting")
_SEGMENTS, _MOST_SEGMENTS = 10, 1000


@with_alignment_keywords
def convert(
    case: str | Path,
    model: str | None = None,
    out: str | Path | None = None,
    *,
    load: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    farms: Mapping[Label, float] | None = None,
    segments: int = _SEGMENTS,
    alignment: Alignment | None = None,
) -> ConvertResult:
    """Write a model's data as a workbook, a folder of CSV files or a `.dat` file, as the name of `out` says.

    `case` is any of those, a bundled instance, or a MATPOWER case. `model` may be left out if the data name theirs.
    A MATPOWER case feeds `unit_commitment`, the default, or `siting`, and only it takes the other arguments.
    `farms` maps buses to MW.
    """
    target, alignment = None if out is None else Path(out).expanduser(), alignment or Alignment()
    with about_to_write([target, *target.glob("*.csv")] if target else []):
        if is_matpower(case):
            model, origin = model or MODELS[0], f"from the MATPOWER case {Path(case).name}"
            data, notes = _from_case(case, model, segments, NetworkSeries(load, wind, farms or {}, alignment))
        elif load is not None or wind is not None or farms or segments != _SEGMENTS or alignment != Alignment():
            raise InputError(f"{case} is not a MATPOWER case, so give only --model and --out.")
        else:
            model, origin = model or stated_model_of(case), f"from {Path(case).name}"
            data, notes = read_data(model, case), ()
    if target and target.suffix.lower() in (".csv", ".xls", ".xlsm", ".ods", ".m"):
        raise InputError(f"{out}: give --out as FILE.xlsx, FILE.dat, or a folder for CSV files.")
    if target and (is_workbook(target) or _is_folder(str(out), is_matpower(case))):
        write_sheets(model, data, target, [f"These data are {origin}.", *notes])
    elif target:
        header = [f"{Path(model).stem}: {origin}", "", *(fill(note, 110) for note in notes)]
        write_dat(model, data, target, header="\n".join(header))
    path = None if out is None else str(out)
    return ConvertResult(model=model, path=path, data=data, notes=notes, inputs=(Fact("data", str(case)),))


def _from_case(case: str | Path, model: str, segments: int, series: NetworkSeries) -> tuple[Values, tuple[str, ...]]:
    require_whole(1, segments=segments)
    if model not in MODELS or segments > _MOST_SEGMENTS:
        raise InputError(f"Give --model as {' or '.join(MODELS)}, and at most {_MOST_SEGMENTS:,} --segments.")
    data, notes = case_on_days(CaseData(read_case(case), segments), model, series)
    return data, tuple(notes)


def _is_folder(out: str, is_from_a_case: bool) -> bool:
    """Earlier releases wrote a case as .dat text under any name, so there a folder needs its slash."""
    path = Path(out).expanduser()
    return path.is_dir() or out.endswith(("/", os.sep)) or not (path.suffix or path.exists() or is_from_a_case)
