"""Publishers' habits, units, headers, encodings and formats, on small files of our own."""

import datetime
import sys

import numpy as np
import pandas as pd
import pytest
import xlwt
from support import cli_json, refusal

import windstore
from windstore import InputError, SeriesFile
from windstore.series import read_aligned, tables


@pytest.fixture
def write(tmp_path):
    def write(content, name="download.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def lines(template, labels, values=None):
    """One row for each label, by default with the values 1, 2, 3 and so on."""
    return "".join(template.format(*row) + "\n" for row in zip(labels, values or range(1, 999), strict=False))


def joined(items, separator=";"):
    return separator.join(map(str, items))


def hours(values, name):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq="h", tz="UTC"), name=name)


QUARTERS = [f"{minutes // 60 % 24}:{minutes % 60:02}" for minutes in range(15, 1441, 15)]
OMIE_TITLE = "OMIE - Mercado de electricidad;Fecha Emisión :{} - 13:52;;{};Precio del mercado diario (EUR/MWh);;\n\n"
# Each file holds 1, 2, 3, ... in order of time: layout, first UTC start, step, periods, unit, options, text.
DOWNLOADS = {
    "settlement periods, autumn": (
        "Great Britain", "2021-10-30T23:00", 30, 50, "MW", {},
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND\n" + lines("31-OCT-2021,{},{}", range(1, 51)),
    ),
    "settlement periods, half a day": (
        "Great Britain", "2021-06-30T23:00", 30, 24, "GBP/MWh", {},
        "Settlement Date,Settlement Period,System Sell Price\n" + lines("01/07/2021,{},{}", range(1, 25)),
    ),
    "jepx": (
        "JEPX", "2024-03-31T15:00", 30, 48, "JPY/kWh", {},
        ("受渡日,時刻コード,システムプライス(円/kWh)\n" + lines("2024/04/01,{},{}", range(1, 49))).encode("cp932"),
    ),
    "rts-gmlc": (
        "RTS-GMLC", "2020-03-08T00:00", 60, 24, "MW", {}, "Year,Month,Day,Period,309_WIND_1\n" + lines("2020,3,8,{},{}", range(1, 25)),
    ),
    "omie by row, spring": (
        "OMIE", "2020-03-28T23:00", 60, 23, "EUR/MWh", {},
        OMIE_TITLE.format("28/03/2020", "29/03/2020") + "Fecha;Hora;Precio;\n" + lines("29/03/2020;{};{},0;", range(1, 24)),
    ),
    "omie by column, autumn": (
        "OMIE", "2022-10-29T22:00", 60, 25, "EUR/MWh", {"column": "precio marginal"},
        OMIE_TITLE.format("29/10/2022", "30/10/2022") + f";{joined(range(1, 26))};\n"
        f"Precio marginal (EUR/MWh);{joined(f'{n},00' for n in range(1, 26))};\nEnergía (MWh);{joined([9] * 25)};\n;;;;\n",
    ),
    "omie by column, in quarters": (
        "OMIE", "2025-10-01T22:00", 15, 96, "EUR/MWh", {},
        OMIE_TITLE.format("01/10/2025", "02/10/2025") + f";{joined(f'H{n // 4 + 1}Q{n % 4 + 1}' for n in range(96))};\n"
        f"Precio marginal (EUR/MWh);{joined(range(1, 97))};\n",
    ),
    "omie with no header": (
        "OMIE", "2022-10-29T22:00", 60, 25, "EUR/MWh", {"column": "Spain"},
        "MARGINALPDBC;\n" + lines("2022;10;30;{};9.5;{};", range(1, 26)) + "*\n",
    ),
    "ercot fuel mix, autumn": (
        "ERCOT", "2024-11-03T05:00", 15, 100, "MWh", {"where": {"Fuel": "Wind"}},
        f"Date,Fuel,Settlement Type,Total,{joined(QUARTERS, ',')},01:15 (DST),01:30 (DST),01:45 (DST),02:00 (DST)\n"
        f"11/3/2024,Coal,FINAL,0,{joined([0] * 100, ',')}\n"
        f"11/3/2024,Wind,FINAL,5050,{joined([*range(1, 9), *range(13, 101), *range(9, 13)], ',')}\n",
    ),
    "ercot ends, autumn": (
        "ERCOT", "2024-11-03T06:30", 15, 7, "", {},
        "INTERVAL_ENDING,SYSTEM_WIDE,DSTFlag\n"
        + lines("11/03/2024 {0[0]},{1},{0[1]}", zip(["01:45", "01:00", "01:15", "01:30", "01:45", "02:00", "02:15"], "NNYYYYN", strict=True)),
    ),
    "ercot load workbook, autumn": (
        "ERCOT", "2015-11-01T05:00", 60, 4, "", {"column": "ERCOT"},
        "Hour_End,COAST,ERCOT\n" + lines("2015-11-01 {},0,{}", ["00:59:59.997", "02:00:00.003", "02:00:00", "02:59:59.997"]),
    ),
    "caiso's hour 25": (
        "CAISO", "2019-11-03T07:00", 60, 4, "MW", {}, "OPR_DT,OPR_HR,MW\n" + lines("2019-11-03,{},{}", [1, 2, 3, 25], [1, 2, 4, 3]),
    ),
    "hour 25 in its place": (
        "plain", "2019-11-03T04:00", 60, 4, "", {"timezone": "America/New_York"}, "date,HE,x\n" + lines("2019-11-03,{},{}", [1, 2, 25, 3]),
    ),
    "isone workbook, spring": (
        "ISO New England", "2017-03-12T05:00", 60, 23, "$/MWh", {},
        "Date,Hr_End,DA_LMP\n" + lines("2017-03-12,{},{}", range(1, 25), [1, 1.5, *range(2, 24)]),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", DOWNLOADS)
def test_downloads(name, write):
    layout, start, step, periods, unit, options, text = DOWNLOADS[name]
    found = windstore.inspect(write(text), **options)
    assert (found.layout, found.start, found.step_minutes, found.unit) == (layout, f"{start}:00Z", step, unit)
    assert list(found.values) == list(range(1, periods + 1))


@pytest.mark.parametrize(("column", "both", "each"), [("DEMAND", 210, 105), ("DEMAND", 105, 105), ("DA_LMP", 210, 210)])
def test_new_englands_one_value_for_two_hours(column, both, each, write):
    text = f"Date,Hour,DryBulb,{column}\n" + lines("2012-11-04,{},5,{}", range(1, 25), [110, both, *[100] * 22])
    found = windstore.inspect(write(text), column=column)
    assert (list(found.values[:4]), found.periods) == ([110, each, each, 100], 25)
    assert "stands for two hours" in found.notes[0]


def test_a_market_that_moves_to_quarter_hours(write):
    text = "date,period,price\n" + lines("2025-09-30,{},{}", range(1, 25)) + lines("2025-10-01,{},{}", range(1, 97))
    found = windstore.inspect(write(text + lines("2025-10-02,{},{}", range(1, 25))), timezone="UTC")
    assert list(found.values) == [*np.repeat(range(1, 25), 4), *range(1, 97), *range(1, 25)]


def test_hourly_values_on_quarter_hour_rows_keep_their_energy_until_the_step_changes():
    energy = [*[8, np.nan, np.nan, np.nan] * 12, 1, 1, 1, 1, 1, np.nan, np.nan, np.nan, 1, 1, 1, 1]
    wind = pd.Series(energy, pd.date_range("2025-09-30 12:00", periods=60, freq="15min", tz="UTC"), name="MWh")
    assert windstore.inspect(wind).missing == 3
    given = read_aligned({"wind": wind}, windstore.Alignment(fill="zero"))
    assert list(given.frame.wind) == [8] * 48 + [4] * 5 + [0] * 3 + [4] * 4


def test_daily_energy_is_spread_over_the_hours_of_its_own_day(write):
    daily = SeriesFile(write("date,MWh\n2024-03-30,48\n2024-03-31,23\n2024-04-01,72\n"), timezone="Europe/Berlin")
    assert list(read_aligned({"load": daily}).frame.load) == pytest.approx([2] * 24 + [1] * 23 + [3] * 24)


def test_numbered_columns_beside_times_are_series_and_not_hours(write):
    text = f"time,{joined(range(1, 25), ',')}\n" + lines("2024-01-01T0{0}:00Z," + joined(["{1}"] * 24, ","), range(3))
    assert list(windstore.inspect(write(text), column="7").values) == [1, 2, 3]


def test_a_folder_of_wide_days(write):
    for day, count in ((28, 24), (29, 23), (30, 24)):
        body = (
            f";{joined(range(1, count + 1))};\nPrecio (EUR/MWh);{joined([day] * count)};\nOtro;{joined([0] * count)};\n"
        )
        folder = write(OMIE_TITLE.format("01/03/2020", f"{day}/03/2020") + body, f"days/{day}.txt").parent
    assert "several series: Precio (EUR/MWh), Otro. Pick one with --column" in refusal("inspect", folder)
    assert list(windstore.inspect(folder, column="Precio").values) == [28] * 24 + [29] * 23 + [30] * 24


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (DOWNLOADS["ercot fuel mix, autumn"][-1], [], "Fuel is one of Coal, Wind"),
        (
            "date,period,p\n" + lines("2024-03-31,{},{}", range(1, 49)),
            [],
            "line 48: its number is past the end of its day",
        ),
        ("date,period,p\n" + lines("2024-07-01,{},{}", range(1, 8)), [], "no day is whole"),
        ("t,kind,p\n" + lines("2024-07-01 0{0[0]}:00,{0[1]},{1}", ["0a", "0b", "1a", "1b"]), [], "kind is one of a, b"),
        (
            "t,run,p\n" + lines("2024-10-27 0{0[0]}:00,{0[1]},{1}", [h + run for h in "12234" for run in "12"]),
            ["--column", "p"],
            "The rows are '2024-10-27 01:00, 2, 2' and '2024-10-27 01:00, 1, 1'. run is one of 1, 2",
        ),
        ("t,p\n" + lines("2024-07-01 0{}:00,{}", [0, 1, 1]), [], "No other column tells them apart"),
        ("t,p\n2024-07-01 00:00,1\n2024-07-01 01:00,1", ["--encoding", "klingon"], "no encoding klingon"),
        ("t,€\n2024-07-01 00:00,1\n2024-07-01 01:00,1", ["--encoding", "ascii"], "not text in ascii"),
    ],
    ids=lambda item: str(item)[-25:],
)
def test_refusals_name_the_real_cause(content, options, message, write):
    said = refusal("inspect", write(content), "--timezone", "Europe/Berlin", *options)
    assert message in said
    assert "Is the time zone" not in said


