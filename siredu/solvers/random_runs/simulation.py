"""`Simulation`: random runs of a model, and the checks made before they start."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from siredu.language.arguments import number, positive
from siredu.language.errors import ModelError, shorten, warn
from siredu.language.flows import route_text
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.ode import integrate
from siredu.solvers.quantities import checked_route, quantity
from siredu.solvers.random_runs.ensemble import MAX_PEOPLE, Ensemble
from siredu.solvers.random_runs.exact import Exact, pricing
from siredu.solvers.random_runs.leap import leap
from siredu.solvers.times import MAX_VALUES, output_times
from siredu.solvers.timetable import stages

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Counts = NDArray[np.int64]
MAX_WORK = 6e7  # in the units of `exact.pricing`: a minute or two


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Random runs. ``runs["I"]`` has a row for each run and a column for each time in ``runs.t``.

    A formula such as ``"E + I"`` will do in place of a compartment.

    >>> import siredu
    >>> runs = siredu.models.sir().simulate(60, runs=200, seed=1)
    >>> bool((runs.cumulative("S -> I")[:, -1] == 762 - runs.final["S"]).all())
    True
    """

    model: Model
    t: Array
    values: Counts  # indexed by run, time and compartment
    _totals: Mapping[str, Counts] = field(repr=False)
    start: float = 0.0  # when the initial values held

    def __getitem__(self, name: str) -> NDArray[Any]:
        if isinstance(name, str) and name in self.model.compartments:
            return self.values[..., self.model.compartments.index(name)].copy()
        return quantity(self.model, name)(self.t, self.values.astype(float))

    def __repr__(self) -> str:
        return (
            f"Simulation of {', '.join(self.model.compartments)}: {len(self.values):,} run(s) at "
            f"{len(self.t)} times from {self.t[0]:g} to {self.t[-1]:g}"
        )

    @property
    def final(self) -> dict[str, Counts]:
        """Each compartment at the last time, with a value for each run."""
        return dict(zip(self.model.compartments, self.values[:, -1].T.copy(), strict=True))

    def cumulative(self, route: str) -> Counts:
        """How many have taken a route, such as ``"S -> I"``, in each run by each time."""
        return self._totals[checked_route(self.model, route)].copy()

    def plot(
        self, ax: Axes | None = None, *, show: str | Iterable[str] | None = None, **options: Any
    ) -> Axes:
        """Draw a thin line for each run; see `siredu.plots.chance.random_runs` for the options."""
        from siredu.plots.chance import random_runs

        return random_runs(self, ax, show=show, **options)


def simulate(
    model: Model, t: ArrayLike, runs: int, seed: Any, tau: float | None, start: float = 0.0
) -> Simulation:
    """See `Model.simulate`."""
    _check(model, runs, seed)
    start = number(start, "`start`", signed=True)
    runs, times = int(runs), output_times(t, start=start)
    end, span = float(times[-1]), float(times[-1]) - start
    if tau is not None:
        tau = positive(tau, "The step `tau`")
        if span / tau * (20 + runs / 10) * len(model.flows) > MAX_WORK:
            raise ModelError(f"A step `tau` of {tau:g} is too short for this job; lengthen it.")
        if np.ndim(t) == 0 and span / tau < len(times):  # finer times would shorten the step
            times = np.linspace(start, end, max(1, math.ceil(span / tau - 1e-9)) + 1)
    width = max(len(model.compartments), len(model.flows) + len(model.pulses))
    if runs * len(times) * width > MAX_VALUES:
        raise ModelError(
            f"{runs:,} runs at {len(times):,} times pass the limit of {MAX_VALUES:,} "
            f"numbers. Ask for fewer runs, or a short list of times such as [{start:g}, {end:g}]."
        )
    limits = _limits(model, start, end, runs) if tau is None else None
    ensemble = Ensemble(model, times, runs, np.random.default_rng(seed))
    exact, overdrawn = limits and Exact(ensemble, *limits), set()
    with np.errstate(all="ignore"):
        for stage in stages(model, end, start):
            ensemble.fire(stage)
            if stage.end > stage.start and exact:
                exact.cross(stage)
            elif stage.end > stage.start and tau:
                overdrawn |= leap(ensemble, stage, tau)
    if overdrawn:
        warn(
            f"In a step of tau = {tau:g}, the rates would take more people from "
            f"`{min(overdrawn)}` than it holds, so these runs are rough. Use a shorter step."
        )
    if ensemble.warning:
        warn(ensemble.warning)
    return _result(ensemble, start)


