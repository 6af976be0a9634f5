import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli_json, refusal, unit_store_earns

import windstore
from windstore import Alignment, InputError, SeriesFile
from windstore.series import containers, read_aligned

# Three days around Berlin's 25-hour day.
STARTS = pd.date_range("2024-10-26", periods=73, freq="h", tz="Europe/Berlin")
PRICES = np.random.default_rng(0).normal(400, 700, 73).round(2)


def text(header="time,price", stamp="%Y-%m-%d %H:%M", number="{}".format, separator=",", order=1):
    lines = [f"{when.strftime(stamp)}{separator}{number(price)}" for when, price in zip(STARTS, PRICES, strict=True)]
    return "\n".join([header, *lines[::order]]) + "\n"


def german(price):
    return f"{price:,.2f}".translate(str.maketrans(".,", ",."))


def write(folder, content, name="saved.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def assert_is_clean(source, **options):
    found = windstore.inspect(source, **{"timezone": "Europe/Berlin"} | options)
    assert (found.start, found.step_minutes) == ("2024-10-25T22:00:00Z", 60)
    assert found.values.to_numpy() == pytest.approx(PRICES)


SAVED = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16 with tabs": text("time\tprice", separator="\t").encode("utf-16"),
    "windows-1252": text("Zeit,Preis in €/MWh").encode("cp1252"),
    "crlf": text().replace("\n", "\r\n"),
    "cr": text().replace("\n", "\r"),
    "german": text("Zeit;Preis", "%d.%m.%Y %H:%M", german, ";"),
    "sep line": text("sep=;\ntime;price", separator=";"),
    "bars": text("time|price", separator="|"),
    "quoted thousands": text(number='"{:,.2f}"'.format),
    "accounting": text(number=lambda p: f"(${-p})" if p < 0 else f"${p}"),
    "titles": text("Spot prices\nExported,2024-11-01,3\n\ntime,price"),
    "units row": text("time,price\n,EUR/MWh"),
    "wrapped header": text('time,"price\n(EUR/MWh)"'),
    "comment header": text("# time,price"),
    "no header": text("").lstrip(),
    "blank rows": text().replace("\n", "\n\n,\n"),
    "footer": text() + "Total,12345\n",
    "upper case": text("TIME,PRICE"),
    "spaces": text(" time , price ", separator=" , "),
    "trailing separators": text("time,price,", number="{},".format),
    "newest first": text(order=-1),
    "month first": text(stamp="%m/%d/%Y %I:%M %p"),
    "day first, short year": text(stamp="%d/%m/%y %H:%M"),
    "month name": text(stamp="%d-%b-%Y %H:%M"),
    "long date": text(stamp='"%A, %B %d, %Y %H:%M"'),
    "compact": text(stamp="%Y%m%d%H%M"),
    "offsets": text(stamp="%Y-%m-%dT%H:%M:%S%z"),
    "abbreviations": text(stamp="%Y-%m-%d %H:%M %Z"),
    "date and time": text("date,time,price", "%Y-%m-%d,%H:%M"),
    "date and hour": text("date,hour,price", "%Y-%m-%d,%H"),
    "year, month, day": text("year,month,day,hour,price", "%Y,%m,%d,%H"),
    "epoch": pd.DataFrame({"timestamp": [int(t.timestamp()) for t in STARTS], "price": PRICES}).to_csv(index=False),
    "row numbers": pd.DataFrame({"time": STARTS, "price": PRICES}).to_csv(),
    "gzip": gzip.compress(text().encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_one_file_saved_in_many_ways(way, tmp_path):
    assert_is_clean(write(tmp_path, SAVED[way]))


def test_workbook_zip_and_folder(tmp_path):
    table = pd.DataFrame({"time": STARTS.tz_localize(None), "price": PRICES})
    (tmp_path / "days").mkdir()
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book, zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        pd.DataFrame({"about": ["prices"]}).to_excel(book, sheet_name="Notes")
        for day, part in table.groupby(STARTS.day):
            part.to_excel(book, sheet_name=f"day {day}", index=False, startrow=2)
            archive.writestr(f"{day}.csv", part.to_csv(index=False))
            part.to_csv(tmp_path / "days" / f"{50 - day}.csv", index=False)
        archive.writestr("readme.txt", "Prices.")
    for name in ("book.xlsx", "days.zip", "days"):
        assert_is_clean(tmp_path / name)
    write(tmp_path / "days", text("time,wind"), "wind.csv")
    assert "--member" in refusal("inspect", tmp_path / "days")
    assert_is_clean(tmp_path / "days", member="2*")


HOURS = "time,price\n2024-07-01T00:00Z,1\n2024-07-01T01:00Z,2\n2024-07-01T02:00Z,3\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            text(),
            [],
            "line 2: '2024-10-26 00:00' is a local time, and the file names no zone. Give one, as in --timezone",
        ),
        (text(), ["--timezone", "UTC"], "Is the time zone UTC right?"),
        (text(), ["--timezone", "Europe/Berln"], "Did you mean Europe/Berlin?"),
        (
            "t,p\n2024-03-31 01:00,1\n2024-03-31 02:00,2",
            ["--timezone", "Europe/Berlin"],
            "line 3: its time never happened",
        ),
        ("t,p\n01/02/2024 00:00Z,1\n01/02/2024 01:00Z,2", [], "day or its month first. Choose with --date-order"),
        ("t;p\n2024-07-01T00:00Z;1.234\n2024-07-01T01:00Z;987", [], "--decimal"),
        ("date,hour,p\n2024-07-01,5,1\n2024-07-01,6,1", ["--timezone", "UTC"], "--stamps start or end"),
        ("a,b,p\n2024-07-01 00:00,2024-07-01 02:00,1", [], "--time-column"),
        ("t,a,b\n2024-07-01T00:00Z,1,2", [], "several series: a, b. Pick one with --column"),
        (HOURS, ["--column", "prise"], "Did you mean price?"),
        (HOURS.replace(",1", ",#DIV/0!"), [], "line 2: '#DIV/0!' in price is not a number"),
        (HOURS.replace(",2", ",inf"), [], "line 3: 'inf' in price"),
        (HOURS.replace(",2", ",2,5"), [], "line 3: it has more cells"),
        (HOURS.replace(",2", ",2,5,6,7"), [], "line 3: it has more cells"),
        (HOURS.replace(",2", ',"2'), [], "line 3: a quotation mark is never closed"),
        (HOURS.replace("2024-07-01T00", "2O24-07-01T00"), [], "line 2: '2O24-07-01T00:00Z' is not a time stamp"),
        (HOURS.replace("07-01T01", "07-32T01"), [], "line 3: '2024-07-32T01:00Z' is not a date"),
        (HOURS.replace("T02", "T01"), [], "line 4: 2024-07-01T01:00:00Z has the value 3 here and 2 at"),
        ("t,p,q\n2024-07-01T00:00Z,10,1\n2024-07-01T01:00Z,2", ["--column", "p"], "line 3: it has 2 cells of 3"),
        ("", [], "found no rows"),
        ("time,price\n", [], "found no rows"),
        ("<html>", [], "web page"),
        (b"PK\x03\x04 broken", [], "damaged"),
        (bytes(range(256)), [], "not text"),
    ],
    ids=lambda item: str(item)[-25:],
)
def test_what_cannot_be_known_is_refused(content, options, message, tmp_path):
    said = refusal("inspect", write(tmp_path, content), *options)
    assert message in said
    assert "saved.csv" in said or "Berln" in said


