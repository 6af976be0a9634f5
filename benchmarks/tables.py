"""Take every bundled instance through a workbook and CSV files, and time the reading of the largest."""

import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

from measure import describe_machine

import windstore


def main(folder: Path) -> None:
    describe_machine("openpyxl")
    for name, entry in windstore.list_instances().items():
        for path in (folder / f"{name}.xlsx", folder / name):
            original = windstore.convert(name, out=path).data
            if windstore.read_data(entry.model, path) != original:
                sys.exit(f"{path.name} did not come back unchanged.")
    print(f"All {len(windstore.list_instances())} instances came back unchanged.")
    for form, data in {".dat": "isone", "CSV": folder / "isone", "workbook": folder / "isone.xlsx"}.items():
        seconds = min(
            timeit.repeat(partial(windstore.read_data, "sizing", data), number=1, repeat=5, timer=time.process_time)
        )
        print(f"isone from {form}: {seconds:.3f} s of processor time, the best of 5")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
