"""A model's formulas turned into Python functions.

The statements hold only generated names, numbers and operators, so no user's text is ever run.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from types import CodeType
from typing import Any, Literal

import mpmath
import numpy as np

from siredu.language.formula import FUNCTIONS, MATH
from siredu.language.printing import to_code
from siredu.model import Model
from siredu.solvers import Array

Arithmetic = Literal["math", "numpy", "mpmath"]


def _array_exp(x: Any) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(np.minimum(x, 700) if np.iscomplexobj(x) else x)


LIBRARIES: dict[Arithmetic, Mapping[str, Any]] = {
    "math": MATH,
    "mpmath": {
        **{name: getattr(mpmath, name, plain) for name, plain in FUNCTIONS.items()},
        "pow": lambda x, y: mpmath.power(x, y) if abs(y) < 1e15 else math.pow(x, y),
        "exp": lambda x: mpmath.exp(min(max(x, -1e15), 1e15)),
    },
    "numpy": {
        **{name: getattr(np, name) for name in FUNCTIONS},
        "min": lambda *values: reduce(np.minimum, values),
        "max": lambda *values: reduce(np.maximum, values),
        "abs": lambda x: np.maximum(x, -x),  # keeps the slope in a tiny imaginary part
        "pow": np.power,
        "exp": _array_exp,
    },
}


def aliases(model: Model) -> dict[str, str]:
    """A safe program name for every name in the model: y0, y1, ... and p0, p1, ..."""
    return {
        "t": "t",
        "N": "total",
        **{name: f"y{i}" for i, name in enumerate(model.compartments)},
        **{name: f"p{i}" for i, name in enumerate(model.params)},
    }


def assignments(model: Model, used: set[str]) -> list[str]:
    """Statements that work out the sloping schedules and the definitions that are `used`."""
    names = aliases(model)
    lines = [f"{names[name]} = {names[name]}_at(t)" for name in model.sloping if name in used]
    for name, formula in model.definitions.items():
        if name in used:
            lines.append(f"{names[name]} = {to_code(formula.tree, names)}")
    return lines


def rate_statements(model: Model) -> list[str]:
    """Statements that leave flow k's rate in ``rk``."""
    names = aliases(model)
    rates = [f"r{k} = {to_code(flow.rate.tree, names)}" for k, flow in enumerate(model.flows)]
    return assignments(model, model.uses()) + rates


def change_expressions(model: Model, tally: Sequence[str] = ()) -> list[str]:
    """Each compartment's inflows less its outflows, then the rate along each route in `tally`."""
    terms = dict.fromkeys([*model.compartments, *tally], "")
    for k, flow in enumerate(model.flows):
        for end, sign in ((flow.target, "+"), (flow.source, "-"), (flow.route, "+")):
            if end in terms:
                terms[end] += f" {sign} r{k}"
    return [terms[key].removeprefix(" +").strip() or "0.0" for key in (*model.compartments, *tally)]


def stoichiometry(names: Sequence[str], moves: Sequence[Any]) -> Array:
    """Row i, column k: the change in the compartment `names[i]` when one person makes move k."""
    rows, table = {name: i for i, name in enumerate(names)}, np.zeros((len(names) + 1, len(moves)))
    for k, move in enumerate(moves):
        table[rows.get(move.source, -1), k], table[rows.get(move.target, -1), k] = -1, 1
    return table[:-1]


@lru_cache(maxsize=256)
def _compiled(source: str) -> CodeType:
    return compile(source, "<siredu model>", "exec")


def define(source: str, arithmetic: Arithmetic, scope: Mapping[str, Any]) -> Callable[..., Any]:
    """The function ``f`` of `source`. It sees only the arithmetic and `scope`."""
    seen = {"__builtins__": {}, **LIBRARIES[arithmetic], **scope}
    exec(_compiled(source), seen)
    return seen["f"]


def scope(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """What the statements need from outside. `values` are the parameters that are not formulas."""
    names = aliases(model)
    curves = {f"{names[name]}_at": model.schedules[name] for name in model.sloping}
    return {names[name]: value for name, value in values.items()} | curves


def function(
    model: Model,
    statements: Sequence[str],
    results: Sequence[str],
    values: Mapping[str, Any],
    arithmetic: Arithmetic = "math",
) -> Callable[..., list[Any]]:
    """``f(t, y0, y1, ...)``, which runs the statements and returns the list of `results`."""
    arguments = ", ".join(f"y{i}" for i in range(len(model.compartments)))
    body = "\n ".join([*statements, f"return [{', '.join(results)}]"])
    return define(f"def f(t, {arguments}, *more):\n {body}", arithmetic, scope(model, values))


def rates(
    model: Model, values: Mapping[str, Any], arithmetic: Arithmetic = "math"
) -> Callable[..., list[Any]]:
    """``f(t, *state)``, giving the rate of every flow."""
    results = [f"r{k}" for k in range(len(model.flows))]
    return function(model, rate_statements(model), results, values, arithmetic)
