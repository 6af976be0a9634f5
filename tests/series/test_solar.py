"""Simulated solar output, in small files of our own, and typical years."""

import json

import pandas as pd
import pytest

from windstore import Alignment, InputError, SeriesFile
from windstore.series import Request, read_aligned, read_series

PVGIS = (
    "Latitude (decimal degrees):\t45.000\nRadiation database:\tPVGIS-SARAH3\n\n\nSlope: 30 deg. \n"
    "Nominal power of the PV system (c-Si) (kWp):\t5.0\nSystem losses (%):\t14.0\ntime,P,G(i),H_sun,Int\n"
    "20200601:1011,1000.0,300.0,50.0,0.0\n20200601:1111,2000.0,500.0,60.0,0.0\n20200601:1211,0,0,0,0\n\n"
    "P: PV system power (W)\nG(i): Global irradiance (plane of the array) (W/m2)\n\n\nPVGIS (c) European Union"
)
PVGIS_JSON = {
    "inputs": {"pv_module": {"peak_power": 5.0}},
    "outputs": {"hourly": [{"time": f"20200601:1{k}11", "P": 1000.0 * (k + 1), "G(i)": 1, "H_sun": 1} for k in (0, 1)]},
    "meta": {"outputs": {"hourly": {"variables": {"P": {"units": "W"}, "G(i)": {"units": "W/m2"}}}}},
}
NINJA = (
    "# Renewables.ninja Solar PV (Point API)\n# Units: time in UTC, local_time in Europe/Rome, electricity in kW\n"
    '# {"params": {"lat": "45", "capacity": "5", "tilt": "35"}}\ntime,local_time,electricity\n'
    "2020-06-01 10:00,2020-06-01 12:00,1\n2020-06-01 11:00,2020-06-01 13:00,2\n"
)
NEW_TITLES = (
    '"PVWatts Hourly PV Performance Data"\n"Longitude (DD)","-75.2"\n"DC System Size (kW)","5"\n"","Jan","0"\n\n'
)
OLD_TITLES = "PVWatts: Hourly PV Performance Data,,,,\nLong (deg W):,75.2,,,\nDC System Size (kW):,5,,,\n,,,,\n"


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "solar.csv").write_text(text)
        return tmp_path / "solar.csv"

    return write


def pvwatts(titles=NEW_TITLES, footer="", first="2001-01-01", last="2001-12-31"):
    """The output in watts spells its own month, day and hour."""
    hours = pd.date_range(first, f"{last} 23:00", freq="h")
    rows = "".join(f"{at.month},{at.day},{at.hour},0,{at:%m%d%H}\n" for at in hours)
    return f"{titles}Month,Day,Hour,DC Array Output (W),AC System Output (W)\n{rows}{footer}"


def beside_prices(solar, start, periods, freq="h", **how):
    prices = pd.Series(1.0, pd.date_range(start, periods=periods, freq=freq, tz="America/New_York"))
    found = read_aligned({"price": prices, "solar": SeriesFile(solar, timezone="America/New_York")}, Alignment(**how))
    return list((1e6 * found.frame["solar"]).round()), " ".join(found.notes)


@pytest.mark.parametrize("text", [PVGIS, json.dumps(PVGIS_JSON), NINJA], ids=["PVGIS", "PVGIS JSON", "ninja"])
def test_output_comes_in_megawatts_on_clock_hours_with_the_systems_size(text, write):
    found = read_series(Request(write(text)))
    assert found.start == pd.Timestamp("2020-06-01T10:00Z").timestamp()
    assert [*found.standard[:2], found.peak_mw] == pytest.approx([0.001, 0.002, 0.005])


@pytest.mark.parametrize("text", [PVGIS, json.dumps(PVGIS_JSON)], ids=["CSV", "JSON"])
def test_irradiance_is_not_output(text, write):
    with pytest.raises(InputError, match="is in W/m2, which is not a power"):
        read_aligned({"solar": SeriesFile(write(text), column="G(i)")})


@pytest.mark.parametrize(("titles", "footer"), [(NEW_TITLES, ""), (OLD_TITLES, "Totals, , ,0,999\n")])
def test_pvwatts_keeps_standard_time(titles, footer, write):
    path = write(pvwatts(titles, footer, "2001-07-01", "2001-07-02"))
    assert beside_prices(path, "2023-07-01 13:00", 2)[0] == [7_01_12, 7_01_13]
    assert read_series(Request(path, timezone="UTC-5")).peak_mw == 0.005
    assert "longitude -75, far from UTC" in " ".join(read_series(Request(path, timezone="UTC")).notes)


def test_a_typical_year_is_laid_on_the_years_of_the_prices(write):
    path = write(pvwatts())
    values, notes = beside_prices(path, "2024-02-28 23:00", 26)
    assert (values[:2], values[-2:]) == ([2_28_23, 2_28_00], [2_28_23, 3_01_00])
    assert "laid on 2024" in notes
    assert "29 February repeats the 28th" in notes
    values, notes = beside_prices(path, "2022-12-31 23:30", 3, "15min")
    assert values == [12_31_23, 12_31_23, 1_01_00]
    assert "laid on 2022 to 2023" in notes


def test_part_of_a_typical_year_covers_only_its_own_days(write):
    path = write(pvwatts(first="2001-01-02", last="2001-01-02"))
    assert beside_prices(path, "2023-01-01", 26, overlap=True)[0] == [1_02_00, 1_02_01]
    with pytest.raises(InputError, match="has no day from 2023-05-01"):
        beside_prices(path, "2023-05-01", 2)


def test_the_months_of_pvgiss_typical_year_come_from_different_years(write):
    titles = "Latitude (decimal degrees): 45.000\nmonth,year\n1,2018\n2,2007\n"
    rows = "20180131:2200,1,80,0,4\n20180131:2300,1,80,0,5\n20070201:0000,1,80,0,6\n"
    path = write(f"{titles}time(UTC),T2m,RH,G(h),WS10m\n{rows}\nWS10m: 10-m total wind speed (m/s)\n")
    found = read_series(Request(path, column="WS10m"))
    assert (list(found.values), found.unit, found.is_typical_year) == ([4, 5, 6], "m/s", True)
