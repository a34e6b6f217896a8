"""A model's flows as terms, with their rates and slopes at any state."""

import ast
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from siredu.language.formula import OPERATORS, children, names_in, parse
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.compiler import LIBRARIES
from siredu.solvers.timetable import values_at

FEW = 12  # carriers: with more, R0 has no formula, and its sums over groups are kept brief
_FUNCTIONS = LIBRARIES["numpy"]
_OPERATORS: dict[type, Any] = {**OPERATORS, ast.Pow: np.power}


@dataclass(frozen=True, eq=False)
class Term:
    """A flow, or a part of one that runs one way. `route` is the flow's own."""

    source: str | None
    target: str | None
    rate: ast.expr
    route: str
    sums: dict[str, tuple[Array, tuple[str, ...]]]  # names in `rate`: weights times formulas


def params_at(model: Model, time: float = 0.0) -> dict[str, Any]:
    """The values that `rates` needs: the time, and the parameters that are numbers then."""
    return {**values_at(model, time), "t": time}


def terms_of(model: Model, brief: bool = False) -> list[Term]:
    """The flows, with a net rate such as ``-> I: b * S * I - g * I`` cut into gain and loss.

    `brief` keeps each sum over groups as one name, which is much quicker for many groups.
    """

    def signed(node: ast.expr, whole: bool) -> Iterator[tuple[int, ast.expr]]:
        match node:
            case ast.UnaryOp():
                yield from ((-sign, part) for sign, part in signed(node.operand, whole))
            case ast.BinOp(op=ast.Add() | ast.Sub()) if whole or is_net(node):
                turn = -1 if isinstance(node.op, ast.Sub) else 1
                yield from signed(node.left, whole)
                yield from ((turn * sign, part) for sign, part in signed(node.right, whole))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                times = isinstance(node.op, ast.Mult)
                for sign, left in signed(node.left, False):
                    for turn, right in signed(node.right, False) if times else [(1, node.right)]:
                        yield sign * turn, ast.BinOp(left, node.op, right)
            case _:
                yield 1, node

    def is_net(node: ast.BinOp) -> bool:  # as in (b * S - g) * I, but not (1 - p) * I
        sides = [bool(names_in(side) & model.initial.keys()) for side in children(node)]
        return isinstance(node.op, ast.Sub) and sides == [True, False]

    terms = []
    for flow in model.flows:
        sums: dict[str, Any] = {}
        for name, (weights, texts) in flow.rate.sums.items() if brief else ():
            sums[name] = np.array(list(map(model.params.__getitem__, weights))), texts
        if not all(weights.dtype == float for weights, _ in sums.values()):
            sums = {}  # a contact rate is a formula or a schedule
        rate = parse(flow.rate.outline).tree if sums else flow.rate.tree
        parts = list(signed(rate, True)) if "-" in flow.rate.outline else []
        losses = [names_in(part) for sign, part in parts if sign < 0]
        if not any(flow.target in names and flow.source not in names for names in losses):
            parts = [(1, rate)]
        for sign, part in parts:
            source, target = (flow.source, flow.target)[::sign]
            terms.append(Term(source, target, part, flow.route, sums))
    return terms


def rates(
    model: Model,
    terms: Sequence[Term],
    values: Mapping[str, Any],
    state: Any,
    rare: Collection[str] = (),
) -> Any:
    """Each term's rate at `state`, whose first index is the compartment. It may be complex.

    `values` holds ``t`` and the parameters. The `rare` compartments count as empty, except in head
    counts: in ``beta * S * I / (S + I + R)`` the first I infects and the second is merely counted.
    """
    actual = {**values, "pi": np.pi, **dict(zip(model.compartments, state, strict=True))}
    thinned = actual | {name: actual[name] - actual[name].real for name in rare} if rare else actual
    healthy = {*model.compartments, "N"} - set(rare)

    def counts_heads(node: ast.expr) -> bool:
        if isinstance(node, ast.Name):
            formula = model.formulas.get(node.id)
            return counts_heads(formula.tree) if formula else node.id in healthy
        adds = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
        return adds and any(map(counts_heads, children(node)))

    def value(node: ast.expr, known: dict[str, Any]) -> Any:
        if known is not actual and counts_heads(node):
            known = actual
        match node:
            case ast.Name(id=name):
                if name not in known:
                    known[name] = value(model.definitions[name].tree, known)
                return known[name]
            case ast.BinOp():
                return _OPERATORS[type(node.op)](value(node.left, known), value(node.right, known))
            case ast.Constant():
                return np.float64(node.value)  # type: ignore[arg-type]
            case ast.Call(func=ast.Name(id=name)):
                return _FUNCTIONS[name](*(value(part, known) for part in node.args))
        return -value(children(node)[0], known)

    @cache
    def stacked(texts: tuple[str, ...]) -> Any:
        rows = np.broadcast_arrays(state[0], *(value(parse(x).tree, thinned) for x in texts))[1:]
        return np.array(rows, state.dtype).reshape(len(rows), -1)

    table = np.empty((len(terms), *state.shape[1:]), state.dtype)
    with np.errstate(all="ignore"):
        try:
            for k, term in enumerate(terms):
                for name, (weights, texts) in term.sums.items():
                    total = (weights @ stacked(texts).view(float)).view(state.dtype)
                    actual[name] = thinned[name] = total.reshape(state.shape[1:])
                table[k] = value(term.rate, thinned)
        except ZeroDivisionError:
            table[:] = np.nan
    return table


def slopes(
    model: Model,
    terms: Sequence[Term],
    values: Mapping[str, Any],
    states: Array,
    names: Sequence[str],
    rare: Collection[str] = (),
    step: Any = 1e-100,
) -> Array:
    """For each row of `states`, each term's slope (rows) in each of the `names` (columns)."""
    # A tiny imaginary step gives a derivative with no rounding error.
    nudges = 1j * step * (np.array(model.compartments)[:, None] == np.array(names, str))
    found = rates(model, terms, values, states.T[:, None] + nudges[:, :, None], rare)
    return np.moveaxis(found.imag, 2, 0) / step
