"""Pictures of a sweep: a fan of curves, and the once-a-year diagram."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from numpy.typing import ArrayLike

from siredu.language.arguments import number, positive
from siredu.language.errors import ModelError
from siredu.model import Model
from siredu.plots import style
from siredu.solvers.quantities import quantity
from siredu.solvers.sweeps.sweep import Sweep

_SHADES = ListedColormap(colormaps["viridis"](np.linspace(0, 0.85, 256)))  # no faint yellow


@style.styled
def sweep_curves(
    runs: Sweep,
    ax: Axes | None = None,
    *,
    show: str | None = None,
    log: bool = False,
    years: bool = False,
    **line: Any,
) -> Axes:
    """A curve for each member, shaded by the first swept name. See `Sweep.plot`."""
    model, show = runs.model, show or style.usual(runs.model)[0]
    curves = runs[show]
    name, values = next(iter(runs.swept.items()))
    low, high = values.min(), values.max()
    geometric = low > 0 and np.median(values) < low + (high - low) / 8
    scale = (LogNorm if geometric else Normalize)(low, high)
    ax, span = style.time_axis(model, ax, years, log)
    for value, curve in zip(values, curves, strict=True):
        look = {"color": _SHADES(scale(value)), "label": f"{value:.4g}"}
        (drawn,) = ax.plot(runs.t / span, curve, **look)
        drawn.set(linewidth=2 if len(values) <= 12 else 1)
        drawn.set(**line)
    label = style.value_label(model, name)
    if len(values) <= 6:
        ax.legend(title=label, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        ax.figure.colorbar(ScalarMappable(scale, _SHADES), ax=ax, label=label)
    known = show in model.compartments
    ax.set_ylabel(style.size_label(model, show) if known else style.maths(show))
    return ax


@style.styled
def yearly_diagram(
    model: Model,
    ax: Axes | None = None,
    *,
    show: str | None = None,
    period: float = 365,
    skip: int = 100,
    keep: int = 30,
    log: bool = True,
    **values: ArrayLike,
) -> Axes:
    """A forced model seen once a year, after it has settled, against a parameter.

    One dot above a value means that every year is alike, two a two-year cycle, and a smear an
    irregular pattern. Every member starts from the model's initial values, so where several
    patterns are possible the diagram shows the one which that start leads to.

    Parameters
    ----------
    show
        A compartment or a formula.
    period
        The length of a year in the model's unit of time.
    skip, keep
        How many years to let pass, and how many to draw after them.
    log
        Use a logarithmic vertical axis.
    **values
        As in `Model.sweep`. The first name goes on the horizontal axis.

    Examples
    --------
    >>> import siredu
    >>> ax = yearly_diagram(siredu.models.seir_seasonal(), beta1=[0, 0.04, 0.08], skip=5, keep=4)
    >>> len(ax.lines[0].get_xdata())
    12
    """
    if number(skip, "`skip`") % 1 or number(keep, "`keep`") % 1 or not 1 <= keep <= 100_000:
        raise ModelError("`skip` and `keep` are whole numbers of years; keep 1 to 100,000.")
    period = positive(period, "`period`, the length of a year,")
    if not values:
        raise ModelError("Say what to vary, as in yearly_diagram(model, beta1=[0, 0.1, 0.2]).")
    show = show or style.usual(model)[0]
    quantity(model, show)  # a mistake in it should not wait for the sweep
    runs = model.sweep(period * (skip + np.arange(1, keep + 1)), verify=False, **values)
    name, across = next(iter(runs.swept.items()))
    ax = style.axes(ax)
    look = {"color": style.colour(model, show), "markersize": np.clip(300 / len(across), 1.5, 4)}
    ax.plot(np.repeat(across, int(keep)), runs[show].ravel(), "o", markeredgewidth=0, **look)
    ax.set_yscale("log" if log else "linear")
    ax.set_xlabel(style.value_label(model, name))
    ax.set_ylabel(f"{style.maths(show)} at each new year")
    return ax