def test_a_shuffled_repeated_hour_is_refused(tmp_path):
    header, *lines = text().splitlines()
    shuffled = "\n".join([header, *np.random.default_rng(1).permutation(lines)])
    assert "happened twice" in refusal("inspect", write(tmp_path, shuffled), "--timezone", "Europe/Berlin")


def test_the_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(containers.SIZE_LIMIT + 1)
    assert "limit of 4 GB" in refusal("inspect", tmp_path / "huge.csv")
    monkeypatch.setattr(containers, "SIZE_LIMIT", 10_000)
    assert "limit" in refusal("inspect", write(tmp_path, gzip.compress(b"0" * 20_000)))


@pytest.mark.parametrize("with_ends", [False, True])
def test_a_step_that_changes_midway(with_ends, tmp_path):
    edges = [f"2025-09-30T{time}Z" for time in ("21:00", "22:00", "22:15", "22:30", "22:45", "23:00")]
    table = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "price": [10, 20, 40, 60, 80]})
    path = write(tmp_path, table.drop(columns=[] if with_ends else ["end"]).to_csv(index=False))
    found = cli_json("inspect", path)
    assert (found["mean"], found["periods"], found["missing"]) == (30, 8, 0)
    assert unit_store_earns(path) == pytest.approx(40)


def utc(values, minutes=60, name="value", start="2024-01-01"):
    return pd.Series(
        values, pd.date_range(start, periods=len(values), freq=f"{minutes}min", tz="UTC"), name=name, dtype=float
    )


