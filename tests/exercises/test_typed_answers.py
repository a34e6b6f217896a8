"""A right answer is accepted however it is typed, and a wrong one stays wrong."""

import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from respellings import QUESTIONS, respelt
from samples import VERDICTS

import siredu
from siredu.exercises.answers import read
from siredu.exercises.exercise import Exercise, Mistake
from siredu.exercises.feedback import assess, compare, how_read
from siredu.exercises.key import Key, find
from siredu.exercises.notation import Unreadable

NUMBER = Exercise("made-up", "", "number", "", "", "")


def marked(id, answer):
    """The marker's way: read with no key in the student's kernel, and compared outside it."""
    question, key = find(id)
    try:
        reading = json.dumps(read(Exercise.from_dict(question.to_dict()), answer))
    except Unreadable:
        return "unreadable"
    return compare(question, key, json.loads(reading)).status


@pytest.mark.parametrize("id", dict.fromkeys(id for id, _, _ in VERDICTS))
def test_the_shared_table(id):
    expected = {text: status for other, text, status in VERDICTS if other == id}
    assert {text: siredu.check(id, text).status for text in expected} == expected
    assert {text: marked(id, text) for text in expected} == expected


@pytest.mark.parametrize(("question", "key"), QUESTIONS, ids=[q.id for q, _ in QUESTIONS])
def test_respellings_of_the_key_and_of_each_mistake(question, key):
    for text, answer in respelt(question, key):
        meant, got = compare(question, key, answer), assess(question, key, text)
        assert got.message.startswith(meant.message), text
        assert bool(got) == (answer is key.answer), text
    if question.kind == "number" and not question.exact:
        assert assess(question, key, f"{key.answer:.{max(3, question.figures)}g}")
    for answer in [key.answer, *key.mistakes] if question.kind == "choice" else []:
        words = question.fill(question.choices[ord(answer) - ord("a")])
        texts = [f"({answer.upper()})", f"{answer}.", f"({answer}) {words}", f"option {answer}"]
        assert {read(question, text) for text in texts + [words] * (len(words) > 4)} == {answer}


@pytest.mark.parametrize(
    ("options", "answer", "mistakes", "right", "too_few", "wrong"),
    [
        ({}, 1.449, [], [1.4, 1.45, 1.435, 1.463], [], [1, 1.5, 1.41, 1.434, 1.464]),
        ({}, -0.0125, [], [-0.012, -0.013], [], [0.012, -0.01, -0.014]),
        ({}, 9.96, [], [10, 9.96], [], [9, 10.1]),
        ({"tolerance": "0.1%"}, 1.2345, [], [1.2, 1.23, 1.234, 1.235], [], [1.24, 1.22]),
        ({"figures": 3}, 1.449, [], [1.45], [1.4], [1.5]),
        ({"figures": 4, "tolerance": 0.5}, 1968.2, [], [1968], [2000, 1970], [1969]),
        ({}, 1.449, [1.36], [1.45], [1.4], [1.36]),
        ({"unit": "people"}, 2.73, [], [3, 2.7], [], [2]),
        ({"unit": "people"}, 2.73, [3.3], [2.7], [3], [3.3]),
        ({"unit": "people"}, 0.3, [], [0.3], [], [0]),
        ({"unit": "people per day"}, 2.73, [], [2.7], [], [3]),
        ({"unit": "days"}, 63.17, [], [63], [], [64]),
        ({"unit": "days", "round_up": True}, 63.17, [], [63, 64], [], [65, 63.9]),
        ({"tolerance": 0.5}, 345.0, [], [344.5, 345.5], [], [344.49, 345.51, 346]),
        ({"tolerance": 0}, 1234.0, [], [1234], [], [1200, 1230, 1234.01]),
    ],
)
def test_rounding(options, answer, mistakes, right, too_few, wrong):
    question = replace(NUMBER, **options, mistakes=(Mistake("", "Known."),) * len(mistakes))
    found = [assess(question, Key({}, answer, mistakes), x) for x in [*right, *too_few, *wrong]]
    statuses = ["right"] * len(right) + ["unreadable"] * len(too_few) + ["wrong"] * len(wrong)
    assert [each.status for each in found] == statuses


def test_a_rounded_mistake_gets_its_own_feedback():
    assert "time of the peak" in siredu.check("sir-peak-height", "12 people").message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "from 0.99 to 1.01 times the true value"),
        ({"tolerance": 0.5}, "from 0.5 below the true value to 0.5 above it"),
        ({"figures": 3}, "at least 3 significant figures"),
        ({"tolerance": "0%"}, "exactly"),
    ],
)
def test_the_question_says_how_exact_to_be(options, words):
    assert words in replace(NUMBER, **options).question()


