"""Rebuild the instances that come from the bundled Danish year.

python scripts/build_dk1.py [FOLDER]
"""

import sys
from pathlib import Path

from windstore import write_dat
from windstore.data.bundled import danish_year

CREDIT = """\
Published  prices and wind, from the package hydesign 1.7.0 (DTU; notice in licences/hydesign.txt).
           It names no zone or currency: DK1 and euros are inferred, and the wind site is unknown."""

YEAR_HEADER = f"""prescient: a 100 MW farm with 400 MWh of store, on Danish hourly prices and wind of 2021

{CREDIT}
           The two prices missing on 31 October are interpolated.
Assumed    the farm's size, and the store.

Rebuild with scripts/build_dk1.py.
"""


def main(folder: Path) -> None:
    year = danish_year()
    data = {
        "step_hours": 1,
        "price": year.da.round(2),
        "wind": (100 * year.wind_pu).round(2),
        "export_limit": 100,
        "energy_capacity": 400,
        "charge_efficiency": 0.95,
        "discharge_efficiency": 0.95,
    }
    write_dat("prescient", data, folder / "dk1_year.dat", header=YEAR_HEADER)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "instances")
