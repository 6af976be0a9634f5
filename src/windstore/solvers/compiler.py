"""Compile a Pyomo instance to matrices.

Pyomo's own matrix compiler refuses a quadratic objective, and on `isone` takes longer than building the
model. This one walks sums and scalings itself, and leaves any other node to Pyomo.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from textwrap import shorten

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn import generate_standard_repn
from scipy import sparse

from windstore.data.components import quiet_pyomo
from windstore.errors import InputError
from windstore.solvers.contents import (
    active_objective,
    active_rows,
    active_variables,
    are_integers,
    has_sos,
    refuse_untransformed,
)
from windstore.solvers.program import Program

_NUMBERS = (int, float)


class BeyondMatricesError(Exception):
    """The model is more than linear rows and a quadratic objective."""


@dataclass(frozen=True)
class Compiled:
    """A program with the Pyomo variable of each column and the constraint of each row."""

    program: Program
    variables: list[VarData]
    constraints: list[ConstraintData]

    def columns(self, variable: pyo.Var) -> np.ndarray:
        """The columns of a Var, in the order of its indices."""
        return _positions(self.variables, variable)

    def rows(self, constraint: pyo.Constraint) -> np.ndarray:
        """The rows of a Constraint, in the order of its indices."""
        return _positions(self.constraints, constraint)


def _positions(items: Iterable[object], component: pyo.Component) -> np.ndarray:
    position = {id(item): i for i, item in enumerate(items)}
    return np.array([position[id(item)] for item in component.values()], dtype=int)


def compile_instance(instance: pyo.Block) -> Compiled:
    objective = active_objective(instance)
    refuse_untransformed(instance)
    if has_sos(instance):
        raise BeyondMatricesError("it has an SOSConstraint, as Piecewise makes by default")
    with PauseGC(), quiet_pyomo():
        terms, constraints = _Terms(active_variables(instance)), active_rows(instance)
        starts, row_lower, row_upper = [0], [], []
        for row in constraints:
            try:
                lower, body, upper = row.to_bounded_expression(True)
                constant = terms.add(body, 1.0)
            except (ValueError, ArithmeticError) as error:
                raise _without_value(row, error) from None
            if terms.products:
                raise BeyondMatricesError(f"the constraint {row.name} is not linear")
            starts.append(len(terms.columns))
            row_lower.append(-np.inf if lower is None else lower - constant)
            row_upper.append(np.inf if upper is None else upper - constant)
        sign = 1 if objective.sense == pyo.minimize else -1
        try:
            offset = terms.add(objective.expr, float(sign))
        except (ValueError, ArithmeticError) as error:
            raise _without_value(objective, error) from None

        size, split = len(terms.variables), starts[-1]
        columns, weights = np.array(terms.columns, dtype=np.int32), np.array(terms.weights, dtype=float)
        matrix = sparse.csr_matrix((weights[:split], columns[:split], starts), shape=(len(constraints), size))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        cost = np.bincount(columns[split:], weights[split:], minlength=size).astype(float)
        lower, upper, integer = _domains(terms.variables)
        hessian = _hessian(terms.products, size)
        rows = np.array(row_lower, dtype=float), np.array(row_upper, dtype=float)
    program = Program(cost, matrix, *rows, lower, upper, integer, hessian, offset, sign)
    _refuse_non_numbers(program, constraints, objective)
    return Compiled(program, terms.variables, constraints)


def current_costs(compiled: Compiled, objective: pyo.Objective) -> np.ndarray:
    """The costs of a compiled linear objective, after its mutable parameters have changed."""
    terms = _Terms(compiled.variables)
    terms.add(objective.expr, float(compiled.program.sign))
    return np.bincount(np.array(terms.columns, dtype=int), terms.weights, len(compiled.variables)).astype(float)


def _without_value(component: pyo.Component, error: Exception) -> InputError:
    return InputError(f"{component.name} cannot be evaluated: {shorten(str(error), 200)}")


def _refuse_non_numbers(program: Program, constraints: list[ConstraintData], objective: pyo.Objective) -> None:
    entries = np.flatnonzero(~np.isfinite(program.matrix.data))
    rows = np.r_[
        np.searchsorted(program.matrix.indptr, entries, "right") - 1,
        np.flatnonzero(np.isnan(program.row_lower) | np.isnan(program.row_upper)),
    ]
    if len(rows) or not np.isfinite(np.r_[program.cost, program.offset]).all():
        faulty = constraints[rows[0]] if len(rows) else objective
        raise InputError(f"{faulty.name} holds a number that is infinite or NaN.")


def _domains(variables: list[VarData]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    bounds = np.array([(v.value, v.value) if v.fixed else v.bounds for v in variables], dtype=float)
    lower, upper = bounds.reshape(-1, 2).T
    integer = np.array(are_integers(variables), dtype=bool)
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper), integer


def _hessian(products: list[tuple[int, int, float]], size: int) -> sparse.csc_matrix | None:
    if not products:
        return None
    first, second, weights = zip(*products, strict=True)
    half = sparse.csc_matrix((weights, (first, second)), shape=(size, size))
    hessian = (half + half.T).tocsc()
    hessian.eliminate_zeros()
    return hessian if hessian.nnz else None


class _Terms:
    """Appends the terms of expressions to flat lists. Repeated variables are summed later, by SciPy."""

    def __init__(self, variables: list[VarData]) -> None:
        self.variables = variables
        self.position = {id(v): i for i, v in enumerate(self.variables)}
        self.columns: list[int] = []
        self.weights: list[float] = []
        self.products: list[tuple[int, int, float]] = []

    def column(self, variable: VarData) -> int:
        if id(variable) not in self.position:  # it lives outside the active blocks
            self.position[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self.position[id(variable)]

    def add(self, node: NumericValue, scale: float) -> float:
        """Append scale × node, and return its constant part."""
        kind = node.__class__
        if kind is nodes.LinearExpression or kind is nodes.SumExpression:
            return self._add_sum(node.args, scale)
        if kind in _NUMBERS:
            return scale * node
        if id(node) in self.position:
            return self._add_sum([node], scale)
        if kind is nodes.MonomialTermExpression or kind is nodes.ProductExpression:
            left, right = node.args
            if _is_data(left):
                return self.add(right, scale * pyo.value(left))
            if _is_data(right):
                return self.add(left, scale * pyo.value(right))
        elif kind is nodes.NegationExpression:
            return self.add(node.args[0], -scale)
        elif kind is nodes.DivisionExpression and _is_data(node.args[1]):
            return self.add(node.args[0], scale / pyo.value(node.args[1]))
        elif kind is nodes.PowExpression:
            return self._add_power(node, scale)
        elif _is_data(node):
            return scale * pyo.value(node)
        elif node.is_named_expression_type():
            return self.add(node.expr, scale)
        return self._add_by_pyomo(node, scale)

    def _add_sum(self, args: Iterable[NumericValue], scale: float) -> float:
        constant = 0.0
        position, columns, weights = self.position, self.columns, self.weights
        for arg in args:
            kind = arg.__class__
            if kind is nodes.MonomialTermExpression:
                factor, variable = arg.args
                columns.append(position.get(id(variable)) or self.column(variable))
                weights.append(scale * (factor if factor.__class__ in _NUMBERS else pyo.value(factor)))
            elif kind is nodes.PowExpression:
                constant += self._add_power(arg, scale)
            elif (column := position.get(id(arg))) is not None:
                columns.append(column)
                weights.append(scale)
            else:
                constant += self.add(arg, scale)
        return constant

    def _add_power(self, node: nodes.PowExpression, scale: float) -> float:
        base, power = node.args
        column = self.position.get(id(base))
        if column is None or base.fixed or power.__class__ not in _NUMBERS or power != 2:
            return self._add_by_pyomo(node, scale)
        self.products.append((column, column, scale))
        return 0.0

    def _add_by_pyomo(self, node: NumericValue, scale: float) -> float:
        parts = generate_standard_repn(node, quadratic=True)
        if parts.nonlinear_expr is not None:
            raise BeyondMatricesError(f"the term {str(parts.nonlinear_expr)[:60]} is neither linear nor quadratic")
        self.columns += [self.column(v) for v in parts.linear_vars]
        self.weights += [scale * weight for weight in parts.linear_coefs]
        for (first, second), weight in zip(parts.quadratic_vars, parts.quadratic_coefs, strict=True):
            self.products.append((self.column(first), self.column(second), scale * weight))
        return float(scale * parts.constant)


def _is_data(node: NumericValue) -> bool:
    return node.__class__ in _NUMBERS or not (
        hasattr(node, "is_potentially_variable") and node.is_potentially_variable()
    )