def test_sheets_that_clash_are_to_be_picked_from(write):
    for zone in (1, 2):
        folder = write(f"t,p\n2024-07-01T00:00Z,{zone}\n2024-07-01T01:00Z,5", f"zones/{zone}.csv").parent
    assert "--member" in refusal("inspect", folder)


@pytest.mark.parametrize(
    "name",
    ["wind_speed_10m (km/h)", "Wind (m/s)", "ws_100m_m_s", "wind_speed", "T (°C)", "Wind (%)", "Sun (W/m²)", "Heat (BTU/hr)", "S (MVA)", "CO2 (g/kWh)", "FR ($/kW)", "Price (EUR)"],
)  # fmt: skip
def test_what_is_not_power_is_never_taken_for_megawatts(name):
    with pytest.raises(InputError, match="not a power"):
        read_aligned({"wind": hours([1, 2], name)}, rating=100)


@pytest.mark.parametrize(
    ("name", "megawatts"),
    [
        ("Gen (kW/rated kW)", 10),
        ("Capacity factor (%)", 0.1),
        ("Wind (DK1)", 0.5),
        ("Wind (on/offshore)", 0.5),
        ("wind_ms", 0.5),
    ],
)
def test_shares_and_brackets_that_are_no_unit(name, megawatts):
    assert list(read_aligned({"wind": hours([0.5, 0.5], name)}, rating=20).frame.wind) == pytest.approx([megawatts] * 2)


