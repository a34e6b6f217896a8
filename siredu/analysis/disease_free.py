"""The state that a population settles to when the disease is absent."""

from collections.abc import Collection

import numpy as np
from scipy.integrate import LSODA

from siredu.analysis.terms import rates, slopes
from siredu.analysis.transmission import Transmission, reach
from siredu.language.errors import ModelError
from siredu.solvers import Array
from siredu.solvers.compiler import stoichiometry

MAX_STEPS = 3000


def homes(spread: Transmission) -> Array:
    """Row i, column j: the share of compartment j that was in i before there was any infection.

    The infected and recovered go back to the most susceptible of the nearest classes that they can
    have come from. What was never susceptible, such as a dose of bacteria, goes nowhere.
    """
    model, risk, where = spread.model, spread.susceptibility, spread.model.compartments.index
    after = reach(spread.carriers, (move for move in spread.moves if move[0] not in risk))
    origins: dict[str, set[str]] = {name: set() for name in after}
    for source, target in spread.moves:
        if target in spread.carriers or source in after and source not in risk:
            origins[target].add(source)
    shares, people = np.eye(len(model.compartments)), set(model.population)
    for name in sorted(after, key=lambda name: risk.get(name, 0)):
        back, seen = origins[name], set[str]()
        while back != seen and not back & risk.keys():
            back, seen = back.union(*(origins[place] for place in back & after)), back
        alike = [c for c in back & risk.keys() if (c in people) == (name in people)]
        most = max((risk[c] for c in alike), default=0)
        best = [c for c in alike if risk[c] >= most * (1 - 1e-9)]
        # A class that can be infected again counts as recovered if it is partly protected.
        if name not in risk or risk[name] < most and not after.intersection(best):
            for home in best:
                shares[where(home)] += shares[where(name)] / len(best)
            if best or all(term.source != name for term in spread.infections):
                shares[where(name)] = 0
    return shares


def settled(spread: Transmission) -> tuple[list[Array], str]:
    """The disease-free state, and in words how it was chosen.

    If the population never settles, there are three states: at the start, later, and much later.
    """
    names = spread.model.compartments
    start = homes(spread) @ np.array(list(spread.model.initial.values()))
    how = "The infected and recovered are made susceptible again"
    path, steady = _follow(spread, start, ())
    renewed = np.isin(names, list(reach(spread.births, spread.moves)))
    risk = np.array([spread.susceptibility.get(name, 0) for name in names]) * ~renewed
    drained = (risk * start > 0) & (path[-1] < 1e-11 * start.sum())
    held = np.array(names)[~renewed].tolist() * bool(drained.any())
    if held and risk @ path[-1] <= risk @ start * (1 + 1e-6):
        path, steady = _follow(spread, start, held)
        how += ". With no births, the susceptibles would run out, so they are taken as they start"
    elif len(path) > 1:
        how += ", and births, deaths, movement and vaccination are left to settle"
    if path[-1].min() < 0:  # too small a population may collapse where any large one settles
        (path, steady), (other, _) = (
            _follow(spread, start * np.where(renewed, size, 1), held) for size in (1e3, 2e3)
        )
        if not steady or not np.allclose(path[-1], other[-1], 1e-6, 1e-9 * start.sum()):
            raise ModelError(
                "The model has no disease-free equilibrium, and so no R0: even without the disease "
                "its flows drive a compartment below zero."
            )
    return [path[-1]] if steady else [start, path[3 * len(path) // 4], path[-1]], how + "."


def _follow(spread: Transmission, start: Array, held: Collection[str]) -> tuple[list[Array], bool]:
    """The path of the healthy until they settle, overdraw or drift off; and whether it settled."""
    model, values, names = spread.model, spread.values, spread.model.compartments
    touching = set(spread.touching)
    terms = [term for term in spread.terms if term not in touching]
    # What no rate depends on, such as a count of the dead, may grow for ever.
    felt = model.feels().difference(held)
    table = stoichiometry(names, terms) * [[name in felt] for name in names]
    path, scale, solver = [start], start.sum() or 1, None
    while len(path) < MAX_STEPS:
        state, flows = path[-1], rates(model, terms, values, path[-1])
        if not np.isfinite(flows).all():
            raise ModelError(
                "The rates have no value once the disease is taken away. Check that the model has "
                "`initial` values, and that no rate divides by zero."
            )
        if state.min() < -1e-9 * scale or len(path) > 1 and not 1e-12 < state.sum() / scale < 1e15:
            break
        level = np.abs(table @ flows) <= 1e-11 * (np.abs(table) @ np.abs(flows))
        gone = ~level & (state < 1e-14 * state.sum()) & (table @ flows * state < 0)
        if (level | gone).all():
            return [*path[:-1], state.clip(0) * ~gone], True
        solver = solver or LSODA(
            *(lambda _, y: table @ rates(model, terms, values, y), 0, start, 1e20),
            jac=lambda _, y: table @ slopes(model, terms, values, y[None], names)[0],
            rtol=1e-5,
            atol=1e-17 * scale,
        )
        if solver.status != "running" or solver.step():
            break
        path.append(solver.y.copy())
    return path, False
