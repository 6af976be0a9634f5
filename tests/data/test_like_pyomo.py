"""Our loader beside stock Pyomo's, on a model with a user's own sets and parameters."""

import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windstore
from windstore import InputError, load_instance
from windstore.models import sizing
from windstore.runtime.catalog import bundled_file, create_model

CLASSROOM = windstore.instance_path("sizing_classroom").read_text()


def extended():
    m = sizing.create_model()
    m.THINGS = pyo.Set()
    m.PAIRS = pyo.Set()
    m.KNOWN_PAIRS = pyo.Set(dimen=2)
    m.GROUPS = pyo.Set(m.SCENARIOS)
    m.PRESET = pyo.Set(initialize=[1, 2])
    m.weight = pyo.Param(m.THINGS)
    m.grid = pyo.Param(m.THINGS, m.PERIODS, within=pyo.Any, default=-1)
    m.sparse = pyo.Param(m.SCENARIOS, m.PERIODS, mutable=True)
    m.begun = pyo.Param(m.SCENARIOS, initialize={"flat": 7})
    m.single = pyo.Param(initialize=3)
    m.text = pyo.Param(within=pyo.Any)
    m.extra = pyo.Var(m.THINGS, bounds=(0, 1))
    m.idle = pyo.Constraint(m.PAIRS, rule=lambda m, s, t: m.discharge[s, t] == 0)
    m.variable_count = pyo.Param(initialize=lambda m: len(m.extra))
    return m


def data_of(instance):
    found = {}
    for item in instance.component_objects((pyo.Set, pyo.Param)):
        if item.ctype is pyo.Set:
            found[item.name] = {index: list(members) for index, members in item.items()}
        else:
            known = [index for index in item.index_set() if index in item]
            values = {index: pyo.value(item[index], exception=False) for index in known}
            found[item.name] = {index: value for index, value in values.items() if value is not None}
    return found


def assert_like_pyomo(text, folder, model=None):
    path, model = folder / "data.dat", model or extended()
    path.write_text(text)
    ours = load_instance(model, path)
    assert data_of(ours) == data_of(model.create_instance(str(path))), text
    return ours


@pytest.mark.parametrize("members", ["(flat,1) (swing,2)", "(flat, 1) (swing, 2)", "(swing,*) 1 2"])
def test_rows_over_a_users_pairs_do_not_vanish(members, tmp_path):
    instance = assert_like_pyomo(f"{CLASSROOM} set PAIRS := {members};", tmp_path)
    # Discharging is forbidden in the one period that pays, so nothing is built.
    windstore.solve_instance(instance)
    assert (len(instance.idle), instance.energy_capacity.value) == (2, pytest.approx(0, abs=1e-3))


@pytest.mark.parametrize(
    "more",
    [
        "",
        "end; set THINGS := a b; param energy_cost := 9;",
        "param begun default 1 := swing .;",
        "set THINGS := a b; param weight := a 1;",
        "set GROUPS[flat] := 1 2; set GROUPS[swing] := x;",
        "set PRESET := 5;",
    ],
)
def test_idioms(more, tmp_path):
    assert_like_pyomo(CLASSROOM + more, tmp_path)


def test_remarks_after_the_end_are_not_data(tmp_path):
    (tmp_path / "data.dat").write_text(CLASSROOM + "end;\nThat's all; the set of days is made up.")
    assert windstore.read_data("sizing", tmp_path / "data.dat") == windstore.read_data("sizing", "sizing_classroom")


def test_initialize_beats_a_files_default_in_an_edited_parameter_of_ours(tmp_path):
    source = bundled_file("sizing").read_text().replace('default=0, doc="Least', 'initialize={"gas": 5}, doc="Least')
    (tmp_path / "mine.py").write_text(source)
    text = CLASSROOM + "param power_min default 1 := gas .;"
    assert assert_like_pyomo(text, tmp_path, create_model(tmp_path / "mine.py")).power_min["gas"] == 5


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("set THINGS := a; param weight := b 1;", r"line 26: Pyomo cannot build weight.*'b'"),
        ("set PAIRS := (flat,9);", r"Pyomo cannot build idle.*flat"),
        ("set GROUPS := 1;", r"write 'set GROUPS\[INDEX\]"),
        ("set GROUPS[flat] := 1; set GROUPS[flat] := 2;", r"GROUPS\[flat\] is given twice"),
        ("set NONE[a] := 1;", "no set or parameter NONE"),
    ],
)
def test_bad_data_for_a_users_components(more, message, tmp_path):
    (tmp_path / "data.dat").write_text(CLASSROOM + more)
    with pytest.raises(InputError, match=message):
        load_instance(extended(), tmp_path / "data.dat")


def test_a_users_data_are_written_back(tmp_path):
    more = "set PAIRS := (flat,*) 1 2; set GROUPS[flat] := 1 x; set THINGS := a b; param weight default 2 := a 1;"
    instance = assert_like_pyomo(CLASSROOM + more, tmp_path)
    windstore.write_dat(extended(), tmp_path / "data.dat", tmp_path / "again.dat")
    assert data_of(extended().create_instance(str(tmp_path / "again.dat"))) == data_of(instance)


def test_a_slice_of_a_series_is_read_by_position():
    price, wind = pd.Series([99, 99, 10, 50]), pd.Series([0, 0, 1, 0])
    plant = {"step_hours": 1, "export_limit": 1}
    assert windstore.solve("prescient", plant | {"price": price[2:], "wind": wind[2:]}).objective == 50
    with pytest.raises(InputError, match="price at row 3 and wind at row 2"):
        windstore.solve("prescient", plant | {"price": price[3:], "wind": wind[2:3]})
    with pytest.raises(InputError, match="not in PERIODS"):
        windstore.solve("prescient", plant | {"price": price[[0, 2, 3]], "wind": 0})


