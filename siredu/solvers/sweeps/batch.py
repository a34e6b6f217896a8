"""Integrating the members of a sweep side by side, in steps that are short enough for all.

Each compartment's relative error is controlled. A member that is stiff, runs dry, blows up or
sinks towards the end of the range of floats leaves the batch, and `integrate` solves it alone.
"""

import ast
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siredu.language.errors import ModelError, listing
from siredu.language.formula import names_in
from siredu.model import Model
from siredu.solvers import Array
from siredu.solvers.arrays import is_large
from siredu.solvers.ode import TOLERANCE as ALONE
from siredu.solvers.ode import integrate
from siredu.solvers.safeguards.max_step import max_step
from siredu.solvers.sweeps.stepper import Stepper
from siredu.solvers.timetable import Stage, stages

TOLERANCE = 5e-9
FEWEST = 3  # fewer members than this are quicker alone
SMALLEST = 1e-280
GUESSED_COST = 300.0  # of solving a member alone, in steps of the batch, until one has been
STEP_COST = 40  # a step of the batch takes as long as this many evaluations for one member


def label(swept: dict[str, Array], member: int) -> str:
    """A member's values, as in ``beta = 0.5, gamma = 0.1``."""
    return listing({name: values[member] for name, values in swept.items()})


class Batch:
    """Fills `out`, indexed by time, compartment and member. `progress` is told of work done."""

    def __init__(
        self,
        model: Model,
        times: Array,
        swept: dict[str, Array],
        out: Array,
        progress: Callable[[float], object],
        start: float,
        looseness: float = 1,
    ) -> None:
        self.model, self.times, self.swept, self.out = model, times, swept, out
        self.progress, self.start, self.looseness = progress, start, looseness
        self.live, self.span = np.arange(out.shape[2]), times[-1] - start or 1
        self.warnings: dict[int, str] = {}
        self.followed: dict[int, Model] = {}  # the schedules of the members solved alone
        self.steps, self.work = 0, 0  # the batch's steps; the most evaluations of a lone member
        self.cost = GUESSED_COST
        self.now, self.step, self.reviewed = start, 1e-6 * self.span, start
        self.steppers: dict[tuple[float, ...], Stepper] = {}
        self.members = [model]  # or one for each, if the swept values set more than rates
        starts = [swept.get(name, value) for name, value in model.initial.items()]
        if swept.keys() & model.settings():
            self.members = [self._member(k) for k in self.live]
            starts = [np.array([m.initial[name] for m in self.members]) for name in model.initial]
        self.state = np.array([np.broadcast_to(value, self.live.size) for value in starts])

    def run(self) -> None:
        """Solve every member."""
        timetables = {
            (*m.schedules.values(), *(p.at for p in m.settled_pulses))
            for m in [self.model, *self.members]
        }
        apart = len(timetables) > 1 or bool(self.model.triggers) or is_large(self.model)
        self._release(np.full(self.live.size, apart))
        for stage in (
            stages(self.model, float(self.times[-1]), self.start) if self.live.size else ()
        ):
            self._fire(stage)
            self.out[np.searchsorted(self.times, stage.start) :][:1, :, self.live] = self.state
            longest = self._longest(stage)
            while self.live.size and self.now < stage.end:
                with np.errstate(all="ignore"):
                    awkward = self._advance(stage, longest)
                self._release(awkward)
            if not self.live.size:
                break
        self._report()

    def _member(self, k: Any) -> Model:
        try:
            return self.model.replace(**{name: values[k] for name, values in self.swept.items()})
        except ModelError as error:
            raise ModelError(f"With {label(self.swept, k)}: {error}") from None

    def _fire(self, stage: Stage) -> None:
        """Apply the stage's pulses. A member that has too few people for them is solved alone."""
        before, left, where = self.state.copy(), self.state.copy(), self.model.compartments.index
        for k, pulse in stage.pulses.items():
            sizes = [member.settled_pulses[k].size for member in self.members]
            moved = np.broadcast_to(sizes, self.out.shape[2])[self.live]
            if pulse.source:
                moved = moved * before[where(pulse.source)] if pulse.people is None else moved
                left[where(pulse.source)] -= moved
                self.state[where(pulse.source)] -= moved
            if pulse.target:
                self.state[where(pulse.target)] += moved
        if left.min() < 0:
            self._release(left.min(axis=0) < 0)

    def _advance(self, stage: Stage, longest: float) -> Any:
        """Step to the end of the stage, or until some members are awkward. Returns which are."""
        key = tuple(stage.values[name] for name in self.model.schedules)
        if key not in self.steppers:
            own = {k: v[self.live] for k, v in self.swept.items() if k in self.model.params}
            self.steppers = dict(list(self.steppers.items())[-7:])
            self.steppers[key] = Stepper(self.model, stage.values | own, self.live.size)
        stepper, times, tolerance = self.steppers[key], self.times, TOLERANCE * self.looseness
        stepper.begin(self.now, self.state)
        self.state, awkward = stepper.state, np.zeros(self.live.size, bool)
        columns = slice(None) if self.live.size == self.out.shape[2] else self.live
        done, lowest = times.searchsorted(self.now, "right"), self.state.min()
        while self.now < stage.end:
            # Values read off inside a step are less accurate than its end, so that step is shorter.
            t = self.now
            care = 0.55 if t + self.step > times[done] else 1
            h = min(care * self.step, longest, stage.end - t)
            floor = None
            if lowest <= 0:  # an empty compartment has no size for an error to be relative to
                seed = self.state.min(axis=0, where=self.state > 0, initial=1)
                floor = (self.state == 0) * np.maximum(1e-12 * seed, SMALLEST)
            errors = stepper.attempt(t, h, floor)
            worst, self.steps = float(errors.max()) / tolerance / care**8, self.steps + 1
            change = min(max(0.9 * (worst + 1e-30) ** -0.125, 0.2), 6) if worst < 1e30 else 0.2
            if h == care * self.step or change < 1:
                self.step = h / care * change
            if worst <= 1:
                self.now = stage.end if h == stage.end - t else t + h
                reached = times.searchsorted(self.now, "right")
                inside = stepper.accept(t, h, times[done:reached])
                if inside is not None:
                    self.out[done:reached, :, columns], done = inside, reached
                    if not inside.min() >= 0:
                        return ~(inside >= 0).all(axis=(0, 1))
                if (lowest := self.state.min()) < SMALLEST:
                    sunk = ((self.state < SMALLEST) & (self.state != 0)).any(axis=0)
                    if sunk.any():
                        return sunk
            elif h < 1e-13 * max(abs(t), 1e-10 * self.span):
                self.step = 1e-6 * self.span
                return ~(errors <= tolerance * care**8).all(axis=0)
            if self.steps % 50 == 0 and self._too_slow():
                awkward[errors.max(axis=0).argmax()] = True
                break
        return awkward

    def _report(self) -> None:
        self.progress(self.live.size * (self.now - self.reviewed) / self.span)
        self.reviewed = self.now

    def _too_slow(self) -> bool:
        """Whether, at the recent speed, it would be quicker to solve the members one by one."""
        speed = (self.now - self.reviewed) / 50
        self._report()
        return self.steps > 200 and self.times[-1] - self.now > speed * self.cost * self.live.size

    def _release(self, awkward: NDArray[np.bool_]) -> None:
        """Take members out of the batch, and solve each alone from the start."""
        if (~awkward).sum() < FEWEST:
            awkward = np.ones_like(awkward)
        for member in self.live[awkward].tolist():
            model, tolerance = self._member(member), ALONE * self.looseness
            try:
                solution = integrate(model, self.times, tolerance=tolerance, start=self.start)
            except ModelError as error:
                raise ModelError(f"With {label(self.swept, member)}: {error}") from None
            self.out[:, :, member] = solution.values
            if model.triggers or model.schedules != self.model.schedules:
                self.followed[member] = solution.model
            if solution.warnings:
                self.warnings[member] = solution.warnings[-1]
            else:
                self.cost = 20 + len(solution.visited) / STEP_COST
            self.work, self.steppers = max(self.work, len(solution.visited)), {}
            self.progress(1 - (self.reviewed - self.start) / self.span)
        self.live, self.state = self.live[~awkward], self.state[:, ~awkward]

    def _longest(self, stage: Stage) -> float:
        """The longest step that jumps over no brief change in any member's rates."""
        model = self.model
        if "t" not in model.uses() or not self.live.size:
            return np.inf
        own = {k: v[self.live] for k, v in self.swept.items() if k in model.params}
        # If the swept values only scale a curve of time, the extreme members speak for the rest.
        members = {0, *(int(pick(v)) for v in own.values() for pick in (np.argmin, np.argmax))}
        timed, varied = model.resting_on(["t"]), model.resting_on(own)
        for formula in [*model.formulas.values(), *(flow.rate for flow in model.flows)]:
            for node in ast.walk(formula.tree):
                match node:
                    case (
                        (ast.Call() as part)
                        | (ast.BinOp(op=ast.Pow()) as part)
                        | ast.BinOp(op=ast.Div(), right=part)
                    ) if names_in(part) & timed and names_in(part) & varied:
                        members = set(range(self.live.size))
        versions = (stage.values | {k: v[m] for k, v in own.items()} for m in members)
        return min(max_step(model, v, stage.start, stage.end, self.span) for v in versions)
