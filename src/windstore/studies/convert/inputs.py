"""What kind of file was given, and for which model."""

import re
from pathlib import Path

from windstore.data.matpower import is_case
from windstore.data.sheet_reader import stated_model
from windstore.data.sources import data_path, is_workbook
from windstore.errors import InputError, listing
from windstore.runtime.catalog import list_models
from windstore.runtime.files import read_text


def is_matpower(source: str | Path) -> bool:
    """A case need not be named .m."""
    if is_case(source):
        return True
    path = data_path(source)
    is_text = path.is_file() and path.suffix.lower() not in (".dat", ".xls", ".ods") and not is_workbook(path)
    return is_text and "mpc.bus" in read_text(path)


def stated_model_of(source: str | Path) -> str:
    """From the first sheet, or from a first line such as `# sizing: two days`."""
    path = data_path(source)
    if path.is_dir() or is_workbook(path):
        name = stated_model(path)
    else:
        name = match[1] if (match := re.match(r"# (\w+):", read_text(path))) else None
    if name is None or name not in list_models():
        raise InputError(f"{source} does not name its model. Give --model as one of {listing(list_models())}.")
    return name