@given(st.sampled_from([5, 15, 30, 60]), st.sets(st.integers(3, 58), max_size=6), st.booleans())
def test_lost_rows_are_gaps_and_not_longer_periods(minutes, lost, ending):
    whole = utc(range(60), minutes)
    kept = whole.drop(whole.index[list(lost)])
    found = windstore.inspect(kept.shift(int(ending), freq=f"{minutes}min"), stamps="end" if ending else "start")
    assert (found.periods, found.start) == (60, "2024-01-01T00:00:00Z")
    assert set(np.flatnonzero(found.values.isna())) == lost


@given(
    st.sampled_from(["America/New_York", "Europe/London", "Australia/Adelaide", "Asia/Kolkata"]),
    st.sampled_from(["2024-03-09", "2024-03-30", "2024-04-06", "2024-10-05", "2024-10-26", "2024-11-02"]),
    st.sampled_from([15, 60]),
    st.sampled_from(["start", "end"]),
    st.sampled_from([1, -1]),
)
def test_local_stamps_come_back_as_the_same_instants(zone, day, minutes, stamps, order):
    starts = pd.date_range(day, periods=48 * 60 // minutes, freq=f"{minutes}min", tz=zone)
    written = (starts + pd.Timedelta(minutes=minutes * (stamps == "end"))).tz_localize(None)
    found = windstore.inspect(pd.Series(range(len(starts)), written).iloc[::order], timezone=zone, stamps=stamps)
    assert list(found.values.index) == list(starts)
    assert list(found.values) == list(range(len(starts)))


@pytest.mark.parametrize(
    ("lost", "stamp"), [(671, "2024-01-28T23:00"), (0, "2024-01-01T00:00"), (30, "2024-01-02T06:00")]
)
def test_one_missing_wind_value_is_named(lost, stamp, tmp_path):
    utc(np.arange(672) % 24).to_csv(tmp_path / "prices.csv")
    wind = utc([0.5] * 672)
    wind.drop(wind.index[lost]).to_csv(tmp_path / "farm.csv")
    command = (
        "value",
        "--prices",
        tmp_path / "prices.csv",
        "--wind",
        tmp_path / "farm.csv",
        "--rating",
        1,
        "--capacity",
        0,
    )
    assert f"farm.csv has no value for {stamp}" in refusal(*command)
    filled = cli_json(*command, "--fill", "interpolate", "--train-days", 0)
    assert filled["filled"] == {"price": 0, "wind": 1}
    assert filled["rows"][0]["no_storage"] == pytest.approx(0.5 * 28 * 276)


@pytest.mark.parametrize(("rule", "value"), [("interpolate", 3), ("previous", 2), ("zero", 0)])
def test_fill_rules(rule, value):
    assert list(read_aligned({"price": utc([2, np.nan, 4])}, Alignment(fill=rule)).frame.price) == [2, value, 4]


@pytest.mark.parametrize(
    ("wind", "megawatts"),
    [
        (utc([1, 2, 3, 4, 5, 5, 5, 5], 15), [2.5, 5]),
        (utc([1, 2, 3, 4, 0, 0, 0, 1], 15, "energy [MWh]"), [10, 1]),
        (utc([500, 1500], name="power_kw"), [0.5, 1.5]),
        (utc([0.5, 1], name="wind_pu"), [10, 20]),
        (SeriesFile(utc([500, 1500]), unit="kWh"), [0.5, 1.5]),
        (utc([0, 2, 4], start="2023-12-31 23:30"), [1, 3]),
    ],
)
def test_wind_arrives_in_megawatts_on_the_prices_periods(wind, megawatts):
    frame = read_aligned({"price": utc([3, 4], name="ct/kWh"), "wind": wind}, Alignment(overlap=True), rating=20).frame
    assert (list(frame.price), list(frame.wind)) == (pytest.approx([30, 40]), pytest.approx(megawatts))


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        (utc([0, 3]), "3 MW at 2024-01-01T01:00:00Z, above the rating of 1 MW"),
        (utc([-999, 0]), "below 0"),
        (utc([0, 1], start="2023-01-01"), "do not overlap"),
        (utc([0, 1], name="EUR/MWh"), "not a power"),
    ],
)
def test_wind_that_does_not_fit(wind, message):
    with pytest.raises(InputError, match=message):
        windstore.value(utc([3, 4]), wind, rating=1)


