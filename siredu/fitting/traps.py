"""The usual traps in fitting. Each function gives the words for any that it finds."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from siredu.fitting.clock import Clock
from siredu.fitting.free import Free
from siredu.fitting.observations import Series
from siredu.fitting.problem import LEAST_SQUARES, Problem
from siredu.fitting.search import polish, search
from siredu.fitting.uncertainty import Spread
from siredu.language.errors import ModelError, listing, shorten
from siredu.model import Model
from siredu.solvers import Array

TANGLED = 300  # an inflation of the uncertainty past which no real data could undo it
_PREVALENCE = "^i$|bed|preval|infectious|infective|active|current"


def check_counts(problem: Problem) -> None:
    """Refuse counts that cannot be fitted."""
    counts, free = problem.counts, len(problem.free.names)
    if len(counts) <= free or not problem.seen.any(axis=1).all():
        raise ModelError(
            f"Estimating {free} values takes more than {free} counts, some in each series, and "
            f"there are {len(counts)}. Give more data, or take some names out of `free`."
        )
    if not counts.max() > 0:
        raise ModelError("No count is above zero, so there is no outbreak to fit.")
    if problem.method != LEAST_SQUARES and counts.min() < 0:
        time = problem.periods[1][np.nonzero(problem.seen)[1][counts.argmin()]]
        raise ModelError(
            f"The count at t = {time:g} is negative ({counts.min():g}), perhaps a correction to an "
            "earlier report, and this method allows no negative counts. Mark them as missing, as "
            'in cases.where(cases >= 0), or use method="least_squares".'
        )
    if problem.method != LEAST_SQUARES and counts.max() < 1:
        raise ModelError('This method needs counts, not fractions; use method="least_squares".')


def first_count(times: Clock, series: tuple[Series, ...], start: Any, read: bool) -> Iterator[str]:
    """A first count that comes too soon after t = 0 (and is dropped), or long after a guess."""
    ends, flows = times.periods(times.labels)[1], [one for one in series if one.flow]
    if ends[0] < 0:
        raise ModelError("t = 0 is after the first count; give an earlier `start`.")
    label = times.labels[0] + times.lag - times.gap
    earlier = f'start="{label.date()}"' if times.dated else f"start={label:g}"
    for one in flows * bool(ends[0] == 0):
        if one.counts[0] > 0:
            yield (
                "The first count is at t = 0, when the model has had no time to make new cases, "
                f"so it is left out. To use it, start one interval earlier, with {earlier}."
            )
        one.counts[0] = np.nan
    late = ends[0] > (1.5 * (ends[1] - ends[0]) if flows or read else 2 * (ends[-1] - ends[0]))
    if start is None and not times.dated and late:
        yield (
            f"The data begin at {times.labels[0]:g}, and the model's initial values were taken to "
            f"hold at 0. If so, say start=0; if they hold as the counting begins, say {earlier}."
        )


def calendar(model: Model, times: Clock) -> Iterator[str]:
    """Switches that fall among the data's own numbers, but after their end in the model's time."""
    switches = [time for steps in model.schedules.values() for time in steps.times]
    switches += [time for pulse in model.settled_pulses for time in pulse.at]
    end, shift = times.time(times.labels[-1]), 0 if times.dated else times.origin / times.unit
    if any(end < time and 0 <= time - shift <= end for time in switches):
        yield (
            f"In a fit, t counts from `start`, so the data end at t = {end:g}, before some of the "
            f"model's switches. If their times are like the data's, take {shift:g} from each."
        )


def overwritten(free: Free) -> Iterator[str]:
    """A schedule, trigger or formula that is lost because its own name is free."""
    for name, value in {**free.model.params, **free.model.initial_formulas}.items():
        if name in free.names and not isinstance(value, float):
            yield (
                f"`{name}` is {shorten(value)} in the model, and freeing it puts one number in its "
                'place. To keep it, free the names within it, as "b1" in steps({0: "b0", 30: '
                f'"b1"}}). If you do want one number, fit model.replace({name}=1).'
            )


def wrong_scale(problem: Problem) -> Iterator[str]:
    """Counts against a model in fractions or the reverse, or over longer intervals than others."""
    model = problem.free.model
    highest = {**model.initial, **problem.free.values(problem.free.high)}
    people = sum(highest[name] for name in model.compartments)
    for one, seen in zip(problem.series, problem.seen, strict=True):
        if one.flow and len(problem.series) > 1 and not (seen[1:] & seen[:-1]).any():
            yield (
                f"`{one.name}` is counted less often than the table has rows, but each count is "
                "taken to cover one row. Add up every series over the same intervals first."
            )
        if not one.flow and one.observe not in model.compartments:
            continue  # a formula may do its own scaling
        if one.height >= 2 and sum(model.initial.values()) < 1.5 and people < one.height:
            yield (
                f"The counts go up to {one.height:g}, but the model is in fractions, so it can "
                "never reach them. Give it initial values in people, or divide by the population."
            )
        elif one.height < 1 and people > 10 and one.reporting == 1:
            yield (
                f"The data are all below 1, like fractions, but the model has {people:g} people. "
                'Multiply the data by the size of the population, or write observe="I / N".'
            )


def cumulative(problem: Problem, x: Array, seed: int) -> Iterator[str]:
    """New cases that hardly ever fall, and that the model's running total fits far better."""
    for row, one in enumerate(problem.series):
        rises = np.diff(counts := problem.counts[problem.rows == row])
        if not one.flow or len(rises) < 4 or -rises[rises < 0].sum() > 0.02 * counts.max():
            continue
        alone = Problem(problem.free, (one,), problem.periods, LEAST_SQUARES, np.ones(1))
        totals = replace(alone, periods=(0 * problem.periods[1], problem.periods[1]))
        margin = 3 if rises[-2:].mean() < rises.max() / 2 else 30  # less if they have levelled off
        for best in search(totals, seed)[: int(rises.max() > 0)]:
            if alone.misfit(x) > margin * totals.misfit(best) + 1e-6 * counts.max():
                yield (
                    f'The counts look cumulative (running totals), but "{one.observe}" means the '
                    "new cases since the count before. Take differences first, with "
                    "np.diff(counts, prepend=0) or read_cases(..., cumulative=True)."
                )


