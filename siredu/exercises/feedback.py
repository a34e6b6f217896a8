"""Judging an answer against a key, without giving the key away."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from siredu.exercises.answers import read
from siredu.exercises.bands import bands
from siredu.exercises.exercise import Exercise
from siredu.exercises.formulas import is_strict, same_formula
from siredu.exercises.functions import call_text
from siredu.exercises.key import Key, find
from siredu.exercises.notation import Unreadable
from siredu.language.errors import shorten


@dataclass(frozen=True)
class Feedback:
    """A verdict, which counts as true when the answer is right.

    `status` is ``right``, ``wrong``, ``unreadable``, ``unanswered`` or ``open``; or ``read``, for
    an answer that is understood but not judged.
    """

    status: str
    message: str

    def __bool__(self) -> bool:
        return self.status == "right"

    def __str__(self) -> str:
        return self.message

    def _ipython_display_(self) -> None:
        """Show nothing more at the end of a cell: `check` has printed the message."""


VERDICTS = {
    "right": Feedback("right", "Right."),
    "wrong": Feedback("wrong", "Not yet. Have another go, or open the hint."),
    "close": Feedback("wrong", "Not yet, but close. Look for early rounding or an approximation."),
    "figures": Feedback("unreadable", "That is rounded too far to tell. Give more figures."),
    "percent": Feedback(
        "unreadable", "This answer lies from 0 to 1. A percentage needs its % sign."
    ),
}
_READ = "Your answer is read as {}."


def check(id: str, answer: Any = ...) -> Feedback:
    """Say whether `answer` to the book's exercise `id` is right, and help if it is not.

    It knows only the book's numbers. Where the given values have been set to others, as in
    homework, it says only how the answer is read.

    >>> verdict = check("sir-peak-height", "188 people")
    Right.
    >>> bool(verdict)
    True
    """
    (exercise, key), variables = find(id), sys._getframe(1).f_globals
    feedback = assess(exercise, key, answer)
    in_handout = isinstance(variables.get("student"), str)
    if _other_values(exercise, variables) and (in_handout or feedback.status == "wrong"):
        reading = how_read(exercise, answer)
        excuse = "Your given values are not the book's, so the answer cannot be checked here."
        feedback = replace(reading, message=f"{excuse} {reading.message}")
    print(feedback.message)
    return feedback


def _other_values(exercise: Exercise, variables: Mapping[str, Any]) -> bool:
    """Whether all the given values are set, and one that varies is not as the book prints it."""
    ranged = [(variables.get(name), g.value) for name, g in exercise.given.items() if g.range]
    differs = any(isinstance(now, int | float) and now != printed for now, printed in ranged)
    return differs and exercise.given.keys() <= variables.keys()


def assess(exercise: Exercise, key: Key, answer: Any) -> Feedback:
    """The verdict on an answer. A function's answer is the function itself."""
    if exercise.kind == "open":
        return Feedback("open", "This one has no single answer. Compare yours with the solution.")
    try:
        reading = read(exercise, answer)
    except Unreadable as error:
        return Feedback("unreadable", str(error))
    feedback = compare(exercise, key, reading)
    if exercise.kind != "formula" or not reading or (feedback and is_strict(answer, reading)):
        return feedback
    return replace(feedback, message=f"{feedback.message} {_READ.format(reading)}")


def how_read(exercise: Exercise, answer: Any) -> Feedback:
    """How an answer will be read, with no word on whether it is right. Needs no key."""
    try:
        reading = read(exercise, answer)
    except Unreadable as error:
        return Feedback("unreadable", str(error))
    if reading is None:
        return Feedback("unanswered", "No answer yet.")
    if exercise.kind == "function":
        call = call_text(exercise, exercise.inputs[0])
        return Feedback("read", f"Your function runs: {call} returns {shorten(reading[0])}.")
    if exercise.fraction and exercise.kind == "number" and 1 < reading <= 100:
        return VERDICTS["percent"]
    text = f"{reading:.10g}" if exercise.kind == "number" else reading
    return Feedback("read", _READ.format(text))


def compare(exercise: Exercise, key: Key, reading: Any) -> Feedback:
    """The verdict on an answer that has been through `read`."""
    if reading is None:
        blank = "Have your function return its result" if exercise.signature else "Fill in `answer`"
        return Feedback("unanswered", f"No answer yet. {blank} and run this cell again.")
    known = verdicts(exercise, key)
    if exercise.kind == "number":
        holding = (name for low, high, name in bands(exercise, key) if low <= reading <= high)
        return known[next(holding, "wrong")]
    for name, target in [("right", key.answer), *enumerate(key.mistakes)]:
        if _same(exercise, reading, target):
            return known[name]
    for row, got, wanted in zip(exercise.inputs, reading, key.answer, strict=False):
        if not _same(exercise, got, wanted):
            call = call_text(exercise, row)
            return Feedback("wrong", f"Not yet. {call} should not return {shorten(got)}.")
    return known["wrong"]


def verdicts(exercise: Exercise, key: Key) -> dict[Any, Feedback]:
    """`VERDICTS`, and under its place in the list the verdict on each known mistake."""
    texts = ["Not yet. " + exercise.fill(m.feedback, key.values) for m in exercise.mistakes]
    return {**VERDICTS, **{place: Feedback("wrong", text) for place, text in enumerate(texts)}}


def _same(exercise: Exercise, got: Any, wanted: Any) -> bool:
    if exercise.kind == "choice":
        return bool(got == wanted)
    if exercise.kind == "formula":
        return same_formula(got, wanted, rounded=True)
    if isinstance(wanted, list):
        alike = isinstance(got, list) and len(got) == len(wanted)
        return alike and all(_same(exercise, a, b) for a, b in zip(got, wanted, strict=True))
    margin = exercise.margin(wanted) + 1e-12 * (wanted == 0)
    return isinstance(got, int | float) and abs(got - wanted) <= margin
