"""Deriving the website, the print edition, the notebooks and the key from the chapters."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from siredu.exercises.exercise import ExerciseError

if TYPE_CHECKING:
    from siredu_course.source import Page


def read_book(
    root: Path, only: list[str] | None = None, read: "Callable[[Path], Page] | None" = None
) -> "list[Page]":
    """The pages under ``root/book``, or those whose names start with one of `only`."""
    from siredu_course.source import read_page  # slow to import, and no kernel needs it

    paths, read = sorted((root / "book").glob("*.md")), read or read_page
    pages = [read(path) for path in paths if not only or path.stem.startswith(tuple(only))]
    if not pages:
        raise ExerciseError(f"There is no such page under {root / 'book'}.")
    ids = [exercise.id for page in pages for exercise in page.exercises]
    for repeated in sorted({id for id in ids if ids.count(id) > 1}):
        raise ExerciseError(f"Two pages have an exercise with the id `{repeated}`.")
    return pages
