"""Running pages, side by side, and remembering the results until something they rest on changes."""

import hashlib
import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from itertools import accumulate, chain
from pathlib import Path
from typing import Any, TypeVar

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from siredu.exercises.exercise import Exercise, ExerciseError
from siredu.exercises.key import Key
from siredu_course.book.forked_kernels import Forker
from siredu_course.book.kernel import PACKAGE
from siredu_course.book.versions import code_only
from siredu_course.exercise_source import check_key
from siredu_course.solutions import make_key
from siredu_course.source import Code, Page

Outputs = list[dict[str, Any]]
T = TypeVar("T")
_LIBRARIES = ("numpy", "scipy", "sympy", "pandas", "matplotlib", "ipython")
_CELL_SECONDS = 300
CORES = min(os.cpu_count() or 1, 8)


@dataclass(frozen=True)
class Executed:
    """A page with its outputs: for each block, those of each of its cells."""

    page: Page
    outputs: list[list[Outputs]]
    keys: dict[str, Key]
    versions: dict[str, list[Key]]  # each exercise's keys for other values than the book's


def solution_cells(exercise: Exercise) -> list[str]:
    """A solution's cells, of all parts in turn, with the given values at the top of the first."""
    cells = exercise.solution_code
    if cells and exercise.given:
        cells[0] = f"{exercise.given_code()}\n\n{cells[0]}"
    return cells


def by_question(exercise: Exercise, items: Iterable[T]) -> list[tuple[Exercise, list[T]]]:
    """Each question with its share of `items`, of which there is one to a solution cell."""
    remaining = iter(items)
    return [(each, [next(remaining) for _ in each.solution_code]) for each in exercise.questions]


def start_cell(face: str) -> str:
    """The unseen first cell of an executed page."""
    return f"from siredu_course.book import kernel as _kernel\n\n_kernel.start({face!r})"


def run_cells(name: str, sources: Iterable[str], forker: Forker | None = None) -> NotebookNode:
    """Run cells in a new kernel of this Python, in an empty folder. The first failure raises."""
    notebook = new_notebook(cells=[new_code_cell(source) for source in sources])
    with tempfile.TemporaryDirectory() as folder:
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # kernels that start together could pick the same TCP port
            manager.transport, manager.ip = "ipc", f"{folder}/.kernel"
        if forker:
            forker.serve(manager)
        client = NotebookClient(
            notebook, manager, timeout=_CELL_SECONDS, record_timing=False, coalesce_streams=True
        )
        client.shutdown_kernel = "immediate"  # it has nothing to save
        try:
            client.execute(cwd=folder, env=_environment(), cleanup_kc=True)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
            raise ExerciseError(f"book/{name}.md does not run. {uncoloured}") from None
    return notebook


def _environment() -> dict[str, str]:
    return {**os.environ, "OPENBLAS_NUM_THREADS": "1"}


def side_by_side(work: Callable[[Page], T], pages: list[Page]) -> Iterator[T]:
    """``map(work, pages)``, on as many cores as there are."""
    with ThreadPoolExecutor(CORES) as pool:
        yield from pool.map(work, pages)


@contextmanager
def running(
    root: Path, pages: list[Page], say: Callable[[str], None] = print
) -> Iterator[Iterator[Executed]]:
    """Start the pages that are notebooks, and give each with its outputs as soon as it is ready.

    Only those that need it are run, so the caller can work on the rest in the meantime.
    """
    kept = [(page, _kept(root, page)) for page in pages if page.runs]
    # Those with the most figures go first, so that no long page is left to run alone at the end.
    stale = sorted((page for page, old in kept if old is None), key=_figures, reverse=True)
    forker = Forker(_environment()) if sys.platform == "linux" and len(stale) > CORES else None
    pool = ThreadPoolExecutor(CORES)
    try:
        jobs = {pool.submit(_run, root, page, forker, say): page for page in stale}
        unchanged = (_sorted_out(page, old["outputs"]) for page, old in kept if old)
        yield chain(unchanged, (_sorted_out(jobs[job], job.result()) for job in as_completed(jobs)))
    finally:
        pool.shutdown(cancel_futures=True)
        if forker:
            forker.close()


def stamp_of_run(root: Path, page: Page) -> str | None:
    """What the page's kept outputs are known by, or None if it has to be run."""
    return saved["stamp"] if (saved := _kept(root, page)) else None


