"""Small files of our own, in each publisher's layout."""

import json

import pandas as pd
import pytest
from support import cli_json, refusal, unit_store_earns

import windstore

ISONE = '"C","Hourly LMP Report"\n"H","Date","Hour Ending","Locational Marginal Price"\n"H","Date","HE","Number"\n'
ERCOT = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag\n"
NYISO = '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)"\n'
ENTSOE_OLD = '"MTU (CET)","Day-ahead Price [EUR/MWh]","BZN|FR"\n'
ENTSOE_NEW = '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"\n'
SMARD = "\ufeffDatum von;Datum bis;Netzlast [MWh] Originalauflösungen\n"
NORD_POOL = "Elspot Prices in EUR/MWh,,\nData was last updated 31-12-2019,,\nDate,Hours,DK1\n"


def rows(template, *stamps):
    """One row for each stamp, with the values 1, 2, 3 and so on."""
    return "".join(template.format(stamp, value) + "\n" for value, stamp in enumerate(stamps, 1))


def write(folder, text, name="download.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


# Each file holds 1, 2, 3, ... in order of time: layout, first UTC start, step, periods, text.
DOWNLOADS = {
    "nyiso day-ahead, autumn": (
        "NYISO", "2017-11-05T04:00", 60, 4,
        NYISO + rows("11/05/2017 {},NORTH,61755,{},0.1", "00:00", "01:00", "01:00", "02:00"),
    ),
    "nyiso real-time, spring": (
        "NYISO", "2022-03-13T06:50", 5, 3,
        NYISO + rows('"03/13/2022 {}:00","NORTH",61755,{},0.1', "01:55", "03:00", "03:05"),
    ),
    "nyiso load": (
        "NYISO", "2024-11-03T05:55", 5, 3,
        "Time Stamp,Time Zone,Name,PTID,Load\n" + rows("11/03/2024 {},WEST,1,{}", "01:55:00,EDT", "01:00:00,EST", "01:05:00,EST"),
    ),
    "nyiso fuel mix": (
        "NYISO", "2024-07-01T04:00", 5, 2,
        "Time Stamp,Time Zone,Fuel Category,Gen MW\n" + rows("07/01/2024 {},EDT,Wind,{}", "00:05:00", "00:10:00"),
    ),
    "isone, spring without 03": (
        "ISO New England", "2018-03-11T05:00", 60, 3, ISONE + rows('"D","03/11/2018","{}",{}', "01", "02", "04") + '"T","3 lines"',
    ),
    "isone, spring without 02": (
        "ISO New England", "2018-03-11T05:00", 60, 3, ISONE + rows('"D","03/11/2018","{}",{}', "01", "03", "04"),
    ),
    "isone workbook": (
        "ISO New England", "2020-01-02T05:00", 60, 2, "Date,Hr_End,DA_LMP\n" + rows("2020-01-02 00:00:00,{},{}", 1, 2),
    ),
    "ercot day-ahead, midnight": (
        "ERCOT", "2024-07-02T04:00", 60, 2, ERCOT + rows("{},HB_WEST,{},N", "07/01/2024,24:00", "07/02/2024,01:00"),
    ),
    "ercot real-time, autumn": (
        "ERCOT", "2024-11-03T06:30", 15, 3,
        "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Settlement Point Name,Settlement Point Price\n"
        + rows("11/03/2024,{},HB_WEST,{}", "2,3,N", "2,4,N", "2,1,Y"),
    ),
    "ercot load": (
        "ERCOT", "2024-11-03T05:00", 60, 4,
        "Hour Ending,ERCOT\n" + rows("11/03/2024 {},{}", "01:00", "02:00", "02:00 DST", "03:00"),
    ),
    "pjm, local only": (
        "PJM", "2025-11-02T04:00", 60, 3,
        "datetime_beginning_ept,pnode_id,system_energy_price_da,total_lmp_da,row_is_current\n"
        + rows("11/2/2025 {}:00:00 AM,1,9,{},True", 12, 1, 1) + "11/2/2025 1:00:00 AM,1,9,77,False\n",
    ),
    "pjm api": (
        "PJM", "2025-01-02T05:00", 5, 2,
        "datetime_beginning_utc,datetime_beginning_ept,total_lmp_rt\n"
        + rows("2025-01-02T05:{0}:00,2025-01-02T00:{0}:00,{1}", "00", "05"),
    ),
    "caiso": (
        "CAISO", "2019-11-03T08:00", 60, 2,
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,POS,MW,GROUP\n"
        "2019-11-03T09:00:00-00:00,2019-11-03T10:00:00-00:00,2019-11-03,25,X,LMP,0,2,1\n"
        "2019-11-03T08:00:00-00:00,2019-11-03T09:00:00-00:00,2019-11-03,2,X,LMP,0,1,1\n",
    ),
    "aemo, 5 minutes": (
        "AEMO", "2024-01-01T14:00", 5, 2, "REGION,SETTLEMENTDATE,RRP,PERIODTYPE\n" + rows("SA1,2024/01/02 {}:00,{},TRADE", "00:05", "00:10"),
    ),
    "aemo records": (
        "AEMO", "2024-01-01T14:00", 5, 2,
        "C,NEMP.WORLD,DISPATCHIS\nI,DISPATCH,CASE,2,SETTLEMENTDATE,RUNNO\nD,DISPATCH,CASE,2,2024/01/02 00:05:00,1\n"
        "I,DISPATCH,PRICE,5,SETTLEMENTDATE,RUNNO,REGIONID,INTERVENTION,RRP\n"
        + rows('D,DISPATCH,PRICE,5,"2024/01/02 {}:00",1,SA1,0,{}', "00:05", "00:10") + 'C,"END OF REPORT",7\n',
    ),
    "entsoe old, autumn": (
        "ENTSO-E", "2020-10-25T00:00", 60, 3,
        ENTSOE_OLD + rows('"25.10.2020 0{0[0]}:00 - 25.10.2020 0{0[1]}:00","{1}"', "23", "23", "34"),
    ),
    "entsoe old, spring with a blank row": (
        "ENTSO-E", "2020-03-29T00:00", 60, 2,
        ENTSOE_OLD + '"29.03.2020 01:00 - 29.03.2020 02:00","1"\n"29.03.2020 02:00 - 29.03.2020 03:00",""\n'
        '"29.03.2020 03:00 - 29.03.2020 04:00","2"\n',
    ),
    "entsoe in UTC": (
        "ENTSO-E", "2020-07-01T00:00", 60, 1, ENTSOE_OLD.replace("CET", "UTC") + '"01.07.2020 00:00 - 01.07.2020 01:00","1"',
    ),
    "entsoe on the Finnish clock": (
        "ENTSO-E", "2020-06-30T21:00", 60, 1,
        ENTSOE_OLD.replace("CET", "EET/EEST") + '"01.07.2020 00:00 - 01.07.2020 01:00","1"',
    ),
    "entsoe new, autumn": (
        "ENTSO-E", "2025-10-26T00:45", 15, 2,
        ENTSOE_NEW + rows(
            '"26/10/2025 {0[0]} - 26/10/2025 {0[1]}","BZN|FI","Without Sequence","{1}",""',
            ("02:45:00 (CEST)", "02:00:00 (CET)"), ("02:00:00 (CET)", "02:15:00 (CET)"),
        ),
    ),
    "energinet json": (
        "Energinet", "2025-10-01T00:00", 15, 2,
        json.dumps({"total": 2, "records": [
            {"TimeUTC": f"2025-10-01T00:{m}:00", "TimeDK": f"2025-10-01T02:{m}:00", "PriceArea": "DK1", "DayAheadPriceEUR": v}
            for m, v in (("15", 2), ("00", 1))
        ]}),
    ),
    "nord pool, autumn": (
        "Nord Pool", "2019-10-27T00:00", 60, 3, NORD_POOL + rows("27-10-2019,0{0[0]}\u00a0-\u00a00{0[1]},{1}", "23", "23", "34"),
    ),
    "nord pool, midnight": (
        "Nord Pool", "2019-02-01T22:00", 60, 2, NORD_POOL + rows("{},{}", "01-02-2019,23 - 00", "02-02-2019,00 - 01"),
    ),
    "nord pool portal": (
        "Nord Pool", "2024-06-30T22:00", 60, 1,
        "Delivery Start (CET);Delivery End (CET);DK1 Price (EUR)\n01.07.2024 00:00:00;01.07.2024 01:00:00;1",
    ),
    "smard, spring": (
        "SMARD", "2024-03-31T00:45", 15, 2,
        SMARD + rows("31.03.2024 {0[0]};31.03.2024 {0[1]};{1},00", ("01:45", "02:00"), ("03:00", "03:15")),
    ),
    "smard, three time columns": (
        "SMARD", "2022-01-01T22:45", 15, 2,
        "Datum;Anfang;Ende;Wind [MWh]\n" + rows("{};{}", "01.01.2022;23:45;00:00", "02.01.2022;00:00;00:15"),
    ),
    "smard in English": (
        "SMARD", "2024-01-01T22:00", 60, 1,
        "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions\nJan 1, 2024 11:00 PM;Jan 2, 2024 12:00 AM;1.00",
    ),
    "ninja": (
        "renewables.ninja", "2019-10-27T00:00", 60, 2,
        '# Renewables.ninja Wind power - 52.0, 5.7\n# {"units": {"time": "UTC", "electricity": "kW"}}\n'
        "time,local_time,electricity\n" + rows("2019-10-27 {},2019-10-27 02:00,{}", "00:00", "01:00"),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", DOWNLOADS)
def test_downloads(name, tmp_path):
    layout, start, step, periods, text = DOWNLOADS[name]
    found = windstore.inspect(write(tmp_path, text))
    assert (found.layout, found.start, found.step_minutes) == (layout, f"{start}:00Z", step)
    assert list(found.values) == list(range(1, periods + 1))


def test_new_yorks_repeated_hour(tmp_path):
    prices = zip(("01", "02", "02X", "03"), (30, 10, 50, 20), strict=True)
    path = write(tmp_path, ISONE + "".join(f'"D","11/04/2018","{hour}",{price}\n' for hour, price in prices))
    assert list(windstore.inspect(path).values.index.hour) == [4, 5, 6, 7]
    assert unit_store_earns(path) == pytest.approx(40)


@pytest.mark.parametrize(
    ("row", "start"),
    [
        ("11/03/2024,02:00,HB_WEST,1,N", "2024-11-03T06:00:00Z"),
        ("11/03/2024,02:00,HB_WEST,1,Y", "2024-11-03T07:00:00Z"),
        ("2024-11-03,02:00,HB_WEST,1,True", "2024-11-03T07:00:00Z"),
        ("07/01/2024,01:00,HB_WEST,1,N", "2024-07-01T05:00:00Z"),
    ],
)
def test_ercots_flag(row, start, tmp_path):
    assert cli_json("inspect", write(tmp_path, ERCOT + row))["start"] == start


@pytest.mark.parametrize(
    ("header", "template"),
    [(NYISO, "07/01/2024 {},NORTH,1,{},0\n"), ("period ending (UTC),price\n", "2024-07-01 {},{}\n")],
)
def test_extra_dispatch_stamps_are_averaged_by_time(header, template, tmp_path):
    text = header + "".join(map(template.format, ("00:05", "00:06", "00:10"), (20, 500, 20)))
    found = windstore.inspect(write(tmp_path, text))
    assert (found.step_minutes, list(found.values)) == (5, pytest.approx([20, 116]))


def test_ercots_dispatch_runs_a_few_seconds_late(tmp_path):
    text = (
        "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP\n07/01/2024 00:00:15,N,X,10\n07/01/2024 00:05:30,N,X,20\n"
    )
    assert list(windstore.inspect(write(tmp_path, text)).values) == pytest.approx([10, 19])


def test_several_zones_or_auctions_are_listed(tmp_path):
    path = write(tmp_path, NYISO + "".join(f"07/01/2024 0{h}:00,{zone},1,{h},0\n" for h in (0, 1) for zone in "AB"))
    assert "Name is one of A, B. Pick one with --where Name=A" in refusal("inspect", path)
    assert "no row has name = C. Choose from A, B" in refusal("inspect", path, "--where", "name=C")
    assert "--price-where" in refusal("value", "--prices", path, "--wind", path, "--rating", 1)
    assert cli_json("inspect", path, "--where", "name=b", "--column", "lbmp")["mean"] == 0.5
    auction = '"01/07/2024 00:00:00 - 01/07/2024 01:00:00","BZN|AT","Sequence {}","{}",""'
    assert "'Sequence=Sequence 1'" in refusal("inspect", write(tmp_path, ENTSOE_NEW + rows(auction, 1, 2)))


def test_frames_of_gridstatus_and_entsoe_py():
    starts = pd.date_range("2024-11-03", periods=4, freq="h", tz="US/Eastern")
    times = {"Time": starts, "Interval Start": starts, "Interval End": starts + pd.Timedelta("1h")}
    frame = pd.DataFrame(times | {"Market": "DAY_AHEAD_HOURLY", "Location": "A", "LMP": [1.0, 2, 3, 4], "Energy": 9.0})
    found = windstore.inspect(pd.concat([frame, frame.assign(Location="B", LMP=0.0)]), where={"Location": "A"})
    assert (found.layout, found.start, found.end, found.mean) == (
        "gridstatus",
        "2024-11-03T04:00:00Z",
        "2024-11-03T08:00:00Z",
        2.5,
    )
    generation = pd.DataFrame(
        {("Wind Onshore", "Actual Aggregated"): [1, 2, 3, 4], ("Solar", "Actual Aggregated"): 0}, starts
    )
    assert windstore.inspect(generation, column="Wind Onshore Actual Aggregated").values.equals(found.values)
