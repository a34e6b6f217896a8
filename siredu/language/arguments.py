"""Reading what a user passes: a number, a range, a name, a list or a dictionary."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import is_dataclass
from numbers import Real
from typing import Any

from siredu.language.errors import ModelError, shorten, suggest


def number(value: Any, what: str, signed: bool = False) -> float:
    """`value` as a finite float, not negative unless `signed`, or an error about `what`."""
    if type(value) is float and 0 <= value < math.inf:
        return value
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if callable(value):
        raise ModelError(
            f"{what} is a Python function, which siredu cannot look inside. Write a formula as "
            'text, such as "b0 * (1 + 0.2 * cos(2 * pi * t / 365))"; use siredu.steps for a rate '
            "that switches or comes from data, and siredu.trigger for one that follows the state."
        )
    if isinstance(value, bool) or not isinstance(value, Real):
        hint = " For a rate from data, use siredu.steps(series)." * hasattr(value, "rolling")
        raise ModelError(f"{what} must be a number, not {shorten(repr(value))}.{hint}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise ModelError(f"{what} is {result} (not finite); give it an ordinary number.")
    if result < 0 and not signed:
        raise ModelError(f"{what} is negative ({result:g}); it must be zero or more.")
    return result


def positive(value: Any, what: str) -> float:
    """`value` as a float above 0."""
    if not (result := number(value, what)):
        raise ModelError(f"{what} must be more than 0.")
    return result


def as_range(pair: Any, name: str, signed: bool = False, hint: str = "") -> tuple[float, float]:
    """The two ends of the range that is given for `name`."""
    if isinstance(pair, str) or not isinstance(pair, Iterable) or len(ends := list(pair)) != 2:
        raise ModelError(f"Give `{name}` a range (low, high), not {shorten(repr(pair))}.")
    low, high = (number(end, f"An end of the range of `{name}`", signed) for end in ends)
    if low >= high:
        raise ModelError(
            f"The range of `{name}` must run from low to high, not from {low:g} to {high:g}.{hint}"
        )
    return low, high


def one_of(name: Any, known: Collection[str], what: str) -> str:
    """`name`, if it is among those `known`. `what` completes "`name` is not ..."."""
    if not isinstance(name, str) or name not in known:
        raise ModelError(f"`{shorten(name)}` is not {what}{suggest(name, known)}")
    return name


def as_mapping(values: Any, what: str) -> dict[str, Any]:
    """`values` as a new dictionary."""
    if values is not None and not hasattr(values, "keys"):
        raise ModelError(f"`{what}` must be a dictionary by name, not {shorten(repr(values))}.")
    return {} if values is None else dict(values)


def as_list(values: Any, what: str) -> list[Any]:
    """`values` as a new list; a lone text, flow or pulse counts as a list of one."""
    if isinstance(values, str) or is_dataclass(values):
        return [values]
    if not isinstance(values, Iterable | None) or isinstance(values, Mapping):
        raise ModelError(f"`{what}` must be a list, not {shorten(repr(values))}.")
    return [] if values is None else list(values)
