import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, EXPECTED, cli_json, refusal

import windstore
from windstore import InputError, read_data, write_dat
from windstore.runtime.catalog import create_model

CLASSROOM = windstore.instance_path("sizing_classroom").read_text()
CLEAN = read_data("sizing", "sizing_classroom")


def as_pyomo_reads(model, path):
    portal = pyo.DataPortal(model=create_model(model), filename=str(path))
    return {name: value.get(None, value) for name, value in portal.data().items()}


def edited(tmp_path, old, new):
    assert old in CLASSROOM
    path = tmp_path / "edited.dat"
    path.write_text(CLASSROOM.replace(old, new))
    return path


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["model"] in windstore.list_models()])
def test_our_reader_agrees_with_pyomos_and_the_writer_loses_nothing(name, tmp_path):
    model = EXPECTED[name]["model"]
    data = read_data(model, CASES / name)
    assert data == as_pyomo_reads(model, CASES / name)
    write_dat(model, data, tmp_path / name)
    assert data == read_data(model, tmp_path / name) == as_pyomo_reads(model, tmp_path / name)


WIND = CLASSROOM[CLASSROOM.index("param wind") : CLASSROOM.index("param: GEN")]


@pytest.mark.parametrize(
    "statement",
    [
        "param wind := flat 1 0 flat 2 0 swing 1 70 swing 2 0;",
        "param wind default 0 := swing 1 70;",
        "param wind default 0: 1 2 := flat . . swing 70 .;",
        "param wind (tr): flat swing := 1 0 70  2 0 0;",
        "param wind := [flat,*] 1 0 2 0 [swing,*] 1 70 2 0;",
        "param wind: 1 := flat 0 swing 70; /* in; two */ param wind: 2 := 'flat' 0 \"swing\" 0;",
    ],
)
def test_other_spellings_of_the_language(statement, tmp_path):
    assert read_data("sizing", edited(tmp_path, WIND, statement)) == CLEAN


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_as_people_save_them(encoding, newline, tmp_path):
    path = tmp_path / "saved.dat"
    path.write_bytes(("# € per MWh\n" + CLASSROOM.replace("swing", "blæst")).replace("\n", newline).encode(encoding))
    assert read_data("sizing", path)["SCENARIOS"] == ["flat", "blæst"]
    assert cli_json("solve", "sizing", path)["objective"] == pytest.approx(49_500)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("param energy_cost := 2000;", "", "param energy_cost is missing"),
        (
            "energy_cost",
            "energy_costs",
            "line 23: sizing has no set or parameter energy_costs. Did you mean energy_cost?",
        ),
        ("120  150", "120  nan", "line 13: demand[swing,2] = nan is not a finite number"),
        ("120  150", "120  1e999", "demand[swing,2] = inf is not a finite number"),
        ("120  150", "120  -150", "demand[swing,2] = -150, and must not be negative"),
        ("120  150", "120  150,5", "demand[swing,2] = 150,5 is not a finite number. Use a decimal point"),
        ("120  150", "120", "the line that starts 'swing 120' has 2"),
        ("120  150", "120  .", "demand[swing,2] is missing"),
        ("swing       120", "swig 120", "'swig' is not in SCENARIOS. Did you mean swing?"),
        ("swing       120", "flat 120", "demand[flat,1] is given twice: 100 and 120"),
        ("periods := 2", "periods := 1", "2 is not in PERIODS. They run from 1 to periods = 1"),
        ("periods := 2", "periods := 2.5", "periods = 2.5, and must be a whole number"),
        ("flat swing;", "flat swing flat;", "set SCENARIOS lists flat 2 times"),
        (
            "flat swing;",
            "flat swing; param probability := flat 0.5 swing 0.4;",
            "line 10: probability sums to 0.9",
        ),
        (
            " charge_efficiency := 1",
            " charge_efficiency := 96",
            "charge_efficiency = 96, and must be a fraction",
        ),
        (
            "discharge_efficiency := 1",
            "discharge_efficiency := 0",
            "discharge_efficiency = 0, and must be above 0",
        ),
        ("200;", "200; param power_min := gas 250;", "power_min[gas] = 250 is above power_max[gas] = 200"),
        ("gas         0.05", "gas -0.05", "cost_quadratic[gas] = -0.05, and must not be negative"),
        (":= 2000;", ":= 2000", "'param energy_cost' has no closing semicolon"),
        (":= 1000;", ":= 10", "cut short"),
        (":= 1000;", ":= 1000; param periods := 2;", "periods was given already, on line 7"),
        (":= 1000;", ":= 1 000;", "lifetime_days takes one value"),
        ("flat swing;", "'flat swing;", "line 10: a quotation mark is never closed"),
        (CLASSROOM, "", "holds no data"),
    ],
    ids=lambda text: text[:25],
)
def test_bad_data_get_one_message_with_the_place_and_the_cause(old, new, message, tmp_path):
    said = refusal("solve", "sizing", edited(tmp_path, old, new))
    assert "edited.dat" in said
    assert message in said


