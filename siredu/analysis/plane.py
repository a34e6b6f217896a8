"""A model seen in the plane of two of its compartments."""

from collections.abc import Callable

import numpy as np

from siredu.analysis.terms import params_at, rates, terms_of
from siredu.language.checks import known_compartments
from siredu.language.errors import ModelError
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.compiler import stoichiometry


def remainder(model: Model, x: str, y: str) -> str | None:
    """The compartment that holds everyone not in `x` or `y`, where the pair's rates depend on it.

    Raises `ModelError` if those two do not settle their own rates of change.
    """
    known_compartments([x, y], model.compartments, "the phase plane")
    if x == y:
        raise ModelError("A phase plane needs two different compartments.")
    touching = [flow.rate for flow in model.flows if {flow.source, flow.target} & {x, y}]
    if model.unsteady(*touching):
        raise ModelError("These rates change with time, so no one direction field describes them.")
    others = [name for name in model.population if name not in (x, y)]
    if model.feels(*touching) <= {x, y}:
        return None
    used = model.uses(*touching) - {x, y}
    named = [name for name in model.compartments if name in used]
    terms, random = terms_of(model), np.random.default_rng(0)
    state = random.uniform(0.5, 1, len(model.compartments))
    change = stoichiometry(model.population, terms) @ rates(model, terms, params_at(model), state)
    if abs(change.sum()) > 1e-12 * np.abs(change).sum() or named and (named != others or named[1:]):
        raise ModelError(
            f"How {x} and {y} change depends on {', '.join(named or others)} as well, so their "
            "plane has no direction field. Plot a trajectory alone, with field=False."
        )
    return others[-1]


def lift(model: Model, x: str, y: str, xs: Array | float, ys: Array | float) -> dict[str, Array]:
    """The whole state at points of the plane. Part is negative where there are too few people."""
    state = {name: np.asarray(value) for name, value in model.initial.items()}
    state |= {x: np.asarray(xs), y: np.asarray(ys)}
    if rest := remainder(model, x, y):
        total = model.people
        left = total - np.asarray(sum(state[name] for name in model.population if name != rest))
        state[rest] = left * (np.abs(left) > 1e-12 * total)  # no rounding error below zero
    return state


def velocity(model: Model, x: str, y: str) -> Callable[[Array, Array], tuple[Array, Array]]:
    """``f(xs, ys)``, giving the rates of change of `x` and `y` at points of their plane."""
    terms = [term for term in terms_of(model) if {term.source, term.target} & {x, y}]

    def at(xs: Array, ys: Array) -> tuple[Array, Array]:
        state = np.array(np.broadcast_arrays(*lift(model, x, y, xs, ys).values()), float)
        flows = rates(model, terms, params_at(model), state)
        along, up = np.tensordot(stoichiometry([x, y], terms), flows, 1)
        return along, up

    return at
