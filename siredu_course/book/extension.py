"""The Sphinx extension: runs the pages, lays them out, and hands them on to be finished."""

import atexit
import gc
import hashlib
import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging

from siredu.exercises.exercise import ExerciseError
from siredu_course.book import citations, dependents, selection, website
from siredu_course.book.layout import Edition, lay_out
from siredu_course.book.notebooks import KERNEL, student_notebooks
from siredu_course.book.pages import mark_optional
from siredu_course.book.repository import Repository, published

_log = logging.getLogger(__name__)


@dataclass
class _Build:
    """What one build has prepared."""

    pages: dict[str, str] = field(default_factory=dict)  # by document, as notebook JSON
    notebooks: dict[str, str] = field(default_factory=dict)  # the students', by page
    repository: Repository | None = None
    omitted: set[str] = field(default_factory=set)  # the pages that _toc.yml leaves out


def read(text: str) -> NotebookNode:
    """MyST-NB's reader for ``.md``: a page laid out by this extension, or plain MyST."""
    if text.startswith('{\n "cells"'):
        return nbformat.reads(text, 4)
    return new_notebook(cells=[new_markdown_cell(text)], metadata=KERNEL)


def wants_solutions() -> bool:
    """Whether SIREDU_SOLUTIONS leaves the solutions in."""
    setting = os.environ.get("SIREDU_SOLUTIONS", "").lower() or "yes"
    if setting not in ("yes", "no", "true", "false", "1", "0"):
        raise SphinxError(f"SIREDU_SOLUTIONS must be yes or no, not {setting}.")
    return setting in ("yes", "true", "1")


def setup(app: Sphinx) -> dict[str, Any]:
    build = _Build()
    gc.set_threshold(100_000)  # or much of a rebuild goes on scanning objects that all stay in use
    atexit.register(gc.freeze)  # and likewise at the end
    citations.register()
    app.warningiserror = not app.keep_going  # even without -W
    app.connect("config-inited", _configure)
    app.connect("builder-inited", lambda app: _prepare(app, build))
    app.connect("env-get-outdated", lambda app, env, *_: _outdated(app, build))
    app.connect("source-read", lambda _, name, text: _substitute(build, name, text))
    app.connect("doctree-read", mark_optional, priority=400)  # before the contents are gathered
    app.connect("env-get-updated", selection.keep_numbers, priority=900)
    app.connect("missing-reference", selection.unlinked_label)
    app.connect("html-page-context", lambda *event: _add_buttons(build, *event), priority=900)
    dependents.setup(app)
    website.setup(app)
    return {"parallel_read_safe": True}


def _configure(_: Sphinx, config: Any) -> None:
    config.latex_additional_files.append(str(Path(__file__).with_name("latex") / "bbm.sty"))


def _prepare(app: Sphinx, build: _Build) -> None:
    web, solutions = app.builder.format == "html", wants_solutions()
    try:
        build.repository, build.omitted = published(Path(app.srcdir)), selection.left_out(app)
        _lay_out(app, build, web, solutions)
    except ExerciseError as error:
        raise SphinxError(str(error)) from None
    if not web:
        return
    if not build.repository:
        _log.info("For Binder and Colab buttons, set `repository: url:` in _config.yml.")
    out = Path(app.outdir)
    listed = sorted(app.config.external_site_map)
    settings = f"{solutions} {build.repository} {listed} {website.version()}"
    marker = Path(app.doctreedir) / "siredu-settings"
    if not marker.exists() or marker.read_text() != settings:
        # Leave no page or figure of the last build behind: it may show a solution.
        for folder in ("_images", "book", "notebooks", "slides"):
            shutil.rmtree(out / folder, ignore_errors=True)
        (out / "searchindex.js").unlink(missing_ok=True)  # an earlier release wrote one
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.write_text(settings)
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    for name, text in build.notebooks.items():
        website.update(out / "notebooks" / f"{name}.ipynb", text.encode())


def _lay_out(app: Sphinx, build: _Build, web: bool, solutions: bool) -> None:
    root, shelf = Path(app.srcdir), website.shelf(app)
    pages = selection.listed_pages(app, shelf)
    last = max((page.name for page in pages if page.chapter), default=None)
    edition = Edition(web, solutions, app.config.root_doc.removeprefix("book/"), last)
    build.notebooks = student_notebooks(root, pages, build.repository, shelf)
    build.pages = lay_out(root, pages, edition, shelf, _log.info)


def _substitute(build: _Build, name: str, text: list[str]) -> None:
    text[0] = selection.unlinked(build.pages.get(name, text[0]), build.omitted)


def _outdated(app: Sphinx, build: _Build) -> list[str]:
    """The pages whose outputs or layout have changed, though their own files may not have."""
    before = vars(app.env).get("siredu_stamps", {})
    texts = {name: f"{build.pages.get(name)}{sorted(build.omitted)}" for name in app.env.found_docs}
    now = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()}
    vars(app.env)["siredu_stamps"] = now
    return [name for name in now if before.get(name) != now[name]]


def _add_buttons(build: _Build, _: Sphinx, name: str, __: str, context: Any, ___: Any) -> None:
    if (page := name.removeprefix("book/")) in build.notebooks:
        context["header_buttons"][:0] = website.buttons(page, build.repository)
