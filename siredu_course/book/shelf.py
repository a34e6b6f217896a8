"""Results kept from one build to the next."""

import hashlib
import os
import pickle
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from siredu_course.book.kernel import PACKAGE

T = TypeVar("T")


@dataclass(frozen=True)
class Shelf:
    """One result under each name, good while its inputs, this project and the libraries last.

    Inputs are compared by their ``repr``. A shelf with no folder keeps nothing.
    """

    folder: Path | None = None

    def get(self, name: str, inputs: object, make: Callable[[], T]) -> T:
        """The result that is kept, or else a new one."""
        found: T | None = self.find(name, inputs)
        return self.put(name, inputs, make()) if found is None else found

    def find(self, name: str, inputs: object) -> Any:
        """The result that is kept, or None."""
        if not (self.folder and (path := self.folder / name).exists()):
            return None
        with path.open("rb") as file:
            return pickle.load(file) if file.readline() == _stamp(inputs) else None

    def put(self, name: str, inputs: object, result: T) -> T:
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft = self.folder / f"{name}.{os.getpid()}"
            draft.write_bytes(_stamp(inputs) + pickle.dumps(result))
            draft.replace(self.folder / name)
        return result


def _stamp(inputs: object) -> bytes:
    return hashlib.sha256(_software() + repr(inputs).encode()).hexdigest().encode() + b"\n"


@cache
def _software() -> bytes:
    """A digest of this project's packages, and of the versions of all that is installed."""
    installed = sorted(path.name for path in Path(sysconfig.get_path("purelib")).glob("*-info"))
    digest = hashlib.sha256(repr(installed).encode())
    for path in sorted([*PACKAGE.glob("siredu/**/*"), *PACKAGE.glob("siredu_course/**/*")]):
        if path.is_file() and path.parent.name != "__pycache__":
            digest.update(path.read_bytes())
    return digest.digest()