def test_clip_and_span():
    given = read_aligned(
        {"price": utc([1, 2, 3]), "wind": utc([-1, 5])}, Alignment(clip=True, end="2024-01-01 02:00"), 1
    )
    assert list(given.frame.wind) == [0, 1]
    assert "2 values were clipped" in given.notes[0]


@pytest.mark.parametrize(
    ("header", "first", "second", "start"),
    [
        ("Time (UTC +1),p", "2024-07-15 00:00", "2024-07-15 01:00", "14T23:00"),
        ("Time (UTC−5),p", "2024-07-15 00:00", "2024-07-15 01:00", "15T05:00"),
        ("Time (GMT/BST),p", "2024-07-15 00:00", "2024-07-15 01:00", "14T23:00"),
        ("time_utc,p", "2024071500", "2024071501", "15T00:00"),
        ("time_utc,p", "15.07.2024 00:00-01:00", "15.07.2024 01:00-02:00", "15T00:00"),
        ("time_utc,p", "15.07.2024 23:00 - 00:00", "16.07.2024 00:00 - 01:00", "15T23:00"),
        ("date_utc,Hour Ending,p", "2024-07-15,00:00", "2024-07-15,01:00", "14T23:00"),
        ("date_utc,Hour Ending,p", "2024-07-15,23:00", "2024-07-15,00:00", "15T22:00"),
        ("date_utc,Hour Ending,p", "2024-07-15,1:00 AM", "2024-07-15,2:00 AM", "15T00:00"),
        ("date_utc,Hour Ending,p", "2024-07-15,0100", "2024-07-15,0200", "15T00:00"),
        ("date_utc,time,p", "2024-07-15,100", "2024-07-15,200", "15T01:00"),
        ("date_utc,time,p", "2024-07-15,01.00", "2024-07-15,02.00", "15T01:00"),
        ("date_utc,time,p", "2024-07-15,01:00:00.000", "2024-07-15,02:00:00.000", "15T01:00"),
        ("date_utc,time,p", "45488,0.0416667", "45488,0.0833333", "15T01:00"),
        ("date_utc,hour,minute,p", "2024-07-15,0,30", "2024-07-15,1,30", "15T00:30"),
        ("SETTLEMENTDATE,RRP", "2024/07/15 01:00:00", "2024/07/15 02:00:00", "14T14:00"),
        *(
            (
                "MTU,Wind [MW]",
                f"15.07.2024 00:00 - 15.07.2024 01:00 ({zone})",
                f"15.07.2024 01:00 - 15.07.2024 02:00 ({zone})",
                start,
            )
            for zone, start in (("CET/CEST", "14T22:00"), ("CET", "14T22:00"), ("UTC", "15T00:00"))
        ),
    ],
)
def test_ways_of_writing_two_hours(header, first, second, start, tmp_path):
    found = windstore.inspect(write(tmp_path, f"{header}\n{first},1\n{second},2\n"))
    assert (found.start, found.step_minutes, list(found.values)) == (f"2024-07-{start}:00Z", 60, [1, 2])


