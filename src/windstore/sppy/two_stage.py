"""The functions of a model module for mpi-sppy, for any of our two-stage models."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import pyomo.environ as pyo
from pyomo.common.config import ConfigDict
from pyomo.core.base.var import VarData
from pyomo.repn import generate_standard_repn

from windstore.data import Data, load_instance, load_parameters, read_data
from windstore.data.components import Index, Values, as_tuple, index_sets
from windstore.data.schema import declared
from windstore.errors import InputError
from windstore.methods.review import review_all
from windstore.solvers.contents import active_objective


@dataclass(frozen=True)
class TwoStageModule:
    model: str
    example: str
    first_stage_cost: str | None  # None if even the first stage is paid at prices that vary by scenario
    first_stage: tuple[str, ...]
    # Limits on the first stage alone, which some optimum keeps. It takes a scenario, and every scenario's data.
    limit_first_stage: Callable[[pyo.ConcreteModel, list[Values]], None]
    shared: tuple[str, ...] = ()  # parameters whose defaults depend on all the scenarios

    def scenario_creator(
        self, scenario_name: str, data: Data | None = None, num_scens: int | None = None
    ) -> pyo.ConcreteModel:
        """One scenario's instance. `scen0` is the data's first scenario; `num_scens` uses only the first so many."""
        try:
            from mpisppy.utils import sputils
        except ImportError:
            advice = 'Install windstore with its extra: pip install ".[mpisppy]".'
            raise InputError(f"This needs mpi-sppy. {advice}") from None
        split = _split if isinstance(data, Mapping | list) else _split_file
        scenarios = split(self.model, self.example if data is None else data, self.shared)
        number, scenarios = sputils.extract_num(scenario_name), scenarios[:num_scens]
        if number >= len(scenarios) or (num_scens or 0) > len(scenarios):
            raise InputError(f"{scenario_name}: the data have {len(scenarios)} scenarios, numbered from 0.")
        probability, values = scenarios[number]
        instance = load_instance(self.model, values)
        variables = [instance.component(name) for name in self.first_stage]
        if self.first_stage_cost is None:
            instance.first_stage_cost = pyo.Expression(expr=0)
        first_stage_cost = instance.component(self.first_stage_cost or "first_stage_cost")
        self.limit_first_stage(instance, [part for _, part in scenarios])
        _separate_stages(instance, first_stage_cost, [item for variable in variables for item in variable.values()])
        sputils.attach_root_node(instance, first_stage_cost, variables)
        instance._mpisppy_probability = probability / sum(weight for weight, _ in scenarios)  # noqa: SLF001
        return instance

    def scenario_names_creator(self, num_scens: int, start: int | None = None) -> list[str]:
        return [f"scen{number}" for number in range(start or 0, (start or 0) + num_scens)]

    def inparser_adder(self, cfg: ConfigDict) -> None:
        cfg.num_scens_required()
        cfg.add_to_config("windstore_data", "a .dat file, or the name of a bundled instance", str, self.example)

    def kw_creator(self, cfg: ConfigDict) -> Values:
        return {"data": cfg.get("windstore_data", self.example), "num_scens": cfg.get("num_scens", None)}

    def scenario_denouement(self, rank: int, scenario_name: str, scenario: pyo.ConcreteModel) -> None:
        """Net the flows of a solved scenario, as `solve_instance` does."""
        if all(variable.value is not None for variable in scenario.component_data_objects(pyo.Var)):
            review_all(scenario, None)


def _separate_stages(m: pyo.ConcreteModel, first_stage_cost: pyo.Expression, first_stage: list[VarData]) -> None:
    """Put all of the objective but the first stage's own cost on second-stage variables.

    The L-shaped method takes the first-stage variables' coefficients from one scenario alone, and counts a constant
    once for every scenario and once more. So the rest of the objective gets copies of those variables, and of 1.
    """
    objective = active_objective(m)
    rest = generate_standard_repn(objective.expr - first_stage_cost, quadratic=True)
    in_first_stage = {id(variable) for variable in first_stage}
    terms = list(zip(rest.linear_coefs, rest.linear_vars, strict=True))
    to_copy = [(rest.constant, 1), *(term for term in terms if id(term[1]) in in_first_stage)]
    copies = range(len(to_copy))
    m.second_stage_copy = pyo.Var(copies)
    m.copy_equals_original = pyo.Constraint(copies, rule=lambda m, k: m.second_stage_copy[k] == to_copy[k][1])
    linear = sum(weight * variable for weight, variable in terms if id(variable) not in in_first_stage)
    copied = sum(weight * m.second_stage_copy[k] for k, (weight, _) in enumerate(to_copy))
    squares = sum(weight * x * y for weight, (x, y) in zip(rest.quadratic_coefs, rest.quadratic_vars, strict=True))
    objective.expr = first_stage_cost + linear + copied + squares


def _split(model: str, data: Data, shared: tuple[str, ...]) -> list[tuple[float, Values]]:
    """Each scenario's probability, and its data as a problem of its own."""
    values = read_data(model, data)
    parameters = load_parameters(model, values)
    values |= {name: dict(parameters.component(name).items()) for name in shared}
    by_scenario = [n for n, c in declared(parameters).items() if any(s is parameters.SCENARIOS for s in index_sets(c))]
    parts: dict[Index, Values] = {
        s: values | {name: {} for name in by_scenario} | {"SCENARIOS": [s]} for s in parameters.SCENARIOS
    }
    for name in set(by_scenario) & set(values) - {"probability"}:
        for index, value in values[name].items():
            parts[as_tuple(index)[0]][name][index] = value
    return [(parameters.probability[s], part) for s, part in parts.items()]


_split_file = lru_cache(maxsize=4)(_split)
