"""A model's equations, and its R0, as SymPy expressions in plain symbols.

Algebra can take for ever, so each step is tried only on expressions below a set size.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import isclose, prod
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from siredu.analysis.terms import FEW, Term
from siredu.language.errors import ModelError
from siredu.language.printing import to_sympy
from siredu.model import Model
from siredu.solvers.compiler import stoichiometry

if TYPE_CHECKING:
    from siredu.analysis.reproduction import NextGeneration
    from siredu.analysis.transmission import Transmission

MAX_LOOP = 4  # carriers among which people go back and forth
MAX_OPERATIONS = 3000  # in the next-generation matrix
MAX_TERMS = 1000  # in anything that has to be multiplied out


def equations(model: Model, expand: bool = True) -> dict[str, Any]:
    """Each compartment's inflows less its outflows. `expand` writes out N and the formulas."""
    changes = dict.fromkeys(model.compartments, sympy.S.Zero)
    meanings = _meanings(model) if expand else {}
    for flow in model.flows:
        for end, sign in ((flow.source, -1), (flow.target, 1)):
            if end:
                changes[end] += sign * to_sympy(flow.rate.tree, meanings)
    return changes


def _meanings(model: Model) -> dict[str, Any]:
    meanings: dict[str, Any] = {}
    for name, formula in model.definitions.items():
        meanings[name] = to_sympy(formula.tree, meanings)
    return meanings


def r0_formula(
    general: NextGeneration,
    spread: Transmission,
    infections: Sequence[Term],
    actual: NextGeneration,
    params: Mapping[str, float],
) -> Any:
    """R0's formula for the `general` case, if it also gives the `actual` value at `params`."""
    refusal = ModelError("R0 has no short formula for this model; r0() gives its value.")
    if len(spread.carriers) > FEW:
        raise refusal
    model, now = spread.model, {sympy.Symbol("t"): sympy.Rational(repr(params["t"]))}
    meanings, there = _meanings(model), _state(model, general.state, spread.values, now)
    terms = spread.touching
    rates = sympy.Matrix([to_sympy(term.rate, meanings) for term in terms]).xreplace(now)
    slopes = rates.jacobian([*map(sympy.Symbol, general.carriers)]).xreplace(there)
    table = stoichiometry(general.carriers, terms).astype(int)
    new = table.clip(0) * [term in infections for term in terms]
    gains, losses = sympy.Matrix(new) * slopes, sympy.Matrix(new - table) * slopes
    if not (entered := [i for i in range(gains.rows) if any(gains.row(i))]):
        return sympy.S.Zero
    if max(map(len, losses.strongly_connected_components())) > MAX_LOOP:
        raise refusal
    matrix = gains[entered, :] * losses.LUsolve(sympy.eye(gains.rows)[:, entered])
    if _operations(matrix) > MAX_OPERATIONS:
        raise refusal

    # A candidate must hold at unrelated values too, so that it is no coincidence.
    values, random = _numbers(model, actual.state, params), np.random.default_rng(0)
    trial = {x: (values[x] or 0.01) * random.uniform(0.9, 1) for x in sorted(values, key=str)}
    numbers = np.array(matrix.xreplace(trial).evalf(), complex)
    radius = np.abs(np.linalg.eigvals(np.nan_to_num(numbers))).max()
    for formula in _candidates(matrix, numbers):
        found = [abs(complex(formula.xreplace(point))) for point in (trial, values)]
        if np.allclose(found, [radius, actual.r0], rtol=1e-6, atol=1e-12):
            return formula
    raise refusal


def _candidates(matrix: Any, numbers: Any) -> Iterator[Any]:
    """Formulas that the largest eigenvalue may have."""
    if len(matrix.strongly_connected_components()) == matrix.rows:
        yield sympy.Max(*map(_tidy, matrix.diagonal()))
    if np.linalg.matrix_rank(np.nan_to_num(numbers)) <= 1:
        yield _tidy(matrix.trace())
    if matrix.rows == 2:
        (a, b), (c, d) = matrix.applyfunc(_tidy).tolist()
        yield (a + d) / 2 + sympy.sqrt((a - d) ** 2 / 4 + b * c)


