"""Answers of our own making, in the shapes that APIs use. Each holds 1.5, 2.5 and 3.5 from midnight UTC."""

import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windstore
from windstore.series.json_records import find_records

VALUES = [1.5, 2.5, 3.5]
SECONDS = [1719792000 + 3600 * hour for hour in range(3)]
STAMPS = [f"2024-07-01T0{hour}:00:00Z" for hour in range(4)]
FRAME = pd.DataFrame({"price": VALUES}, pd.to_datetime(STAMPS[:3]))


def each(record):
    """`record` takes the start in seconds, the start and the end as text, and the value."""
    return [record(*row) for row in zip(SECONDS, STAMPS, STAMPS[1:], VALUES, strict=False)]


def area(factor=1):
    return each(lambda s, a, b, v: {"timestamp": s, "price": v * factor})


def period(start, values):
    points = [{"position": at, "price.amount": value} for at, value in enumerate(values, 1)]
    return {"Period": [{"timeInterval": {"start": start, "end": STAMPS[3]}, "resolution": "PT60M", "Point": points}]}


SHAPES = {
    "awattar": (None, "EUR/MWh", {"object": "list", "data": each(lambda s, a, b, v: {
        "start_timestamp": 1000 * s, "end_timestamp": 1000 * (s + 3600), "marketprice": v, "unit": "Eur/MWh"})}),
    "elering": ("fi", "", {"success": True, "data": {"ee": area(2), "fi": area()}}),
    "elering, one area": ("ee", "", {"data": {"ee": area()}}),
    "nord pool": ("SE4", "SEK/MWh", {
        "deliveryDateCET": "2024-07-01", "updatedAt": "2024-06-30T11:17:02.81Z", "currency": "SEK",
        "blocks": [{"deliveryStart": STAMPS[0], "deliveryEnd": STAMPS[3], "mean": {"SE4": {"average": 9}}}],
        "areaAverages": [{"areaCode": f"SE{number}", "price": 9} for number in range(1, 5)],
        "entries": each(lambda s, a, b, v: {"deliveryStart": a, "deliveryEnd": b, "perArea": {"SE3": 0, "SE4": v}})}),
    "energy-charts": (None, "EUR/MWh", {"unix_seconds": SECONDS, "price": VALUES, "unit": "EUR / MWh", "old": False}),
    "energy-charts, named lists": ("Wind onshore", "", {"unix_seconds": SECONDS, "production_types": [
        {"name": "Solar", "data": [0, 0, None]}, {"name": "Wind onshore", "data": VALUES}]}),
    "open-meteo": ("wind_speed_100m", "km/h", {
        "utc_offset_seconds": 7200, "timezone": "Europe/Berlin", "hourly_units": {"wind_speed_100m": "km/h"},
        "hourly": {"time": [f"2024-07-01T0{hour}:00" for hour in (2, 3, 4)], "wind_speed_100m": VALUES},
        "daily": {"time": [f"2024-07-0{day}" for day in range(1, 8)], "rain": [0] * 7}}),
    "octopus": ("value_exc_vat", "p/kWh", {"count": 3, "next": None, "results": each(lambda s, a, b, v: {
        "value_exc_vat": v, "value_inc_vat": 9, "valid_from": a, "valid_to": b, "payment_method": None})[::-1]}),
    "elexon": ("price", "GBP/MWh", {"metadata": {"datasets": ["MID"]}, "data": each(lambda s, a, b, v: {
        "startTime": a, "settlementDate": "2024-07-01", "settlementPeriod": 3, "price": v, "volume": 9})}),
    "smard": (None, "", {"meta_data": {"created": 1719792012345}, "series": each(lambda s, a, b, v: [1000 * s, v])}),
    "counted points": (None, "", {"Document": {"createdDateTime": "2024-06-30T12:00:00Z", "TimeSeries": [
        period(STAMPS[0], VALUES[:2]), period(STAMPS[2], VALUES[2:])]}}),
    "lists within records": (None, "", {"included": [{"type": "spot", "attributes": {"last-update": STAMPS[0],
        "values": each(lambda s, a, b, v: {"value": v, "datetime": a})}}]}),
    "today and tomorrow": (None, "", {"home": {"today": area()[:2], "tomorrow": area()[2:]}}),
    "hours of a day": (None, "", {"timezone": "UTC", "days": [{"date": "2024-07-01", "hours": [
        {"hour": hour, "price": value} for hour, value in enumerate(VALUES)]}]}),
    "keyed by time": (None, "kW", {"metadata": {"units": {"electricity": "kW"}},
        "data": dict(each(lambda s, a, b, v: (f"{s}000", {"electricity": v})))}),
    "numbers as text": (None, "", each(lambda s, a, b, v: {"millisUTC": f"{s}000", "price": str(v)})),
    **{f"pandas {how}": (None, "", json.loads(FRAME.to_json(orient=how, date_format="iso")))
        for how in ("split", "index", "columns", "table")},
}  # fmt: skip


@pytest.fixture
def write(tmp_path):
    def write(document):
        (tmp_path / "answer.json").write_text(json.dumps(document))
        return tmp_path / "answer.json"

    return write


@pytest.mark.parametrize("shape", SHAPES)
def test_records_are_found_by_their_shape(shape, write):
    column, unit, document = SHAPES[shape]
    found = windstore.inspect(write(document), column=column)
    assert (found.start, found.end, list(found.values), found.unit) == (STAMPS[0], STAMPS[3], VALUES, unit)


def test_a_choice_between_areas_is_the_users(write):
    with pytest.raises(windstore.InputError, match="several series: ee, fi"):
        windstore.inspect(write(SHAPES["elering"][2]))


def test_a_list_that_is_passed_over_is_named(write):
    assert (
        "not those under daily" in windstore.inspect(write(SHAPES["open-meteo"][2]), column="wind_speed_100m").notes[0]
    )


def test_an_answer_with_no_records_is_refused(write):
    with pytest.raises(windstore.InputError, match="found no rows"):
        windstore.inspect(write({"error": {"code": 400, "message": "no data"}, "data": []}))


NAMES = st.sampled_from(["data", "columns", "unit", "start", "position", "resolution", "", STAMPS[0]])
LEAVES = st.sampled_from([None, True, 1, 1.5, float("nan"), "MW", "PT15M", "31.02.2024", *STAMPS[:2], SECONDS[0]])


@given(st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3)))
def test_any_document_gives_flat_records(document):
    assert all(isinstance(record, dict) for record in find_records(document, "answer.json", "data").records)
