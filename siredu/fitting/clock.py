"""From the data's dates or numbers to the model's time, with a warning where that is in doubt."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from siredu.language import calendar
from siredu.language.arguments import number, positive
from siredu.language.calendar import DAYS_IN
from siredu.language.errors import ModelError, shorten
from siredu.model import Model
from siredu.solvers import Array

DAY = pd.Timedelta(days=1)
_HEADINGS = {"bi.?week|fortnight": 14, "quarter": 365 / 4, **DAYS_IN}  # and the days in each


@dataclass(frozen=True, eq=False)
class Clock:
    """The data's dates or numbers, here called labels, and how they stand to the model's time."""

    labels: pd.Index
    origin: Any  # the date or number of t = 0
    unit: Any  # how far the labels move in one unit of the model's time
    gap: Any  # the usual reporting interval
    lag: Any  # from a label to the end of its interval
    first: float  # the length of the first interval in the model's time; infinite if from t = 0

    @property
    def dated(self) -> bool:
        """Whether the labels are dates."""
        return isinstance(self.labels, pd.DatetimeIndex)

    def time(self, labels: Any) -> Array:
        """The model's time at these dates or numbers."""
        return np.array((labels - self.origin) / self.unit, dtype=float)

    def periods(self, labels: pd.Index) -> tuple[Array, Array]:
        """When the reports with these labels begin and end, in the model's time."""
        ends, own = self.time(labels + self.lag), self.time(self.labels + self.lag)
        own_begins, rows = np.append(own[0] - self.first, own[:-1]), self.labels.get_indexer(labels)
        return np.where(rows >= 0, own_begins[rows], self.time(labels + self.lag - self.gap)), ends

    def ahead(self, count: int) -> pd.Index:
        """The labels of the next `count` reports."""
        return self.like([self.labels[-1] + (k + 1) * self.gap for k in range(count)])

    def like(self, t: Any) -> pd.Index:
        """Times as labels. If those are dates, numbers are taken as the model's time."""
        if not self.dated:
            t = [number(time, "A time", signed=True) for time in t]
        elif all(isinstance(time, Real) for time in t):
            t = (self.origin + _labels(t) * self.unit).round("s") - self.lag
        else:
            t = [as_date(time, "A time") for time in t]
        return _labels(t).rename(self.labels.name)


def _labels(t: Any) -> pd.Index:
    index = t.to_timestamp() if isinstance(t, pd.PeriodIndex) else pd.Index(t)
    if index.inferred_type in ("datetime64", "datetime", "date"):
        index = pd.DatetimeIndex(index).tz_localize(None)
    elif (index := index.infer_objects()).dtype.kind not in "iuf":
        raise ModelError("The times are text; convert them with pd.to_datetime, or to numbers.")
    if index.hasnans or not (index.is_monotonic_increasing and index.is_unique):
        raise ModelError("Give the times in increasing order, none missing or repeated.")
    return index


def as_date(value: Any, what: str) -> pd.Timestamp:
    """`value` as a date, or an error about `what`."""
    date = pd.to_datetime(str(value), errors="coerce")
    if isinstance(value, Real) or pd.isna(date):
        raise ModelError(f'{what} must be a date such as "2020-03-14", not {shorten(value)}.')
    return date.tz_localize(None)


def clock(model: Model, t: Any, notes: Mapping[Any, Any], start: Any, step: Any) -> Clock:
    """`notes` are what `read_cases` learnt of the times: the `attrs` of its Series."""
    labels = _labels(t)
    gaps = (labels[1:] - labels[:-1]).sort_values()
    gap = gaps[(len(gaps) - 1) // 2]
    covers = notes.get("covers", {}).get(str(labels[0]).removesuffix(" 00:00:00"))
    if not isinstance(labels, pd.DatetimeIndex):
        if not isinstance(start, Real | None):
            raise ModelError("The times are numbers, so `start` must be one: the time of t = 0.")
        step = 1 if step is None else positive(step, "`step`")
        first = covers or (gap if np.mean(np.isclose(gaps, gap)) > 0.5 else np.inf)
        return Clock(labels, start or 0, 1 / step, gap, 0, first * step)
    if step is not None:
        raise ModelError("`step` is for numbered times. These are dates, so leave it out.")
    days = calendar.days(model)
    as_read = abs(gaps[0] / DAY / DAYS_IN.get(notes.get("period", ""), np.inf) - 1) < 0.1
    opening = isinstance(t, pd.PeriodIndex) or (as_read and notes.get("dated") == "start")
    opening |= bool(re.search("begin|start|commenc", str(labels.name).lower()))
    if 28 <= gap.days <= 31 and (labels.is_month_end.all() or labels.day.nunique() == 1):
        gap = pd.offsets.MonthEnd() if labels.is_month_end.all() else pd.DateOffset(months=1)
    lag = gap if opening and notes["flow"] else 0 * DAY
    end = labels[0] + lag
    begin = end - (covers * DAY if covers and covers < np.inf else gap)
    origin = begin if start is None else as_date(start, "`start`")
    first = np.inf if covers == np.inf else (end - begin) / DAY / days
    return Clock(labels, origin, days * DAY, gap, lag, first)


def unit_doubts(model: Model, times: Clock, from_file: bool) -> Iterator[str]:
    """Reasons to think that the model's unit of time is not the one that was assumed."""
    heading, unit = str(times.labels.name or "t"), model.units.get("t")
    if times.dated:
        if unit is None and (times.labels[1:] - times.labels[:-1]).min() > DAY:
            yield (
                "The model does not name its unit of time, so its rates were taken to be per day. "
                'Say which it is, as in model.rebuilt(units={"t": "days"}).'
            )
        return
    name, own = heading.lower().removesuffix("s"), DAYS_IN.get(calendar.unit(model))
    days = next((days for word, days in _HEADINGS.items() if re.search(word, name)), None)
    ratio = days / own if days and own else None
    if name in ("t", str(unit).lower().removesuffix("s")) or (name == "time" and not from_file):
        return
    if ratio is None or not (ratio == 1 or np.isclose(times.gap, ratio)):  # or already converted
        yield (
            f"The data are numbered by {heading}, and each one was taken as one unit of the "
            f"model's time ({unit or 'which has no name'}). Give the model's time in one {heading}"
            + (f": step={ratio:.6g} for a model in {unit or 'days'}." if ratio else " as `step=`.")
            + " If the two units are the same, write step=1."
        )
