import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import windstore
from windstore.cli.app import app

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
STORED = ROOT / "tests" / "released" / "stored"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def cases_of(model):
    """Each case file of a model, with its optimum from hand calculation or from separate solvers."""
    return [
        pytest.param(CASES / name, pytest.approx(case["objective"], rel=case["relative_tolerance"], abs=1e-7), id=name)
        for name, case in EXPECTED.items()
        if case["model"] == model
    ]


def cli(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)


def cli_json(*arguments):
    result = cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal(*arguments, status=2):
    """The one message with which a command refuses."""
    result = cli(*arguments)
    assert result.exit_code == status, result.output
    assert result.stdout == ""
    assert result.stderr.count("Error:") == 1
    return result.stderr


def run_program(program, *arguments, folder):
    command = [str(Path(sys.executable).with_name(program)), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200)


def assert_physical(plant, wind, schedule, initial_energy=0.0):
    """The storage law and every limit, written out apart from the package's own."""
    used, charge, discharge, level, export = (
        schedule[name].to_numpy() for name in ("wind_used", "charge", "discharge", "level", "export")
    )
    wind, slack = np.asarray(wind), 1e-5
    rating = plant.export_limit if plant.power_rating is None else plant.power_rating
    before = np.r_[initial_energy, level[:-1]] * (1 - plant.self_discharge) ** plant.step_hours
    inflow = plant.charge_efficiency * charge - discharge / plant.discharge_efficiency
    assert level == pytest.approx(before + plant.step_hours * inflow, abs=slack)
    assert export == pytest.approx(used + discharge - charge, abs=slack)
    assert (charge * discharge == 0).all()
    for low, values, high in (
        (0 if plant.curtailment else wind, used, wind),
        (0, charge, rating),
        (0, discharge, rating),
        (0, level, plant.energy_capacity),
        (-plant.import_limit, export, plant.export_limit),
    ):
        assert ((low - slack <= values) & (values <= high + slack)).all()


def unit_store_earns(prices):
    """The bound for 1 MW and 1 MWh, lossless and empty, that may import."""
    no_wind = (0 * windstore.inspect(prices).values).rename("wind")
    return windstore.value(prices, no_wind, rating=1, capacity=1, import_limit=1, train_days=0).rows.prescient[0]


def small_system(seed, days=10):
    """Synthetic sizing data: days of 8 periods, two generators, and a store that is usually worth building."""
    random = np.random.default_rng(seed)
    swing = random.uniform(10, 90, (days, 1)) * np.sin(np.linspace(-2, 4, 8))
    return {
        "step_hours": 3,
        "demand": 160 + swing + random.normal(0, 5, (days, 8)),
        "wind": random.uniform(0, 50, (days, 8)),
        "probability": random.dirichlet(np.full(days, 9)),
        "cost_quadratic": [0.01, 0.4],
        "cost_linear": [15, 25],
        "cost_fixed": 10,
        "power_max": [150, 80],
        "ramp_rate": [12, 100],
        "charge_efficiency": 0.95,
        "discharge_efficiency": 0.9,
        "energy_cost": 9e4,
        "power_cost": 2e5,
        "lifetime_days": 7300,
    }
