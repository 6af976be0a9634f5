import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli_json

import windstore
from windstore import InputError, convert, read_data
from windstore.data.sheet_writer import write_sheets

SMALL = {
    name: entry.model
    for name, entry in windstore.list_instances().items()
    if windstore.instance_path(name).stat().st_size < 3000
}
CLASSROOM = read_data("sizing", "sizing_classroom")
AWKWARD = ["007", "1e3", "=A1", "7", 7, -1, "-1", 2.5, "2.5", "TRUE", "#N/A", "a [MW]", " a", "A", "a", "'", "Total"]


def errors(model, data):
    with pytest.raises(InputError) as caught:
        read_data(model, data)
    return str(caught.value)


def edited_workbook(folder, name, **sheets):
    convert(name, out=folder / "book.xlsx")
    book = openpyxl.load_workbook(folder / "book.xlsx")
    for title, cells in sheets.items():
        for cell, value in cells.items():
            book[title][cell] = value
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def edited_folder(folder, **texts):
    convert("sizing_classroom", out=folder / "tables")
    for title, text in texts.items():
        (folder / "tables" / f"{title}.csv").write_text(text, encoding="utf-8")
    return folder / "tables"


def network_with(labels, seed):
    random = np.random.default_rng(seed)
    size = len(labels)
    sets = dict.fromkeys(["SCENARIOS", "BUSES", "GENERATORS", "FARMS"], labels) | {"LINES": labels[1:], "periods": 2}
    ends = {"from_bus": labels[:-1], "to_bus": labels[1:], "reactance": 0.1} if size > 1 else {}
    units = {"generator_bus": labels[::-1], "farm_bus": labels, "power_max": 9, "cost_linear": random.random(size)}
    series = {"demand": random.normal(size=(size, 2)), "wind": random.random((size, 2, size)) * 1e-5}
    return read_data("unit_commitment", sets | ends | units | series)


@pytest.mark.parametrize("name", SMALL)
def test_bundled_instances_pass_through_every_form_unchanged(name, tmp_path):
    convert(name, out=tmp_path / "book.xlsx")
    convert(tmp_path / "book.xlsx", out=tmp_path / "tables")
    convert(tmp_path / "tables", out=tmp_path / "back.dat")
    assert read_data(SMALL[name], tmp_path / "back.dat") == read_data(SMALL[name], name)


@settings(max_examples=6)
@given(
    st.lists(
        st.sampled_from(AWKWARD) | st.text("aA01.e-=+@;,#'\"[( é", max_size=4), min_size=2, max_size=5, unique=True
    ),
    st.integers(0, 99),
)
def test_random_instances_keep_their_labels_and_numbers(tmp_path, labels, seed):
    data = network_with(labels, seed)
    for path in (tmp_path / "book.xlsx", tmp_path / "tables"):
        write_sheets("unit_commitment", data, path)
        assert read_data("unit_commitment", path) == data


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_that_libreoffice_saved_reads_the_same(tmp_path):
    data = network_with(AWKWARD, 0)
    write_sheets("unit_commitment", data, tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "book.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    again = read_data("unit_commitment", tmp_path / "saved" / "book.xlsx")
    for name in ("demand", "wind", "cost_linear"):
        assert again.pop(name) == pytest.approx(data.pop(name), rel=1e-13)  # it keeps 15 digits
    assert again == data


def test_a_command_takes_an_edited_workbook(tmp_path):
    path = edited_workbook(tmp_path, "three_bus", GENERATORS={"A2": "renamed"})
    header, *rows = openpyxl.load_workbook(path)["LINES"].values
    assert header[:4] == ("LINES", "from_bus", "to_bus", "reactance [pu]")
    assert [row[0] for row in rows] == ["L12", "L23", "L13"]
    expected = cli_json("solve", "unit_commitment", "three_bus")["objective"]
    assert cli_json("solve", "unit_commitment", path)["objective"] == pytest.approx(expected)


def test_tables_as_people_type_them(tmp_path):
    demand = "Demand of the two days\n\n Period ; SWING (MW);Flat;Who said so\n2;150,0;100;Ann\n1; 120 ;100,00;\n;;;\n"
    assert read_data("sizing", edited_folder(tmp_path, demand=demand, Notes="1,2")) == CLASSROOM


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("period,flat [kW],swing\n1,1,1\n2,1,1", "line 1, column B: demand must be in MW, not in kW"),
        ("period;flat;swing\n1;1.234;1\n2;1;1", "line 2, column B: demand[flat,1] = 1.234 may have a decimal mark"),
        ("period,flat,swing\n1,1,1,5\n2,1,1", "line 2, column D: this number is under no header"),
        ("period,flat,swig\n1,1,1\n2,1,1", "column C: the column swig is not in SCENARIOS. Did you mean swing?"),
        ("period,flat,swing\n1,1,1\n2,1,1\n2,1,1", "line 4, column A: 2 is there already, in row 3"),
    ],
)
def test_what_is_unclear_is_refused_once(demand, message, tmp_path):
    said = errors("sizing", edited_folder(tmp_path, demand=demand))
    assert message in said
    assert "\n" not in said


def test_all_of_a_workbooks_errors_come_with_their_cells(tmp_path):
    cells = {"demand": {"B2": "lots", "C2": None, "C3": -1}, "wind": {"B2": "=1+1"}, "SCENARIOS": {"B2": 50}}
    said = errors("sizing", edited_workbook(tmp_path, "sizing_classroom", **cells))
    assert "there are 5 errors" in said
    assert all(f"sheet {title}, cell {cell}: " in said for title in cells for cell in cells[title])


