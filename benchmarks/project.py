"""The manual's worked project on eight years, beside one of them, as whole processes.

    python benchmarks/project.py FOLDER

FOLDER holds germany_2015_2022_hourly.csv, with a time stamp that has an offset, day_ahead, and solar per unit.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from measure import BIN, describe_machine, measure

if __name__ == "__main__":
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(Path(sys.argv[1], "germany_2015_2022_hourly.csv"), folder)
        command = BIN / "windstore", "invest", shutil.copy(Path(__file__).with_name("german_solar.toml"), folder)
        one = measure(*command, "--start", "2021-01-01", "--end", "2022-01-01", folder=folder)
        eight = measure(*command, folder=folder)
    print(f"2021 alone    {one}\n2015 to 2022  {eight}  {eight.seconds / one.seconds:.1f} times as long")
    print(eight.output)
