"""MATPOWER cases through `prices` and `convert`. Expected values are worked by hand on a ring of three buses."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli, cli_json, refusal
from support.networks import RING

import windstore
from windstore.data.matpower import read_case
from windstore.studies.prices import inputs

DIRECT, CHEAP, DEAR = "1 3 0 0.1 0 50 0 0 0 0 1", "2 0 0 2 10 0;", "2 0 0 2 30 0;"
DC_LINE = "mpc.dcline = [1 3 1 0 0 0 0 1 1 0 20 0 0 0 0 0 0];\n"


def case(tmp_path, changes=(), encoding="utf-8"):
    text = RING
    for old, new in dict(changes).items():
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "ring.m").write_bytes(text.encode(encoding))
    return tmp_path / "ring.m"


def test_the_ring_and_its_prices(tmp_path):
    # 2/3 p + 1/3 (90 - p) = 50 gives p = 60. One more MW in town takes 2 from the dear unit and 1 off the cheap.
    answer = cli_json("prices", case(tmp_path), "--out", tmp_path / "out")
    assert (answer["objective"], answer["bus_prices"]) == (
        pytest.approx(1500),
        pytest.approx({"1": 10, "2": 30, "3": 50}),
    )
    assert "The network" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "cost", "note"),
    [
        ({DIRECT: "1 3 0 0.05 0 50 0 0 2 0 1"}, 1500, None),  # a tap doubles the reactance
        ({DIRECT: "1 3 0 0.1 0 0 0 0 0 0 1"}, 900, None),  # no limit
        ({DIRECT: "1 3 0 0.1 0 50 0 0 0 0 0"}, 900, "out of service"),
        ({DIRECT: f"1 3 0 0.1 0 50 0 0 0 {np.degrees(0.006)} 1"}, 1380, None),  # the shifter takes 2 MW off the line
        ({"1 2 0 0.1": "1 2 0 -0.05"}, 900, None),  # a capacitor leaves the direct line a third
        ({"3 1 90 0 0": "3 1 80 0 10"}, 1500, "Shunts"),
        ({"2 2 0  0": "2 2 -30 0"}, 600, "Negative loads"),
        ({"1 100 1 200 0;\n]": "1 100 1 200 40;\n]"}, 1700, None),  # the dear unit must give 40
        ({"1 100 1 200 0;\n]": "1 100 1 200 -20;\n]"}, 1500, "consume"),
        ({CHEAP: "1 0 0 3 0 0 40 400 200 3600;"}, 1700, None),  # 20 a MWh beyond 40 MW
        ({CHEAP: "2 0 0 3 0.05 10 7;"}, 1687, "straight pieces"),
        ({"200 0;\n]": "200 0;\n 3 0 0 0 0 1 100 1 0 0;\n]", DEAR: DEAR + CHEAP}, 1500, "zero output"),
        ({"mpc.gencost": "mpc.reserves.zones = [1 1];\nmpc.gencost"}, 1500, "mpc.reserves"),
        ({"200 0;\n  2": "Inf 0;\n  2", CHEAP: "1 0 0 3 0 0 40 400 50 600;"}, 1700, "infinite limit"),
        ({"3 1 90": "3 1 180/sqrt(4)", "mpc.gen ": "mpc.bus_name = {'5% ]'; 'it''s'};\nmpc.gen "}, 1500, None),
        # The DC line's first 5 MW are free. Its next cost 45, and would save only 40.
        ({"mpc.gencost": f"{DC_LINE}mpc.dclinecost = [1 0 0 3 0 0 5 0 6 45];\nmpc.gencost"}, 1300, None),
        ({"\n": "\r\n", "0.1 0 50": "0.1, 0, ... goes on\r\n 50", "the town": "Malmö; [town]"}, 1500, None),
    ],
)
def test_each_kind_of_equipment(tmp_path, changes, cost, note):
    result = windstore.prices(case(tmp_path, changes, "cp1252"))
    assert result.objective == pytest.approx(cost)
    others = [said for said in result.notes if not said.startswith("Power flow is DC")]
    assert [note in said for said in others] == [True] if note else others == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mpc.gencost": "mpc.cost"}, "no complete mpc.gencost"),
        ({"2 3 0 0.1": "2 9 0 0.1"}, "row 2 of mpc.branch names bus 9"),
        ({"3 1 90": "3 1 Pd"}, "row 3 of mpc.bus holds 'Pd'"),
        ({"3 1 90 0": "3 1 90"}, "row 3 of mpc.bus has 12"),
        ({CHEAP: "2 0 0 3 -0.05 10 7;"}, "row 1 of mpc.gencost is not convex"),
        ({CHEAP: "1 0 0 3 0 0 40 440 200 2040;"}, "row 1 of mpc.gencost is not convex"),
        ({"200 0;\n  2": "200 -Inf;\n  2"}, "row 1 of mpc.gen has PMIN = -inf"),
        ({"mpc.gencost": DC_LINE.replace("1 3", "1 9") + "mpc.gencost"}, "row 1 of mpc.dcline names bus 9"),
        ({"200 0;\n];": "200 0;"}, "line 9: the brackets"),
    ],
)
def test_bad_cases(tmp_path, changes, message):
    said = refusal("prices", case(tmp_path, changes))
    assert message in said and "ring.m" in said


@pytest.mark.parametrize(
    ("fault", "cost", "note"),
    [
        ("case_rescaled_by_code", 0.8, "line 24 multiplies PD and QD by 0.001"),  # 80 kW at 10
        ("case_with_two_islands", 80 * 10 + 20 * 30, "2 islands"),
        ("case_with_a_dc_line", 70 * 10 + 10 * 30, ""),
        ("case_with_rounded_costs", 80 * 20, "rounding"),
        ("case_with_an_unlimited_unit", 50 * 10 + 30 * 30, "infinite limit"),
        ("case_with_a_branch_to_itself", 50 * 10 + 30 * 30, "to itself are left out: l2"),
    ],
)
def test_hard_cases(tmp_path, fault, cost, note):
    path = ROOT / "tests" / "faults" / fault / "case.m"
    result = windstore.prices(path)
    assert result.objective == pytest.approx(cost, rel=1e-5) and note in " ".join(result.notes)
    if "islands" in fault:
        assert result.day_ahead.day_ahead_price.tolist() == [10, 10, 30, 30]
    for model in ("unit_commitment", "siting"):
        data = windstore.convert(path, model, tmp_path / f"{model}.dat").data
        hours = data["periods"] * data.get("step_hours", 1)
        assert windstore.solve(model, tmp_path / f"{model}.dat").objective == pytest.approx(hours * cost, rel=1e-5)


@pytest.mark.parametrize(
    ("closing", "load"),
    [
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3", 0.09),
        (
            "[PQ, PV, REF, NONE, BUS_I, ...\n BUS_TYPE, PD] = idx_bus; mpc.bus(:,[PD 4]) = 0.5 * mpc.bus(:,[PD, QD]);",
            45,
        ),
        ("pf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));\nmpc.bus(:, PD) = mpc.bus(:, PD) .* pf;", 72),
        ("V = mpc.bus(1, BASE_KV) / 23; mpc.bus(:, PD) = mpc.bus(:, PD) / (V^3 / mpc.baseMVA) * 2;", 18),
        ("%{\nmpc.bus(3, PD) = 1;\n%}\nx = rand(3); disp('mpc = 1');\nreturn\nmpc.bus(3, PD) = 1;", 90),
    ],
)
def test_closing_statements_that_are_applied(tmp_path, closing, load):
    (path := tmp_path / "ring.m").write_text(RING + closing)
    assert read_case(path).bus.PD.tolist() == pytest.approx([0, 0, load])


@pytest.mark.parametrize(
    "closing",
    [
        "mpc.bus(3, PD) = 10;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * 2 + 1;",
        "mpc.bus(:, PD) = mpc.bus(:, QD) * 2;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 0;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 2^3^2;",
        "mpc.bus(:, PD) *= 2;",
        "k = 2; k = rand(); mpc.bus(:, PD) = mpc.bus(:, PD) * k;",
        "k = 2; k(1) = 3; mpc.bus(:, PD) = mpc.bus(:, PD) * k;",
        "mpc.branch(2, :) = [];",
        "mpc.gen = [mpc.gen; mpc.gen(1, :)]';",
        "mpc = scale_load(2, mpc);",
        "mpc.('bus') = 1;",
        "[PD, QD] = idx_bus;",
        "if 0, mpc.baseMVA = 1; end",
        "for k = 1:2, mpc.bus(:, PD) = mpc.bus(:, PD) * 2; end",
        "another_script",
    ],
)
def test_other_statements_are_refused_by_line(tmp_path, closing):
    (path := tmp_path / "ring.m").write_text(f"{RING}x = 1 + ...\n 2;\n{closing}\n")
    with pytest.raises(windstore.InputError, match=f"ring.m, line {len(RING.splitlines()) + 3}: the MATLAB code"):
        read_case(path)


def test_limits_that_are_built_when_needed_give_the_same_day(monkeypatch):
    data = windstore.read_data("unit_commitment", "rts24")
    one = {
        "SCENARIOS": ["s1"],
        "probability": 1,
        "wind": {key: power for key, power in data["wind"].items() if key[0] == "s1"},
    }
    data |= one | {
        "must_run": 1,
        "power_min": 0,
        "line_limit": {line: 0.6 * limit for line, limit in data["line_limit"].items()},
    }
    whole = windstore.prices(data)
    monkeypatch.setattr(inputs, "_FEW_BUSES", 0)
    monkeypatch.setattr("windstore.methods.unit_commitment.pricing._MANY_BUSES", 0)
    for likely in (inputs.build_likely_limits, lambda m: None):
        monkeypatch.setattr(inputs, "build_likely_limits", likely)
        lazy = windstore.prices(data)
        assert lazy.objective == pytest.approx(whole.objective) and len(lazy.congestion)
        assert lazy.day_ahead.day_ahead_price.tolist() == pytest.approx(
            whole.day_ahead.day_ahead_price.tolist(), abs=1e-4
        )


@pytest.mark.parametrize("model", ["unit_commitment", "siting"])
def test_convert_with_a_load_and_a_farm(tmp_path, model):
    # Half of each day has half the load. The farm gives the town 45 MW throughout, so the cheap unit gives 45 or
    # nothing.
    times = pd.date_range("2024-01-01", periods=48, freq="h", tz="UTC", name="time")
    pd.DataFrame({"load": np.where(times.hour < 12, 500, 1000), "wind": 7}, times).to_csv(days := tmp_path / "days.csv")
    series = "--load", days, "--load-column", "load", "--wind", days, "--wind-column", "wind", "--farm", "3=45"
    assert cli("convert", case(tmp_path), "--model", model, "--out", tmp_path / "ring.dat", *series).exit_code == 0
    assert windstore.solve(model, tmp_path / "ring.dat").objective == pytest.approx(12 * 450)
    assert "--farm 9=45" in refusal("convert", case(tmp_path), "--out", tmp_path / "no.dat", *series[:-1], "9=45")
    assert not (tmp_path / "no.dat").exists()