@pytest.mark.parametrize(
    ("header", "stamp", "message"),
    [
        ("time_utc,wind_mw", "7/1/2024", "day or its month first"),
        ("time_utc,p", "24/07/15", "year first or last"),
        ("Dutch time,p", "2024-07-15", "names no zone"),
    ],
)
def test_a_near_miss_is_not_taken_for_a_convention(header, stamp, message, tmp_path):
    assert message in refusal("inspect", write(tmp_path, f"{header}\n{stamp} 0:00,1\n{stamp} 1:00,2\n"))


@pytest.mark.parametrize(
    ("role", "name", "standard"),
    [
        ("price", "Price (c/kWh)", 20),
        ("price", "p/kWh", 20),
        ("price", "kr/kWh", 2000),
        ("price", "price_per_kwh", 2000),
        ("price", "lmp_usd_per_mwh", 2),
        ("wind", "Wind (MWh/h)", 2),
        ("wind", "Wind (kW·h)", 0.008),
        ("wind", "Wind (MW h)", 8),
        ("wind", "Wind (kWe)", 0.002),
        ("wind", "Farm 5 MW energy (MWh)", 8),
    ],
)
def test_units_in_names(role, name, standard):
    assert list(read_aligned({role: utc([2, 2], 15, name)}).frame[role]) == pytest.approx([standard] * 2)


def test_units_elsewhere(tmp_path):
    assert list(read_aligned({"wind": utc([2, 2], 15).to_frame().assign(unit="MWh")}).frame.wind) == [8, 8]
    fuel = "Time Stamp,Time Zone,Fuel Category,Gen MWh\n07/01/2024 00:05:00,EDT,Wind,6\n07/01/2024 00:10:00,EDT,Wind,6"
    assert windstore.inspect(write(tmp_path, fuel)).unit == "MW"
    (tmp_path / "both").mkdir()
    for currency in ("EUR", "NOK"):
        write(tmp_path / "both", f"Prices in {currency}/MWh\n{HOURS}", f"{currency}.csv")
    assert "is in NOK/MWh, and" in refusal("inspect", tmp_path / "both")


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_lost_rows_of_energy_are_never_one_long_period(stamps):
    energy = utc([1] * 12, 15, "MWh")
    assert windstore.inspect(energy.drop(energy.index[1:4]), stamps=stamps).missing == 3


def test_a_clock_that_jitters_and_a_flag_that_means_summer_time():
    late = pd.to_timedelta(np.arange(12) % 3, unit="s")
    assert windstore.inspect(utc(range(12), 10).set_axis(utc(range(12), 10).index + late)).step_minutes == 10
    flags = [bool(stamp.dst()) for stamp in STARTS]
    assert_is_clean(
        pd.DataFrame({"time": STARTS.tz_localize(None), "DSTFlag": flags, "price": pd.Categorical(map(str, PRICES))}),
        column="price",
    )
