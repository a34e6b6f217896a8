"""The website's scripts, styles and buttons, and the files that its pages share."""

import hashlib
import re
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from sphinx.application import Sphinx

from siredu.widgets import page as live
from siredu_course.book import maths, search, slides
from siredu_course.book.builder import Builder
from siredu_course.book.repository import Repository
from siredu_course.book.shelf import Shelf

STATIC = Path(__file__).with_name("static")
_ICONS = {
    "slides": "person-chalkboard",
    "binder": "rocket",
    "colab": "infinity",
    "download-notebook": "download",
}
# Each script, with what a page must hold to need it.
_SCRIPTS = {
    "predictions.js": "siredu-prediction",
    "ticks.js": "siredu-progress",
    "formula.js": "data-notation|siredu-playground",
    "mathml.js": "data-notation|siredu-playground",
    "answer*.js": "data-notation",
    "playground*.js": "siredu-playground",
    "scrolling.js": "",
}


def setup(app: Sphinx) -> None:
    for sheet in ("book", "exercises", "maths", "equation-widths"):
        app.add_css_file(f"{sheet}.css")
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _add_scripts)
    app.add_builder(Builder, override=True)
    # A page names each script with its checksum, so a script is written before its pages.
    app.connect("builder-inited", _write_shared_files, priority=600)
    app.connect("html-collect-pages", _write_search_index)
    app.connect("build-finished", _suit_files_to_pages)


def shelf(app: Sphinx) -> Shelf:
    return Shelf(Path(app.doctreedir, "siredu-shelf"))


def update(path: Path, content: bytes) -> bool:
    """Write a file unless it holds this already, and say whether it was written."""
    if differs := not path.exists() or path.read_bytes() != content:
        path.write_bytes(content)
    return differs


def version() -> str:
    """Changes with the code that finishes pages or runs in them, of which Sphinx is unaware."""
    files = sorted(
        path for kind in ("*.py", "*.html", "static/*") for path in STATIC.parent.glob(kind)
    )
    return hashlib.sha256(
        b"".join([*map(Path.read_bytes, files), live.library().encode()])
    ).hexdigest()


def buttons(page: str, repository: Repository | None) -> list[dict[str, str]]:
    """The buttons at the top of a page that has a notebook."""
    path = f"notebooks/{page}.ipynb"
    deck = f"../slides/{page}.html" if slides.has_deck(f"book/{page}") else None
    offered = [
        ("slides", "Slides", "Open this chapter's slides", deck),
        ("binder", "Binder", "Run the notebook on Binder", repository and repository.binder(path)),
        ("colab", "Colab", "Run the notebook on Colab", repository and repository.colab(path)),
        ("download-notebook", "Notebook", "Download the notebook", f"../{path}"),
    ]
    return [
        {
            "type": "link",
            "label": f"{name}-button",
            "icon": f"fas fa-{_ICONS[name]}",
            "text": text,
            "tooltip": tip,
            "url": url,
        }
        for name, text, tip, url in offered
        if url
    ]


def _configure(_: Sphinx, config: Any) -> None:
    config.html_static_path.append(str(STATIC))
    config.html_favicon = config.html_favicon or str(STATIC / "favicon.svg")
    config.template_bridge = f"{__package__}.finishing.Templates"


def _add_scripts(app: Sphinx, name: str, _: str, context: dict[str, Any], __: Any) -> None:
    body = context["body"] = live.without_library(context.get("body", ""))
    scripts = ["sections.js", "search.js"] if name == "search" else []
    if "siredu-playground" in body:
        scripts += ["siredu-live.js", "starters.js"]
        app.add_css_file("playground.css", priority=800)
    elif "siredu-live" in body:
        scripts.append("siredu-live.js")
    for pattern, sign in _SCRIPTS.items():
        if re.search(sign, body):
            scripts += sorted(path.name for path in STATIC.glob(pattern))
    for script in scripts:
        app.add_js_file(script, loading_method="defer")
    if name == app.config.root_doc == "book/index":
        app.add_css_file("landing.css", priority=800)


def _write_shared_files(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    (static := Path(app.outdir, "_static")).mkdir(parents=True, exist_ok=True)
    update(static / "equation-widths.css", maths.switches().encode())
    update(static / "siredu-live.js", live.library().encode())
    if any(Path(name).stem == "playground" for name in app.config.external_site_map):
        starters = shelf(app).get("starters", None, _starters)
        if update(static / "starters.js", starters.encode()):
            Path(app.outdir, "book/playground.html").unlink(missing_ok=True)
    slides.copy_reveal(static / "reveal")


def _starters() -> str:
    from siredu_course.book.playground import starters_script  # it imports SymPy and the solvers

    return starters_script()


def _write_search_index(app: Sphinx) -> list[Any]:
    search.write_index(app, Path(app.outdir, "_static", "sections.js"))
    return []


def _suit_files_to_pages(app: Sphinx, error: Exception | None) -> None:
    """Drop the pictures that no page shows any longer, and write a font of the icons in use."""
    if error or app.builder.format != "html":
        return
    site, static = Path(app.outdir), Path(app.outdir, "_static")
    pages = b"".join(path.read_bytes() for path in site.rglob("*.html"))
    shown = {unquote(name) for name in re.findall(rb'_images/([^"]+)"', pages)}
    for path in site.glob("_images/*"):
        if path.name not in shown:
            path.unlink()
    names = sorted({name.decode() for name in re.findall(rb"fa-(?<!\wfa-)[a-z-]+", pages)})
    update(static / "icons.woff", shelf(app).get("icons", names, lambda: _icons(static, names)))


def _icons(static: Path, names: list[str]) -> bytes:
    """A font of just these icons. A browser fetches the theme's whole one for any other."""
    from fontTools import subset
    from fontTools.ttLib import TTFont

    theme = (static / "styles/pydata-sphinx-theme.css").read_text("utf-8")
    font = TTFont(static / "vendor/fontawesome/webfonts/fa-solid-900.ttf", recalcTimestamp=False)
    cutter = subset.Subsetter(subset.Options(layout_features=[]))
    codes = re.findall(rf'\.(?:{"|".join(names)}):before[^{{]*\{{content:"\\(\w+)"', theme)
    cutter.populate(
        unicodes=[int(code, 16) for code in codes],
        text="".join(re.findall("[\ue000-\uf8ff]", theme)),
    )
    cutter.subset(font)
    font.flavor = "woff"
    font.save(file := BytesIO())
    return file.getvalue()
