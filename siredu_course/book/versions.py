"""Keys for other given values, so that the website can offer "try other numbers"."""

import json
import random
import warnings
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from siredu.exercises.exercise import Exercise, ExerciseError, Mistake
from siredu.exercises.key import Key
from siredu_course.solutions import work_out

MOST = 6


def code_only(exercise: Exercise) -> Exercise:
    """The exercise without its words, which a page need not be run again for."""
    code = "".join(f"```python\n{block}\n```\n" for block in exercise.solution_code)
    return Exercise(
        id=exercise.id,
        title="",
        kind=exercise.kind,
        statement="",
        hint="",
        solution="" if exercise.parts else code,
        given=exercise.given,
        mistakes=tuple(Mistake(mistake.answer, "") for mistake in exercise.mistakes),
        choices=("",) * len(exercise.choices),
        inputs=exercise.inputs,
        parts=tuple(map(code_only, exercise.parts)),
    )


def report(exercises: list[dict[str, Any]]) -> None:
    """In a page's kernel, print each exercise's keys for other values."""
    with warnings.catch_warnings(action="ignore"):
        found = {data["id"]: _draw(Exercise.from_dict(data)) for data in exercises}
    print(json.dumps({id: list(map(asdict, keys)) for id, keys in found.items()}))


def _draw(exercise: Exercise) -> list[Key]:
    chance = random.Random(exercise.id)
    options = {name: given.options() for name, given in exercise.given.items()}
    tried, keys = [exercise.defaults], list[Key]()
    for _ in range(3 * MOST):
        if len(keys) == MOST:
            break
        if (values := {name: chance.choice(each) for name, each in options.items()}) not in tried:
            tried.append(values)
            with suppress(ExerciseError):  # the tests of the chapters report a range that fails
                keys.append(work_out(exercise, values))
    return keys
