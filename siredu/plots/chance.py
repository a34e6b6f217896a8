"""Random runs against time."""

from collections.abc import Iterable
from itertools import cycle, islice
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from siredu.language.arguments import as_list, number
from siredu.plots import style
from siredu.solvers.random_runs.simulation import Simulation


@style.styled
def random_runs(
    runs: Simulation,
    ax: Axes | None = None,
    *,
    show: str | Iterable[str] | None = None,
    deterministic: bool = False,
    most: int = 100,
    log: bool = False,
    years: bool = False,
    **line: Any,
) -> Axes:
    """Draw a thin line for each run. ``runs.plot(...)`` is the short way to call this.

    Parameters
    ----------
    show
        A compartment or a formula, or a list of them. By default ``I``, if the model has one.
    deterministic
        Add the solution of the model's equations, as a dark line.
    most
        Draw no more than this many runs.
    log, years, **line
        As for `siredu.plots.time_series`.
    """
    model = runs.model
    names = as_list(show, "show") or style.usual(model)
    curves = [runs[name][: max(1, int(number(most, "`most`")))] for name in names]
    ax, scale = style.time_axis(model, ax, years, log)
    drawn, made = len(curves[0]), len(runs.values)
    count = f"{drawn} of {made:,} runs" if drawn < made else f"{made:,} run{'s' * (made > 1)}"
    look = {"linewidth": 1.2 if drawn < 6 else 0.7, "alpha": min(1, max(0.25, 2.5 / drawn**0.5))}
    shades = [style.colour(model, name) for name in names]
    if len(set(shades)) < len(shades):  # dashes cannot tell I_young from I_old in a tangle
        shades = [*islice(cycle(style.COLOURS[letter] for letter in "ICSRMEV"), len(names))]
    for name, curve, shade in zip(names, curves, shades, strict=True):
        options: dict[str, Any] = look | {"color": shade, "drawstyle": "steps-post"}
        options |= normalize_kwargs(line, Line2D)
        label = options.pop("label", f"{style.maths(name)}, {count}")
        ax.plot(runs.t / scale, curve.T, **options)
        options.update(label=label, alpha=1)
        ax.plot([], [], **options)  # a key that can be seen
    if deterministic:
        smooth = model.solve(runs.t[-1], start=runs.start)
        shown = smooth.t >= runs.t[0]
        for k, name in enumerate(names):
            label = None if k else "deterministic"
            ax.plot(smooth.t[shown] / scale, smooth[name][shown], color=style.INK, label=label)
    if log and (least := [curve[curve > 0].min() for curve in curves if (curve > 0).any()]):
        ax.set_ylim(bottom=min(least) / 2)  # the equations can fall far below one person
    ax.set_ylabel(style.plain(style.size_unit(model, names[0]).capitalize()))
    style.legend_above(ax)
    return ax
