"""Compartments against time."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from siredu.analysis.spectrum import as_times
from siredu.language import calendar
from siredu.language.arguments import as_list
from siredu.plots import style
from siredu.solvers.run import Run


@style.styled
def time_series(
    run: Run,
    ax: Axes | None = None,
    *,
    show: str | Iterable[str] | None = None,
    log: bool = False,
    years: bool = False,
    data: Any = None,
    **line: Any,
) -> Axes:
    """Plot a run. ``run.plot(...)`` is the short way to call this.

    Parameters
    ----------
    ax
        Axes to draw on, to put several runs in one figure.
    show
        A compartment or a formula, or a list of them. By default, the whole population.
    log
        Use a logarithmic vertical axis.
    years
        Mark the time axis in years, for a model whose time is in days.
    data
        Observations to add as dots: a pandas Series indexed by time, or a pair of arrays. With
        dates, the first is the start of the run.
    **line
        Passed to Matplotlib, such as ``label="with masks"`` or ``linestyle="--"``.
    """
    model = run.model
    names = as_list(show, "show") or model.population
    curves, dots = [run[name] for name in names], None if data is None else _observed(run, data)
    ax, scale = style.time_axis(model, ax, years, log)
    dashes: dict[str, Any] = {}
    for name, curve in zip(names, curves, strict=True):
        shade = style.colour(model, name)
        dash = next(dashes.setdefault(shade, cycle(["-", "--", ":", "-."])))
        defaults = {"color": shade, "linestyle": dash, "label": style.maths(name)}
        ax.plot(run.t / scale, curve, **defaults | normalize_kwargs(line, Line2D))
    if dots:
        ax.plot(dots[0] / scale, dots[1], "o", color=style.INK, label="data")
    ax.set_ylabel(style.plain(style.size_unit(model, names[0]).capitalize()))
    style.legend_above(ax)
    return ax


def _observed(run: Run, data: Any) -> tuple[Any, Any]:
    labels, counts = (data.index, data) if hasattr(data, "to_numpy") else data
    times, dated = as_times(labels)
    return run.start + times / calendar.days(run.model) if dated else times, counts
