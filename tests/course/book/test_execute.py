"""Kernels that are forked from one process, and results that are kept between builds."""

import os
import sys
from pathlib import Path

import pytest

from siredu.exercises.exercise import ExerciseError
from siredu_course.book.execute import run_cells
from siredu_course.book.forked_kernels import Forker
from siredu_course.book.shelf import Shelf


@pytest.fixture(scope="module")
def forker():
    if sys.platform != "linux":
        pytest.skip("kernels are forked only on Linux")
    started = Forker(dict(os.environ))
    yield started
    started.close()


def printed(forker, source):
    return run_cells("page", [source], forker).cells[0].outputs[0].text.strip()


def test_a_forked_kernel_keeps_nothing_of_the_last_and_ends_with_its_page(forker):
    pid = printed(forker, "import os, sympy; sympy.mark = 1; open('f', 'w'); print(os.getpid())")
    assert not Path("/proc", pid).exists()
    probe = "import os, sympy; print(hasattr(sympy, 'mark'), os.path.exists('f'))"
    assert printed(forker, probe) == "False False"


@pytest.mark.parametrize(
    ("source", "words"), [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(1)", "died")]
)
def test_a_page_that_fails_is_named_and_the_next_still_runs(forker, source, words):
    with pytest.raises(ExerciseError, match=f"(?s)book/page.md does not run.*{words}"):
        run_cells("page", [source], forker)
    assert printed(forker, "print(1 + 1)") == "2"


def test_a_shelf_keeps_a_result_until_its_inputs_change(tmp_path):
    assert Shelf(tmp_path).get("name", [1], lambda: "first") == "first"
    assert Shelf(tmp_path).get("name", [1], lambda: "second") == "first"
    assert Shelf(tmp_path).get("name", [2], lambda: "third") == "third"
