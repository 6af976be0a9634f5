"""A random whole year, written in each layout and zone, comes back as the same instants and values."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windstore

ZONES = [
    "Europe/Berlin",
    "Europe/London",
    "Europe/Helsinki",
    "America/New_York",
    "America/Chicago",
    "America/Santiago",
    "Australia/Adelaide",
    "Asia/Kolkata",
    "Asia/Tokyo",
]
LAYOUTS = {}


class Year:
    """Every way of naming each period of a year, worked out from pandas' own time zones."""

    def __init__(self, year, zone, minutes, seed):
        self.zone, self.minutes, step = zone, minutes, pd.Timedelta(minutes=minutes)
        self.starts = pd.date_range(f"{year}-01-01", f"{year + 1}-01-01", freq=step, tz=zone, inclusive="left")
        self.values = np.random.default_rng(seed).normal(40, 30, len(self.starts)).round(2)
        self.wall = self.starts.tz_localize(None)
        self.end_on_old_clock, self.end_on_new_clock = self.wall + step, (self.starts + step).tz_localize(None)
        self.repeated, self.day = self.wall.duplicated(), self.wall.normalize()
        self.number = pd.Series(1, self.day).groupby(level=0).cumsum().to_numpy()
        self.flag = np.where(self.repeated, "Y", "N")

    def table(self, **columns):
        return pd.DataFrame(columns | {"value": self.values})

    def wide(self, labels, order):
        table = self.table(date=text(self.day, "%Y-%m-%d"), label=labels)
        return table.pivot(index="date", columns="label", values="value").reindex(columns=order).reset_index()


def text(stamps, pattern="%Y-%m-%d %H:%M"):
    """As `strftime`, with the date and the time each written once for each distinct value."""
    date, _, time = pattern.partition(" %H")
    days, times = (pd.Categorical(part) for part in (stamps.normalize(), stamps - stamps.normalize()))
    written = np.array(days.categories.strftime(date), dtype=object)[days.codes]
    clock = np.array((pd.Timestamp(0) + times.categories).strftime(f" %H{time}"), dtype=object)[times.codes]
    return written + clock if _ else written


def layout(*steps):
    return lambda write: LAYOUTS.setdefault(write.__name__, (write, steps or (60, 30, 15)))


@layout()
def local_starts(year):
    return year.table(time=text(year.wall))


@layout()
def newest_first_with_spaces_in_dates(year):
    return year.table(time=text(year.wall, "%d %m %Y %H:%M"))[::-1]


@layout(60)
def offsets(year):
    return year.table(time=year.starts).sample(frac=1, random_state=0)


@layout()
def ends_on_the_old_clock(year):
    return year.table(interval_ending=text(year.end_on_old_clock))


@layout()
def ends_on_the_new_clock(year):
    return year.table(interval_ending=text(year.end_on_new_clock))


@layout()
def ends_with_the_flag_of_their_period(year):
    return year.table(interval_ending=text(year.end_on_new_clock), DSTFlag=year.flag)


@layout(60)
def ends_a_few_milliseconds_off(year):
    jitter = pd.to_timedelta(np.arange(len(year.wall)) % 3 * 3 - 3, unit="ms")
    return year.table(Hour_End=year.end_on_old_clock + jitter)


@layout()
def start_and_end_with_one_misdated(year):
    before_jump = year.end_on_new_clock > year.end_on_old_clock
    ends = year.end_on_old_clock - pd.to_timedelta(before_jump.astype(int), unit="D")
    return year.table(start=text(year.wall, "%d.%m.%Y %H:%M"), end=text(ends, "%d.%m.%Y %H:%M"))


@layout(60, 15)
def ranges_with_empty_rows_for_the_skipped_hour(year):
    step = pd.Timedelta(minutes=year.minutes)
    table = year.table(start=year.wall, Currency="EUR")
    skipped = pd.date_range(year.wall[0], year.wall[-1], freq=step).difference(year.wall)
    at = year.wall.searchsorted(skipped[0]) if len(skipped) else 0
    table = pd.concat([table[:at], pd.DataFrame({"start": skipped}), table[at:]])
    starts = pd.DatetimeIndex(table.start)
    return table.assign(start=text(starts, "%d.%m.%Y %H:%M") + " - " + text(starts + step, "%d.%m.%Y %H:%M"))


@layout(60)
def hourly_values_on_quarter_hour_rows(year):
    quarters = Year(year.wall[0].year, year.zone, 15, 0)
    quarters.values = np.column_stack([year.values, np.full((len(year.values), 3), np.nan)]).ravel()
    return quarters.table(start=text(quarters.wall), end=text(quarters.end_on_old_clock))


@layout(60)
def hour_ending_with_x(year):
    hours = (year.wall.hour + 1).astype(str) + np.where(year.repeated, "X", "")
    return year.table(date=text(year.day, "%m/%d/%Y"), hour_ending=hours)


@layout(30, 15)
def hour_and_interval_with_a_flag(year):
    interval = year.wall.minute // year.minutes + 1
    return year.table(
        date=text(year.day, "%Y-%m-%d"), hour_ending=year.wall.hour + 1, interval=interval, DSTFlag=year.flag
    )


