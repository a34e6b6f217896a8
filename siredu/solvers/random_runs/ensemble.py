"""What the exact method and tau-leaping share: the runs' people, their record, and the checks."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from siredu.language.errors import ModelError
from siredu.model import Model
from siredu.solvers import Array, compiler
from siredu.solvers.arrays import array_program, is_large
from siredu.solvers.compiler import Arithmetic
from siredu.solvers.measures import condition_test
from siredu.solvers.random_runs import bounds
from siredu.solvers.timetable import Stage, too_few

MAX_PEOPLE = 1e15  # floats count whole people exactly up to about 9e15
MAX_RATE = 1e100


def thinned(model: Model) -> bool:
    """Whether the rates change between one event and the next."""
    return not model.uses().isdisjoint(["t", *model.sloping])


def in_arrays(model: Model) -> bool:
    """Whether the rates are worked out by arrays.py, which knows nothing of triggers."""
    return is_large(model) and not model.triggers


class Ensemble:
    """Runs in progress. `state` has a column for each run.

    Its rows are the compartments, and then for each trigger 1 if it is on. ``moved[k, j, run]``
    counts those who took route k after time j - 1 and by time j. The routes are the flows, then
    one on which nobody moves, then the pulses.
    """

    def __init__(self, model: Model, times: Array, runs: int, rng: np.random.Generator) -> None:
        self.model, self.times, self.runs, self.rng = model, times, runs, rng
        self.state = np.outer([*model.initial.values(), *[0] * len(model.triggers)], np.ones(runs))
        rows = [*model.compartments, *model.triggers]
        self.signs = np.pad(compiler.stoichiometry(rows, model.flows), [(0, 0), (0, 1)])
        self.routes = [(flow.source, flow.target) for flow in model.flows]
        self.routes += [(None, None), *dict.fromkeys((p.source, p.target) for p in model.pulses)]
        self.moved = np.zeros((len(self.routes), len(times), runs), dtype=np.int64)
        self.program = cache(partial(bounds.program, model))
        self.warning: str | None = None

    def rates(
        self, stage: Stage, arithmetic: Arithmetic = "numpy", bounded: bool = False
    ) -> Callable[..., Any]:
        """``f(t, *state)``, giving the rates during a stage; see `bounds.program`."""
        if bounded or not in_arrays(self.model):
            return compiler.function(self.model, *self.program(bounded), stage.values, arithmetic)
        rates = array_program(self.model).bound(stage.values, empty=True)
        if arithmetic == "math":
            return lambda t, *state: rates(t, np.array(state)).tolist()
        return lambda t, *state: rates(t, np.array(state))

    def switch(self, stage: Stage) -> Callable[[Any], None] | None:
        """A function that brings the triggers' rows of a state up to date, if there are any."""
        tests = [
            [
                condition_test(self.model, condition, stage.values)
                for condition in trigger.conditions
            ]
            for trigger in self.model.triggers.values()
        ]

        def update(state: Any) -> None:
            for row, (on, *off) in enumerate(tests, len(self.model.compartments)):
                starts, ends = on(0, state), off[0](0, state) if off else np.False_
                if (starts & ends).any():
                    raise ModelError(
                        "A trigger's `on` and `off` hold at once; leave a gap between."
                    )
                flags = (starts | (state[row] > 0)) & ~ends
                state[row] = flags if flags.ndim else float(flags)

        return update if tests else None

    def fire(self, stage: Stage) -> None:
        """Apply a stage's pulses to those who were there before any of them."""
        where, slot = self.model.compartments.index, self.times.searchsorted(stage.start)
        left, unclaimed = self.state.astype(np.int64), dict.fromkeys(self.model.compartments, 1.0)
        for pulse in sorted(stage.pulses.values(), key=lambda pulse: pulse.fraction is None):
            moved, short = np.full(self.runs, int(pulse.people or 0)), False
            if source := pulse.source:
                if pulse.people is None:  # each person is moved or not, independently
                    chance = pulse.fraction / max(unclaimed[source], pulse.fraction, 1e-300)
                    moved = self.rng.binomial(left[where(source)], chance)
                    unclaimed[source] -= pulse.fraction
                short = unclaimed[source] < -1e-12 or (moved > left[where(source)]).any()
                moved = np.minimum(moved, left[where(source)])
                left[where(source)] -= moved
                self.state[where(source)] -= moved
            if pulse.target:
                self.state[where(pulse.target)] += moved
            if short:
                self.warning = too_few(pulse, stage.start)
            self.moved[self.routes.index((source, pulse.target), len(self.model.flows)), slot] += (
                moved
            )

    def check(self, rates: Array, t: Any) -> None:
        """Refuse rates, a row for each flow, that are negative or have no ordinary value."""
        if rates.min() >= 0 and rates.max() < MAX_RATE:
            return
        k, run = np.argwhere(~((rates >= 0) & (rates < MAX_RATE)))[0]
        time = np.broadcast_to(t, rates.shape[1])[run]
        start = f"At t = {time:.6g} the flow `{self.model.flows[k]}` has"
        if rates[k, run] < 0:
            raise ModelError(
                f"{start} a negative rate ({rates[k, run]:.3g}), which no random event can have. "
                "Write it as two flows, one each way, or as max(0, ...)."
            )
        raise ModelError(
            f"{start} a rate that is vast or has no value. Look for a division by zero, the log or "
            "root of a negative number, or a population that explodes."
        )

    def emptied(self, k: int, time: float) -> ModelError:
        """The error for a flow that goes on when its source is empty."""
        flow = self.model.flows[k]
        return ModelError(
            f"At t = {time:.6g} the flow `{flow}` takes someone from `{flow.source}`, which is "
            f"empty. Make its rate fall to 0 there: multiply it by min(1, {flow.source})."
        )


def table(rows: Any, width: int) -> Array:
    """Rows as one array, though some may be single numbers."""
    if isinstance(rows, np.ndarray):
        return rows
    result = np.empty((len(rows), width))
    for k, row in enumerate(rows):
        result[k] = row
    return result
