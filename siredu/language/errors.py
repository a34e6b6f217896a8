"""What a mistake in a model raises, and help with its wording."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from difflib import get_close_matches


class ModelError(ValueError):
    """A mistake in a model or its values. The message names it and the likely mend."""


class ModelWarning(UserWarning):
    """A result that holds only in part, such as a run that had to end early."""


def warn(message: str, category: type[Warning] = ModelWarning) -> None:
    """Give a warning that points at the user's own line."""
    level = 1
    while sys._getframe(level).f_globals.get("__name__", "").startswith("siredu."):
        level += 1
    warnings.warn(message, category, stacklevel=level + 1)


def suggest(name: object, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown name: the nearest known one, or the list."""
    names = list(known)
    text = str(name)[:100]
    folded = {option.lower(): option for option in names}
    close = get_close_matches(text.lower(), folded, n=1, cutoff=0.7)
    if close:
        return f"; did you mean `{folded[close[0]]}`?"
    if not names:
        return "; there are none."
    if len(names) > 20:  # not all can be shown, so put the likely ones first
        names.sort(key=lambda option: text.lower() not in option.lower())
    return f"; choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."


def listing(values: Mapping[str, object], figures: int = 6) -> str:
    """Named values, as in ``beta = 0.5, gamma = 0.1``."""
    return ", ".join(
        f"{name} = {value:.{figures}g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in values.items()
    )


def shorten(value: object, width: int = 80) -> str:
    """A value as it can be quoted in a message."""
    text = value if isinstance(value, str) else repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."