@layout(60)
def hours_1_to_25(year):
    return year.table(Fecha=text(year.day, "%d/%m/%Y"), Hora=year.number)


@layout(60)
def hours_0_to_24(year):
    return year.table(date=text(year.day, "%Y-%m-%d"), hour=year.number - 1)


@layout(15)
def hours_with_quarters(year):
    labels = [f"H{(number + 3) // 4}Q{(number - 1) % 4 + 1}" for number in year.number]
    return year.table(Fecha=text(year.day, "%d/%m/%Y"), Periodo=labels)


@layout()
def period_numbers_in_any_order(year):
    return year.table(date=text(year.day, "%d-%b-%Y"), period=year.number).sample(frac=1, random_state=0)


@layout()
def period_numbers_under_an_unknown_name(year):
    return year.table(dag=text(year.day, "%Y/%m/%d"), tidsrum=year.number)


@layout(60, 15)
def year_month_day_and_period(year):
    return year.table(Year=year.day.year, Month=year.day.month, Day=year.day.day, Period=year.number)


@layout()
def wide_by_period_number(year):
    return year.wide(year.number, range(1, 25 * 60 // year.minutes + 1))


@layout(60)
def wide_by_hour_on_the_clock(year):
    labels = "HE" + (year.wall.hour + 1).astype(str) + np.where(year.repeated, "*", "")
    return year.wide(labels, sorted(set(labels), key=lambda label: (int(label.strip("HE*")), label)))


@layout()
def wide_by_end_with_the_repeated_hour_last(year):
    labels = pd.Index(text(year.end_on_old_clock, " %H:%M")).str.strip() + np.where(year.repeated, " (DST)", "")
    return year.wide(labels, [*labels[: 1440 // year.minutes], *labels[year.repeated]])


@layout(60)
def two_header_rows(year):
    return (
        b",DK1,,DK2,\ntime,value,volume,price,volume\n"
        + year.table(time=text(year.wall)).assign(a=1, b=2, c=3).to_csv(index=False, header=False).encode()
    )


@layout(60)
def json_records(year):
    return json.dumps(year.table(time=text(year.wall)).to_dict("records")).encode()


@layout()
def parquet(year):
    return pd.DataFrame({"value": year.values}, year.starts).to_parquet()


@layout(60)
def workbook_with_a_column_for_each_hour(year):
    book = io.BytesIO()
    year.wide(year.number, range(1, 26)).to_excel(book, index=False)
    return book.getvalue()


@layout(60)
def entsoe_xml(year):
    periods = []
    for _, day in year.table(start=year.starts.tz_convert("UTC")).groupby(year.day):
        edges = day.start.iloc[0], day.start.iloc[-1] + pd.Timedelta(minutes=year.minutes)
        points = "".join(
            f"<Point><position>{n}</position><value>{x}</value></Point>" for n, x in enumerate(day.value, 1)
        )
        interval = "<start>{:%Y-%m-%dT%H:%MZ}</start><end>{:%Y-%m-%dT%H:%MZ}</end>".format(*edges)
        periods.append(
            f"<Period><timeInterval>{interval}</timeInterval><resolution>PT60M</resolution>{points}</Period>"
        )
    return f"<GL_MarketDocument><TimeSeries>{''.join(periods)}</TimeSeries></GL_MarketDocument>".encode()


def assert_comes_back(name, year, folder):
    written = LAYOUTS[name][0](year)
    (folder / "year").write_bytes(written if isinstance(written, bytes) else written.to_csv(index=False).encode())
    found = windstore.inspect(folder / "year", column="value", timezone=year.zone)
    assert found.values.index.equals(year.starts.tz_convert("UTC"))
    assert np.array_equal(found.values, year.values)


@pytest.mark.parametrize("name", LAYOUTS)
@settings(max_examples=2)
@given(data=st.data())
def test_every_layout(name, data, tmp_path):
    random = np.random.default_rng([data.draw(st.integers(0, 10**6)), len(name)])
    zone, minutes = random.choice(ZONES[:-2]), random.choice(LAYOUTS[name][1])
    assert_comes_back(name, Year(random.integers(2019, 2026), zone, int(minutes), random), tmp_path)


@pytest.mark.parametrize("zone", ZONES)
@settings(max_examples=3)
@given(name=st.sampled_from([name for name, (_, steps) in LAYOUTS.items() if 60 in steps]), seed=st.integers(0, 10**6))
def test_every_zone(zone, name, seed, tmp_path):
    assert_comes_back(name, Year(2019 + seed % 7, zone, 60, seed), tmp_path)


@pytest.mark.parametrize("zone", ZONES)
def test_daily_values_stay_on_their_local_days(zone):
    hours = Year(2024, zone, 60, 0)
    firsts = hours.number == 1
    daily = pd.DataFrame({"date": text(hours.day[firsts], "%Y-%m-%d"), "price": hours.values[firsts]})
    found = windstore.inspect(daily.drop(index=100), timezone=zone)
    assert found.values.index.equals(hours.starts[firsts].tz_convert("UTC"))
    assert np.array_equal(found.values, daily.price.where(daily.index != 100), equal_nan=True)
    assert (found.step_minutes, pd.Timestamp(found.end)) == (1440, pd.Timestamp("2025-01-01", tz=zone))