def _numbers(model: Model, state: Mapping[str, float], params: Mapping[str, Any]) -> dict[Any, Any]:
    named = {"N": sum(state[name] for name in model.population), **params, **state}
    return {sympy.Symbol(name): sympy.Float(value) for name, value in named.items()}


def _state(
    model: Model, state: Mapping[str, float], params: Mapping[str, float], now: Any
) -> dict[Any, Any]:
    """The disease-free `state` in symbols, with N for a population that is conserved.

    A compartment keeps its own symbol if the initial values set its size, or algebra cannot.
    """
    values, total = _numbers(model, state, params), sympy.Symbol("N")
    empty = {sympy.Symbol(name): sympy.S.Zero for name, size in state.items() if not size}
    unknowns = [sympy.Symbol(name) for name, size in state.items() if size]
    people = [x for x in unknowns if x.name in model.population]
    changes = {name: change.xreplace(empty | now) for name, change in equations(model).items()}
    conditions = [changes[x.name] for x in unknowns if changes[x.name] != 0]
    sized = "N" not in state and isclose(values[total], sum(state[x.name] for x in people))
    fallback = {**empty, people[0]: total} if sized and len(people) == 1 else empty
    tops = [sympy.numer(sympy.together(condition)) for condition in conditions]
    if not tops or prod(map(_terms, tops)) > MAX_TERMS:
        return fallback
    if not all(top.is_polynomial(*unknowns) for top in tops):
        return fallback
    degrees = [(sympy.total_degree(top, *unknowns), top.free_symbols & {*unknowns}) for top in tops]
    if max(d for d, _ in degrees) > 2 or prod(d for d, xs in degrees if len(xs) > 1) > 2:
        return fallback
    moving = any(changes[x.name] != 0 for x in people) or len(people) == 1
    if sized and moving and sympy.cancel(sum(changes[name] for name in model.population)) == 0:
        tops.append(sum(people) - total)
    for solution in sympy.solve(tops, unknowns, dict=True, check=False, simplify=False):
        found = [complex(solution.get(x, x).xreplace(values)) for x in unknowns]
        if np.allclose(found, [state[x.name] for x in unknowns], rtol=1e-6, atol=0):
            return empty | solution
    return fallback


def _operations(matrix: Any) -> int:
    """The size of a matrix written out, counted no further than the limit."""
    nodes = (node for entry in matrix for node in sympy.preorder_traversal(entry))
    return sum(1 for _ in zip(nodes, range(MAX_OPERATIONS + 1), strict=False))


def _terms(expression: Any) -> int:
    """How many terms an expression could have once multiplied out."""
    parts, power = [_terms(part) for part in expression.args], expression.as_base_exp()[1]
    if (degree := max(abs(n.p) for n in {sympy.S.One, *power.atoms(sympy.Rational)})) > 20:
        return MAX_TERMS + 1  # to SymPy even exp(1000) is a polynomial of that degree
    if expression.is_Pow:
        return parts[0] ** degree
    return sum(parts) if expression.is_Add else prod(parts)


def _tidy(expression: Any) -> Any:
    """The expression factored, unless it is so long that factoring would be slow."""
    if sympy.count_ops(expression) >= 150:
        return expression
    if max(map(_terms, sympy.Mul.make_args(sympy.together(expression)))) > MAX_TERMS:
        return expression
    sign, factors = sympy.factor(expression).as_coeff_mul()
    sums = [factor for factor in factors if factor.is_Add]
    if sign < 0 and sums:  # 1 - p, and not -(p - 1)
        return sympy.Mul(-sign, *(-f if f is sums[0] else f for f in factors))
    return sympy.Mul(sign, *factors)
