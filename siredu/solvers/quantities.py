"""Reading a quantity off a run: a compartment, a formula such as ``"E + I"``, or a route."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from siredu.language.checks import known_names
from siredu.language.errors import ModelError, suggest
from siredu.language.flows import parse_route, route_text
from siredu.language.formula import Formula, evaluate, parse, respell
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.compiler import LIBRARIES
from siredu.solvers.timetable import values_at

# Finite, so that a steep exp(x) / (1 + exp(x)) is never inf / inf.
_LIBRARY = {**LIBRARIES["numpy"], "exp": lambda x: np.exp(np.minimum(x, 690))}


def evaluator(model: Model, formula: Formula) -> Callable[..., Any]:
    """``f(t, state, values)`` for one formula. The first index of `state` is the compartment."""
    used = model.uses(formula)
    people = {name: model.compartments.index(name) for name in model.feels(formula)}
    inner = [(name, part.tree) for name, part in model.definitions.items() if name in used]

    def value(t: Any, state: Any, values: Mapping[str, Any]) -> Any:
        known = {name: np.asarray(values[name]) for name in used if name in values} | {"t": t}
        known |= {name: model.schedules[name](t) for name in used.intersection(model.sloping)}
        known |= {name: np.asarray(state[i], float) for name, i in people.items()}
        with np.errstate(all="ignore"):
            for name, tree in inner:
                known[name] = evaluate(tree, known, _LIBRARY)
            return evaluate(formula.tree, known, _LIBRARY) + np.zeros(np.shape(state[0]))

    return value


def quantity(
    model: Model, text: str, params: dict[str, Array] | None = None
) -> Callable[[Array, Array], Array]:
    """``f(times, states)`` for a compartment or a formula. The last index is the compartment.

    `params` take the place of the model's own, as arrays that broadcast against the states.
    """
    if not isinstance(text, str):
        raise ModelError(f"Ask for a compartment by name{suggest(text, model.compartments)}")
    if text in model.compartments:
        return lambda _, states: states[..., model.compartments.index(text)]
    known = {"t", "N", *model.params, *model.compartments}
    formula = parse(respell(text, known))
    known_names(formula, known, f"`{text}`")
    for name in sorted(model.uses(formula) & model.triggers.keys()):
        raise ModelError(f"`{name}` is a trigger, whose value can be read only from `solve`.")
    value = evaluator(model, formula)
    return lambda t, states: value(
        t, np.moveaxis(states, -1, 0), values_at(model, t) | (params or {})
    )


def checked_route(model: Model, route: str) -> str:
    """The standard spelling of a route that one of the model's flows or pulses takes."""
    text = route_text(*parse_route(respell(route, model.compartments)))
    routes = dict.fromkeys([f.route for f in model.flows] + [p.route for p in model.pulses])
    if text not in routes:
        raise ModelError(f"The model has no flow `{text}`{suggest(text, routes)}")
    return text
