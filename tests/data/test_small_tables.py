"""Fleets and reserve products are read alike, from files and from frames."""

import pandas as pd
import pytest

from windstore import InputError
from windstore.data.fleet import read_fleet
from windstore.markets.products import read_products

FLEET = {"cost_quadratic": 0.1, "cost_linear": 9, "cost_fixed": 0, "power_max": 200}
PRODUCTS = {"is_upward": 1, "duration_hours": 2}


def test_a_frame_may_have_empty_cells():
    frame = pd.DataFrame(FLEET | {"ramp_rate": [None, 50], "remark": [None, "old"]}, ["gas", "coal"])
    assert read_fleet(frame)["ramp_rate"] == {"coal": 50}


def test_a_frames_titles_may_be_in_any_case():
    frame = pd.DataFrame({"name": ["fcr"]} | PRODUCTS).rename(columns=str.upper)
    assert [(product.name, product.duration_hours) for product in read_products(frame)] == [("fcr", 2)]


@pytest.mark.parametrize(
    ("read", "columns", "title"), [(read_fleet, FLEET, "Power max"), (read_products, PRODUCTS, "Is upward")]
)
def test_a_column_that_is_there_twice_is_named(read, columns, title, tmp_path):
    pd.DataFrame({"name": ["one"]} | columns | {title: 1}).to_csv(tmp_path / "table.csv", index=False)
    with pytest.raises(InputError, match=f"the column {title} is there twice"):
        read(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("name", "encoding", "guess"),
    [
        ("Lünen", "cp1252", "Windows-1252"),
        ("Lünen", "mac-roman", "Mac Roman"),
        ("Lünen", "cp850", "DOS 850"),
        ("Bełchatów", "cp1250", "Windows-1250"),
        ("Марица", "cp1251", "Windows-1251"),
        ("Lünen", "utf-8", ""),
    ],
)
def test_a_guess_at_the_code_page_gets_a_note(name, encoding, guess, tmp_path):
    pd.DataFrame({"name": [name]} | FLEET).to_csv(tmp_path / "fleet.csv", index=False, encoding=encoding)
    notes = []
    assert read_fleet(tmp_path / "fleet.csv", notes)["GENERATORS"] == [name]
    assert [guess in note and note.endswith("save it as UTF-8.") for note in notes] == [True] * bool(guess)
