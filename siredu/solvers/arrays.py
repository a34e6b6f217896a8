"""The rates of a model with many groups or patches, worked out in a few NumPy calls.

Every name has a *slot* in one array. Formulas of the same shape, such as ``gamma * I_1`` and
``gamma * I_2``, are worked out together, and all the sums over groups are one matrix product.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import lru_cache
from itertools import filterfalse
from typing import Any

import numpy as np

from siredu.language.formula import OPERAND, GroupSum, parse
from siredu.language.printing import to_code
from siredu.model import Model
from siredu.solvers.compiler import define

MANY_FLOWS = 150


def is_large(model: Model) -> bool:
    """Whether arrays are quicker for this model than a line of Python for each flow."""
    names = sum(len(flow.rate.names) for flow in model.flows)
    return len(model.flows) >= MANY_FLOWS or names >= 10 * MANY_FLOWS


class ArrayProgram:
    """The order of the work. A formula's *depth* is one more than that of all it rests on."""

    def __init__(self, model: Model) -> None:
        self.model, self.given = model, dict[str, int]()  # the slots of parameters and numbers
        self.slots = {name: i for i, name in enumerate([*model.compartments, "t"])}
        self.depths: dict[str, int] = defaultdict(int)
        self.sums: dict[tuple[int, tuple[str, ...]], dict[int, tuple[str, ...]]] = defaultdict(dict)
        self.shapes: dict[tuple[int, str], list[list[int]]] = defaultdict(list)
        used = model.uses()
        formulas = {name: formula for name, formula in model.definitions.items() if name in used}
        formulas |= {f"flow {k}": flow.rate for k, flow in enumerate(model.flows)}
        for name, formula in formulas.items():
            for part in formula.sums.items():
                self._add_sum(*part)
            self._add(name, formula.outline)
        self.rates = np.array([self.slots[f"flow {k}"] for k in range(len(model.flows))])

    def _slot(self, name: str) -> int:
        if name not in self.slots:
            self.slots[name] = self.given[name] = len(self.slots)
        return self.slots[name]

    def _add(self, name: str, text: str) -> None:
        operands, shape = OPERAND.findall(text), OPERAND.sub("#", text)
        inputs = [self._slot(operand) for operand in operands]
        self.depths[name] = 1 + max(self.depths[operand] for operand in operands)
        self.slots[name] = len(self.slots)
        self.shapes[self.depths[name], shape].append([self.slots[name], *inputs])

    def _add_sum(self, name: str, parts: GroupSum) -> None:
        for term in filterfalse(self.slots.__contains__, parts.terms):
            self._add(term, term)
        changing = filter(self.depths.__contains__, parts.weights)
        self.depths[name] = 1 + max(map(self.depths.__getitem__, [*parts.terms, *changing]))
        row = self.slots.setdefault(name, len(self.slots))
        self.sums[self.depths[name], parts.terms][row] = parts.weights

    def bound(self, values: Mapping[str, Any], empty: bool = False) -> Callable[[Any, Any], Any]:
        """``f(t, state)``, giving the rates as an array. With `empty`, 0 / 0 counts as 0."""
        curves = {self._slot(name): self.model.schedules[name] for name in self.model.sloping}
        work = [(key[0], self._product(key[1], rows, values)) for key, rows in self.sums.items()]
        for (depth, shape), rows in self.shapes.items():
            work.append((depth, _elementwise(shape, np.array(rows).T, empty)))
        steps = [step for _, step in sorted(work, key=lambda item: item[0])]
        blank, size = np.zeros(len(self.slots)), len(self.model.compartments)
        for name, slot in self.given.items():
            blank[slot] = values[name] if name in values else parse(name).value

        def rates(t: Any, state: Any) -> Any:
            slots = blank.astype(state.dtype)
            if state.ndim > 1:
                slots = slots[:, None].repeat(state.shape[1], axis=1)
            slots[:size], slots[size] = state, t
            for slot, curve in curves.items():
                slots[slot] = curve(t)
            for step in steps:
                step(slots)
            return slots[self.rates]

        return rates

    def _product(self, terms: tuple[str, ...], rows: dict[int, Any], values: Any) -> Any:
        """The step for sums that share their terms. Weights that change are added on top."""
        changing = {*self.model.formulas, *self.model.sloping}
        fixed = {**values, **dict.fromkeys(changing, 0.0), "1": 1.0}
        matrix = np.array([[*map(fixed.__getitem__, weights)] for weights in rows.values()])
        sums, inputs = np.array(list(rows)), np.array([self.slots[term] for term in terms])
        extra = [
            (row, self.slots[weight], term)
            for row, weights in rows.items()
            if not changing.isdisjoint(weights)
            for weight, term in zip(weights, inputs, strict=True)
            if weight in changing
        ]
        onto, weight, term = np.array(extra, dtype=int).reshape(-1, 3).T

        def step(slots: Any) -> None:
            slots[sums] = matrix.dot(slots[inputs])
            if extra:
                np.add.at(slots, onto, slots[weight] * slots[term])

        return step


def _elementwise(shape: str, columns: Any, empty: bool) -> Any:
    """The step for formulas of one shape. `columns` has their slots, then each operand's."""
    names = {f"x{k}": f"slots[x{k}]" for k in range(len(columns) - 1)}
    tree = deepcopy(parse(shape.replace("#", "{}").format(*names)).tree)
    for node in ast.walk(tree):
        match node:  # 1 - exp(x) is worked out as (1 - 1) - expm1(x), which keeps its digits
            case ast.BinOp(left, ast.Sub(), ast.Call(ast.Name("exp") as function)):
                node.left, function.id = ast.BinOp(left, ast.Sub(), ast.Constant(1.0)), "expm1"
    code = to_code(tree, names)
    if empty and "/" in code and not re.search("sqrt|log|pow", code):
        code = f"nan_to_num({code}, False, 0, inf, -inf)"
    scope = dict(zip(["results", *names], map(np.ascontiguousarray, columns), strict=True))
    extras = {"expm1": np.expm1, "nan_to_num": np.nan_to_num, "inf": np.inf}
    return define(f"def f(slots):\n slots[results] = {code}", "numpy", scope | extras)


array_program = lru_cache(maxsize=4)(ArrayProgram)
