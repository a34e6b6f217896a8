"""Things that happen at set times: a parameter that switches, and a pulse of people.

As written, their values and times may be names. `settled` gives a copy that holds only numbers.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from siredu.language.amounts import Amount, amount, settle, shown
from siredu.language.arguments import positive
from siredu.language.errors import ModelError, shorten
from siredu.language.flows import parse_route, route_text

MAX_SWITCHES = 100_000  # of one schedule or pulse, in one run


def _occurrences(
    times: tuple[float, ...], period: float | None, start: float, end: float
) -> list[float]:
    """`times`, repeated every `period` if there is one, from `start` to `end` inclusive."""
    if period is None:
        return [time for time in times if start <= time <= end]
    if ((end - start) / period + 1) * len(times) > MAX_SWITCHES:
        raise ModelError(
            f"Repeating every {period:g} until t = {end:g} passes the limit of {MAX_SWITCHES:,} "
            "switches in a run; use a longer period or a shorter run."
        )
    every = (
        turn * period + time
        for time in times
        for turn in range(max(int((start - time) / period), 0), int((end - time) / period) + 2)
    )
    return sorted(time for time in every if start <= time <= end)


def _increasing(times: Iterable[Amount]) -> bool:
    numbers = [time for time in times if not isinstance(time, str)]
    return numbers == sorted(set(numbers))


@dataclass(frozen=True)
class Steps:
    """A value that holds from each of `times` until the next, or runs straight to the next."""

    times: tuple[Any, ...]
    values: tuple[Any, ...]
    period: float | None = None
    interpolate: bool = False
    dated: bool = False  # whether the times were dates, and so are now days

    @property
    def amounts(self) -> tuple[Amount, ...]:
        """All that may be given by name."""
        return self.times + self.values

    def settled(self, known: Mapping[str, Any], name: str) -> "Steps":
        """The schedule with numbers for names. Of two values for one time, the later holds."""
        times = tuple(settle(t, known, f"A time in `{name}`", signed=True) for t in self.times)
        if list(times) != sorted(times) or times[-1] > (self.period or math.inf):
            raise ModelError(
                f"The times of `{name}` come to {shorten(times)}; they must be in increasing "
                "order, and within the period if there is one."
            )
        values = tuple(settle(value, known, f"A value of `{name}`") for value in self.values)
        return replace(self, times=times, values=values)

    def __call__(self, t: Any) -> Any:
        """The value in force at the time or times `t`."""
        if isinstance(t, np.ndarray):
            return np.vectorize(self, otypes=[float])(t)
        if isinstance(self.times[-1], str) or isinstance(self.values[-1], str):
            raise ModelError("This schedule has names in it; ask model.schedules[name] instead.")
        within = t % self.period if self.period else t
        k = max(bisect_right(self.times, within) - 1, 0)
        until = self.times[k + 1] if k + 1 < len(self.times) else self.period
        if not self.interpolate or until is None or within <= self.times[k]:
            return self.values[k]
        share = (within - self.times[k]) / (until - self.times[k])
        return (1 - share) * self.values[k] + share * self.values[(k + 1) % len(self.values)]

    def switches(self, end: float, start: float = 0) -> list[float]:
        """The times at which a value starts to hold, from `start` to `end`."""
        back = min(start // self.period, 0) * self.period if self.period else 0
        return _occurrences(tuple(time + back for time in self.times), self.period, start, end)

    def __repr__(self) -> str:
        pairs = [f"{shown(t)}: {shown(v)}" for t, v in zip(self.times, self.values, strict=True)]
        options = f", period={self.period:g}" if self.period else ""
        options += ", interpolate=True" * self.interpolate
        return (
            f"steps({{{', '.join(pairs if len(pairs) <= 30 else [*pairs[:5], '...'])}}}{options})"
        )


def steps(values: Any, period: float | None = None, *, interpolate: bool = False) -> Steps:
    """A parameter that switches at set times, or follows a series of data.

    Parameters
    ----------
    values
        The value that holds from each time on: a dictionary or a pandas Series. Values and times
        may be names of parameters, or formulas of them, which can then be swept, fitted or slid.
        Dates become days since the first. A run cannot start before the first time, and the last
        value holds for ever.
    period
        If given, the pattern repeats with this period. The first time is then 0.
    interpolate
        Go from each value to the next in a straight line.

    Examples
    --------
    >>> beta = steps({0: 0.4, 30: 0.1, 60: 0.4})
    >>> beta(29.9), beta(30), beta(100)
    (0.4, 0.1, 0.4)
    >>> steps({0: 1, 10: 3}, interpolate=True)(5)
    2.0
    """
    if not hasattr(values, "items") or getattr(values, "ndim", 1) != 1 or not len(values):
        raise ModelError(
            "A schedule needs times and values, as in steps({0: 0.4, 30: 0.1}), or one column of "
            "a table, indexed by time."
        )
    labels, given = zip(*values.items(), strict=True)
    levels = tuple(amount(v, f"The value at {t}") for t, v in zip(labels, given, strict=True))
    moments = [getattr(label, "start_time", label) for label in labels]  # a week's first day
    if dated := all(hasattr(moment, "toordinal") for moment in moments):
        moments = [(moment - moments[0]).total_seconds() / 86400 for moment in moments]
    times = tuple(amount(moment, "A time in a schedule", signed=True) for moment in moments)
    if not _increasing(times):
        raise ModelError("The times of a schedule are not in increasing order; sort them.")
    period = None if period is None else positive(period, "The period of a schedule")
    if times[0] != 0 and (period or len(times) == 1):
        raise ModelError(f"The schedule starts at t = {shown(times[0])}; add the value for t = 0.")
    if period and isinstance(last := times[-1], float) and last >= period:
        raise ModelError(f"The time {last:g} must come before the period, {period:g}, is up.")
    return Steps(times, levels, period, bool(interpolate), dated)


@dataclass(frozen=True)
class Pulse:
    """A `fraction` of a compartment, or else so many `people`, moved in an instant."""

    source: str | None
    target: str | None
    fraction: Any
    at: tuple[Any, ...]
    every: float | None = None
    people: Any = None

    @property
    def route(self) -> str:
        """Where people move, such as ``S -> V``."""
        return route_text(self.source, self.target)

    @property
    def size(self) -> Any:
        """The fraction or the number of people, whichever was given."""
        return self.fraction if self.people is None else self.people

    @property
    def amounts(self) -> tuple[Amount, ...]:
        """All that may be given by name."""
        return (self.size, *self.at)

    def settled(self, known: Mapping[str, Any]) -> "Pulse":
        """The pulse with numbers for names."""
        what = f"the pulse `{self.route}`"
        at = tuple(sorted(settle(t, known, f"A time of {what}", signed=True) for t in self.at))
        size = settle(self.size, known, f"The size of {what}")
        if self.people is not None:
            return replace(self, at=at, people=size)
        if size > 1:
            raise ModelError(f"`{self.size}` is a pulse's fraction: give it a number from 0 to 1.")
        return replace(self, at=at, fraction=size)

    def times(self, end: float, start: float = 0) -> list[float]:
        """When the pulse fires, from `start` to `end` inclusive."""
        return _occurrences(self.at, self.every, start, end)

    def __str__(self) -> str:
        when = ", ".join(shown(time).strip("'") for time in self.at)
        again = f", then every {self.every:g}" if self.every else ""
        people = shown(self.size).strip("'") + " people"
        size = f"a fraction {self.fraction}" if self.people is None else people
        return f"{self.route}: {size} at t = {when}{again}"


def pulse(
    route: str,
    fraction: Amount | None = None,
    at: Amount | Iterable[Amount] = (),
    every: float | None = None,
    *,
    people: Amount | None = None,
) -> Pulse:
    """Move people in an instant, at given times. Pass it in ``Model(..., pulses=[...])``.

    At the time of a pulse, a run reports the values just after it. Pulses at the same instant all
    draw on what was there just before it. Sizes and times may be names of parameters.

    Parameters
    ----------
    route
        Such as ``"S -> V"``. With `people`, ``"-> I"`` brings them in from outside.
    fraction
        The share of the compartment that moves, from 0 to 1.
    at
        A time, or several in increasing order.
    every
        If given, the pulse repeats at this interval.
    people
        How many move, in place of `fraction`. If there are too few, all go, with a warning.

    Examples
    --------
    >>> pulse("S -> V", 0.3, at=100, every=365).times(1000)
    [100.0, 465.0, 830.0]
    """
    source, target = parse_route(route)
    if (fraction is None) == (people is None):
        raise ModelError(f"Give the pulse `{route}` either a fraction or `people`, and not both.")
    if people is not None:
        people = amount(people, f"The number of people in the pulse `{route}`")
    elif source is None:
        raise ModelError(f"The pulse `{route}` needs a compartment to take its fraction from.")
    else:
        fraction = amount(fraction, f"The fraction of the pulse `{route}`")
    if isinstance(fraction, float) and fraction > 1:
        raise ModelError(
            f"The pulse `{route}` moves a fraction from 0 to 1, not {fraction:g}. For a number of "
            f"people, write people={fraction:g}."
        )
    listed = at if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    times = tuple(amount(time, "The time of a pulse", signed=True) for time in listed)
    if not times or not _increasing(times):
        raise ModelError(f"A pulse needs times `at` in increasing order, not {shorten(times)}.")
    every = None if every is None else positive(every, "The interval between pulses")
    return Pulse(source, target, fraction, times, every, people)
