"""Sliders: their words, and the reader's units in which they are marked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from siredu.language.arguments import as_range, number, positive
from siredu.language.errors import ModelError

Values = dict[str, float]


@dataclass(frozen=True)
class Slider:
    """A slider for a live figure. Its ends and its `step` are in the reader's units.

    Parameters
    ----------
    label, unit
        Words to show in place of the symbol. Text between dollar signs is typeset.
    scale, inverse
        The reader sees `scale` times the model's value, or with `inverse`, `scale` divided by it:
        a period for a rate. The scale is 100 if the unit starts with "%", and otherwise 1.
    log, step
        Space the slider by ratios; allow only multiples of `step`.
    value
        Where it starts. By default, at the model's own value.
    """

    low: float
    high: float
    label: str = ""
    unit: str | None = None
    scale: float | None = None
    inverse: bool = False
    log: bool = False
    step: float | None = None
    value: float | None = None

    def shown(self, value: Any) -> Any:
        """A value of the model's in the reader's units."""
        return np.divide(self.scale or 1, value) if self.inverse else value * (self.scale or 1)

    def held(self, shown: Any) -> Any:
        """A number of the reader's in the model's units."""
        return (self.scale or 1) / shown if self.inverse else shown / (self.scale or 1)

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest value of the model's."""
        ends = self.held(self.low), self.held(self.high)
        return min(ends), max(ends)

    def spread(self, count: int) -> Any:
        """So many numbers from end to end, evenly spaced along the slider."""
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, count)

    def stops(self, count: int) -> list[float]:
        """Each step, or else about `count` round numbers; and where the slider starts."""
        numbers: Any = [float(f"{shown:.3g}") for shown in self.spread(count)]
        if self.step and not self.log and (self.high - self.low) / self.step < 1e4:
            numbers = self.step * np.arange(self.low // self.step, self.high // self.step + 2)
        inside = np.clip([*numbers, self.value], self.low, self.high)
        return sorted({float(f"{shown:.12g}") for shown in inside})


slider = Slider


def checked_slider(
    name: str, given: Any, own: float | None = None, unit: str = "", step: float | None = None
) -> Slider:
    """A slider with nothing left out, given the model's `own` value, its unit and a usual step."""
    ends = (given.low, given.high) if isinstance(given, Slider) else given
    low, high = as_range(ends, name, signed=own is None)
    given = given if isinstance(given, Slider) else Slider(low, high)
    what = f"the slider `{name}`"
    if low <= 0 and (given.log or given.inverse):
        raise ModelError(f"With log=True or inverse=True, start {what} above 0.")
    scale = given.scale if given.scale is not None else 100 if str(given.unit)[:1] == "%" else 1
    scale = positive(scale, f"The scale of {what}")
    step = step if given.step is None else positive(given.step, f"The step of {what}")
    unit = given.unit if given.unit is not None else unit * (scale == 1 and not given.inverse)
    found = replace(given, low=low, high=high, scale=scale, step=step, unit=str(unit))
    if given.value is None and own is None:
        raise ModelError(f"Say where {what} starts, as in slider({low:g}, {high:g}, value=...).")
    with np.errstate(divide="ignore"):
        value = found.shown(own) if given.value is None else number(given.value, "`value`", True)
    if not low - 1e-12 * abs(low) <= value <= high + 1e-12 * abs(high):
        whose = "the model's value, " * (given.value is None)
        raise ModelError(
            f"The slider `{name}` runs from {low:g} to {high:g} but starts at {whose}{value:g}. "
            f"Widen it, or explore model.replace({name}=...)."
        )
    return replace(found, value=float(value))


def grid(sliders: Mapping[str, Slider], count: int, most: int) -> tuple[Any, list[Values]]:
    """Each slider's stops, and the values at every combination of them, the last moving fastest."""
    stops = {name: each.stops(count) for name, each in sliders.items()}
    if (total := np.prod([float(len(each)) for each in stops.values()])) > most:
        raise ModelError(
            f"Results are worked out beforehand for each stop of {', '.join(sliders)}. That makes "
            f"{total:,.0f}, and the limit is {most:,}; give the sliders a longer `step`."
        )
    held = [[sliders[name].held(stop) for stop in each] for name, each in stops.items()]
    return stops, [dict(zip(sliders, row, strict=True)) for row in product(*held)]