def _check(model: Model, runs: Any, seed: Any) -> None:
    def whole(value: Any, least: int) -> bool:
        return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least

    if not whole(runs, 1):
        raise ModelError(f"`runs` must be a whole number, 1 or more, not {shorten(repr(runs))}.")
    if not (seed is None or whole(seed, 0) or isinstance(seed, np.random.Generator)):
        raise ModelError(f"`seed` must be a whole number, 0 or more, not {shorten(repr(seed))}.")
    for name, value in model.initial.items():
        if not value.is_integer() or value > MAX_PEOPLE:
            raise ModelError(
                f"Random runs move whole people (up to {MAX_PEOPLE:g}), but `{name}` starts at "
                f"{value!r}. Give every compartment a count, with model.replace({name}=...)."
            )
    for pulse in model.settled_pulses:
        if pulse.people and (not pulse.people.is_integer() or pulse.people > MAX_PEOPLE):
            raise ModelError(f"Random runs move whole people, but the pulse `{pulse}` does not.")
    for name, trigger in model.triggers.items():
        watched = model.uses(*(condition.margin for condition in trigger.conditions))
        for other in sorted(watched & {"t", *model.sloping, *model.triggers}):
            raise ModelError(
                f"In random runs a trigger is looked at only when someone moves, so `{name}` "
                f"cannot depend on `{other}`. For a switch at a set time, use siredu.steps."
            )


def _limits(model: Model, start: float, end: float, runs: int) -> tuple[float, ModelError]:
    """The work to allow the exact method, and the error beyond it. Refuses a hopeless job now."""
    routes = list(dict.fromkeys(flow.route for flow in model.flows))
    mend = (
        "Pass tau=step for tau-leaping, with a step well below the shortest stay in a compartment, "
        "or ask for fewer runs or a shorter time. If the population explodes, check its births."
    )
    try:
        solution = integrate(
            model, np.unique(np.linspace(start, end, 50)), routes, 1e-4, start=start
        )
    except ModelError as error:  # random runs may still be well defined, so give them a short try
        return MAX_WORK / 200, ModelError(
            f"The population explodes, or a rate does, and the equations fail too. {error} "
            "If the model is as you meant it, simulate a shorter time or pass tau=step."
        )
    events = np.abs(np.nan_to_num(solution.values[:, -len(routes) :])).max(axis=0).sum()
    if events * pricing(model)(runs) > MAX_WORK:
        raise ModelError(
            f"{runs:,} run(s) of about {events:.2g} events are too many for the exact method. "
            + mend
        )
    return 2 * MAX_WORK, ModelError(f"The runs have too many events for the exact method. {mend}")


def _result(ensemble: Ensemble, start: float) -> Simulation:
    """Add up the moves into totals by route, and those into the compartments."""
    model, moved = ensemble.model, ensemble.moved
    values = np.empty((len(model.compartments), *moved.shape[1:]), dtype=np.int64)
    values[:] = np.array(list(model.initial.values()))[:, None, None]
    totals: dict[str, Counts] = {}
    for (source, target), counts in zip(ensemble.routes, moved, strict=True):
        if source or target:
            np.cumsum(counts, axis=0, out=counts)
            if source:
                values[model.compartments.index(source)] -= counts
            if target:
                values[model.compartments.index(target)] += counts
            route = route_text(source, target)
            totals[route] = totals[route] + counts.T if route in totals else counts.T
    ensemble.times.flags.writeable = values.flags.writeable = False
    return Simulation(model, ensemble.times, values.T, totals, start)