def test_per_unit_wind_needs_a_scale():
    load, wind = hours([100] * 24, "MW"), hours([0.5] * 24, "pu")
    fleet = pd.DataFrame({"cost_quadratic": 0.1, "cost_linear": 9, "cost_fixed": 0, "power_max": 200}, ["gas"])
    with pytest.raises(InputError, match=r"wind is per unit.*--wind-share"):
        windstore.size(load=load, wind=wind, fleet=fleet)


def test_a_speed_becomes_power_only_on_request(write):
    # 128 times the height doubles the speed: 18 km/h become 10 m/s, on a curve that is cubic from 3.5 to 12 m/s.
    speeds = write(hours([18, 0, 36, 54], "wind_speed_2m (km/h)").to_csv(), "speed.csv")
    command = (
        "value",
        "--prices",
        write(hours([10] * 4, "price").to_csv()),
        "--wind",
        speeds,
        "--rating",
        2,
        "--capacity",
        0,
    )
    assert "give --wind-hub-height in metres" in refusal(*command)
    answer = cli_json(*command, "--wind-hub-height", 256)
    assert answer["rows"][0]["no_storage"] == pytest.approx(10 * 2 * ((10**3 - 3.5**3) / (12**3 - 3.5**3) + 0 + 1 + 0))
    assert "scaled from 2 m to a hub height of 256 m" in answer["notes"][0]
    assert "needs a wind speed" in refusal("inspect", write(hours([1, 2], "MW").to_csv()), "--hub-height", 100)


