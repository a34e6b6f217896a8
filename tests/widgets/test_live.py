"""`siredu.explore` in Python: its checks, its choice of read-outs and its three faces."""

import base64
import os
import subprocess
import sys

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import siredu
from siredu import Model, ModelError, explore, models, readout, slider, theory
from siredu.widgets.page import without_library
from siredu_course.book.figures import bundle


def readouts(figure):
    return [each["name"] for each in figure.spec()["readouts"]]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("si", {}, "end"),
        ("sis_births", {}, "r0 end"),
        ("sir", {}, "r0 peak peak_time final_size"),
        ("sir", {"show": "S", "data": ([1], [700])}, "r0 final_size sse"),
        ("sir", {"readouts": ["end", "r0"]}, "end r0"),
        ("sir", {"readouts": []}, ""),
        ("sirs", {}, "r0 peak peak_time end"),
        ("seir_seasonal", {}, "peak peak_time end"),
        ("seir_term_time", {}, "peak peak_time end"),
        # With no births, vaccinating newborns does nothing, and R0's formula no longer holds.
        ("sir_newborn_vaccination", {"mu": (0, 1e-4)}, "peak peak_time end"),
    ],
)
def test_read_outs_fit_the_model(name, options, expected):
    assert readouts(explore(getattr(models, name)(), 10, **options)) == expected.split()


def test_final_size_matches_theory_and_leaves_out_the_vaccinated():
    model = models.sir_vaccinated()
    found = explore(model, 300).readouts["Final size"]
    assert found == pytest.approx(763 * theory.final_size(1.67 / 0.44, 381 / 763, 1 / 763))


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("sir", {"gama": (0, 1)}, "did you mean `gamma`"),
        ("sir", {"beta": 2}, "a range"),
        ("sir", {"beta": (3, 1)}, "from low to high"),
        ("sir", {"beta": (-1, 3)}, "negative"),
        ("sir", {"beta": (2, 3)}, "starts at the model's value, 1.67"),
        ("sir", {"show": "J"}, "`J`"),
        ("sir", {"view": "phases"}, "did you mean `phase`"),
        ("sir", {"axes": ("S", "X")}, "`X`"),
        ("sir", {"axes": "S"}, "two compartments"),
        ("sir", {"readouts": ["R0"]}, "did you mean `r0`"),
        ("sir", {"readouts": ["sse"]}, "pass `data`"),
        ("sir", {"data": ([1, 2], [3])}, "equal length"),
        ("sir", {"data": pd.Series([1], pd.to_datetime(["2020-01-01"]))}, "not dates"),
        ("sir", {"data": ([1978], [3])}, "None of `data`"),
        ("sis", {"years": True}, "in months"),
        ("sis", {"readouts": ["final_size"]}, "one outbreak"),
        ("seir", {"view": "phase"}, "no direction field"),
        ("seir_seasonal", {"beta": (1, 5)}, "formula or a schedule"),
        ("seir_seasonal", {"readouts": ["r0"]}, "seasons"),
        ("sir_vaccinated", {"p": (0, 2)}, "from 0 to 1"),
    ],
)
def test_mistakes_are_named(name, options, words):
    with pytest.raises(ModelError, match=words):
        explore(getattr(models, name)(), 10, **options)


def test_sliders_on_parameters_named_like_arguments():
    model = Model(["S -> I: data * view * model * S"], dict.fromkeys(["data", "view", "model"], 1))
    figure = explore(model, 1, sliders={"data": (0, 2), "view": (0, 2)}, model=(0, 2))
    assert list(figure.values) == ["data", "view", "model"]
    model = Model(["S -> I: start * seed * S"], {"start": 1, "seed": 1})
    assert list(explore(model, 1, start=(0, 2), seed=(0, 2)).values) == ["start", "seed"]


def test_faces(monkeypatch):
    figure = explore(models.sir(), 14, beta=(0.5, 3))
    line = (
        "Live figure of SIR with sliders for beta. R0: 3.80; Peak of I: 294 people; "
        "Time of peak: 6.34 days; Infected so far: 741 people."
    )
    monkeypatch.setenv("SIREDU_FACE", "text")
    assert figure._repr_mimebundle_() == {"text/plain": line}
    monkeypatch.setenv("SIREDU_FACE", "site")
    site = figure._repr_mimebundle_()
    assert site.keys() == {"text/html", "image/png", "text/plain"}
    assert base64.b64decode(site["image/png"]).startswith(b"\x89PNG")
    assert len(without_library(site["text/html"]).encode()) < 3000
    monkeypatch.delenv("SIREDU_FACE")
    assert "application/vnd.jupyter.widget-view+json" in figure._repr_mimebundle_()


def test_html_is_the_same_in_another_process():
    call = "siredu.explore(siredu.models.sirs_rollout(), 99, T=(1, 3)).html()"
    code = f"import sys, siredu; sys.stdout.buffer.write({call}.encode())"
    other = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "1"}
    )
    assert other.decode() == siredu.explore(models.sirs_rollout(), 99, T=(1, 3)).html()


