"""The equations that hold at an equilibrium: gains equal losses, and conserved totals are kept."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from siredu.analysis.terms import Term, params_at, rates, terms_of
from siredu.language.errors import ModelError
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.compiler import stoichiometry


@dataclass(frozen=True, eq=False)
class SteadyState:
    """A model's flows as a function of a point: the compartments, then one `parameter`."""

    model: Model
    parameter: str
    terms: list[Term]
    signs: Array
    weights: Array  # weights @ state never changes; one row for each conserved total
    totals: Array
    kept: list[int]  # the compartments left once each total has done away with one
    lift: Array  # how the whole state moves with those that are kept

    def flows(self, point: Array) -> tuple[Array, Array]:
        """Each term's rate, and its slope in each coordinate. Several points may be stacked."""
        count = point.shape[-1]
        nudged = np.moveaxis(point[..., None] + 1e-100j * np.eye(count, count + 1), -2, 0)
        values = params_at(self.model) | {self.parameter: nudged[-1]}
        found = np.moveaxis(rates(self.model, self.terms, values, nudged[:-1]), 0, -2)
        return found[..., -1].real, found[..., :-1].imag * 1e100

    def linearised(self, point: Array) -> tuple[Array, float]:
        """The Jacobian in the kept compartments, and the rate of the fastest flows.

        That rate says how small an eigenvalue must be to count as zero. Where a flow has no slope,
        as with sqrt(I) at I = 0, both are NaN.
        """
        slopes, table = self.flows(point)[1][:, :-1], self.signs[self.kept]
        if not (np.abs(slopes) < 1e20).all() and not (point > 0)[:-1].all():
            return np.full((len(table), len(table)), np.nan), np.nan
        gross = np.abs(table) @ np.abs(slopes @ self.lift)
        return table @ slopes @ self.lift, np.abs(np.linalg.eigvals(gross)).max(initial=0)


def steady_state(model: Model, parameter: str = "t") -> SteadyState:
    """The model's equations at rest. If no `parameter` is to vary, time fills its place."""
    if moving := model.unsteady():
        fixed = ", ".join(f"{name}=..." for name in moving if name != "t")
        raise ModelError(
            "This model's rates change with time or are switched, so it has no equilibria. "
            + (f"Hold them fixed with model.replace({fixed})." if fixed else "Take `t` out.")
        )
    if any(pulse.every for pulse in model.pulses):
        raise ModelError(
            "This model's pulses repeat for ever, so it never comes to rest and has no "
            "equilibria. For those of its flows alone, use model.rebuilt(pulses=[])."
        )
    start, terms = np.array(list(model.initial.values())), terms_of(model)
    if model.pulses:  # a pulse can carry people from one total to another
        start = model.solve([max(0, *(p.at[-1] for p in model.settled_pulses))]).values[0]

    # A total is conserved if its change is zero at every one of many scattered states.
    table, count = stoichiometry(model.compartments, terms), len(start)
    trials = (start.sum() or 1) * 10 ** np.random.default_rng(0).uniform(-4, 1, (count, 20 * count))
    found = rates(model, terms, params_at(model), trials)
    found = found[:, np.isfinite(found).all(axis=0)]
    if found.shape[1] < count:
        raise ModelError("The rates have no value at most states; check for a division by zero.")
    changes = table @ found / (np.abs(found).max(axis=0) + 1e-300)
    weights = null_space(np.linalg.qr(changes.T, mode="r"), rcond=1e-13).T
    if len(weights) and not start.any():
        raise ModelError("This model's population is fixed, and it is 0; give it `initial` values.")

    # Each total does away with one compartment: the last in it that is not infected.
    dropped: list[int] = []
    for i in sorted(range(count), key=lambda i: (model.compartments[i] in model.infected, -i)):
        if np.linalg.matrix_rank(weights[:, [*dropped, i]], tol=1e-6) > len(dropped):
            dropped.append(i)
    weights = np.linalg.solve(weights[:, dropped], weights)
    weights = np.where(np.abs(weights - weights.round()) < 1e-7, weights.round(), weights)
    kept = [i for i in range(count) if i not in dropped]
    lift = np.eye(count)[:, kept]
    lift[dropped] = -weights[:, kept]
    return SteadyState(model, parameter, terms, table, weights, weights @ start, kept, lift)
