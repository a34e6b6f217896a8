"""The text that Sphinx is given for each page, made again only for those that have changed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from siredu_course.book.execute import Executed, running, stamp_of_run
from siredu_course.book.exercise_cells import back_cells
from siredu_course.book.notebooks import as_text
from siredu_course.book.pages import for_print, page_cells
from siredu_course.book.shelf import Shelf
from siredu_course.source import Page

_BACK = "exercises"
Laid = tuple[str, list[NotebookNode]]  # a page's notebook, and its cells for the back of the book


@dataclass(frozen=True)
class Edition:
    """All that a page's layout depends on, but for the page and its outputs."""

    web: bool
    solutions: bool
    first: str  # the name of the opening page
    last: str | None  # and of the last chapter


def lay_out(
    root: Path, pages: list[Page], edition: Edition, shelf: Shelf, say: Callable[[str], None]
) -> dict[str, str]:
    """Each page that runs, and the back of the book, as notebook JSON under its document's name."""

    def place(page: Page) -> tuple[str, object]:
        return f"{page.name}.layout", (page, stamp_of_run(root, page), edition)

    laid: dict[str, Laid] = {page.name: shelf.find(*place(page)) for page in pages if page.runs}
    with running(root, [p for p in pages if p.runs and not laid[p.name]], say) as finished:
        for done in finished:
            laid[done.page.name] = shelf.put(*place(done.page), _page(done, edition))
            say(f"Laid out {done.page.name}")
    texts = {f"book/{name}": text for name, (text, _) in laid.items()}
    if edition.web:
        cells = [new_markdown_cell(page.prose) for page in pages if page.name == _BACK]
    else:
        cells = [new_markdown_cell("# Hints" + " and solutions" * edition.solutions)]
    cells += [cell for name in sorted(laid) for cell in laid[name][1]]
    return texts | {f"book/{_BACK}": as_text(cells if edition.web else for_print(cells))}


def _page(done: Executed, edition: Edition) -> Laid:
    page, cells = done.page, page_cells(done, edition.web, edition.solutions)
    back = back_cells(done, edition.web, edition.solutions)
    if edition.web:
        if page.name == edition.first:
            cells.append(new_markdown_cell("## The chapters\n\n```{tableofcontents}\n```"))
        return as_text(cells), back
    if page.name == edition.first:
        for cell in cells:  # or its headings come out in odd sizes
            cell.source = re.sub(r"(?m)^## (.+)$", r"```{rubric} \1\n```", cell.source)
    if page.chapter:  # its own number, whichever others are left out
        cells.insert(0, _latex(rf"\setcounter{{chapter}}{{{page.chapter - 1}}}"))
    if page.name == edition.last:  # the pages after it are lettered
        cells.append(_latex(r"\appendix"))
    return as_text(for_print(cells)), back


def _latex(command: str) -> NotebookNode:
    return new_markdown_cell(f"```{{raw}} latex\n{command}\n```")