def test_saving_as_a_picture_is_refused(tmp_path):
    with pytest.raises(ModelError, match="savefig"):
        explore(models.sir(), 14).save(tmp_path / "figure.png")
    assert not list(tmp_path.iterdir())


def test_still_figure():
    ax = explore(models.sir(), 14, show="I", log=True, data=([1, 2], [3, 8])).plot()
    curve, dots = ax.lines
    assert ax.get_yscale() == "log" and list(dots.get_ydata()) == [3, 8]
    assert curve.get_ydata().max() == pytest.approx(294, abs=0.5)
    plt.close(ax.figure)


def test_final_size_counts_only_people():
    flows = ["Sh -> Ih: a*Iv*Sh/Nh", "Ih -> Rh: g*Ih", "Sv -> Iv: a*Sv*Ih/Nh", "Iv ->: g*Iv"]
    start = {"Sh": 999, "Ih": 1, "Sv": 2000}
    unclear = Model(flows, {"a": 0.15, "g": 0.1, "Nh": 1000}, start, ["Ih", "Iv"])
    assert "final_size" not in readouts(explore(unclear, 600))
    clear = unclear.rebuilt(population=["Sh", "Ih", "Rh"])
    assert explore(clear, 600).readouts["Final size"] == pytest.approx(clear.solve(600).final["Rh"])


def test_values_are_read_and_set_from_python():
    figure = explore(models.sir(), 14, gamma=slider(1, 10, inverse=True, value=2), beta=(0.5, 3))
    assert figure.values == {"gamma": 0.5, "beta": 1.67}
    figure.widget.values = {"beta": 2}
    figure.values = {"gamma": 0.25}
    assert figure.widget.values == {"gamma": 0.25, "beta": 2}
    assert figure.readouts["R0"] == pytest.approx(figure.model.r0()) == 8
    for wrong, words in [({"gamma": 2}, "from 0.1 to 1"), ({"bta": 1}, "did you mean `beta`")]:
        with pytest.raises(ModelError, match=words):
            figure.values = wrong
    assert figure.values == {"gamma": 0.25, "beta": 2}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gamma": slider(0, 9, inverse=True)}, "above 0"),
        ({"gamma": slider(3, 9, inverse=True)}, "model's value, 2.27"),
        ({"readouts": [readout("peek(I)")]}, "can use peak"),
        ({"readouts": [readout("at(I)")]}, "takes 2"),
        ({"readouts": [readout("total(S -> R)")]}, "no flow"),
        ({"readouts": [readout("peak(I)", after=99)]}, "outside the run"),
        ({"show": "peak(I)"}, "not a curve"),
        ({"show": "S -> I"}, r"rate\(S -> I\)"),
        ({"styles": {"I": "dotted"}}, "not a style"),
        ({"view": "surface", "beta": (1, 2)}, "give it two"),
        ({"view": "bifurcation"}, "give it one"),
        ({"view": "runs", "I": slider(1, 2, value=1.5)}, "whole people"),
    ],
)
def test_mistakes_in_words_and_views_are_named(options, words):
    with pytest.raises(ModelError, match=words):
        explore(models.sir(), 10, **options)


@pytest.mark.parametrize(
    ("curves", "x", "a", "words"),
    [
        ({"y": "a * x"}, (0, 1), (0, 1), "value="),
        ({"y": "b * x"}, (0, 1), slider(0, 1, value=0), "`b` is unknown"),
        ({"y": "a * x"}, (1, 0), slider(0, 1, value=0), "increasing"),
        (lambda a: {"y": [a]}, (0, 1), slider(0, 1, value=0), "must have 2 values"),
        (lambda a: {"y": [a] * 999}, range(999), slider(0, 999, step=1, value=0), "longer `step`"),
    ],
)
def test_mistakes_in_curves_are_named(curves, x, a, words):
    with pytest.raises(ModelError, match=words):
        siredu.explore_curves(curves, x, a=a)


@pytest.mark.parametrize(
    ("view", "model", "options", "sentence"),
    [
        ("runs", models.sir(beta=0), {}, "Final size in 200 runs: mean 1.00; 100% below 76."),
        ("bifurcation", models.sirs(), {"beta": (0, 1)}, "along beta: transcritical at 0.0500."),
        (
            "bifurcation",
            Model(["-> I: a * (1 + cos(pi * t))", "I ->: I"], {"a": 1}),
            {"a": (0, 2), "period": 1},
            "It repeats every 2 year(s).",
        ),
        (
            "surface",
            models.sir(),
            {"beta": (1, 2), "gamma": (0.25, 1), "outcome": readout("beta / gamma", "Ratio")},
            "Ratio on a grid of 3 by 3: from 1.00 to 8.00.",
        ),
        ("flows", Model(["I -> R: 2 * I"], initial={"I": 50}), {}, "Largest flows: I -> R 100."),
    ],
)
def test_the_book_prints_each_view_and_words_it(monkeypatch, view, model, options, sentence):
    monkeypatch.setenv("SIREDU_FACE", "site")
    forms = bundle(explore(model, 30, view=view, **options))
    assert forms["text/plain"].endswith(sentence)
    assert base64.b64decode(forms["image/png"]).startswith(b"\x89PNG")