def test_the_currency_is_kept_and_never_mixed():
    euros, kroner = hours([1, 2], "Preis [€/MWh]"), hours([1, 2], "SpotPriceDKK")
    assert (windstore.inspect(euros).to_dict()["currency"], read_aligned({"price": kroner}).currency) == ("EUR", "DKK")
    with pytest.raises(
        InputError, match="different currencies: EUR in the price series and DKK in the up-price series"
    ):
        read_aligned({"price": euros, "up-price": kroner})


@pytest.mark.parametrize(
    ("header", "pick", "name"),
    [
        (",DK1,,DK2,\ntime,Price,Volume,Price,Volume", "dk2 price", "DK2 Price"),
        (",DK1,,DK2,\ntime,Price,Volume,Price,Volume", "Price column 4", "DK2 Price"),
        ("zone,DK1,DK1,DK2,DK2\nwhat,Price,Volume,Price,Volume\ntime,,,,", "DK2 Price", "DK2 Price"),
        (",Solar,Solar,Wind,Wind\n,Actual Aggregated,Actual Consumption,Actual Aggregated,Actual Consumption", "Wind Actual Aggregated", "Wind Actual Aggregated"),
        ("Date,Solar,Load,Wind,Price\n,Power (MW),Power (MW),Power (MW),Price (EUR/MWh)", "Wind", "Wind Power (MW)"),
        ("time,a,b,Price,Price\n,MW,MW,EUR/MWh,DKK/MWh", "Price EUR/MWh", "Price (EUR/MWh)"),
        ("Zone,DK1,,,\ntime,a,b,c,d", "c", "c"),
    ],
)  # fmt: skip
def test_headers_of_several_rows(header, pick, name, write):
    found = windstore.inspect(write(f"{header}\n2024-07-01T00:00Z,1,2,3,4\n2024-07-01T01:00Z,1,2,3,4\n"), column=pick)
    assert (found.column, found.mean) == (name, 3)


@pytest.mark.parametrize(("encoding", "guess"), [("mac-roman", "Mac Roman"), ("cp1252", "Windows-1252")])
def test_a_legacy_encoding_is_guessed_aloud(encoding, guess, write):
    path = write("Date,Hours,Køge\n2024-07-01,00\xa0-\xa001,1\n2024-07-01,01\xa0-\xa002,2\n".encode(encoding))
    guessed, told = (windstore.inspect(path, timezone="UTC", encoding=given) for given in (None, encoding))
    assert (guessed.column, list(guessed.values), guessed.values.equals(told.values)) == ("Køge", [1, 2], True)
    assert (guess in guessed.notes[0], told.notes) == (True, ())


