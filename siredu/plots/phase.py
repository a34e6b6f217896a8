"""The phase plane: direction field, nullclines, and trajectories with time ticks."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from siredu.analysis import plane
from siredu.model import Model
from siredu.plots import style
from siredu.solvers.run import Run

Limits = tuple[float, float]


@style.styled
def trajectory(
    run: Run,
    x: str = "S",
    y: str = "I",
    ax: Axes | None = None,
    *,
    ticks: ArrayLike = (),
    **line: Any,
) -> Axes:
    """Draw a run's path in the plane of `x` and `y`, with a labelled dot at each of `ticks`."""
    ax = style.axes(ax)
    reached = ~np.isnan(run[x])  # a run can end early
    xs, ys = run[x][reached], run[y][reached]
    (path,) = ax.plot(xs, ys, **{"color": style.INK, **line})
    lengths = np.cumsum(np.hypot(np.diff(xs) / (np.ptp(xs) or 1), np.diff(ys) / (np.ptp(ys) or 1)))
    if lengths.size and lengths[-1] > 0:
        k = int(np.searchsorted(lengths, min(0.4 * lengths[-1], 0.6)))
        head = {"arrowstyle": "-|>", "color": path.get_color(), "mutation_scale": 16, "lw": 0}
        ax.annotate("", (xs[k + 1], ys[k + 1]), (xs[k], ys[k]), arrowprops=head)
    if np.size(ticks):
        marks = run.model.solve(np.atleast_1d(ticks), start=run.start)
        ax.plot(marks[x], marks[y], "o", color=path.get_color(), clip_on=False)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
        for time, *where in zip(marks.t, marks[x], marks[y], strict=True):
            place = (where[0], where[1])
            ax.annotate(f"{time:g}", place, (5, 6), textcoords="offset points", bbox=backing)
    _label(ax, run.model, x, y)
    return ax


@style.styled
def direction_field(
    model: Model,
    x: str = "S",
    y: str = "I",
    ax: Axes | None = None,
    *,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
) -> Axes:
    """Draw arrows of one length that show which way the state moves at each point."""
    velocity = plane.velocity(model, x, y)
    everyone = (0.0, model.people or 1.0)
    xlim, ylim = xlim or everyone, ylim or everyone
    xs, ys = np.meshgrid(np.linspace(*xlim, 37)[1::2], np.linspace(*ylim, 27)[1::2])
    dx, dy = velocity(xs, ys)
    speed = np.hypot(dx / np.ptp(xlim), 0.7 * dy / np.ptp(ylim))
    possible = np.all([size >= 0 * xs for size in plane.lift(model, x, y, xs, ys).values()], axis=0)
    keep = possible & (speed > 0)
    ax = style.axes(ax)
    ax.quiver(
        *(xs[keep], ys[keep], dx[keep] / speed[keep], dy[keep] / speed[keep]),
        angles="xy",
        scale_units="xy",
        scale=28,
        pivot="middle",
        color="#9a9a9a",
        width=0.0035,
        headwidth=4.5,
    )
    ax.set(xlim=xlim, ylim=ylim)
    _label(ax, model, x, y)
    return ax


@style.styled
def phase_plane(
    model: Model,
    t: ArrayLike | None = None,
    x: str = "S",
    y: str = "I",
    ax: Axes | None = None,
    *,
    starts: Iterable[tuple[float, float]] = (),
    ticks: ArrayLike = (),
    field: bool = True,
    nullclines: bool = False,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
) -> Axes:
    """Draw the direction field of two compartments, with trajectories.

    Parameters
    ----------
    t
        How long to follow each trajectory. If None, none is drawn.
    starts
        The points (x, y) at which trajectories start. By default, the model's initial values.
    ticks
        Times to mark along each trajectory.
    field, nullclines
        Whether to draw the arrows, and the curves on which `x` or `y` stands still.
    xlim, ylim
        The ranges of the axes. By default they fit the trajectories.
    """
    models = [started(model, x, y, point, field) for point in starts] or [model]
    runs = [] if t is None else [each.solve(t) for each in models]
    tops = [max((1.1 * np.nanmax(run[name]) for run in runs), default=0) for name in (x, y)]
    everyone = model.people or 1.0
    xlim, ylim = xlim or (0, tops[0] or everyone), ylim or (0, tops[1] or everyone)
    if field or nullclines:
        plane.remainder(model, x, y)  # so that a refusal leaves no empty figure behind
    ax = style.axes(ax, figsize=(5.6, 4.2))
    if field:
        direction_field(model, x, y, ax, xlim=xlim, ylim=ylim)
    if nullclines:
        _nullclines(model, x, y, ax, xlim, ylim)
    for run in runs:
        trajectory(run, x, y, ax, ticks=ticks)
    # A sliver of room, so that a nullcline or an equilibrium on an axis can be seen.
    ax.set_xlim(xlim[0] - 0.015 * np.ptp(xlim), xlim[1])
    ax.set_ylim(ylim[0] - 0.02 * np.ptp(ylim), ylim[1])
    _label(ax, model, x, y)
    style.legend_above(ax)
    return ax


def started(model: Model, x: str, y: str, point: tuple[float, float], same_total: bool) -> Model:
    """The model set to start from a point of the plane."""
    state = plane.lift(model, x, y, *point) if same_total else {x: point[0], y: point[1]}
    return model.replace(**{name: float(size) for name, size in state.items()})


def _nullclines(model: Model, x: str, y: str, ax: Axes, xlim: Limits, ylim: Limits) -> None:
    # The grid reaches just past the axes, since an axis is often a nullcline itself.
    spans = [np.linspace(a - 0.004 * (b - a), b, 400) for a, b in (xlim, ylim)]
    xs, ys = np.meshgrid(*spans)
    for name, change, dash in zip(
        (x, y), plane.velocity(model, x, y)(xs, ys), ("--", "-."), strict=True
    ):
        shade = style.colour(model, name)
        if np.nanmin(change) < 0 < np.nanmax(change):
            ax.contour(xs, ys, change, [0], colors=shade, linestyles=dash, linewidths=1.6)
            label = f"$d{style.maths(name)[1:-1]}/dt = 0$"
            ax.plot([], [], dash, color=shade, linewidth=1.6, label=label)


def _label(ax: Axes, model: Model, x: str, y: str) -> None:
    ax.set(xlabel=style.size_label(model, x), ylabel=style.size_label(model, y))
