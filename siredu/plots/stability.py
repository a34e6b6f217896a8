"""Equilibria in pictures: the phase portrait and the bifurcation diagram."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from siredu.analysis import plane
from siredu.analysis.bifurcation import Bifurcation
from siredu.language.checks import known_compartments
from siredu.model import Model
from siredu.plots import phase, style
from siredu.plots.phase import Limits
from siredu.solvers import Array
from siredu.solvers.quantities import quantity

_SHAPES = {"node": "s", "spiral": "o", "saddle": "X"}
_POINTS = {"transcritical": "o", "saddle-node": "s", "Hopf": "D"}


@style.styled
def phase_portrait(
    model: Model,
    t: ArrayLike | None = None,
    x: str = "S",
    y: str = "I",
    ax: Axes | None = None,
    *,
    starts: Iterable[tuple[float, float]] = (),
    ticks: ArrayLike = (),
    field: bool = True,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
) -> Axes:
    """Draw `phase_plane` with its nullclines, and mark each equilibrium by its kind.

    Stable equilibria are filled and the others hollow. By default the axes take in them all and
    the trajectories, or close in on trajectories that would be too small to see. With
    ``field=False`` there are no arrows or nullclines, and `x` and `y` may be any two compartments
    of a larger model.

    Examples
    --------
    >>> import siredu
    >>> ax = phase_portrait(siredu.models.sirs(), 400)
    >>> [text.get_text() for text in ax.get_legend().get_texts()][-2:]
    ['saddle', 'stable spiral']
    """
    known_compartments([x, y], model.compartments, "the phase plane")
    if field:
        plane.remainder(model, x, y)
    found = model.equilibria()
    models = [phase.started(model, x, y, point, field) for point in starts] or [model]
    runs = [] if t is None else [each.solve(t) for each in models]

    def limits(name: str) -> Limits:
        visited = np.concatenate([[], *(run[name][~np.isnan(run[name])] for run in runs)])
        room = 2 if name == y and not runs else 1.1
        top = max([1.1 * visited.max(initial=0), *(room * each.state[name] for each in found)])
        if runs and 1e-6 * top < (width := np.ptp(visited)) < 0.1 * top:
            return max(visited.min() - width / 4, 0), visited.max() + width / 4
        return 0, top or model.people or 1.0

    xlim, ylim = xlim or limits(x), ylim or limits(y)
    ax = phase.phase_plane(
        model, None, x, y, ax, field=field, nullclines=field, xlim=xlim, ylim=ylim
    )
    ax.set_autoscale_on(False)
    for run in runs:
        phase.trajectory(run, x, y, ax, ticks=ticks, linewidth=1.4)
    seen = [
        e for e in found if xlim[0] <= e.state[x] <= xlim[1] and ylim[0] <= e.state[y] <= ylim[1]
    ]
    for kind in dict.fromkeys(each.kind for each in seen):
        alike = [each for each in seen if each.kind == kind]
        shape = _SHAPES.get(kind.removeprefix("un").removeprefix("stable "), "D")
        sizes = ([each.state[name] for each in alike] for name in (x, y))
        ax.plot(*sizes, label=kind, **_marker(shape, alike[0].stable, 10))
    style.legend_above(ax)
    return ax


@style.styled
def bifurcation_diagram(diagram: Bifurcation, ax: Axes | None, show: str | None) -> Axes:
    """See `Bifurcation.plot`."""
    model, name, show = diagram.model, diagram.parameter, show or style.usual(diagram.model)[0]
    quantity(model, show)  # so that a refusal leaves no empty figure behind

    def height(value: float, state: Iterable[float]) -> float:
        if show in model.compartments:
            return dict(zip(model.compartments, state, strict=True))[show]
        return float(quantity(model.replace(**{name: value}), show)(np.zeros(()), np.array(state)))

    ax, shade = style.axes(ax), style.colour(model, show)
    for stable, label, dash in ((True, "stable", "-"), (False, "unstable", "--")):
        drawn: list[Array] = []
        for branch in (branch for branch in diagram.branches if branch.stable == stable):
            rows = np.column_stack(list(branch.states.values()))
            curve = np.column_stack([branch.values, list(map(height, branch.values, rows))])
            # Dashes drawn over dashes would look solid.
            if not any(_covers(other, curve) for other in drawn):
                ax.plot(*curve.T, dash, color=shade, label=None if drawn else label)
                drawn.append(curve)
    ax.set_xlim(diagram.span)
    ax.margins(y=0.12)
    ax.set(xlabel=style.value_label(model, name), ylabel=style.size_label(model, show))
    for kind, shape in _POINTS.items():
        if alike := [point for point in diagram.points if point.kind == kind]:
            heights = [height(point.value, list(point.state.values())) for point in alike]
            label = f"{kind}, {', '.join(f'{point.value:.4g}' for point in alike)}"
            ax.plot([p.value for p in alike], heights, label=label, **_marker(shape, False, 7))
    style.legend_above(ax)
    return ax


def _covers(one: Array, other: Array) -> bool:
    """Whether the curve `other` lies on top of `one`."""
    slack = 1e-6 * np.ptp(one[:, 0])
    within = one[0, 0] - slack <= other[0, 0] and other[-1, 0] <= one[-1, 0] + slack
    return bool(within) and np.allclose(np.interp(other[:, 0], *one.T), other[:, 1], 1e-3, 0)


def _marker(shape: str, filled: bool, size: float) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": shape,
        "markersize": size,
        "markerfacecolor": style.INK if filled else "white",
        "markeredgecolor": "white" if filled else style.INK,
        "markeredgewidth": 1.3,
        "clip_on": False,
        "zorder": 5,
    }
