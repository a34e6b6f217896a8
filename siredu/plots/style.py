"""The one look that every figure shares."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from siredu.language import calendar
from siredu.language.formula import parse
from siredu.language.printing import to_latex
from siredu.model import Model

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = {
    "S": "#0072B2",
    "E": "#E69F00",
    "I": "#D55E00",
    "R": "#009E73",
    "V": "#CC79A7",
    "M": "#56B4E9",
    "C": "#7B3294",
}
INK, GREY = "#222222", "#767676"
SHARE = re.compile(r"(\w+|\([\w\s+]+\))\s*/\s*N(_\w+)?")  # such as I / N
_SPARE = ["#7B3294", "#56B4E9", "#CC79A7", "#8C6D31", INK, "#E69F00", GREY]

# Narrow figures with large type, so that they stay legible when shrunk to a phone.
STYLE: dict[Any, Any] = {
    "figure.figsize": (5.6, 3.5),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 11.5,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": plt.cycler(color=[INK, *_SPARE[:4], GREY]),
    "lines.linewidth": 2,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "legend.columnspacing": 1.2,
}

P = ParamSpec("P")
T = TypeVar("T")


def use_style() -> None:
    """Give every later Matplotlib figure the book's look."""
    plt.rcParams.update(STYLE)


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Make a function draw in the book's look, leaving the user's own settings alone."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        before = {key: plt.rcParams[key] for key in STYLE}
        use_style()
        try:
            return draw(*args, **kwargs)
        finally:
            plt.rcParams.update(before)

    return wrapper


def axes(ax: Axes | None, **figure: Any) -> Axes:
    """`ax`, or the axes of a new figure."""
    return plt.subplots(**figure)[1] if ax is None else ax


def colour(model: Model, name: str) -> str:
    """A compartment's colour. ``I2``, ``I_old`` and ``I / N`` share that of I."""
    if share := SHARE.fullmatch(name):
        name = share[1]

    def own(text: str) -> str | None:
        return COLOURS.get(text.split("_")[0].rstrip("0123456789"))

    taken = {own(other) for other in model.compartments}
    others = [other for other in model.compartments if not own(other)]
    spare = [option for option in _SPARE if option not in taken]
    return own(name) or (spare[others.index(name) % len(spare)] if name in others else INK)


def maths(formula: str) -> str:
    """A name or a formula, typeset for Matplotlib."""
    return f"${to_latex(parse(formula).tree)}$"


def plain(text: str) -> str:
    """Text that Matplotlib shows as it is, with no dollar sign taken for mathematics."""
    return text.replace("$", r"\$")


def time_label(model: Model) -> str:
    """The label of a time axis."""
    return f"Time ({model.units['t']})" if "t" in model.units else "Time"


def time_axis(model: Model, ax: Axes | None, years: bool, log: bool) -> tuple[Axes, float]:
    """Axes with time along the bottom, and the model's time in one unit of that axis."""
    scale, ax = calendar.scale(model, years), axes(ax)
    ax.margins(x=0.01)
    ax.set_xlabel("Time (years)" if years else plain(time_label(model)))
    if log:
        ax.set_yscale("log")
    return ax, scale


def usual(model: Model) -> list[str]:
    """What to show unless told: ``I``, or else the people who are infected, or else all people."""
    named = ["I"] if "I" in (*model.compartments, *model.formulas) else []
    return named or [c for c in model.infected if c in model.population] or [*model.population]


def size_unit(model: Model, name: str) -> str:
    """What a compartment is measured in. A population that adds up to about 1 is in fractions."""
    if share := SHARE.fullmatch(name):
        return "fraction of the group" if share[2] else "fraction of the population"
    guess = "fraction of the population" if model.people < 1.5 else "people"
    other = name in model.compartments and name not in model.population
    return model.units.get(name, "amount" if other else guess)


def size_label(model: Model, name: str) -> str:
    """The label of an axis that shows a compartment or a formula."""
    return f"{maths(name)} ({plain(size_unit(model, name))})"


def value_label(model: Model, name: str) -> str:
    """The label of an axis along which a parameter or an initial value varies."""
    unit = f" ({plain(model.units[name])})" if name in model.units else ""
    return ("Initial " if name in model.compartments else "") + maths(name) + unit


def legend_above(ax: Axes) -> None:
    """Put the legend in rows above the plot, where it hides no curve."""
    labels = ax.get_legend_handles_labels()[1]
    if labels:
        widest = max(len(label.replace("\\", "").replace("$", "")) for label in labels)
        columns = max(1, min(len(labels), 56 // (widest + 6)))
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)