def test_an_old_workbook(tmp_path):
    book, date = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    sheet = book.add_sheet("prices")
    for column, name in enumerate(["Date", "Hour Ending", "Price"]):
        sheet.write(0, column, name)
    for hour in (1, 2):
        sheet.write(hour, 0, datetime.date(2024, 7, 1), date)
        sheet.write(hour, 1, hour)
        sheet.write(hour, 2, hour + 0.5)
    book.save(tmp_path / "old.xls")
    found = windstore.inspect(tmp_path / "old.xls", timezone="UTC")
    assert (found.start, list(found.values)) == ("2024-07-01T00:00:00Z", [1.5, 2.5])


@pytest.mark.parametrize(
    ("start", "module", "extra"), [(b"PAR1", "pyarrow.parquet", "parquet"), (b"\xd0\xcf\x11\xe0", "xlrd", "xls")]
)
def test_a_damaged_file_and_a_missing_library(start, module, extra, write, monkeypatch):
    assert "download.csv: the " in refusal("inspect", write(start + b"broken"))
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in refusal("inspect", write(start + b"broken"))


def market_document(curve="A03", resolutions=("PT60M",), prologue=""):
    points = "".join(f"<Point><position>{n}</position><price.amount>{n}</price.amount></Point>" for n in (1, 3))
    series = "".join(
        f"<TimeSeries><businessType>A62</businessType><currency_Unit.name>EUR</currency_Unit.name><curveType>{curve}</curveType>"
        "<Period><timeInterval><start>2025-01-01T00:00Z</start><end>2025-01-01T04:00Z</end></timeInterval>"
        f"<resolution>{resolution}</resolution>{points}</Period></TimeSeries>"
        for resolution in resolutions
    )
    return f'<?xml version="1.0"?>{prologue}<Publication_MarketDocument xmlns="urn:x">{series}</Publication_MarketDocument>'


@pytest.mark.parametrize(("curve", "values"), [("A03", [1, 1, 3, 3]), ("A01", [1, np.nan, 3, np.nan])])
def test_a_point_left_out_of_the_xml_repeats_only_in_a_curve_of_blocks(curve, values, write):
    found = windstore.inspect(write(market_document(curve)))
    assert (found.layout, found.unit, list(found.values)) == ("ENTSO-E", "EUR/MWh", pytest.approx(values, nan_ok=True))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (market_document(prologue='<!DOCTYPE x [<!ENTITY a "1">]>'), "entities, which are never expanded"),
        (market_document(resolutions=["PT60M", "PT15M"]), "resolution is one of PT15M, PT60M"),
        (market_document(resolutions=["P1Y"]), "its resolution is P1Y"),
        (market_document()[:-30], "damaged or cut short"),
        (
            "<Acknowledgement_MarketDocument><Reason><text>No data</text></Reason></Acknowledgement_MarketDocument>",
            "No data",
        ),
    ],
    ids=lambda text: text[-20:],
)
def test_xml_that_is_refused(content, message, write):
    assert message in refusal("inspect", write(content))


def test_a_file_is_read_once_for_all_its_series(write, monkeypatch):
    path = write("t,zone,a,b\n" + lines("2024-07-01T0{0[0]}:00Z,{0[1]},{1},7", ["0N", "0S", "1N", "1S"]))
    opened, open_parts = [], tables.open_parts
    monkeypatch.setattr(tables, "open_parts", lambda spec: opened.append(spec) or open_parts(spec))
    wanted = {"price": ("a", "N"), "up-price": ("a", "S"), "wind": ("b", "N")}
    given = read_aligned({role: SeriesFile(path, column=c, where={"zone": zone}) for role, (c, zone) in wanted.items()})
    assert (given.frame.to_numpy().tolist(), len(opened)) == ([[1, 2, 7], [3, 4, 7]], 1)


def test_years_with_other_columns_join_on_the_one_that_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("time,price,load\n2024-12-31T22:00Z,1,9\n2024-12-31T23:00Z,2,9\n")
    (tmp_path / "b.csv").write_text("time,wind,price\n2025-01-01T00:00Z,7,3\n2025-01-01T01:00Z,7,4\n")
    assert windstore.inspect(tmp_path, column="price").values.tolist() == [1, 2, 3, 4]
    with pytest.raises(windstore.InputError, match="other columns"):
        windstore.inspect(tmp_path, column="load")
