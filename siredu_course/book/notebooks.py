"""The two notebooks made from a page: the student's, and the copy that nbval checks."""

import json
import re
from dataclasses import replace
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import parse_file

from siredu.exercises.exercise import Exercise
from siredu_course.book.execute import run_cells, start_cell
from siredu_course.book.exercise_cells import checked_cells, student_cells
from siredu_course.book.folding import safely_folded
from siredu_course.book.repository import Repository, configured
from siredu_course.book.shelf import Shelf
from siredu_course.markup import LABELLED, Plain
from siredu_course.source import Code, Page

KERNEL = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"},
}
_WORKS = "book/references.bib"
_RUN_IT = (
    "**Run this notebook to see its figures.** Choose *Run → Run All Cells* (in Colab, *Runtime "
    "→ Run all*), or press Shift and Enter on each cell in turn. Code that only draws a figure may "
    "be folded away; click it to read it."
)
_INSTALLER = """\
# Installs siredu if it is missing, as it is on Colab.
import importlib.util
import subprocess
import sys

if not importlib.util.find_spec("siredu"):
    source = {source}
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", source], check=True)
    importlib.invalidate_caches()

import siredu"""


def as_text(cells: list[NotebookNode]) -> str:
    """A notebook's file, the same each time for the same cells."""
    for position, cell in enumerate(cells):
        cell["id"] = f"cell-{position}"
    return nbformat.writes(new_notebook(cells=cells, metadata=KERNEL)) + "\n"


def student_notebooks(
    root: Path, pages: list[Page], repository: Repository | None = None, shelf: Shelf | None = None
) -> dict[str, str]:
    """Each page's notebook: plain Markdown, cells for answers, and no solutions."""
    installer = installing_code(repository or configured(root))
    names = frozenset(page.name for page in pages if page.runs)
    plain = converter(root, pages)
    shared = [installer, sorted(names), plain.equations, (root / _WORKS).read_bytes()]

    def notebook(page: Page) -> str:
        return (shelf or Shelf()).get(
            f"{page.name}.notebook",
            (page, shared),
            lambda: as_text(_cells(page, replace(plain, notebooks=names, cited=set()), installer)),
        )

    return {page.name: notebook(page) for page in pages if page.runs}


def converter(root: Path, pages: list[Page]) -> Plain:
    """A converter that knows the bibliography and the numbers of these pages' equations."""
    equations = {
        label: f"{page.chapter}.{position}" if page.chapter else str(position)
        for page in pages
        for position, label in enumerate(LABELLED.findall(page.prose), 1)
    }
    return Plain(equations, parse_file(root / _WORKS).entries)


def installing_code(repository: Repository | None) -> str:
    """The first cell. A notebook made before the book had an address has to ask for one."""
    asked = '"git+" + input("Paste the address of the book\'s repository: ").strip()'
    return _INSTALLER.format(source=json.dumps(repository.requirement) if repository else asked)


def _cells(page: Page, plain: Plain, installer: str) -> list[NotebookNode]:
    cells, folded = [], safely_folded(page)
    for block in page.blocks:
        if isinstance(block, Exercise):
            cells += student_cells(block, plain)
        elif isinstance(block, Code) and block.unseen:
            continue
        elif isinstance(block, Code):
            folding = {"jupyter": {"source_hidden": True}} if block in folded else {}
            cells.append(new_code_cell(block.source, metadata=folding))
            if block.caption:
                cells.append(new_markdown_cell(f"**Figure.** {plain(block.caption)}"))
        else:
            text = (
                block.replace("# ", f"# {page.chapter}. ", 1)
                if page.chapter and not cells
                else block
            )
            # A cell to each section, so that JupyterLab can fold and list them.
            sections = re.split(r"\n+(?=## )", plain(text))
            cells += [new_markdown_cell(section) for section in sections]
    if plain.cited:
        cells.append(new_markdown_cell(f"## References\n\n{plain.references()}"))
    title, _, opening = cells[0].source.partition("\n")
    start = [new_markdown_cell(f"{title}\n\n{_RUN_IT}"), new_code_cell(installer)]
    return [*start, new_markdown_cell(opening.strip()), *cells[1:]]


def checked_sources(page: Page) -> list[str]:
    """The code of the page and of its solutions, each of which must then pass its own check."""
    sources = [start_cell("text")]
    for block in page.blocks:
        if isinstance(block, Code) and not block.unseen:
            sources.append(block.source)
        elif isinstance(block, Exercise):
            sources += checked_cells(block)
    return sources


def checked_notebook(page: Page) -> str:
    """Run those cells, and keep only the text of their outputs for nbval to compare."""
    cells = run_cells(page.name, checked_sources(page)).cells
    for output in (output for cell in cells for output in cell.outputs if "data" in output):
        output["data"], output["metadata"] = {"text/plain": output["data"]["text/plain"]}, {}
    return as_text(cells)
