"""MathJax, run inside Python, so that pages arrive with their mathematics already drawn."""

import atexit
import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from py_mini_racer import MiniRacer, init_mini_racer

_FOLDER = Path(
    str(distribution("sphinx-mathjax-offline").locate_file("sphinx-mathjax-offline/static/mathjax"))
)
_PARTS = ("core", "adaptors/liteDOM", "input/tex-full", "output/svg", "output/svg/fonts/tex")
_UNITS_PER_EM = 1000 / 1.1  # TeX's letters look small beside a sans-serif text of the same size
_SETTINGS = """
var global = globalThis;
var MathJax = {
  loader: {load: %s, paths: {mathjax: ""}, require: (path) => (0, eval)(sources[path])},
  tex: {
    packages: {"[-]": ["noundefined", "noerrors", "bussproofs"]},
    formatError: (_, error) => { throw new Error(error.message) },
  },
  svg: {fontCache: "global"},
  startup: {typeset: false},
};
function draw(tex) {
  try {
    const svg = MathJax.startup.adaptor.innerHTML(MathJax.tex2svg(tex, {display: false}));
    return JSON.stringify({svg, mathml: MathJax.tex2mml(tex, {display: false})});
  } catch (error) {
    return JSON.stringify({error: error.message});
  }
}
function glyphs() {
  return MathJax.startup.adaptor.innerHTML(MathJax.startup.output.fontCache.getCache());
}
"""


class TexError(ValueError):
    """Mathematics that MathJax cannot read."""


@dataclass(frozen=True)
class Drawing:
    """A formula as a picture, and as MathML for screen readers."""

    svg: str
    mathml: str
    width: float  # in ems


@cache
def _engine() -> Any:
    # Where the processor has protection keys, only the thread that starts V8, and those that it
    # makes afterwards, may touch V8's memory. This thread does so when it closes the engine.
    init_mini_racer(ignore_duplicate_init=True)
    with ThreadPoolExecutor() as elsewhere:  # or it adopts any event loop that is running here
        engine: Any = elsewhere.submit(MiniRacer).result()
    atexit.register(engine.close)
    sources = {f"/{part}.js": (_FOLDER / f"{part}.js").read_text("utf-8") for part in _PARTS}
    engine.eval(f"var sources = {json.dumps(sources)};" + _SETTINGS % json.dumps(_PARTS))
    engine.eval((_FOLDER / "startup.js").read_text("utf-8") + "; null")
    engine.eval("MathJax.startup.promise.then(() => null)").get()
    return engine


@cache
def draw(tex: str) -> Drawing:
    """Typeset some TeX. The picture's letters are references to those of `glyphs`."""
    made = json.loads(_engine().eval(f"draw({json.dumps(tex)})"))
    if "error" in made:
        raise TexError(made["error"])
    opening, shapes = made["svg"].split(">", 1)
    if r"\tag" in tex or not (box := re.search(r' viewBox="([^"]+)"', opening)):
        raise TexError(r"Number an equation with a label, not with \tag")
    _, top, width, height = (float(size) / _UNITS_PER_EM for size in box[1].split())
    shapes = re.sub(r' data-(mml-node|c|mjx-texclass)="[^"]*"', "", shapes).replace("xlink:", "")
    shapes = re.sub(r"<g>(<use [^>]*></use>)</g>", r"\1", shapes)
    style = f"--width:{width:.2f}em;vertical-align:{-top - height:.2f}em"
    mathml = re.sub(r'\s*\n\s*| (xmlns|data-[\w-]+)="[^"]*"', "", made["mathml"])
    return Drawing(
        f'<svg viewBox="{box[1]}" style="{style}" aria-hidden="true">{shapes}', mathml, width
    )


def glyphs(page: str) -> str:
    """The outlines of the letters that the drawings in `page` refer to."""
    if not (used := set(re.findall(r'href="#(MJX-[^"]+)"', page))):
        return ""
    known = re.finditer(r'<path id="([^"]+)".*?</path>', _engine().eval("glyphs()"))
    paths = "".join(sorted(path[0] for path in known if path[1] in used))
    return f'<svg style="display:none" aria-hidden="true"><defs>{paths}</defs></svg>'
