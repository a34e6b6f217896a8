"""Reading an answer that is a formula, and telling whether two formulas are the same."""

import ast
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from statistics import median_high
from typing import Any

from siredu.exercises.grammar import translate
from siredu.exercises.notation import tidy
from siredu.language.errors import ModelError
from siredu.language.formula import FUNCTIONS, Formula, evaluate, parse

POINTS, TRIES = 24, 2000
LEEWAY = 0.005  # the most that rounded constants may excuse, as a share of the value


def read_formula(answer: Any, symbols: Sequence[str]) -> str:
    """Text or a SymPy expression, with each product written out and no needless bracket."""
    tree = translate(tidy(str(getattr(answer, "rhs", answer))), symbols).tree
    return re.sub(r"\.0\b", "", ast.unparse(tree)).replace(" ** ", "^")


def is_strict(answer: Any, reading: str) -> bool:
    """Whether an answer says in a model's own language just what it is read as."""
    with suppress(ModelError):
        return ast.dump(parse(str(answer)).tree) == ast.dump(parse(reading).tree)
    return False


def plain_formula(text: str) -> Formula:
    """A formula in which each word is a whole name, such as a key or a reading."""
    words = re.findall(r"(?<![\w.])[^\W\d]\w*", text)
    return translate(tidy(text), [w for w in words if w.lower() not in (*FUNCTIONS, "ln")])


def same_formula(given: str, wanted: str, rounded: bool = False) -> bool:
    """Whether two formulas agree to 9 digits at 24 scattered positive points where both are real.

    If `rounded`, each decimal in `given` may be a rounding, at four figures or as many as it has.
    """
    one, other = plain_formula(given), plain_formula(wanted)
    trials = ((p, _value(one, p), _value(other, p)) for p in _points(one.names | other.names))
    real = list(islice((trial for trial in trials if math.isfinite(trial[1] - trial[2])), POINTS))
    if len(real) < POINTS:
        return one.text == other.text
    typical = median_high(abs(target) for *_, target in real)
    variants = list(_nudged(one.text)) if rounded else []
    for point, value, target in real:
        scale = abs(target) + typical
        slack = min(1.01 * sum(abs(_value(v, point) - value) for v in variants), LEEWAY * scale)
        if not abs(value - target) <= slack + 1e-9 * scale + 1e-13:
            return False
    return True


def _value(formula: Formula, point: dict[str, float]) -> float:
    try:
        return evaluate(formula.tree, point)
    except (ArithmeticError, ValueError):
        return math.nan


def _points(names: frozenset[str]) -> Iterator[dict[str, float]]:
    """Values from 1/8 to 4 for the names, from a generator that the website can follow."""
    state = 20_260_101
    for _ in range(TRIES):
        point = {}
        for name in sorted(names):
            state = state * 48_271 % (2**31 - 1)
            point[name] = 2 ** (5 * state / 2**31 - 3)
        yield point


def _nudged(text: str) -> Iterator[Formula]:
    """The formula with each decimal in turn raised by half a unit of its last figure."""
    for decimal in re.finditer(r"\d*\.\d+(?:e[-+]?\d+)?", text):
        digits, exponent = f"{float(decimal[0]):.14e}".split("e")
        figures = max(4, len(digits.rstrip("0")) - 1)
        raised = float(decimal[0]) + 0.5 * 10 ** (int(exponent) + 1 - figures)
        with suppress(ModelError):  # it may then have no value
            yield parse(f"{text[: decimal.start()]}{raised!r}{text[decimal.end() :]}")
