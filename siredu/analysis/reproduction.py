"""Reproduction numbers, as the largest eigenvalue of the next-generation matrix F V⁻¹."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from siredu.analysis import disease_free
from siredu.analysis.terms import Term, params_at, slopes
from siredu.analysis.transmission import Transmission, all_switched_on, reach, transmission
from siredu.language.arguments import as_list, as_mapping, number
from siredu.language.checks import known_compartments
from siredu.language.errors import ModelError, listing, shorten, warn
from siredu.language.population import communities
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.compiler import stoichiometry
from siredu.solvers.quantities import checked_route

Routes = Iterable[str] | None


@dataclass(frozen=True, eq=False, repr=False)
class NextGeneration:
    """The working behind R0. Made by `Model.next_generation`.

    Attributes
    ----------
    r0
        The largest eigenvalue of `K`.
    carriers
        The compartments from which infection can come: the rows and columns of the matrices.
    F, V, K
        Row i, column j, for one member of j: the rate of new infections in i; the net rate of
        other losses from i; and all the new infections in i that follow, F V⁻¹.
    growth_rate
        That of a small outbreak, which is positive just when `r0` is above 1.
    state
        The disease-free state.
    infections
        The flows that start a generation.
    notes
        The conventions that were used, and how to choose others.
    """

    r0: float
    carriers: tuple[str, ...]
    F: Array
    V: Array
    K: Array
    growth_rate: float
    state: dict[str, float]
    infections: tuple[str, ...]
    notes: tuple[str, ...]
    _spread: Transmission
    _choices: tuple[Routes, Mapping[str, float] | None]

    def formula(self) -> Any:
        """R0 as a SymPy expression, in which ``N`` is the size of the population."""
        from siredu.analysis.symbolic import r0_formula

        model, values = self._spread.model, self._spread.values
        try:  # a parameter that happens to be 0 belongs in the formula too
            spread = transmission(model, all_switched_on(values))
            general = _next_generation(spread, *self._choices)
            return r0_formula(general, spread, _chosen(spread, self._choices[0]), self, values)
        except ModelError:
            chosen = _chosen(self._spread, self._choices[0])
            return r0_formula(self, self._spread, chosen, self, values)

    def __repr__(self) -> str:
        sizes = listing({name: size for name, size in self.state.items() if size})
        lines = [f"R0 = {self.r0:.6g}", f"Disease-free state: {shorten(sizes, 400)}"]
        lines.append(f"Rows and columns: {shorten(', '.join(self.carriers), 400)}")
        for name, matrix in (("F", self.F), ("V", self.V), ("K", self.K)):
            lines.append(f"{name} = {np.array2string(matrix, precision=6, prefix='K = ')}")
        return "\n".join([*lines, *self.notes])


def next_generation(
    model: Model, at: float | None, infections: Routes, state: Mapping[str, float] | None
) -> NextGeneration:
    """See `Model.next_generation`."""
    time = 0.0 if at is None else number(at, "`at`", signed=True)
    if at is None and model.timed:
        time = max([time, *(schedule.times[0] for schedule in model.schedules.values())])
        warn(
            f"This model's rates change with time; this is R0 for the rates at t = {time:g}. "
            f"Write r0(at={time:g}), or another time, to say which you want."
        )
    spread = transmission(model, params_at(model, time))
    routes = None if infections is None else as_list(infections, "infections")
    found = _next_generation(spread, routes, state)
    if spread.unlisted:
        warn(_unlisted(spread))
    return found


def r0_or_nan(model: Model, at: float = 0.0) -> float:
    """R0 with no warnings, or NaN if the model has none."""
    try:
        return _next_generation(transmission(model, params_at(model, at)), None, None).r0
    except ModelError:
        return np.nan


def effective_r(
    model: Model, times: Array, states: Array, infections: Routes, values: Any
) -> Array:
    """The reproduction number at each of the times, given the states and parameters then."""
    values = {**values, "t": times}
    means = {k: v if type(v) is float else float(np.mean(v)) for k, v in values.items()}
    spread, result = transmission(model, means), np.full(len(times), np.nan)
    if spread.unlisted:
        warn(_unlisted(spread))
    valid = np.flatnonzero(~np.isnan(states[:, 0]))
    pieces = 1 + len(valid) * len(spread.carriers) * len(spread.terms) // 200_000
    routes = None if infections is None else as_list(infections, "infections")
    for rows in filter(len, np.array_split(valid, pieces)):
        now = {k: v[rows] if np.ndim(v) else v for k, v in values.items()}
        result[rows] = _radius(_matrices(spread, routes, now, states[rows])[-1])
    return result


def _listed(names: Iterable[str]) -> str:
    return shorten(", ".join(f"`{name}`" for name in dict.fromkeys(names)), 200)


def _unlisted(spread: Transmission) -> str:
    return (
        f"Infection is also carried by {_listed(spread.unlisted)}, which `infected` leaves out. "
        "That is allowed for here; add it to the list."
    )


def _next_generation(
    spread: Transmission, routes: Routes, given: Mapping[str, float] | None
) -> NextGeneration:
    model = spread.model
    for term in spread.spontaneous:
        raise ModelError(
            f"The flow `{term.route}` infects people even when nobody is infected, so there is no "
            "disease-free state and no R0. Set it to 0, or check the list `infected`."
        )
    if given is None:
        path, how = disease_free.settled(spread)
        how += ' Pulses play no part. To take another state, pass state={"S": ...}.'
    else:
        sizes, how = as_mapping(given, "state"), "The disease-free state is the one you gave."
        known_compartments(sizes, model.compartments, "state")
        path = [
            np.array([number(sizes.get(c, 0), f"`{c}` in `state`") for c in model.compartments])
        ]
        if full := [name for name in spread.carriers if sizes.get(name)]:
            raise ModelError(f"A disease-free `state` has nobody in {_listed(full)}.")
    carriers, gains, losses, matrices = _matrices(spread, routes, spread.values, np.array(path))
    radii = _radius(matrices)
    k = int(np.argmax(np.abs(radii - radii[-1]) <= 1e-6 * radii[-1]))
    if k == 2:
        raise ModelError(
            "Without the disease this population never settles, and its reproduction number "
            "drifts with it, so there is no one R0. Choose a population, as in "
            'r0(state={"S": 1000}), or follow it with model.solve(t).effective_r().'
        )
    r0, growth = float(radii[k]), max(np.linalg.eigvals(gains[k] - losses[k]).real)
    if abs(r0 - 1) > 1e-6 and (r0 > 1) != (growth > 0):
        raise ModelError(
            f"The next-generation matrix gives {r0:.4g}, yet a small outbreak has the growth rate "
            f"{growth:.4g}. Write each gain and each loss of infection as a flow of its own."
        )
    chosen = _chosen(spread, routes)
    state = dict(zip(model.compartments, path[k].tolist(), strict=True))
    return NextGeneration(
        *(r0, carriers, gains[k], losses[k], matrices[k], float(growth), state),
        infections=tuple(dict.fromkeys(term.route for term in chosen)),
        notes=(how, *_conventions(spread, chosen)),
        _spread=spread,
        _choices=(routes, given),
    )


def _conventions(spread: Transmission, chosen: list[Term]) -> Iterable[str]:
    yield (
        f"A generation starts with each of {_listed(term.route for term in chosen)}. To count "
        "others, or fewer, list them in infections=[...]. The threshold stays at 1."
    )
    if len({term.source for term in chosen}) > 1 and len(communities(spread.model)) > 1:
        yield "If hosts take turns, as with a vector, list one's infections for the full cycle."
    sources = [t for t in spread.terms if t.target in spread.carriers and not t.source]
    if shed := [term.route for term in sources if term not in chosen]:
        yield f"What enters by {_listed(shed)}, as in shedding, is part of the same generation."
    if spread.unlisted:
        yield _unlisted(spread)
    if quiet := sorted({*spread.carriers} - {*spread.model.infected, *spread.unlisted}):
        yield f"A return from {_listed(quiet)} is the same infection going on, as in a relapse."
    if spread.model.triggers:
        yield f"The measure in {_listed(spread.model.triggers)} is taken to be off."


def _chosen(spread: Transmission, routes: Routes) -> list[Term]:
    """The terms that start a generation."""
    if routes is None:
        return spread.infections
    routes = [checked_route(spread.model, route) for route in routes]
    chosen = [t for t in spread.terms if t.route in routes and t.target in spread.carriers]
    if not routes or set(routes) - {term.route for term in chosen}:
        raise ModelError(f"`infections` must list flows that end in {_listed(spread.carriers)}.")
    return chosen


def _matrices(
    spread: Transmission, routes: Routes, values: Mapping[str, Any], states: Array
) -> tuple[tuple[str, ...], Array, Array, Array]:
    """The carriers that can lead to an infection; and F, V and K for each row of `states`."""
    model, names, chosen = spread.model, spread.carriers, set(_chosen(spread, routes))
    terms = spread.touching
    rare = names if states[:, np.isin(model.compartments, names)].any() else ()
    steps = np.repeat([1e-100, 1e-80], len(names))  # a true slope is the same for both
    both = slopes(model, terms, values, states, names * 2, rare, steps)
    found, (fine, rough) = both[:, :, : len(names)], np.split(np.abs(both), 2, axis=2)
    if not (fine <= rough * (1 + 1e-9)).all():
        raise ModelError(
            "A rate has no value, or is not proportional to a small number infected, so R0 is "
            "undefined. Look for a division by zero, a missing `initial` value or a root of I."
        )
    found *= fine >= rough * (1 - 1e-9)  # I^2 has no slope at 0
    table = stoichiometry(names, terms)
    new = table.clip(0) * [term in chosen for term in terms]
    gains, losses = new @ found, (new - table) @ found

    # Leave out dead ends, such as a ward that infects nobody and that nobody leaves.
    kept = sorted(reach(np.flatnonzero(gains.any((0, 1))), np.argwhere(losses.any(0)).tolist()))
    if not kept:
        return names, gains, losses, gains
    gains, losses = gains[:, kept][:, :, kept], losses[:, kept][:, :, kept]
    distinct = losses[:1] if (losses == losses[0]).all() else losses  # V seldom changes
    if np.linalg.eigvals(distinct).real.min() <= 1e-14 * np.abs(losses).max():
        raise ModelError(
            "Infection never ends, or multiplies even without the flows that start a generation, "
            "so R0 is infinite. Give the infected a way out, such as `I -> R: gamma * I`, or list "
            "more flows in infections=[...]."
        )
    matrices = gains @ np.linalg.inv(distinct)
    if matrices.min() < -1e-9 * np.abs(matrices).max():
        raise ModelError(
            "A flow of new infections is negative here, so there is no R0. Write each gain and "
            "each loss as a flow of its own, as in `S -> I: beta * S * I` and `I -> R: gamma * I`."
        )
    return tuple(names[i] for i in kept), gains, losses, matrices + 0.0


def _radius(matrices: Array) -> Array:
    filled = matrices.any((0, 2))  # a row of zeros only adds an eigenvalue of 0
    return np.abs(np.linalg.eigvals(matrices[:, filled][:, :, filled])).max(axis=1, initial=0)