def _figures(page: Page) -> int:
    return sum(isinstance(block, Code) and bool(block.caption) for block in page.blocks)


def _record(root: Path, page: Page) -> Path:
    return root / "_build" / "executed" / f"{page.name}.json"


def _kept(root: Path, page: Page) -> dict[str, Any] | None:
    """The record of the page's last run, unless something that it rests on has changed."""
    if not (path := _record(root, page)).exists():
        return None
    saved = json.loads(path.read_bytes())
    return saved if saved["stamp"] == _stamp(_sources(page), saved["files"]) else None


def _run(
    root: Path, page: Page, forker: Forker | None, say: Callable[[str], None]
) -> list[Outputs]:
    """Run the page, and keep the outputs of its cells."""
    began, sources, path = time.perf_counter(), _sources(page), _record(root, page)
    path.parent.mkdir(parents=True, exist_ok=True)
    *outputs, last = (cell.outputs for cell in run_cells(page.name, sources, forker).cells[1:])
    files = json.loads(last[0]["text"])
    saved = {"files": files, "stamp": _stamp(sources, files), "outputs": outputs}
    (draft := path.with_suffix(f".{os.getpid()}")).write_text(json.dumps(saved), "utf-8")
    draft.replace(path)
    say(f"Executed {page.name} in {time.perf_counter() - began:.0f} s")
    return outputs


def _sources(page: Page) -> list[str]:
    cells = [cell for block in page.blocks for cell in _cells(block)]
    varying = [code_only(exercise).to_dict() for exercise in page.exercises if exercise.varies]
    versions = f"from siredu_course.book.versions import report\n\nreport({varying!r})"
    return [
        start_cell("site"),
        *cells,
        versions if varying else "print({})",
        "_kernel.report_files()",
    ]


def _cells(block: str | Code | Exercise) -> list[str]:
    if not isinstance(block, Exercise):
        return [block.source] if isinstance(block, Code) else []
    cells = []
    for question, sources in by_question(block, solution_cells(block)):
        facts = question.kind, [mistake.answer for mistake in question.mistakes], question.inputs
        cells += [*sources, f"_kernel.report_key(*{facts!r}, globals())"]
    return cells


@cache
def _library_versions() -> list[str]:
    return list(map(version, _LIBRARIES))


def _stamp(sources: list[str], files: list[str]) -> str:
    digest = hashlib.sha256(json.dumps([sources, *_library_versions()]).encode())
    for path in (PACKAGE / file for file in files):
        digest.update(path.read_bytes() if path.is_file() else b"gone")
    return digest.hexdigest()


def _sorted_out(page: Page, by_cell: list[Outputs]) -> Executed:
    """Take the keys out of the outputs, and check what can only be checked once they are known."""
    keys, remaining = {}, iter(by_cell)
    outputs = [[next(remaining) for _ in _cells(block)] for block in page.blocks]
    for block, cells in zip(page.blocks, outputs, strict=True):
        if isinstance(block, Exercise):
            keys[block.id] = _take_key(block, cells)
        elif isinstance(block, Code) and not block.alt:
            shown = [output.get("data", {}) for output in cells[0]]
            if any("image/png" in forms for forms in shown):
                raise ExerciseError(f"In {page.name}, give `caption` and `alt` to:\n{block.source}")
    drawn = json.loads(next(remaining)[-1]["text"])
    versions = {each.id: list(_sound(each, drawn.get(each.id, []))) for each in page.exercises}
    return Executed(page, outputs, keys, versions)


def _take_key(exercise: Exercise, cells: list[Outputs]) -> Key:
    """The key that the exercise's cells reported. The reports are removed from `cells`."""
    ends = accumulate(len(question.solution_code) for question in exercise.questions)
    found = [json.loads(cells.pop(end)[-1]["text"]) for end in ends]
    key = make_key(exercise, exercise.defaults, found)
    check_key(exercise, key)
    return key


def _sound(exercise: Exercise, drawn: list[dict[str, Any]]) -> Iterator[Key]:
    """Those of the keys with which no known mistake would pass."""
    for key in (Key(**data) for data in drawn):
        with suppress(ExerciseError):
            check_key(exercise, key)
            yield key
