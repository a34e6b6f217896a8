"""One Runge-Kutta step (Dormand and Prince's, of order 8) for many versions of a model at once.

Arrays have a column for each member. With a few hundred members, the cost is the number of NumPy
calls and not their size, so the rates are sorted by how little work they need:

- A flow such as ``gamma * I`` is linear in the state. One matrix product does all of those.
- A formula of time alone is worked out for all the stages of a step together.
- Only the rest is worked out at every stage.
"""

import ast
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from siredu.language.formula import names_in
from siredu.language.printing import to_code
from siredu.model import Model
from siredu.solvers import Array, compiler

# Stages 0 to 11 make the step, 12 is its end, and 13 to 15 serve only to interpolate.
_METHOD = json.loads(Path(__file__).with_name("dop853.json").read_text("utf-8"))
_NODES, _ERRORS, _BETWEEN = (np.array(_METHOD[key]) for key in ("nodes", "errors", "between"))
_WEIGHTS = np.insert(_METHOD["weights"], 0, 0, axis=1)  # column 0 is for the starting state


def _linear(node: ast.expr, people: set[str], varying: set[str]) -> bool:
    """Whether a rate is a sum of `people`, each times something that is not `varying`."""
    if not isinstance(node, ast.BinOp):
        return isinstance(node, ast.Name) and node.id in people
    left, right = (_linear(side, people, varying) for side in (node.left, node.right))
    if isinstance(node.op, ast.Add | ast.Sub):
        return left and right
    if left and isinstance(node.op, ast.Mult | ast.Div):
        return not names_in(node.right) & varying
    return right and isinstance(node.op, ast.Mult) and not names_in(node.left) & varying


class Stepper:
    """Steps under fixed `values` of the parameters, each a number or an array of `members`."""

    def __init__(self, model: Model, values: Mapping[str, Any], members: int) -> None:
        names, size = compiler.aliases(model), len(model.compartments)
        values = {name: np.asarray(value) for name, value in values.items()}
        people = {*model.compartments, *["N"] * bool(model.counted)}
        moving, timed = model.resting_on(people), model.resting_on(["t", *model.sloping])
        varying = moving | timed | model.resting_on(k for k, v in values.items() if v.ndim)
        linear = np.array([_linear(flow.rate.tree, people, varying) for flow in model.flows])
        others = [flow.rate for flow, easy in zip(model.flows, linear, strict=True) if not easy]

        # The rates at the unit vectors are the linear flows' coefficients.
        one = {name: value.flat[0] for name, value in values.items()}
        unit = compiler.rates(model, one, "numpy")(np.float64(0), *np.eye(size))
        slopes = np.array([np.broadcast_to(rate, size) for rate in unit])
        signs = compiler.stoichiometry(model.compartments, model.flows)
        matrix = np.hstack([signs[:, linear] @ slopes[linear], signs[:, ~linear]])
        # If a rate needs N, it is carried as one more row, which saves a sum at every stage.
        needed = model.uses(*others) if others else set()
        self.counted = "N" in needed & people - set(model.compartments)
        self.heads = np.isin(model.compartments, model.counted).astype(float)
        if self.counted:
            matrix = np.insert(np.vstack([matrix, self.heads @ matrix]), size, 0, axis=1)
        self.matrix, rows = matrix, len(matrix)

        ahead = [name for name in (*model.sloping, *model.formulas) if name in needed - moving]
        columns = ["t[:, 0]", *(names[k] if k in timed else f"[{names[k]}] * 16" for k in ahead)]
        setup = compiler.assignments(model, set(ahead))
        self.clock = compiler.function(model, setup, columns, values, "numpy")
        # All that a stage needs besides the state reaches it packed in `t`, with its rows to fill.
        packed = ["total", "t", *(names[name] for name in ahead)]
        slots = [f"r{k}" for k in range(len(others))]
        setup = [f"[{', '.join(slots)}], {', '.join(packed)} = t"]
        setup += compiler.assignments(model, needed & (moving - people))
        setup += [f"r{k}[...] = {to_code(rate.tree, names)}" for k, rate in enumerate(others)]
        self.rates = compiler.function(model, setup, [], values, "numpy")

        self.known = np.zeros((17, rows, members))  # the state, then its slope at each stage
        self.terms = np.zeros((rows + len(others), members))  # a stage's state, then other rates
        self.flat, self.trial = self.known.reshape(17, -1), self.terms[:rows].reshape(-1)
        self.state, self.end = self.known[0, :size], self.terms[:size]
        self.weights = np.ones((16, 17))
        self.views = [
            (self.weights[s, : s + 1], self.flat[: s + 1], self.known[s + 1]) for s in range(16)
        ]
        self.people, self.others = tuple(self.end), [list(self.terms[rows:])] * 16
        self.totals = [self.terms[rows - 1]] * 16

    def _stages(self, t: float, h: float, first: int, last: int) -> None:
        np.multiply(_WEIGHTS, h, out=self.weights)
        self.weights[:, 0] = 1
        people, rates, terms = self.people, self.rates, self.terms
        trial, combine = self.trial, self.matrix.dot
        columns = self.clock(t + h * _NODES[first:last, None], *people)
        clock = zip(self.others, self.totals, *columns, strict=False)
        for (weights, known, slope), now in zip(self.views[first:last], clock, strict=False):
            weights.dot(known, trial)  # the hot loop of every sweep
            rates(now, *people)
            combine(terms, slope)

    def _move_to(self, state: Array) -> None:
        self.state[...] = state
        if self.counted:
            self.heads.dot(self.state, self.known[0, -1])

    def begin(self, t: float, state: Array) -> None:
        """Set the state from which to step."""
        self._move_to(state)
        self._stages(t, 0.0, 0, 1)

    def attempt(self, t: float, h: float, floor: Array | None) -> Array:
        """Leave the state at t + h in `end`, and return its errors, relative to it plus `floor`."""
        self._stages(t, h, 1, 13)
        size = np.maximum(self.state, self.end)
        errors = _ERRORS.dot(self.flat[1:14])[:, : size.size]
        errors /= (size if floor is None else size + floor).ravel()
        fine, coarse = np.square(errors, out=errors)
        return (h * fine / np.sqrt(fine + coarse + 1e-300)).reshape(size.shape)

    def accept(self, t: float, h: float, times: Array) -> Array | None:
        """Move to the end of the step attempted, and return the states at any `times` inside it."""
        end, inside = self.end, None
        if times.size:
            end = end.copy()
            self._stages(t, h, 13, 16)
            x = (times[:, None] - t) / h
            basis = np.where(np.arange(7) % 2, 1 - x, x).cumprod(axis=1)
            inside = (h * basis @ _BETWEEN @ self.flat[1:, : end.size]).reshape(-1, *end.shape)
            inside += self.state
        self._move_to(end)
        self.known[1] = self.known[13]
        return inside
