"""Draw variations of a lesson's plain instance, and solve each with the lesson's answer."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.data.components import Values
from windstore.data.dat_writer import format_dat
from windstore.data.loader import read_data
from windstore.errors import require_whole
from windstore.runtime.lessons import answer_file, check_instances
from windstore.runtime.limits import require_at_most
from windstore.studies.check.attempts import model_in, solved
from windstore.studies.exercises.result import ExercisesResult
from windstore.studies.result import Fact

_FACTORS = np.arange(70, 131) / 100  # whole percentages keep the numbers short enough for work by hand
_MOST_INSTANCES = 1000


def exercises(lesson: str, *, count: int = 10, seed: int = 0) -> ExercisesResult:
    """Draw `count` fresh instances of a lesson's model, each with its optimum.

    Each scales some data of the lesson's plainest instance, entry by entry, by 0.7 to 1.3. With the same `seed`, a
    larger `count` begins with the same instances.
    """
    require_whole(1, count=count)
    require_whole(0, seed=seed)
    require_at_most(_MOST_INSTANCES, "--count", count)
    plain, random = check_instances(lesson)[0], np.random.default_rng(seed)
    answer = model_in(answer_file(lesson))
    data = read_data(answer, plain.path)
    texts = {
        f"{lesson}_{number}.dat": format_dat(
            answer, _varied(data, plain.varied, random), header=f"{lesson}: exercise {number} (made-up data)"
        )
        for number in range(1, count + 1)
    }
    optima = {name: _optimum(answer, text) for name, text in texts.items()}
    decisions = [(name, *decision) for name, (_, values) in optima.items() for decision in values.items()]
    return ExercisesResult(
        lesson=lesson,
        seed=seed,
        answers=pd.DataFrame({"instance": list(optima), "objective": [objective for objective, _ in optima.values()]}),
        decisions=pd.DataFrame(decisions, columns=["instance", "variable", "value"]),
        files=texts,
        inputs=(Fact("lesson", lesson), Fact("seed", seed), Fact("varied", ", ".join(plain.varied))),
    )


def _varied(data: Values, names: list[str], random: np.random.Generator) -> Values:
    def scaled(value: float) -> float:
        return float(f"{value * random.choice(_FACTORS):.12g}")

    varied = dict(data)
    for name in names:
        given = data[name]
        varied[name] = {at: scaled(entry) for at, entry in given.items()} if isinstance(given, dict) else scaled(given)
    return varied


def _optimum(answer: pyo.AbstractModel, text: str) -> tuple[float, dict[str, float]]:
    """From the very text that the student gets."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "exercise.dat")
        path.write_text(text, encoding="utf-8")
        instance, objective = solved(answer, path)
    variables = instance.component_data_objects(pyo.Var)
    return objective, {variable.name: variable.value for variable in variables if variable.value is not None}
