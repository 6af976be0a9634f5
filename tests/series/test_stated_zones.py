"""A zone that a file states, in a column or a title line, is used."""

import pytest

import windstore

SPOT = "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh\n"
REBAP = "Datum;Zeitzone;von;bis;Einheit;reBAP\n"
MISO = (
    "Day Ahead Market ExPost LMPs\n07/02/2025\n\n,,,All Hours-Ending are Eastern Standard Time (EST)\n"
    f"Node,Type,Value,{','.join(f'HE {hour}' for hour in range(1, 25))}\n"
    f"A.HUB,Hub,LMP{',30' * 24}\nA.HUB,Hub,MCC{',-.5' * 24}\n"
)
PLAIN = "time,price\n2024-07-01 12:00,1\n2024-07-01 13:00,2\n2024-07-01 14:00,3\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "prices.csv").write_text(text)
        return windstore.inspect(tmp_path / "prices.csv", **options)

    return read


@pytest.mark.parametrize(
    ("header", "day", "rows", "start", "end"),
    [
        (SPOT, "27.10.2024", "01:00;CEST;02:00;CEST|02:00;CEST;02:00;CET|02:00;CET;03:00;CET", "26T23:00", "27T02:00"),
        (SPOT, "31.03.2024", "00:00;MEZ;01:00;MEZ|01:00;MEZ;03:00;MESZ|03:00;MESZ;04:00;MESZ", "30T23:00", "31T02:00"),
        (REBAP, "27.10.2024", "CEST;02:30;02:45;|CEST;02:45;02:00;|CET;02:00;02:15;", "27T00:30", "27T01:15"),
        (REBAP, "31.03.2024", "CET;01:30;01:45;|CET;01:45;03:00;|CEST;03:00;03:15;", "31T00:30", "31T01:15"),
        (REBAP, "07.07.2025", "UTC;23:15;23:30;|UTC;23:30;23:45;|UTC;23:45;00:00;", "07T23:15", "08T00:00"),
        (REBAP, "07.07.2025", "UTC+2;12:00;12:15;|UTC+2;12:15;12:30;|UTC+2;12:30;12:45;", "07T10:00", "07T10:45"),
    ],
)
def test_each_row_may_state_its_zone(header, day, rows, start, end, read):
    found = read(header + "".join(f"{day};{row};{value},5\n" for value, row in enumerate(rows.split("|"))))
    assert (found.start[8:16], found.end[8:16], list(found.values)) == (start, end, [0.5, 1.5, 2.5])


@pytest.mark.parametrize("timezone", [None, "UTC-5", "America/New_York"])
def test_miso_keeps_standard_time_whatever_is_asked(timezone, read):
    found = read(MISO, column="A.HUB", where={"Value": "LMP"}, timezone=timezone)
    assert (found.start, found.mean, found.unit) == ("2025-07-02T05:00:00Z", 30, "$/MWh")
    assert any("not in America/New_York" in note for note in found.notes) == (timezone == "America/New_York")


@pytest.mark.parametrize(
    ("title", "hour"),
    [
        ("All times are in UTC", 12),
        ("# Time zone: Europe/Helsinki", 9),
        ("Zeitzone: MEZ/MESZ", 10),
        ("Times in UTC+01:00", 11),
        ("Hours are Central Prevailing Time", 17),
        ("Timestamps are PST", 20),
        ("latitude,utc_offset_seconds,timezone\n52.5,3600,Europe/Berlin\n", 11),
    ],
)
def test_a_title_may_state_the_zone(title, hour, read):
    assert read(f"{title}\n{PLAIN}").start == f"2024-07-01T{hour:02}:00:00Z"


@pytest.mark.parametrize("title", ["Report generated at 10:00 EDT", "All times are CET", "Hourly prices in EUR"])
def test_other_titles_state_none(title, read):
    with pytest.raises(windstore.InputError, match="names no zone"):
        read(f"{title}\n{PLAIN}")


def test_a_zone_that_the_rows_overrule_gets_a_note(read):
    text = REBAP + "07.07.2025;CEST;12:00;12:15;EUR/MWh;1\n07.07.2025;CEST;12:15;12:30;EUR/MWh;2\n"
    found = read(text, timezone="Europe/London")
    assert found.start == "2025-07-07T10:00:00Z"
    assert "not in Europe/London" in found.notes[0]
    assert not read(text, timezone="Europe/Berlin").notes