@pytest.mark.parametrize(
    "demand",
    [
        [[100, 100], [120, 150]],
        np.array([[100, 100], [120, 150]]),
        {"flat": [100, 100], "swing": {1: 120, 2: 150}},
        pd.DataFrame([[100, 100], [120, 150]]),
        pd.DataFrame([[150, 120], [100, 100]], index=["swing", "flat"], columns=[2, 1]),
        pd.Series(CLEAN["demand"]),
    ],
)
def test_python_shapes(demand):
    assert read_data("sizing", CLEAN | {"demand": demand}) == CLEAN


def test_sets_are_taken_from_frames():
    frames = {name: pd.Series(CLEAN[name]).unstack() for name in ("demand", "wind")}
    data = CLEAN | frames | {"power_max": pd.Series(CLEAN["power_max"])}
    assert read_data("sizing", data | dict.fromkeys(["periods", "SCENARIOS", "GENERATORS"])) == CLEAN


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (np.ones((2, 3)), r"shape \(2, 3\)"),
        ([[1, 2], [3]], "different lengths"),
        (pd.DataFrame([[1, None], [1, 1]]), r"demand\[flat,2\] = nan"),
        (pd.DataFrame(1, index=["flat", "flat"], columns=[1, 2]), "repeat"),
    ],
)
def test_bad_python_shapes(demand, message):
    with pytest.raises(InputError, match=message):
        read_data("sizing", CLEAN, demand=demand)


def test_an_instance_writes_back(tmp_path):
    instance = windstore.load_instance("sizing", "sizing_classroom")
    instance.energy_cost = 1234
    write_dat("sizing", instance, tmp_path / "out.dat")
    assert read_data("sizing", tmp_path / "out.dat").items() >= (CLEAN | {"energy_cost": 1234}).items()


def round_trip_labels(labels, folder):
    data = read_data("sizing", CLEAN, SCENARIOS=labels, demand=np.arange(2 * len(labels)).reshape(-1, 2), wind=0)
    write_dat("sizing", data, folder / "labels.dat")
    assert read_data("sizing", folder / "labels.dat") == data
    return data


def test_labels_stay_text_for_us_and_for_pyomo(tmp_path):
    labels = [
        "2024_01",
        "202_401",
        "202401",
        202401,
        "1e3",
        "True",
        "param",
        "a b",
        "x;#y",
        "2024-01-01",
        "<b>",
    ]
    data = round_trip_labels(labels, tmp_path)
    assert data["SCENARIOS"] == labels
    assert as_pyomo_reads("sizing", tmp_path / "labels.dat") == data


@given(st.lists(st.text("ab1_.e-;:#'\"[(*/ ,=é", max_size=5) | st.integers(-9, 9), min_size=1, max_size=5, unique=True))
def test_any_labels_survive(tmp_path, labels):
    assert round_trip_labels(labels, tmp_path)["SCENARIOS"] == labels