class Writer:
    """Writes data in a random one of the language's forms."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def some(self, items):
        return [item for item in items if self.random.random() < 0.7]

    def number(self):
        return self.pick("0", "7", "12.5", "1e2", "2.5E-1", "+3", "4.", ".5", "007")

    def join(self, words):
        return "".join(
            f"{word}{self.pick(' ', ' ', '  ', chr(9), chr(10), ' # x;' + chr(10), ' /* ; */ ')}" for word in words
        )

    def statement(self, *words):
        return self.join(words) + ";\n"

    def vector(self, name, keys, default):
        pairs = [word for key in (self.some(keys) if default else keys) for word in (key, self.number())]
        pairs = pairs or [keys[0], "."]
        forms = [["param", name, *default, ":="]]
        if not default:
            forms += [["param", ":", name, ":="], ["table", f"{name}(K)", ":", "K", name, ":="]]
        return self.statement(*self.pick(*forms), *pairs)

    def matrix(self, name, rows, columns, default):
        head, form = ["param", name, *default], self.pick("list", "table", "transposed", "slices", "halves", "columns")

        def cell():
            return "." if default and self.random.random() < 0.3 else self.number()

        def table(down, across, *marks):
            body = [word for key in down for word in (key, *(cell() for _ in across))]
            body[1] = self.number()  # Pyomo fails on a table with no entry
            return self.statement(*head, *marks, ":", *across, ":=", *body)

        if form in ("table", "transposed"):
            return table(rows, columns) if form == "table" else table(columns, rows, "(tr)")
        if form == "halves":
            return table(rows, columns[:1]) + table(rows, columns[1:])
        if form == "slices" and not any(" " in row for row in rows):
            body = [[f"[{row},*]", *(word for key in columns for word in (key, cell()))] for row in rows]
            return self.statement(*head, ":=", *itertools.chain(*body))
        body = [word for key in itertools.product(rows, columns) for word in (*key, cell())]
        return self.statement(*(["param", ":", name] if form == "columns" and not default else head), ":=", *body)

    def pairs(self, name):
        forms = [
            ["(flat,1)", "(swing,2)"],
            ["(", "flat", ",", "2", ")"],
            ["(swing,*)", "1", "2"],
            ["(*,1)", "flat", "(swing,2)"],
            [],
        ]
        forms += [["flat", "1", "swing", "2"]] * (name == "KNOWN_PAIRS")
        if self.random.random() < 0.2:
            return self.statement("set", name, ":", "flat", "swing", ":=", "1", "+", "-", "2", "+", "+")
        return self.statement("set", name, ":=", *self.pick(*forms))

    def default(self):
        return self.pick([], ["default", self.number()])

    def file(self, folder):
        days, periods = ["flat", "swing"], ["1", "2"]
        things = self.pick(["a", "b"], ["1", "2", "3"], ["x-1", "y.z"], ["'a b'", '"c d"'], ["1.5", "-2"])
        needed = [
            self.statement("set", "SCENARIOS", ":=", *self.pick(days, ["'flat'", '"swing"'])),
            self.statement(
                "param", ":", "GENERATORS", ":", "cost_linear", "power_max", ":=", "gas", self.number(), "200"
            ),
            *(self.vector(name, ["gas"], self.default()) for name in ("cost_quadratic", "cost_fixed", "ramp_rate")),
            *(self.matrix(name, days, periods, self.default()) for name in ("demand", "wind")),
            *(self.statement("param", name, ":=", "2") for name in ("periods", "step_hours", "lifetime_days")),
            *(self.statement("param", f"{way}_efficiency", ":=", "0.9") for way in ("charge", "discharge")),
            self.statement("table", "energy_cost", ":=", self.number()),
            self.statement("param", "power_cost", *self.pick([":=", "5"], ["default", "6", ":=", "5"])),
            self.pick(
                self.statement("set", "THINGS", ":=", *things) + self.vector("weight", things, self.default()),
                self.statement("param", ":", "THINGS", ":", "weight", ":=", *(w for x in things for w in (x, "1"))),
            ),
        ]
        optional = [
            self.pairs("PAIRS"),
            self.pairs("KNOWN_PAIRS"),
            "".join(self.statement("set", f"GROUPS[{day}]", ":=", *self.some(things)) for day in self.some(days)),
            self.statement("set", "PRESET", ":=", *self.some(things)),
            self.matrix("sparse", self.pick(days, days[:1]), periods, self.default()),
            self.statement("param", "grid", ":", "2", ":=", things[0], self.pick("word", "true", "'1'", "-4")),
            self.vector("begun", self.pick(days, days[1:]), self.default()),
            self.statement("param", "single", *self.pick([":=", "5"], ["default", "6", ":=", "5"])),
            self.statement("param", "text", ":=", self.pick("word", "'two words'", "False", "'it''s'", "1e3")),
            "data;",
            "end;",
            self.pick("", "", "namespace other { param single := 8; }\n"),
        ]
        statements = list(self.random.permutation(needed + self.some(optional)))
        if self.random.random() < 0.15:
            (folder / "part.dat").write_text(statements[0])
            statements[0] = f'include "{folder / "part.dat"}";\n'
        return "".join(statements)


@settings(max_examples=120)
@given(st.integers(0, 10**6))
def test_every_form_of_the_language_is_read_as_pyomo_reads_it(tmp_path, seed):
    assert_like_pyomo(Writer(seed).file(tmp_path), tmp_path)
