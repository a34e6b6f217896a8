"""Sphinx's builder of web pages, made to use every core."""

import sys
from collections.abc import Sequence

from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.util import logging
from sphinx.util.parallel import ParallelTasks

from siredu_course.book.execute import CORES

_FEW = 5  # pages, which one process writes as quickly


class Builder(StandaloneHTMLBuilder):
    allow_parallel = False  # Sphinx's way forks after the first page has started V8

    def _no_index(self, *_: object) -> None:
        """The search page has an index of its own, and never loads Sphinx's."""

    load_indexer = index_page = dump_search_index = _no_index  # type: ignore[assignment]

    def _write_serial(self, docnames: Sequence[str]) -> None:
        """Write the pages, sharing them among processes if there are many."""
        if sys.platform != "linux" or len(docnames) <= _FEW:
            super()._write_serial(docnames)
            return
        tasks = ParallelTasks(CORES)
        with logging.pending_warnings():
            for start in range(CORES):
                tasks.add_task(self._write_share, docnames[start::CORES], self._note_images)
            tasks.join()

    def _write_share(self, docnames: Sequence[str]) -> dict[str, str]:
        super()._write_serial(docnames)
        return self.images

    def _note_images(self, _: Sequence[str], images: dict[str, str]) -> None:
        self.images.update(images)
