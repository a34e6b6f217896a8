"""The states at which a model stands still, and what happens near each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siredu.analysis.newton import newton, residuals, search_for_equilibria
from siredu.analysis.steady_state import SteadyState, steady_state
from siredu.language.errors import ModelError, listing, warn
from siredu.model import Model
from siredu.solvers import Array

_WAY_OUT = "Add a way out, or let those flows leave the model, as in `I ->: mu * I`."
INCOMPLETE = "This model is too large to search in full, so the equilibria may be incomplete."


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """A state at which nothing changes.

    Attributes
    ----------
    state
        The size of every compartment.
    variables
        The compartments that the Jacobian is in: all but one for each conserved total.
    jacobian
        Row i, column j: the slope of variable i's rate of change in variable j.
    eigenvalues
        Those of the Jacobian, from the lowest real part to the highest.
    kind
        "stable node", "stable spiral", "saddle", "unstable node" or "unstable spiral". Where the
        eigenvalues do not settle it, "centre or weak spiral", "non-hyperbolic" or "non-smooth".
    stable
        Whether every eigenvalue has a negative real part.
    disease_free
        Whether the model lists `infected` compartments, and all are empty.
    """

    state: dict[str, float]
    variables: tuple[str, ...]
    jacobian: Array
    eigenvalues: NDArray[Any]
    kind: str
    stable: bool
    disease_free: bool

    def __repr__(self) -> str:
        values = [
            f"{z.real:.6g} ± {z.imag:.6g}i" if z.imag else f"{z.real:.6g}"
            for z in self.eigenvalues
            if not z.imag < 0
        ]
        title = f"{self.kind}, disease-free" if self.disease_free else self.kind
        return f"{title}: {listing(self.state)}\n  eigenvalues: {', '.join(values)}"


class Listing(list[Any]):
    """A list that shows its items one below another."""

    def __repr__(self) -> str:
        return "\n".join(map(repr, self)) or "[]"


def equilibria(model: Model) -> list[Equilibrium]:
    """See `Model.equilibria`."""
    equations = steady_state(model)
    found, complete = states(equations)
    if not found and (names := _collectors(model)):
        raise ModelError(f"People keep entering {names}, so there is no equilibrium. {_WAY_OUT}")
    if not complete:
        warn(INCOMPLETE)
    described = [_described(equations, state) for state in found]
    return Listing(sorted(described, key=lambda each: not each.disease_free))


def states(equations: SteadyState) -> tuple[list[Array], bool]:
    """The distinct non-negative equilibria, and whether the search was a full one."""
    found, complete = search_for_equilibria(equations)
    for state in found:
        # On a line, a push in the direction of least resistance leads to another equilibrium.
        resistance, direction = _weakest(equations, state)
        pushed = (state * np.exp(0.01 * direction))[None]
        others = newton(equations, pushed, np.ones(1)) if resistance < 1e-10 else pushed[:0]
        if not equations.kept or any(not np.allclose(x, state, 1e-4, 0) for x in others):
            names = _collectors(equations.model)
            raise ModelError(
                "This model has a whole line of equilibria, not separate points, so where it comes "
                "to rest depends on where it starts. Use model.solve(t) to see where a run ends."
                + f" People collect in {names} and never leave. {_WAY_OUT}"
                * bool(names)
            )
    return sorted(found, key=lambda x: [float(f"{size:.6g}") for size in x]), complete


def _weakest(equations: SteadyState, state: Array) -> tuple[float, Array]:
    """The least that the equations resist a relative change of state, and in which direction."""
    slopes = residuals(equations, state[None], np.ones(1))[1][0]
    _, strengths, directions = np.linalg.svd(np.vstack([slopes, np.diag(state == 0)]))
    return strengths[-1], directions[-1]


def _collectors(model: Model) -> str:
    """The compartments that people enter and never leave, as text."""
    closed = {flow.target for flow in model.flows} - {flow.source for flow in model.flows}
    return " and ".join(f"`{name}`" for name in model.compartments if name in closed)


def _described(equations: SteadyState, state: Array) -> Equilibrium:
    model = equations.model
    jacobian, fastest = equations.linearised(np.append(state, 0))
    if np.isnan(fastest):
        values, kind = np.full(len(jacobian), np.nan), "non-smooth"
    else:
        values = _eigenvalues(jacobian, fastest, _weakest(equations, state)[0] < 1e-7)
        kind = _kind(values, _followers(equations, jacobian))
    sizes = dict(zip(model.compartments, state.tolist(), strict=True))
    jacobian.flags.writeable = values.flags.writeable = False
    return Equilibrium(
        state=sizes,
        variables=tuple(model.compartments[i] for i in equations.kept),
        jacobian=jacobian,
        eigenvalues=values,
        kind=kind,
        stable=kind.startswith("stable"),
        disease_free=bool(model.infected) and not any(sizes[name] for name in model.infected),
    )


def _eigenvalues(jacobian: Array, fastest: float, double_root: bool) -> NDArray[Any]:
    """The eigenvalues in order, cleared of the traces that rounding leaves."""
    values = np.linalg.eigvals(jacobian).astype(complex)
    if double_root and np.abs(values).min() < 1e-6 * fastest:
        values[np.argmin(np.abs(values))] = 0
    # Rounding splits a double eigenvalue by about 1e-8 of its size, often into a complex pair.
    values.imag[np.abs(values.imag) < 1e-6 * np.abs(values.real)] = 0
    values.real[np.abs(values.real) < 1e-13 * fastest] = 0
    values.imag[np.abs(values.imag) < 1e-13 * fastest] = 0
    values = np.array(sorted(values, key=lambda z: (float(f"{z.real:.9g}"), z.imag)))
    return values if values.imag.any() else values.real


def _followers(equations: SteadyState, jacobian: Array) -> int:
    """How many variables merely follow the rest: they decay, and nothing else depends on them."""
    model = equations.model
    count = 0
    for k, i in enumerate(equations.kept):
        name = model.compartments[i]
        others = [flow.rate for flow in model.flows if (flow.source, flow.target) != (name, None)]
        felt = name in model.feels(*others)
        count += bool(not felt and name not in model.infected and jacobian[k, k] < 0)
    return count if len(jacobian) - count >= 2 else 0


def _kind(values: NDArray[Any], followers: int) -> str:
    shape = "spiral" if values.imag.any() else "node"
    if (neutral := values[values.real == 0]).size:
        turning = neutral.imag.all() and not (values.real > 0).any()
        return "centre or weak spiral" if turning else "non-hyperbolic"
    if (values.real < 0).all():
        return f"stable {shape}"
    return "saddle" if (values.real < 0).sum() > followers else f"unstable {shape}"