def test_all_of_a_dat_files_errors_come_with_their_lines(tmp_path):
    text = windstore.instance_path("sizing_classroom").read_text()
    changes = {"120  150": "120  -150", "energy_cost": "energy_costs", "gas         0.05": "gas x"}
    lines = [text[: text.index(old)].count("\n") + 1 for old in changes]
    for old, new in changes.items():
        text = text.replace(old, new)
    (tmp_path / "bad.dat").write_text(text)
    said = errors("sizing", tmp_path / "bad.dat")
    assert "there are 3 errors" in said
    assert all(f"bad.dat, line {line}: " in said for line in lines)


def test_a_workbook_for_another_model_says_so(tmp_path):
    assert errors("sizing", edited_workbook(tmp_path, "three_bus")).endswith("for unit_commitment, not for sizing.")


def test_a_row_is_set_aside_by_a_hash_but_a_numbered_unit_is_not(tmp_path):
    units = "name,cost_quadratic,cost_linear,cost_fixed,power_max\n#1,0,1,0,9\n# retired,0,1,0,9\n"
    assert read_data("sizing", edited_folder(tmp_path, GENERATORS=units))["GENERATORS"] == ["#1"]


def test_a_row_of_totals_is_not_taken_for_a_unit(tmp_path):
    units = "name,cost_quadratic,cost_linear,cost_fixed,power_max\ngas,0,1,0,9\nTotal,0,1,0,9\n"
    assert "line 3, column A: this looks like a row" in errors("sizing", edited_folder(tmp_path, GENERATORS=units))


def test_one_bad_series_does_not_hide_the_rest():
    said = errors("sizing", CLASSROOM | {"periods": 50, "demand": -1, "wind": 0, "lifetime_days": "long"})
    assert len(said.splitlines()) == 21
    assert "lifetime_days = long" in said


def test_convert_writes_over_neither_its_input_nor_a_strangers_files(tmp_path):
    with pytest.raises(InputError, match="is an input"):
        convert(edited_folder(tmp_path), out=tmp_path / "tables")
    (tmp_path / "wind.csv").write_text("mine")
    with pytest.raises(InputError, match="would be written over"):
        convert("sizing_classroom", out=tmp_path)
    with pytest.raises(InputError, match="not a MATPOWER case"):
        convert("sizing_classroom", farms={1: 10})


UNITS = "GENERATORS,cost_quadratic,cost_linear,cost_fixed,power_max"


@pytest.mark.parametrize("header", ["notes", "# notes"])
def test_a_hash_in_a_leading_remark_keeps_its_row(header, tmp_path):
    units = f"{header},{UNITS}\n# checked,gas,0,1,0,9\n# alone\nsold,# oil,0,1,0,9\n2 boilers,coal,0,1,0,9\n"
    assert read_data("sizing", edited_folder(tmp_path, GENERATORS=units))["GENERATORS"] == ["gas", "coal"]


def test_a_unit_in_a_files_name_is_checked(tmp_path):
    folder = edited_folder(tmp_path)
    renamed = (folder / "demand.csv").rename(folder / "demand (MW).csv")
    assert read_data("sizing", folder) == CLASSROOM
    renamed.rename(folder / "demand (kW).csv")
    (folder / "GENERATORS.csv").rename(folder / "GENERATORS [kW].csv")
    said = errors("sizing", folder)
    assert "demand must be in MW, not in kW" in said and "no column of GENERATORS may be in kW" in said


@pytest.mark.parametrize(
    ("title", "text", "message"),
    [
        ("Parameters", "parameter,value,unit\ndiscount_rate,0,08", "the unit of discount_rate is a number, 08"),
        ("Parameters", "parameter,value,meaning\ndiscount_rate,0,08", "0 is followed by the remark 08"),
        ("GENERATORS", f"{UNITS},notes\ngas,0,1,0,1,200", "line 2, column E: 1 is followed by the remark 200"),
        ("GENERATORS", f"{UNITS},floor\ngas,0,1,0,90,60 MW", "the column floor is not known"),
        ("GENERATORS", f"{UNITS},power_min\ngas,0,1,0,90,60 MW", "power_min[gas] = 60 MW"),
    ],
)
def test_numbers_are_not_lost_among_remarks(title, text, message, tmp_path):
    assert message in errors("sizing", edited_folder(tmp_path, **{title: text}))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("CANDIDATES.csv", "CANDIDATES,{0},{1}", "down the column"),
        ("CANDIDATES.csv", "CANDIDATES\n{0},{1}", "down the column"),
        ("CANDIDATES.txt", "CANDIDATES\n{0}", "Save it as CANDIDATES.csv"),
        ("Places to try.csv", "CANDIDATES\n{0}", "this name is not known"),
    ],
)
def test_a_set_that_is_not_read_does_not_take_its_default(name, text, message, tmp_path):
    convert("siting_classroom", out=tmp_path)
    (tmp_path / "CANDIDATES.csv").unlink()
    buses = read_data("siting", "siting_classroom")["BUSES"]
    (tmp_path / name).write_text(text.format(*buses))
    assert message in errors("siting", tmp_path)


@pytest.mark.parametrize("title", ["About", "demand", "LINES"])
def test_convert_replaces_only_what_is_as_it_wrote_it(title, tmp_path):
    convert("three_bus", out=tmp_path)
    file = tmp_path / f"{title}.csv"
    written = file.read_bytes()
    file.write_bytes(written + b"# mine\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=f"{title}.csv: this would be"):
        convert("sizing_classroom", out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    file.write_bytes(written)
    convert("sizing_classroom", out=tmp_path)
    assert read_data("sizing", tmp_path) == CLASSROOM
    assert not (tmp_path / "LINES.csv").exists()
