"""What runs inside a kernel while a page is executed, unseen by the reader."""

import gc
import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any

from siredu_course.book import claims

PACKAGE = Path(__file__).parents[2]  # the folder that holds siredu and siredu_course
_opened: set[str] = set()


def start(face: str) -> None:
    """Make output repeatable, suit it to `face`, and begin noting which files are read."""
    from IPython.core.getipython import get_ipython

    gc.set_threshold(100_000)  # a page is short-lived, and most of what it makes stays in use
    os.environ["SIREDU_FACE"] = face
    vars(warnings)["formatwarning"] = lambda text, kind, *_, **__: f"{kind.__name__}: {text}\n"
    shell: Any = get_ipython()
    bundles = shell.display_formatter.mimebundle_formatter
    bundles.for_type_by_name("siredu.widgets.explorer", "Explorer", _live_figure)
    if face == "text":
        shell.display_formatter.active_types = ["text/plain"]
    else:
        shell.push({"says": claims.says, "solved": []})
        shell.run_line_magic("config", "InlineBackend.figure_formats = ['retina']")
        sys.addaudithook(
            lambda event, facts: _opened.add(str(facts[0])) if event == "open" else None
        )


def _live_figure(figure: Any) -> dict[str, str]:
    """A figure's forms, less the script that the website loads once for all of them."""
    from siredu.widgets.page import without_library
    from siredu_course.book.figures import bundle

    return {kind: without_library(form) for kind, form in bundle(figure).items()}


def report_key(kind: str, mistakes: list[str], inputs: Any, scope: dict[str, Any]) -> None:
    """Print the answers that the solution just run has left behind, and clear ``answer``."""
    import contextlib
    import io

    from siredu_course.solutions import collect

    with contextlib.redirect_stdout(io.StringIO()):
        found = collect(kind, mistakes, inputs, scope)
    print(json.dumps(found))
    scope["solved"].append(scope.pop("answer", None))  # for the page's claims


def report_files() -> None:
    """Print the files of siredu that the page has used: a change to any other cannot affect it."""
    if claims.failures:
        raise AssertionError("\n".join(["The words and the cells disagree.", *claims.failures]))
    modules = [module for name, module in sys.modules.items() if name.startswith("siredu")]
    paths = {*_opened, *(str(vars(module).get("__file__")) for module in modules)}
    folders = tuple(f"{PACKAGE / name}{os.sep}" for name in ("siredu", "siredu_course"))
    ours = [Path(path) for path in paths if os.path.normpath(path).startswith(folders)]
    used = [p for p in ours if "__pycache__" not in p.parts]
    print(json.dumps(sorted(path.relative_to(PACKAGE).as_posix() for path in used)))
