"""How a model's equilibria move, meet and change their stability as one parameter varies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from siredu.analysis.continuation import Follower, Place
from siredu.analysis.equilibria import INCOMPLETE, Listing, states
from siredu.analysis.steady_state import steady_state
from siredu.language.arguments import as_range
from siredu.language.errors import ModelError, listing, warn
from siredu.model import Model
from siredu.solvers import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Where in the range all equilibria are listed; off round numbers, which are often degenerate.
SAMPLES = np.linspace(1e-4 * np.pi, 1 - 1e-4 * np.e, 16)


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """A curve of equilibria that is `stable` all along, or not stable all along.

    `values` holds the parameter, and ``branch["I"]`` a compartment at those values.
    """

    values: Array
    states: dict[str, Array]
    stable: bool
    disease_free: bool

    def __getitem__(self, name: str) -> Array:
        return self.states[name]

    def __repr__(self) -> str:
        words = ("stable" if self.stable else "unstable") + ", disease-free" * self.disease_free
        return f"{words}: from {self.values.min():.5g} to {self.values.max():.5g}"


@dataclass(frozen=True, repr=False)
class BifurcationPoint:
    """A "transcritical", "saddle-node" or "Hopf" point, with the parameter's `value` there."""

    kind: str
    value: float
    state: dict[str, float]

    def __repr__(self) -> str:
        return f"{self.kind} at {self.value:.6g}: {listing(self.state)}"


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation:
    """The `branches` of equilibria and their bifurcation `points`, as `parameter` spans `span`."""

    model: Model
    parameter: str
    span: tuple[float, float]
    branches: list[Branch]
    points: list[BifurcationPoint]

    def plot(self, ax: Axes | None = None, show: str | None = None) -> Axes:
        """Draw a compartment or a formula: stable branches solid, and unstable ones dashed."""
        from siredu.plots.stability import bifurcation_diagram

        return bifurcation_diagram(self, ax, show)

    def __repr__(self) -> str:
        title = f"Bifurcations for {self.parameter} from {self.span[0]:g} to {self.span[1]:g}:"
        return "\n  ".join([title, *map(repr, self.points)]) if self.points else f"{title} none"


def bifurcation(model: Model, ranges: Mapping[str, Any]) -> Bifurcation:
    """See `Model.bifurcation`."""
    name, low, high = _checked(model, ranges)
    equations = steady_state(model.replace(**{name: low + SAMPLES[7] * (high - low)}), name)
    complete = True

    def seeds_at(values: Array) -> list[Array]:
        nonlocal complete
        found: list[Array] = []
        for value in values[(low < values) & (values < high)]:
            there = steady_state(model.replace(**{name: value}))
            if there.kept != equations.kept or not np.allclose(there.totals, equations.totals):
                raise ModelError(f"What this model conserves changes with `{name}`; vary another.")
            sizes, complete = states(there)
            found += [np.append(state, value) for state in sizes]
        return sorted(found, key=np.count_nonzero)

    seeds = seeds_at(low + SAMPLES * (high - low))
    if not seeds:
        raise ModelError(f"No equilibrium was found for `{name}` from {low:g} to {high:g}.")
    curves: list[tuple[Follower, list[Place]]] = []
    branches: list[Branch] = []
    points: list[BifurcationPoint] = []
    for seed in seeds:  # the list grows as the loop runs
        filled = seed[:-1] > 0
        alike = [(f, curve) for f, curve in curves if ((f.typical > 0) == filled).all()]
        if any(f.passes(curve, seed) for f, curve in alike):
            continue
        sizes = np.array(seeds)[:, :-1]
        typical = sizes[((sizes > 0) == filled).all(axis=1)].max(axis=0)
        follower = Follower(equations, typical, low, high, ceiling=100 * sizes.max())
        if len(curve := follower.curve(seed)) < 2:
            warn(
                f"The equilibrium at {name} = {seed[-1]:.6g} could not be followed, so the "
                "diagram may be incomplete."
            )
            continue
        curves.append((follower, curve))
        for piece, kinds in _pieces(follower, curve):
            branches.append(_branch(follower, piece))
            for kind in kinds:
                *state, value = piece[-1].point.tolist()
                if _is_new(points, kind, piece[-1].point, high - low):
                    named = dict(zip(model.compartments, state, strict=True))
                    points.append(BifurcationPoint(kind, value, named))
                    if kind == "transcritical":  # the branch that crosses here may be short
                        seeds += seeds_at(value + (high - low) * np.array([-1e-4, 1e-4]))
    if not complete:
        warn(INCOMPLETE)
    points.sort(key=lambda point: (float(f"{point.value:.8g}"), point.kind))
    return Bifurcation(model, name, (low, high), Listing(branches), Listing(points))


def _checked(model: Model, ranges: Mapping[str, Any]) -> tuple[str, float, float]:
    if len(ranges) != 1:
        raise ModelError("Give one parameter and its range, as in bifurcation(beta=(0, 0.5)).")
    ((name, span),) = ranges.items()
    model.check_names(ranges)
    if name not in model.params:
        raise ModelError(f"`{name}` is a compartment; a bifurcation diagram varies a parameter.")
    if name not in model.uses():
        raise ModelError(f"No rate depends on `{name}`; vary a parameter that the flows use.")
    return name, *as_range(span, name)


def _pieces(follower: Follower, curve: list[Place]) -> list[tuple[list[Place], list[str]]]:
    """A curve cut at each change of character, with the bifurcations that end each piece."""
    piece, done = [curve[0]], []
    for a, b in pairwise(curve):
        for before, at, after in follower.changes(a, b):
            done.append(([*piece, at], _kinds(before, at, after)))
            piece = [at]
        piece.append(b)
    if done and curve[-1] is curve[0]:  # a loop: its last piece runs on into its first
        return [(piece + done[0][0][1:], done[0][1]), *done[1:]]
    return [*done, (piece, [])]


def _kinds(before: Place, at: Place, after: Place) -> list[str]:
    critical = at.eigenvalues[np.argmin(np.abs(at.eigenvalues.real))]
    if not abs(critical.real) < 1e-6:
        return []  # the eigenvalues jump, at a corner of `min` or `max`
    turns = before.character[1] != after.character[1]
    if not turns:
        return ["Hopf" if abs(critical.imag) > 1e-7 else "transcritical"]
    alone = abs(after.character[0] - before.character[0]) == 1
    return ["saddle-node"] if alone else ["saddle-node", "transcritical"]


def _is_new(points: list[BifurcationPoint], kind: str, point: Array, width: float) -> bool:
    return not any(
        other.kind == kind
        and abs(other.value - point[-1]) < 1e-6 * width
        and np.allclose(list(other.state.values()), point[:-1], atol=1e-5 * point[:-1].max())
        for other in points
    )


def _branch(follower: Follower, piece: list[Place]) -> Branch:
    equations = follower.equations
    table = np.array([place.point for place in piece])
    table = table if table[0, -1] <= table[-1, -1] else table[::-1]
    for end in (follower.low, follower.high):  # the walk stops a hair short of these
        table[np.abs(table[:, -1] - end) < 1e-7 * (follower.high - follower.low), -1] = end
    table.flags.writeable = False
    sizes = dict(zip(equations.model.compartments, table.T, strict=False))
    growth = np.median([place.eigenvalues.real.max(initial=-1) for place in piece])
    infected = equations.model.infected
    free = bool(infected) and not any(sizes[name].any() for name in infected)
    return Branch(table[:, -1], sizes, bool(growth < -1e-14), free)
