"""Equations that no chapter has yet, on a narrow screen."""

import re
import subprocess
import sys
from html import escape

import pytest

from siredu_course.book import maths
from siredu_course.book.line_breaks import parts, rows
from siredu_course.book.mathjax import TexError, draw
from siredu_course.book.website import STATIC

TERMS = " + ".join(rf"\beta_{{{k}}} S_{{{k}}}" for k in range(14))
BREAKABLE = {
    "a sum": f"x = {TERMS}",
    "brackets": rf"x = -\left[ {TERMS} \right] S",
    "plain brackets": f"x = S ({TERMS})",
    "lines": rf"\begin{{aligned}} a &= {TERMS} \\[4pt] &= b, & c &= d \end{{aligned}}.",
    "clauses": r" \qquad ".join([r"a = \frac{\beta}{\gamma + \mu} \text{ or so}"] * 5),
    "matrices": "K = "
    + r"\begin{pmatrix} \sigma + \mu + \nu & 0 \\ -\sigma & \gamma + \mu \end{pmatrix}" * 3,
}
MEASURE = """(equation) => {
  const shown = [...equation.querySelectorAll("svg[aria-hidden]")].filter((svg) => svg.clientWidth);
  const natural = (svg) => 16 * parseFloat(svg.style.getPropertyValue("--width"));
  const scale = Math.min(...shown.map((svg) => svg.clientWidth / natural(svg)));
  return {pieces: shown.length, scale, hidden: equation.scrollWidth - equation.clientWidth};
}"""


def show(page, tex, width):
    styles = "".join((STATIC / name).read_text("utf-8") for name in ("book.css", "maths.css"))
    equation = f'<div class="math"><span class="eqno">(1.1)</span>\\[{escape(tex)}\\]</div>'
    body = f"<style>{styles}{maths.switches()}</style><body><article>{equation}</article>"
    page.set_viewport_size({"width": width, "height": 600})
    page.set_content(maths.typeset(f"<!DOCTYPE html>{body}", "trial"))
    page.add_script_tag(path=STATIC / "scrolling.js")
    return page.locator(".equation").evaluate(MEASURE)


def letters(tex):
    return re.findall(r'href="#MJX-TEX-[INC]-(?!28|29|5B|5D)(\w+)', draw(tex).svg)


@pytest.mark.parametrize("tex", BREAKABLE.values(), ids=BREAKABLE)
def test_a_long_equation_breaks_on_a_phone_and_only_there(page, tex):
    narrow = show(page, tex, 320)
    assert narrow["pieces"] > 1
    assert narrow["scale"] > 0.85
    assert narrow["hidden"] <= 1
    assert show(page, tex, 1400)["pieces"] == 1


@pytest.mark.parametrize("tex", BREAKABLE.values(), ids=BREAKABLE)
def test_breaking_loses_nothing(tex):
    pieces = [piece for row in rows(tex) for part in parts(row) for piece in parts(part)]
    assert [letter for piece in pieces for letter in letters(piece)] == letters(tex)


def test_a_minus_stays_with_its_term():
    assert parts("-a^-1 - b") == ["-a^-1 ", "{}- b"]


def test_a_wide_matrix_scrolls_and_says_so(page):
    assert show(page, rf"\begin{{pmatrix}} {TERMS} \end{{pmatrix}}", 375)["hidden"] > 0
    page.wait_for_selector(".equation.siredu-more-right[tabindex='0']")
    cue = page.locator("div.math").evaluate("math => getComputedStyle(math, '::after').content")
    assert "Scroll" in cue


@pytest.mark.parametrize("tex", [r"\nonsense", r"\frac{a}{", r"x \tag{3}"])
def test_bad_tex_is_refused(tex):
    with pytest.raises(TexError):
        draw(tex)


def test_a_process_that_has_drawn_a_formula_ends_cleanly():
    code = "from siredu_course.book.mathjax import draw; draw('x^2')"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