@pytest.mark.parametrize("unit", ["%", "per 100,000", "km", "£", "cases per 1,000 a year"])
def test_any_unit_may_be_typed_as_it_is_printed(unit):
    assert read(replace(NUMBER, unit=unit), f"12.5 {unit}") == 12.5


def test_a_wrong_unit_is_pointed_out():
    message = siredu.check("vaccine-rate-from-progress", "9 weeks").message
    assert message == "The unit here is “days”, but yours is in “weeks”."


def test_answers_that_are_not_text():
    numbers = [
        [1.72],
        (1.72,),
        pd.Series([1.72]),
        np.float32(1.72),
        Fraction(43, 25),
        Decimal("1.72"),
    ]
    for answer in [*numbers, -sympy.log(0.3) / 0.7]:
        assert siredu.check("phase-r0-from-survey", answer)
    for answer in [
        True,
        np.True_,
        1.72 + 1j,
        [],
        [[1], [1, 2]],
        {"R0": 1.72},
        sympy.Symbol("x"),
        len,
    ]:
        assert siredu.check("phase-r0-from-survey", answer).status == "unreadable"
    for name in ("R0", "R_0", r"\mathcal{R}_0"):
        formula = sympy.log(sympy.Symbol(name)) / sympy.Symbol(name)
        for answer in (formula, [formula], sympy.Eq(sympy.Symbol("r"), formula)):
            assert siredu.check("phase-removed-at-peak", answer)


def test_a_choice_by_its_words():
    assert siredu.check("phase-which-way", "(b) Left and down")
    assert siredu.check("phase-which-way", "left and down")
    for text in ["(a) Left and down", "a or b", "b, c", "left", "z"]:
        assert siredu.check("phase-which-way", text).status == "unreadable"


@pytest.mark.parametrize(
    ("symbols", "text", "reading"),
    [
        ("a b c", "a/bc", "a / (b * c)"),
        ("a b c", "a/b c", "a / b * c"),
        ("a b c", "a/(b)c", "a / b * c"),
        ("a b c", "a/b(c + 1) + 1/2(c + 1)", "a / (b * (c + 1)) + 1 / 2 * (c + 1)"),
        ("a b", "ln 2a + a^1/2", "log(2 * a) + a^1 / 2"),
        ("a b ab", "ab + a b + ba", "ab + a * b + b * a"),
        ("S I N beta", "βSIN", "beta * S * I * N"),
        ("p I", "pI + pi", "p * I + pi"),
        ("r R t", "Re^-rt", "R * exp(-r * t)"),
        ("e E", "eE^2", "e * E^2"),
        ("lambda t_half mu", "λt_{half} µ", "lambda * t_half * mu"),
        ("a b", "-a^2b + max(a,2)", "-a^2 * b + max(a, 2)"),
    ],
)
def test_the_reading_taken_is_shown(symbols, text, reading):
    question = replace(NUMBER, kind="formula", symbols=tuple(symbols.split()))
    assert how_read(question, text).message == f"Your answer is read as {reading}."
    verdict = assess(question, Key({}, reading, []), text)
    assert verdict.message == f"Right. Your answer is read as {reading}."


@pytest.mark.parametrize("text", ["a*b/c", "(a * b) / c", "a**2/b", "a^2 / b", "1 - 1/a"])
def test_a_strict_formula_is_read_back_only_if_it_is_wrong(text):
    question = replace(NUMBER, kind="formula", symbols=("a", "b", "c"))
    assert assess(question, Key({}, text, []), text).message == "Right."
    assert "is read as" in assess(question, Key({}, "a + b + c", []), text).message


def test_a_models_formulas_stay_strict():
    with pytest.raises(siredu.ModelError):
        siredu.Model(["S -> I: 2 S"], initial={"S": 1})


def test_confirm_allows_no_rounding():
    with pytest.raises(AssertionError, match="disagree"):
        siredu.confirm("0.3333 * x", "x / 3")


@pytest.mark.parametrize(
    ("variables", "answer", "status"),
    [
        ({"student": "s1", "period": 7, "days": 7}, 0.368, "read"),
        ({"student": "s1", "period": 7, "days": 7}, 0.247, "read"),
        ({"period": 7, "days": 7}, 0.368, "read"),
        ({"period": 7, "days": 7}, 0.247, "right"),
        ({"period": 7}, 0.368, "wrong"),
        ({}, 0.368, "wrong"),
    ],
)
def test_check_does_not_judge_other_numbers_than_the_books(variables, answer, status):
    scope = {"siredu": siredu, "answer": answer, **variables}
    exec("verdict = siredu.check('sir-still-infectious', answer)", scope)
    assert scope["verdict"].status == status
