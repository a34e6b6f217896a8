"""A book of only those pages that _toc.yml lists, in which chapters keep their own numbers."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from siredu_course.book import read_book
from siredu_course.book.shelf import Shelf
from siredu_course.source import Page, read_page

_LINK = re.compile(r"\[([^\[\]]+)\]\(([\w-]+)\.md(?:#[\w-]*)?\)")


def left_out(app: Sphinx) -> set[str]:
    """The names of the pages in book/ that the contents do not list."""
    listed = {Path(name).stem for name in app.config.external_site_map}
    return {path.stem for path in Path(app.srcdir).glob("book/*.md")} - listed


def listed_pages(app: Sphinx, shelf: Shelf) -> list[Page]:
    def read(path: Path) -> Page:
        return shelf.get(f"{path.stem}.page", path.read_bytes(), lambda: read_page(path))

    root, omitted = Path(app.srcdir), left_out(app)
    names = [path.stem for path in root.glob("book/*.md") if path.stem not in omitted]
    return [page for page in read_book(root, names, read) if page.name not in omitted]


def unlinked(text: str, omitted: set[str]) -> str:
    """The text, with each link to an omitted page reduced to its words."""
    return _LINK.sub(lambda link: link[1] if link[2] in omitted else link[0], text)


def unlinked_label(app: Sphinx, _: Any, reference: Any, words: nodes.Element) -> nodes.Node | None:
    """The words of a reference to an exercise or a label on an omitted page."""
    label = re.escape(reference["reftarget"])
    for name in left_out(app):
        text = Path(app.srcdir, "book", f"{name}.md").read_text("utf-8")
        if re.search(rf"^id: {label}$|^\({label}\)=$", text, re.MULTILINE):
            return words
    return None


def keep_numbers(_: Sphinx, env: BuildEnvironment) -> list[str]:
    """Number each chapter, and its equations, by its file name, as the prose and exercises do."""
    for name, sections in env.toc_secnumbers.items():
        if not (prefix := re.match(r"book/(\d\d)-", name)):
            continue
        chapter = int(prefix[1])
        for numbers in (sections, *env.toc_fignumbers.get(name, {}).values()):
            numbers.update({key: (chapter, *old[1:]) for key, old in numbers.items() if old})
        for heading in (env.titles[name], *env.tocs[name].findall(nodes.reference)):
            if heading.get("secnumber"):
                heading["secnumber"] = [chapter, *heading["secnumber"][1:]]
    return []  # Sphinx has already listed the pages whose numbers differ from its own
