"""The names to be estimated, their ranges, and the model that given values of them make."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from siredu.analysis.reproduction import r0_or_nan
from siredu.fitting.clock import Clock, as_date
from siredu.fitting.observations import Series
from siredu.language.arguments import as_range
from siredu.language.errors import ModelError
from siredu.language.formula import parse
from siredu.model import Model
from siredu.solvers import Array

_TO_FIX = " To fix a value, use model.replace(...) and leave it out of `free`."


@dataclass(frozen=True, eq=False)
class Free:
    """An array `x` holds a value for each of `names`. Steps are taken in their logarithms."""

    model: Model
    names: tuple[str, ...]
    low: Array
    high: Array
    lever: tuple[str, float] | None = None  # a free R0 sets this parameter, and goes as this power

    @property
    def switches(self) -> np.ndarray:
        """Which names are times of switches. The misfit has a kink where one meets a report."""
        times = [time for v in self.model.params.values() for time in getattr(v, "times", ())]
        times += [time for pulse in self.model.pulses for time in pulse.at]
        return np.isin(self.names, [n for t in times if isinstance(t, str) for n in parse(t).names])

    def values(self, x: Array) -> dict[Any, Any]:
        """Each name's value."""
        return dict(zip(self.names, x.tolist(), strict=True))

    def at(self, x: Array) -> Model:
        """The model with the values `x`."""
        values, known = self.values(x), {*self.model.params, *self.model.compartments}
        model = self.model.replace(**{name: values[name] for name in known & values.keys()})
        if self.lever is None:
            return model
        name, power = self.lever
        factor = np.divide(values["R0"], r0_or_nan(model)) ** (1 / power)
        return model.replace(**{name: factor * model.params[name]})

    def scale(self, x: Array) -> Array:
        """The change in each value for a unit step in its logarithm. A range may start at 0."""
        return x + 1e-10 * self.high * (self.low == 0)

    def moved(self, x: Array, logs: Array) -> Array:
        """`x` after a step of `logs`, kept within the ranges."""
        return (x + self.scale(x) * np.expm1(logs)).clip(self.low, self.high)

    def room(self, x: Array) -> Array:
        """The steps that take `x` to its lower bounds, and to its upper."""
        return np.log(self.scale(np.array([self.low, self.high])) / self.scale(x))

    def slopes(self, function: Any, x: Array) -> Array:
        """The derivatives of `function` at `x`, with the names along the last axis."""
        near_zero = (self.low == 0) & (x < 1e-9 * self.high)
        step = np.diag(np.where(near_zero, 1e-7 * self.high, 1e-3 * x))
        below, above = np.maximum(x - step, self.low), np.minimum(x + step, self.high)
        changes = [function(b) - function(a) for a, b in zip(below, above, strict=True)]
        return np.nan_to_num(np.stack(changes, axis=-1)) / np.diag(above - below)


def free_names(model: Model, free: Any, observed: tuple[Series, ...], times: Clock) -> Free:
    """Check `fit`'s argument `free`."""
    own = {name for one in observed for name in (one.reporting, one.delay) if isinstance(name, str)}
    theirs = {name: name for name in free if name not in {"R0", *own}}
    spelling = {given: name for name, given in model.named(theirs).items()}
    free = {spelling.get(name, name): pair for name, pair in free.items()}
    bounds = []
    for name, pair in free.items():
        if times.dated and np.iterable(pair) and not any(isinstance(end, Real) for end in pair):
            pair = [times.time(as_date(end, f"A bound of `{name}`")).clip(0) for end in pair]
        low, high = as_range(pair, name, hint=_TO_FIX)
        if high > 1 and any(one.reporting == name for one in observed):
            raise ModelError(f"`{name}` is a fraction; give it a range within (0, 1).")
        bounds.append((low, high))
    lever = _lever(model, free) if "R0" in free.keys() - {*model.params, *model.initial} else None
    return Free(model, tuple(free), np.array(bounds)[:, 0], np.array(bounds)[:, 1], lever)


def _lever(model: Model, free: Any) -> tuple[str, float]:
    """The parameter through which to set R0: the only one, or the only beta, that is a factor."""
    r0, powers = model.r0(at=0), {}
    for name, value in model.params.items():
        if isinstance(value, float) and r0:
            half, eighth = (r0_or_nan(model.replace(**{name: value / k})) / r0 for k in (2, 8))
            if 0 < half < 0.9 and np.isclose(half**3, eighth, rtol=1e-6):
                powers[name] = round(-np.log2(half), 5)
    levers = [name for name in powers if name.startswith("beta")] or list(powers)
    if len(levers := [name for name in levers if name not in free]) != 1:
        raise ModelError(
            "A free R0 works by setting the transmission rate, which must be one parameter, above "
            f"0 and not itself in `free`; here it could be {' or '.join(levers) or 'none'}. Or "
            'make R0 a parameter of the model, as in params={"R0": 2, "beta": "R0 * gamma", ...}.'
        )
    return levers[0], powers[levers[0]]
