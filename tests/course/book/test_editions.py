"""The other editions: shorter, without solutions, with Binder and Colab buttons, and in print."""

import re
import shutil
import subprocess

import pytest
import yaml
from bs4 import BeautifulSoup
from building import build, copy_book

from siredu.exercises.key import book
from siredu_course.book.repository import Repository, configured

SIGNS = ["zyzzyvum", "routes agree", "data-facts"]
KEPT = ("index", "02-sir", "06-sirs", "instructors", "exercises", "bibliography")


def shortened(folder):
    """A copy of the book with most lines struck out of _toc.yml."""
    toc = copy_book(folder) / "_toc.yml"
    contents = yaml.safe_load(toc.read_text("utf-8"))
    for part in contents["parts"]:
        part["chapters"] = [page for page in part["chapters"] if page["file"].endswith(KEPT)]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    toc.write_text(yaml.safe_dump(contents))
    return folder / "_build/html"


def traces(site):
    """Which signs of a solution are in any of the site's files, be it page, index or download."""
    contents = [path.read_bytes().lower() for path in site.rglob("*") if path.is_file()]
    return {sign for sign in SIGNS for content in contents if sign.encode() in content}


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    """A shorter book's folder, website and log. Its solutions hold a word of their own."""
    folder = tmp_path_factory.mktemp("short")
    site, chapter = shortened(folder), folder / "book/02-sir.md"
    text = chapter.read_text("utf-8").replace("### Solution\n", "### Solution\nZyzzyvum.\n")
    chapter.write_text(text, "utf-8")
    return folder, site, build(folder).stdout


def test_a_shorter_book_keeps_its_numbers_and_drops_its_dead_links(short):
    _, site, log = short
    assert {path.stem for path in site.glob("book/*.html")} == set(KEPT)
    assert {path.stem for path in site.glob("slides/*.html")} == {"02-sir", "06-sirs"}
    page = BeautifulSoup((site / "book/06-sirs.html").read_text("utf-8"), "html.parser")
    assert page.select_one("h1 .section-number").text == "6. "
    assert page.select_one(".eqno").text.startswith("(6.1)")
    assert page.select_one('.bd-sidenav a[href="02-sir.html"]').text.startswith("2. ")
    first = BeautifulSoup((site / "book/index.html").read_text("utf-8"), "html.parser").article
    assert "Chapter 1" in first.text
    assert [link.text for link in first.select("p > a") if "Chapter" in link.text] == ["Chapter 2"]
    assert "01-si" not in (site / "notebooks/02-sir.ipynb").read_text("utf-8")
    assert "set `repository: url:` in _config.yml" in log


def test_one_switch_leaves_out_the_solutions(short, tmp_path):
    folder = shutil.copytree(short[0], tmp_path / "book")
    site, settings = folder / "_build/html", {"SIREDU_SOLUTIONS": "no", "GITHUB_REPOSITORY": "o/n"}
    assert traces(site) == set(SIGNS)
    build(folder, **settings)
    assert not traces(site)
    page = (site / "book/02-sir.html").read_text("utf-8")
    assert "<summary>Hint</summary>" in page
    assert "https://mybinder.org/v2/gh/o/n/main?urlpath=lab/tree/notebooks/02-sir.ipynb" in page
    assert "https://colab.research.google.com/github/o/n/blob/main/notebooks/02-sir.ipynb" in page
    assert "git+https://github.com/o/n@main" in (site / "notebooks/02-sir.ipynb").read_text("utf-8")

    with (folder / "book/02-sir.md").open("a") as chapter:
        chapter.write("\nSee [nowhere](nowhere.md) and $\\nonsense$.\n")
    broken = build(folder, "-W", "--keep-going", check=False, **settings)
    assert broken.returncode
    assert "nowhere" in broken.stdout + broken.stderr
    assert "nonsense" in broken.stdout + broken.stderr


def site_files(site):
    """Each file's bytes, less the checksum that MyST-NB's style sheet gains once it exists."""
    return {
        path.relative_to(site): re.sub(rb"(mystnb\.\w+\.css)\?v=\w+", rb"\1", path.read_bytes())
        for path in site.rglob("*")
        if path.is_file()
    }


def test_rebuilding_after_edits_gives_the_site_that_a_fresh_build_would(short, tmp_path):
    folder = shutil.copytree(short[0], tmp_path / "book")
    site = folder / "_build/html"

    def edit(page, old, new):
        path = folder / f"book/{page}.md"
        path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")
        return set(re.findall(r"writing output.*book/([\w-]+)", build(folder).stdout))

    def link():
        page = BeautifulSoup((site / "book/instructors.html").read_text("utf-8"), "html.parser")
        return page.select_one('a[href$="#equation-mean-duration"]').text

    edit("instructors", "\n## ", "\nSee {eq}`mean-duration`.\n\n## ")
    assert link() == "(2.1)"
    assert "instructors" not in edit("02-sir", "\n## ", "\nNew words.\n\n## ")
    assert "instructors" in edit("02-sir", "\n## ", "\n$$\nx = 1\n$$ (new)\n\n## ")
    assert link() == "(2.2)"
    edit("02-sir", "# The SIR model", "# Another title")
    rebuilt = site_files(site)
    for name in ("html", ".doctrees"):
        shutil.rmtree(folder / "_build" / name)
    build(folder)
    fresh = site_files(site)
    assert [name for name in {*fresh, *rebuilt} if fresh.get(name) != rebuilt.get(name)] == []


def test_addresses(tmp_path):
    assert configured(tmp_path) is None
    (tmp_path / "_config.yml").write_text(
        "repository: {url: 'https://github.com/a/b.git', branch: x/y}"
    )
    assert configured(tmp_path).binder("n").startswith("https://mybinder.org/v2/gh/a/b/x%2Fy?")
    elsewhere = Repository("https://git.example/a/b")
    assert "git/https%3A%2F%2Fgit.example%2Fa%2Fb/main" in elsewhere.binder("n")
    assert elsewhere.colab("n") is None
    with pytest.raises(ValueError, match="should be like"):
        Repository("github.com/a/b")


@pytest.mark.skipif(
    not all(map(shutil.which, ["latexmk", "pdftotext"])), reason="needs TeX and Poppler"
)
def test_the_printed_book(tmp_path):
    build(
        copy_book(tmp_path),
        "--builder",
        "pdflatex",
        LATEXMKOPTS="-interaction=nonstopmode -halt-on-error",
    )
    folder = tmp_path / "_build/latex"
    text = subprocess.check_output(
        ["pdftotext", folder / "epidemic-models.pdf", "-"], encoding="utf-8"
    )
    assert text.count("Solution.") == sum(len(each.questions) for each, _ in book().values())
    assert text.index("Solution.") > text.index("An atlas of models", len(text) // 10)
    assert text.count("Live figure of") == 2  # the examples in the reference; the rest are stills
    assert not re.findall(
        "Missing character.*", (folder / "epidemic-models.log").read_text("utf-8", "replace")
    )
