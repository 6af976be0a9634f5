"""A table's time columns to instants in UTC."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windstore.series import periods, titles, zones
from windstore.series.cells import CellError, convert_each, mostly, refuse_any, sample, tidy
from windstore.series.grid import DAY
from windstore.series.publishers import PLAIN, matches, matching
from windstore.series.source import key
from windstore.series.stamps import Stamps, parse_stamps, split_range, time_of_day
from windstore.series.tables import Table
from windstore.series.time_columns import ZONE_COLUMN, TimeColumns, says_end, says_start, says_utc
from windstore.series.zones import NONEXISTENT

_TRAILING_ZONE = re.compile(r" *\((CET/CEST|EET/EEST|WET/WEST|CET|EET|WET|UTC)\)$")
_TIGHT_RANGE = re.compile(r"(?<= )(\d\d):(\d\d)-(\d\d):(\d\d)$")
_COUNT = re.compile(r"[0-5]?[0-9](?:\.0)?")
_EXCEL_EPOCH_DAYS = 25569
_COMMON_YEAR, _LEAP_YEAR = "2001", "2000"  # in which a typical year is shown


@dataclass
class Clock:
    """For each row, a stamp in seconds since 1970, on the wall and in UTC, and its period's length if that is given.

    Where lengths are given, the stamps are starts whatever the file's own convention, `stamps`, was. A row's `utc` is
    NONEXISTENT if its time never happened, or if it is `past_end` of its day.
    """

    wall: np.ndarray
    utc: np.ndarray
    lengths: np.ndarray | None
    stamps: str
    zone: datetime.tzinfo
    ambiguous: np.ndarray
    past_end: np.ndarray
    local_zone: datetime.tzinfo

    @property
    def holds_ends(self) -> bool:
        return self.stamps == "end" and self.lengths is None


class ClockReader:
    def __init__(self, table: Table, columns: TimeColumns) -> None:
        self.table, self.columns, self.publisher, self.spec = table, columns, table.publisher, table.spec
        self.zone_in_cells = ""

    def read(self) -> Clock:
        try:
            return self._read()
        except CellError as error:
            cell = " ".join(tidy(self.table.cells[name].iloc[error.row]) for name in self.columns.main)
            advice = f" Choose with {self.spec.option('date-order')} dmy, mdy or ymd." if error.ambiguous else ""
            raise self.table.error(error.row, f"{cell!r} {error.cause}.{advice}") from None

    def _read(self) -> Clock:
        start, end = self._stamps()
        zone, shown = self._zones(start)
        local = (zone is None and not self.spec.timezone and zones.zone_behind(start)) or shown
        if self.columns.lacks_year and zone is not None:
            zone = shown = self._standard_time(zone)
        lengths, past_end = None, np.zeros(len(start.wall), dtype=bool)
        if numbered := self._numbered(start, zone):
            (start, lengths, past_end), convention = numbered
        else:
            convention = "start and end" if end else "end" if self._stamps_end(start) else "start"
        if self.spec.stamps and convention not in ("start", "end"):
            option = self.spec.option("stamps")
            raise self.spec.error(f"each row gives its {convention}, which leaves no choice, so leave out {option}.")
        are_ends = convention == "end" and not numbered
        utc, inferred, ambiguous = zones.to_utc(start, zone, self.table.part_of_row, are_ends)
        if are_ends and inferred.any():
            remark = "the clocks went back here, and the order of the rows tells the two passes of the hour apart."
            self.table.note(inferred.argmax(), remark)
        if end and not numbered:
            lengths = self._lengths(start, utc, end, zone)
        utc[past_end] = NONEXISTENT
        return Clock(start.wall, utc, lengths, convention, shown, ambiguous, past_end, local)

    def _stamps(self) -> tuple[Stamps, Stamps | None]:
        """What the date and time columns say on the wall clock, with the ends if the file has those too."""
        columns = self.columns
        start, end = self._dates(columns.stamp)
        if columns.end:
            end = self._dates(columns.end)[0]
        if columns.clock:
            day = start.wall
            start, end = self._times_of_day(day, columns.clock)
            if columns.clock_end:
                end = self._times_of_day(day, columns.clock_end)[0]
        if columns.is_by_the_minute:
            hour, minute = (self._counts(str(name)) for name in (columns.hour, columns.minute))
            start.wall, start.has_hour_24 = start.wall + 3600 * hour + 60 * minute, bool(hour.max() == 24)
            cause = "has minutes past hour 24. If hours end, name the column 'hour ending'"
            refuse_any(60 * hour + minute > 1440, cause)
        if columns.hour or columns.period:  # the offset of a midnight may not be that of the day's later hours
            start.offset = np.full(len(start.wall), np.nan)
        if columns.zone and not columns.period:
            start.offset = self._converted(columns.zone, zones.written_offset).astype(float)
        if columns.zone_end and end:
            end.offset = self._converted(columns.zone_end, zones.written_offset).astype(float)
        if self.publisher.stamps_within_hour:
            self._move_to_whole_hours(start)
        if columns.flag:
            start.repeated = self._converted(columns.flag, lambda flag: flag.lower() in ("y", "yes", "true", "1"))
        return start, end

    def _move_to_whole_hours(self, stamps: Stamps) -> None:
        past = stamps.wall % 3600
        if past.any() and (past == past[0]).all():
            stamps.wall = stamps.wall - past
            remark = f"is stamped {past[0] // 60} minutes past each hour. Each value was taken for that clock hour."
            self.table.notes.append(f"{self.spec.name} {remark}")

    def _standard_time(self, zone: datetime.tzinfo) -> datetime.tzinfo:
        """A typical year has no dates on which the clocks could change."""
        fixed, spec = zones.standard_time(zone), self.spec
        self.table.notes.append(f"{spec.name} names no year, and is read as a typical one, in {fixed} all year.")
        east = titles.longitude(self.table.preamble.titles)
        if east is not None and abs((east / 15 - fixed.utcoffset(None).total_seconds() / 3600 + 12) % 24 - 12) > 2.5:
            doubt = f"is for longitude {east}, far from {fixed}. Give the site's zone with {spec.option('timezone')}."
            self.table.notes.append(f"{spec.name} {doubt}")
        return fixed

    def _numbered(self, day: Stamps, zone: datetime.tzinfo | None) -> tuple[periods.Numbered, str] | None:
        """The periods that numbers give, if the file has those, and what the numbers mark."""
        columns, cells = self.columns, self.table.cells
        if columns.period:
            minutes = self.publisher.period_minutes
            numbers = periods.read_numbers(cells[columns.period])
            return periods.by_period(day, numbers, zone, minutes and 60 * minutes), "period number"
        if not columns.hour or columns.is_by_the_minute:
            return None
        hours = periods.read_hours(cells[columns.hour])
        ending = self._labels_end(columns.hour, hours)
        if matches(self.publisher.hour_25_is_repeated, columns.hour):
            hours = hours._replace(number=np.where(hours.number == 25, 2, hours.number), marked=hours.number == 25)
        return periods.by_hour(day, hours, ending, *self._within_hours(hours), zone), "end" if ending else "start"

    def _within_hours(self, hours: periods.Hours) -> tuple[np.ndarray, np.ndarray]:
        """Where in its hour each period starts, and its length, in seconds."""
        rows = len(hours.number)
        if self.columns.interval and (count := self._counts(self.columns.interval)).min() > 0:
            per_hour = max(count.max(), self.publisher.intervals_per_hour)
            if per_hour not in (1, 2, 4, 6, 12):
                raise CellError(count.argmax(), f"has interval {per_hour}, and an hour has 1, 2, 4, 6 or 12")
            return 3600 // per_hour * (count - 1), np.full(rows, 3600 // per_hour)
        if self.columns.minute:
            count = self._counts(self.columns.minute)
            return 60 * count, np.full(rows, 60 * int(np.gcd.reduce(np.r_[count, 60])))
        return 900 * (hours.quarter - 1).clip(0), np.where(hours.quarter > 0, 900, 3600)

    def _converted(self, column: str, convert: Callable[[str], object]) -> np.ndarray:
        return convert_each(self.table.cells[column], convert)

    def _counts(self, column: str) -> np.ndarray:
        return self._converted(column, lambda cell: int(float(cell)) if _COUNT.fullmatch(cell) else None)

    def _parse(self, cells: pd.Series) -> Stamps:
        return parse_stamps(cells, self.spec.date_order, self.publisher.date_order)

    def _dates(self, column: str) -> tuple[Stamps, Stamps | None]:
        """A column of stamps, of numbers that stand for stamps, or of ranges, which also give the ends."""
        cells = self.table.cells[column]
        seen = sample(cells)
        if key(column) == "year":
            named = {key(name): name for name in self.table.columns}
            year, month, day = (self.table.cells[named[part]].astype(str) for part in ("year", "month", "day"))
            return self._parse(year + "-" + month + "-" + day), None
        if self.columns.lacks_year:
            dates = pd.Series(map("{}-{}".format, self._counts(column), self._counts(str(self.columns.day))))
            return self._parse((_LEAP_YEAR if (dates == "2-29").any() else _COMMON_YEAR) + "-" + dates), None
        if self.publisher.typical_year:
            return self._parse(cells.astype(str).str.replace(r"^\d{4}", _COMMON_YEAR, regex=True)), None
        # Ten digits from 19 or 20 are a date and an hour; as seconds since 1970 they would be after 2030.
        if mostly(lambda cell: re.fullmatch(r"\d{5}([.,]\d*)?|(\d|1[0-8])\d{8}(\.\d*)?|1\d{12}(\.0)?", cell), seen):
            return self._counted(cells), None
        if mostly(_is_tight_range, seen):
            cells = cells.str.replace(_TIGHT_RANGE, r"\1:\2 - \3:\4", regex=True)
            seen = sample(cells)
        if not mostly(lambda cell: len(split_range(cell)) == 2, seen):
            return self._parse(cells), None
        # A zone after every range, but not inside any, belongs to the whole column, as in ENTSO-E's generation files.
        label = _TRAILING_ZONE.search(seen[0])
        if label and all(cell.count("(") == 1 and cell.endswith(label[0]) for cell in seen):
            self.zone_in_cells, cells = label[0], cells.str.replace(_TRAILING_ZONE, "", regex=True)
        pairs = [[*split_range(tidy(cell)), ""][:2] for cell in cells]
        if len(pairs[0][1]) <= 8:  # the end is only a time, on the start's date
            pairs = [[first, _with_date_of(first, second)] for first, second in pairs]
        start, end = (self._parse(pd.Series(texts, dtype=object)) for texts in zip(*pairs, strict=True))
        return start, end

    def _counted(self, cells: pd.Series) -> Stamps:
        """A spreadsheet's day numbers, which are local, or seconds or milliseconds since 1970, which are UTC."""
        count = pd.to_numeric(cells.astype(str).str.replace(",", "."), errors="coerce").to_numpy(dtype=float)
        refuse_any(~np.isfinite(count), "is not a time stamp")
        is_local = np.median(count) < 1e6
        seconds = (count - _EXCEL_EPOCH_DAYS) * DAY if is_local else count / (1000 if np.median(count) > 1e11 else 1)
        offset = np.full(len(count), np.nan if is_local else 0)
        return Stamps(seconds.round().astype(np.int64), offset, np.zeros(len(count), dtype=bool))

    def _times_of_day(self, day: np.ndarray, column: str) -> tuple[Stamps, Stamps | None]:
        seen = sample(self.table.cells[column])
        if all(re.fullmatch(r"0([.,]\d*)?|1([.,]0*)?", cell) for cell in seen) and any(len(cell) > 4 for cell in seen):
            return _on_days(day, self._converted(column, _fraction_of_day)), None
        padded = 4 if all(cell.isdigit() for cell in seen) and any(len(cell) > 2 for cell in seen) else 0
        times = self._converted(column, lambda cell: time_of_day(split_range(cell)[0].zfill(padded)) if cell else None)
        start = _on_days(day, times)
        if not mostly(lambda cell: len(split_range(cell)) == 2, seen):
            return start, None
        return start, _on_days(day, self._converted(column, lambda cell: time_of_day(split_range(cell)[-1])))

    def _zones(self, stamps: Stamps) -> tuple[datetime.tzinfo | None, datetime.tzinfo]:
        """The zone in which to read stamps that have no offset, and the zone in which the user thinks."""
        column, spec, publisher = self.columns.stamp, self.spec, self.publisher
        header = " ".join([*self.columns.main, self.zone_in_cells])
        in_header = zones.zone_in_header(header, follows_summer_time=publisher is not PLAIN)
        declared = None if in_header else self._declared_zone()
        stated = in_header or declared or publisher.timezone
        name = spec.timezone or stated
        local = zones.find_zone(name) if name else getattr(self.table.cells[column].dtype, "tz", None)
        unwritten = np.isnan(stamps.offset)
        if not unwritten.any():
            if self.columns.zone and spec.timezone and local and stamps.offset.any():
                self._note_if_overruled(
                    stamps.wall, stamps.wall - stamps.offset, local, "the zone that each row states"
                )
            first = datetime.timedelta(seconds=float(stamps.offset[np.argmin(stamps.wall)]))
            return None, local or datetime.timezone(first)
        if says_utc(header, publisher) or says_utc(column, publisher):
            return datetime.UTC, local or datetime.UTC
        if local is None:
            option = spec.option("timezone")
            advice = f"Give one, as in {option} Europe/Berlin or {option} UTC"
            raise CellError(unwritten.argmax(), f"is a local time, and the file names no zone. {advice}")
        if declared:
            own = zones.find_zone(declared)
            self._note_if_overruled(
                stamps.wall, zones.both_readings(stamps.wall, own)[0], local, f"{own}, as it states"
            )
            return own, local
        if spec.timezone and stated:
            probe = stamps.wall[:: max(1, len(stamps.wall) // 50)]
            if (zones.both_readings(probe, local)[0] != zones.both_readings(probe, zones.find_zone(stated))[0]).any():
                self.table.notes.append(f"{spec.name} is read in {name} as asked, though its layout means {stated}.")
        return local, local

    def _declared_zone(self) -> str | None:
        """The one zone that a column of the table names, or else its title lines."""
        named = {cell for name in matching(ZONE_COLUMN, self.table.columns) for cell in sample(self.table.cells[name])}
        if len(named) == 1 and "/" in (name := named.pop()) and zones.is_zone(name):
            return name
        return titles.stated_zone(self.table.preamble.titles)

    def _note_if_overruled(self, wall: np.ndarray, utc: np.ndarray, asked: datetime.tzinfo, used: str) -> None:
        early, late = zones.both_readings(wall, asked)
        if ((utc != early) & (utc != late)).any():
            self.table.notes.append(f"{self.spec.name} is read in {used}, and not in {asked}, whose clock differs.")

    def _marks_end(self, column: str, by_its_values: bool) -> bool:
        """The user's word comes before the column's name, its publisher and its values."""
        if self.spec.stamps:
            return self.spec.stamps == "end"
        return says_end(column) or matches(self.publisher.ends_period, column) or by_its_values

    def _stamps_end(self, stamps: Stamps) -> bool:
        is_dispatch = self.publisher.dispatch_ends_period and bool((stamps.wall % 3600).any())
        return self._marks_end(self.columns.clock or self.columns.stamp, stamps.has_hour_24 or is_dispatch)

    def _labels_end(self, column: str, hours: periods.Hours) -> bool:
        starts = says_start(column) or hours.number.min() == 0
        ends = self._marks_end(column, bool(hours.quarter.any() or (not starts and hours.number.max() >= 24)))
        if not (starts or ends or self.spec.stamps):
            option = self.spec.option("stamps")
            raise self.spec.error(f"the hours in {column} could start or end their period. Say {option} start or end.")
        return ends

    def _span_on_wall(self, start: Stamps, end: Stamps) -> np.ndarray:
        """An end that comes long before its start is a day later: it has no date, or SMARD gave it the wrong one."""
        span = end.wall - start.wall
        is_early = span < -7200
        misdated = is_early & (end.wall // DAY < start.wall // DAY)
        if misdated.any():
            self.table.note(misdated.argmax(), "the end has the date of the day before, and was corrected.")
        return np.where(is_early, span + DAY, span)

    def _lengths(self, start: Stamps, utc: np.ndarray, end: Stamps, zone: datetime.tzinfo | None) -> np.ndarray:
        """The shortest positive length that the end can mean, since ends next to a change are written every way."""
        on_wall, happened = self._span_on_wall(start, end), utc != NONEXISTENT
        begun = np.where(happened, utc, start.wall)
        readings = [np.where(on_wall <= 3600, on_wall, 0)]
        if zone is not None:
            ends = zones.both_readings(start.wall + on_wall, zone)
            readings += [np.where(instant == NONEXISTENT, on_wall, instant - begun) for instant in ends]
        elif self.columns.zone:  # it is the start's zone, and the end may be on the other side of a change
            usual = np.median(on_wall)
            readings = [np.where(np.abs(on_wall - usual) == 3600, usual, on_wall) if usual <= 3600 else on_wall]
        lengths = np.where(np.array(readings) > 0, readings, np.inf).min(axis=0)
        lengths = np.where(np.isnan(end.offset), lengths, start.wall + on_wall - end.offset - begun)
        is_positive = (lengths > 0) & np.isfinite(lengths)
        refuse_any(happened & ~is_positive, "starts a period that does not end after it")
        lengths = np.where(happened, lengths, 0).astype(np.int64)
        for slack in (1, 60):  # ends written as 00:59:59 or 00:59
            if ((lengths + slack) % 300 == 0).mean() > 0.9:
                return lengths + slack
        return lengths


def _on_days(day: np.ndarray, times: np.ndarray) -> Stamps:
    seconds, offset, repeated = times.T
    wall = day + seconds.astype(np.int64)
    return Stamps(wall, offset, repeated.astype(bool), bool((seconds == DAY).any()))


def _is_tight_range(cell: str) -> bool:
    """Whether `00:00-01:00` is more likely a period than a time with an offset. A column decides by majority."""
    if not (match := _TIGHT_RANGE.search(cell)):
        return False
    hour, minute, end_hour, end_minute = map(int, match.groups())
    return 0 < (60 * (end_hour - hour) + end_minute - minute) % 1440 <= 60


def _with_date_of(stamp: str, time: str) -> str:
    return re.sub(r"\d\d?[:.]\d\d(:\d\d)?( ?[ap]m)?$", lambda _: time, stamp, flags=re.I)


def _fraction_of_day(cell: str) -> tuple[float, float, bool] | None:
    is_fraction = re.fullmatch(r"[01]([.,]\d*)?", cell)
    return (round(DAY * float(cell.replace(",", "."))), np.nan, False) if is_fraction else None