def prevalence(problem: Problem, x: Array, kind: str | None) -> Iterator[str]:
    """With `observe` left out: counts whose name, or else whose shape, suggests new cases."""
    (one,), model = problem.series, problem.free.model
    into = [flow.route for flow in model.flows if flow.target == "I"]
    if not into or (kind != "new" and re.search(_PREVALENCE, str(one.name).lower())):
        return
    as_new = replace(problem, series=(replace(one, observe=into[0]),))
    if one.name or kind or as_new.misfit(polish(as_new, x)[1]) < problem.misfit(x):
        yield (
            "`observe` was left out, so the counts were fitted as I, the number infectious at each "
            f'time. If they are new cases, write observe="{into[0]}"; if not, write observe="I".'
        )


def late_start(problem: Problem, x: Array, times: Clock) -> Iterator[str]:
    """With `start` left out: a fixed number of first cases that the data contradict."""
    free, initial = problem.free, problem.free.model.initial
    seeds = [name for name in free.model.infected if initial[name] > 0]
    if not seeds or set(free.model.infected) & set(free.names):
        return
    name, people = seeds[0], sum(initial.values())
    low, high = np.append(free.low, 0), np.append(free.high, people)
    wider = replace(problem, free=replace(free, names=(*free.names, name), low=low, high=high))
    wider, best = polish(wider, np.append(x, initial[name]))
    gain = wider.log_likelihood(wider.expected(best)) - problem.log_likelihood(problem.expected(x))
    if gain > 4 and not 0.5 < best[-1] / initial[name] < 2:
        yield (
            f"With no `start`, {name} = {initial[name]:g} was taken to hold at "
            f"{times.origin.date() if times.dated else 0}, but the data suggest about "
            f"{best[-1]:.2g} then. Give the time at which the initial values hold as `start=`, or "
            f'estimate them, by adding "{name}": (0, {people:g}) to `free`.'
        )


def weak_estimates(spread: Spread, rivals: list[Array]) -> Iterator[str]:
    """Estimates that are on a bound, have no effect, trade off, or have a distant rival."""
    problem, free, x, inflation = spread.problem, spread.problem.free, spread.x, spread.inflation
    names, margins = np.array([f"`{name}`" for name in free.names]), spread.margin(np.eye(len(x)))
    for k, (name, low, high) in enumerate(zip(names, free.low, free.high, strict=True)):
        side, bound = ("lower", low) if x[k] - low < high - x[k] else ("upper", high)
        if abs(x[k] - bound) > 1e-3 * (high - low):
            continue
        change = problem.expected(np.where(names == name, bound, x)) - problem.expected(x)
        if abs(x[k] - bound) < 1e-4 * bound or np.abs(change).max() < 1e-4 * max(problem.counts):
            stuck = bound == 0 or (bound == 1 and "reporting" in name)
            mend = "Perhaps the data cannot show it" if stuck else "Widen its range in `free`"
            yield (
                f"The estimate of {name} is on its {side} bound, {bound:g}, so the bound chose "
                f"it and not the data. {mend}, or the model may not suit these data."
            )
    for name in names[idle := margins / inflation.clip(1) > 100 * free.high]:
        yield (
            f"The data say nothing about {name}: changing it hardly moves the fitted curve. "
            "Take it out of `free`, or observe something that it affects."
        )
    linked = ~idle & (inflation > 4)
    if linked.sum() > 1 and (linked & ((inflation > TANGLED) | (margins > x / 3))).any():
        *most, last = names[linked]
        yield (
            f"The data cannot tell {', '.join(most)} and {last} apart: a change in one can be "
            "made up for by the rest, with almost the same curve. Do not trust these estimates or "
            "their intervals. Fix one of them from other knowledge, or fit more of the outbreak."
        )
    for rival in rivals[:1]:
        values = listing(free.values(rival), 3)
        yield (
            f"Quite different values fit the data almost as well: {values}. The intervals take in "
            "both fits. If other knowledge rules one out, narrow the ranges in `free`."
        )
