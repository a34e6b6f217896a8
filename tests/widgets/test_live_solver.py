"""The browser's solver and read-outs against Python's, in real Chromium."""

import math
import random
import warnings

import numpy as np
import pytest

from siredu import Model, ModelWarning, models, pulse, readout, steps, trigger
from siredu.language.formula import FUNCTIONS

SET = """values => {
  for (const [name, value] of Object.entries(values)) {
    const input = document.querySelector(`[data-name="${name}"]`);
    input.value = value;
    input.dispatchEvent(new Event("input"));
  }
}"""
STATES = """times => times.map(t => {
  const found = document.querySelector(".siredu-live").valuesAt(t);
  return found && [...found.state];
})"""
READOUTS = """() => Object.fromEntries([...document.querySelectorAll("[data-readout]")].map(
  cell => [cell.dataset.readout, [+cell.dataset.value, cell.previousElementSibling.textContent]]
))"""
SIR = ["S -> I: beta * S * I / N", "I -> R: gamma * I"]


def assert_curves_agree(page, model, end):
    times = np.linspace(0, end, 401)
    expected = model.solve(times, verify=False).values
    assert page.inner_text(".sl-message") == ""
    found = np.array(page.evaluate(STATES, times.tolist()))[:, : len(model.compartments)]
    np.testing.assert_allclose(found, expected, 1e-4, 1e-300)


def assert_readouts_agree(page, figure, values=(), rel=1e-4):
    figure.values = dict(values)
    found, expected = page.evaluate(READOUTS).values(), figure.readouts
    assert [label.replace("ℛ", "R") for _, label in found] == list(expected)
    for (value, label), wanted in zip(found, expected.values(), strict=True):
        least = 1e-9 if "ℛ" in label else 1e-300
        value = value if math.isfinite(value) else math.nan
        assert value == pytest.approx(wanted, rel=rel, abs=least, nan_ok=True), label


@pytest.mark.parametrize("name", models.CATALOGUE)
@pytest.mark.filterwarnings("error::siredu.ModelWarning")
def test_catalogue_at_the_ends_of_its_sliders(page, open_figure, name):
    entry = models.CATALOGUE[name]
    figure = open_figure(entry.build(), entry.end, sliders=entry.sliders)
    names = list(entry.sliders)
    corners = np.array(np.meshgrid(*entry.sliders.values())).reshape(len(names), -1).T
    assert_readouts_agree(page, figure)
    for row in corners.tolist():
        page.evaluate(SET, values := dict(zip(names, row, strict=True)))
        model = entry.build(**values)
        try:
            assert_curves_agree(page, model, entry.end)
        except ModelWarning:
            assert_stops_where_python_does(page, model, entry.end)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        assert_readouts_agree(page, figure, values)


def assert_stops_where_python_does(page, model, end):
    times = np.linspace(0, end, 401)
    with pytest.warns(ModelWarning, match="reaches 0"):
        expected = model.solve(times).values
    found = [row[: expected.shape[1]] for row in page.evaluate(STATES, times.tolist()) if row]
    np.testing.assert_allclose(found, expected[~np.isnan(expected[:, 0])], 1e-4)
    assert "reaches 0" in page.inner_text(".sl-message")


def random_formula(chance, depth):
    if not depth:
        return chance.choice(["a", "b", "t", "A", "B", "0.7"])
    parts = [random_formula(chance, chance.randrange(depth)) for _ in range(chance.randint(2, 7))]
    signs = chance.choice(["+-", "*", "+-*"])
    text = parts[0] + "".join(f" {chance.choice(signs)} {part}" for part in parts[1:])
    return chance.choice([f"({text})", f"(-({text}))", f"({text}) / (1 + ({parts[0]})^2)"])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_round_long_sums_and_products(page, open_figure, name):
    chance, extra = random.Random(name), ", 1.5" * (name in ("min", "max"))
    inner = [f"1.5 + sin({random_formula(chance, 2)})" for _ in range(6)]
    flows = [f"-> X{k}: 2 + {name}({text}{extra})" for k, text in enumerate(inner)]
    model = Model(["A -> B: a * b * A", *flows], {"a": 0.9, "b": 1.3}, {"A": 0.8, "B": 0.4})
    open_figure(model, 1, a=(0.1, 2))
    assert_curves_agree(page, model, 1)
    page.evaluate(SET, {"a": 2})
    assert_curves_agree(page, model.replace(a=2), 1)


def test_deep_trough(page, open_figure):
    model = models.sir_births(S=1 - 1e-6, I=1e-6, R=0)
    open_figure(model, 21900)
    found = [state[1] for state in page.evaluate(STATES, [12.639, 2730.54, 5536.03])]
    np.testing.assert_allclose(found, [0.669092, 3.1800e-84, 0.0273270], 1e-4)
    assert_curves_agree(page, model, 21900)


@pytest.mark.parametrize("model", [models.sir_births(), models.seir_births(sigma=1, E=0)])
def test_trough_below_the_range_of_floats(page, open_figure, model):
    model = model.replace(S=1 - 1e-6, I=1e-6, R=0, beta=3, gamma=1, mu=4e-5)
    run = model.solve(30000, verify=False)
    assert run["I"].min() == 0 and run["I"][15000:].max() > 1e-4
    open_figure(model, 30000)
    assert_curves_agree(page, model, 30000)


def test_short_measure(page, open_figure):
    beta = steps({0: 0.25, 50: 0, 50.5: 0.25})
    open_figure(Model(SIR, {"beta": beta, "gamma": 0.1}, {"S": 0.9999, "I": 1e-4}), 100)
    np.testing.assert_allclose(page.evaluate(STATES, [100])[0][:2], [0.126841, 0.0414867], 1e-5)


@pytest.mark.parametrize(
    ("bump", "area"),
    [
        ("exp(-((t - 61.2345) / w)^2)", math.sqrt(math.pi)),
        ("max(0, min(t - 61.2345, 61.2345 + 2 * w - t)) / w", 1),
        ("tanh((t - 61.2345) / w) - tanh((t - 61.2345 - 3 * w) / w)", 6),
    ],
)
@pytest.mark.parametrize("width", [1, 1e-4])
def test_brief_bump_in_a_formula_of_time(page, open_figure, bump, area, width):
    open_figure(Model([f"S -> V: S * ({bump}) / w"], {"w": width}, {"S": 1}), 1000)
    assert page.evaluate(STATES, [1000])[0][0] == pytest.approx(math.exp(-area), rel=1e-6)


RATES, START = {"beta": 2, "gamma": 1}, {"S": 999, "I": 1}
AWKWARD = {
    "a long chain that starts empty": Model(
        [f"E{k} -> E{k + 1}: 0.02 * E{k}" for k in range(9)], initial={"E0": 1}
    ),
    "imports switch on in a deep trough": Model(
        [*SIR, "-> I: m"], {"beta": 0.1, "gamma": 2, "m": steps({0: 0, 700: 1})}, START
    ),
    "imports ramp up from nobody": Model([*SIR, "-> I: max(0, t - 200.5) / 100"], RATES, {"S": 9}),
    "pulses into and out of a trough": Model(
        SIR,
        {"beta": 0.1, "gamma": 2},
        START,
        pulses=[pulse("I -> Q", 0.5, [0, 100, 500]), pulse("S -> I", 0.1, [600, 1000])],
    ),
    "a pulse takes everyone": Model(SIR, RATES, START, pulses=[pulse("S -> V", 1, 5)]),
    "two strains at different depths": Model(
        ["A ->: a * A", "B ->: b * min(B, tanh(B))", "-> A: g * A", "-> B: g * sqrt(B^2)"],
        {"a": 2, "b": 3, "g": steps({0: 0, 500: 4.2})},
        {"A": 1e-60, "B": 1e-3},
    ),
    "names that mean something in JavaScript": Model(
        ["var -> this: Math * var * this / N", "this -> out: -(-p) * this"],
        {"Math": 0.2, "p": 0.1},
        {"var": 99, "this": 1},
        ["this"],
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_models(page, open_figure, name):
    open_figure(AWKWARD[name], 1000)
    assert_curves_agree(page, AWKWARD[name], 1000)


@pytest.mark.parametrize("start", [100.5, 900.5])
def test_imports_ramp_up_in_a_trough(page, open_figure, start):
    open_figure(Model(["I ->: I", f"-> I: max(0, t - {start})"], initial={"I": 1}), 1000)
    found = np.ravel(page.evaluate(STATES, [100, start + 1, start + 50]))
    np.testing.assert_allclose(found, [math.exp(-100), math.exp(-1), 49], 1e-6)


def test_doses_run_out_of_people(page, open_figure):
    model = Model([*SIR, "S -> R: 20"], {"beta": 0.3, "gamma": 0.1}, {"S": 990, "I": 10})
    open_figure(model, 100)
    assert_stops_where_python_does(page, model, 100)
    assert "t = 35.9. S reaches 0" in page.inner_text(".sl-message")
    before, after = page.evaluate(STATES, [35.9424, 35.9426])
    assert before and not after
    assert page.inner_text("[data-readout=peak]") == "–"


@pytest.mark.parametrize(
    ("flows", "high", "words"),
    [
        (["S -> I: k * S", "I -> S: k * I"], 1e9, "too fast to follow"),
        (["-> S: k * S^2"], 1, "blows up|without limit"),
        (["-> S: k * S"], 100, "without limit"),
        (["-> S: sqrt(1 - k * t)"], 1, "no value"),
        (["-> S: 1 + sin(k * t)"], 1e9, "too fast to follow"),
    ],
)
def test_impossible_settings_get_a_message_and_can_be_left(page, open_figure, flows, high, words):
    model = Model(flows, {"k": 0.001}, {"S": 1})
    open_figure(model, 100, k=(0.001, high))
    page.evaluate(SET, {"k": high})
    assert any(part in page.inner_text(".sl-message") for part in words.split("|"))
    assert page.evaluate(STATES, [100]) == [None]
    assert page.inner_text("[data-readout=end]") == "–"
    page.evaluate(SET, {"k": 0.001})
    assert_curves_agree(page, model, 100)


def test_chaos_is_owned_up_to(page, open_figure):
    open_figure(models.seir_seasonal(beta0=1800 / 365, beta1=0.28, sigma=0.098, gamma=0.274), 73000)
    page.get_by_text("as happens in chaos").wait_for()


def test_r0_follows_an_initial_value_and_errors_follow_the_data(page, open_figure):
    data = ([30, 5, 5, 200, 7], [40, 50, 60, 1, np.nan])
    figure = open_figure(
        models.sir_density(), 100, S=(100, 900), R=(0, 100), gamma=(0, 1), data=data
    )
    page.evaluate(SET, {"S": 300, "R": 50})
    model = models.sir_density(S=300, R=50)
    assert page.evaluate(READOUTS)["r0"][0] == pytest.approx(model.r0())
    curve = model.solve([5, 30])["I"]
    errors = np.sum((curve[[1, 0, 0]] - [40, 50, 60]) ** 2)
    assert page.evaluate(READOUTS)["sse"][0] == pytest.approx(errors)
    assert_readouts_agree(page, figure, {"S": 300, "R": 50})
    page.evaluate(SET, {"gamma": 0})
    assert page.inner_text("[data-readout=r0]") == "–"


def test_r0_when_n_is_a_fixed_parameter(page, open_figure):
    open_figure(Model(SIR, RATES | {"N": 1000}, START, ["I"]), 10, S=(0, 2000), N=(500, 2000))
    page.evaluate(SET, {"S": 1500, "N": 500})
    assert page.evaluate(READOUTS)["r0"][0] == pytest.approx(2 * 1501 / 500)


def test_a_narrow_spike_is_drawn_to_its_full_height(page, open_figure):
    open_figure(models.sir_births(S=1 - 1e-6, I=1e-6, R=0), 21900, show="I")
    top = page.locator(".sl-curve").evaluate("curve => curve.getBBox().y")
    assert top == pytest.approx(float(page.get_attribute(".sl-spot", "cy")), abs=0.5)
    assert page.inner_text("[data-readout=peak]") == "0.669"


def town(beta, initial=START, **options):
    params = {"beta": beta, "gamma": 0.1, "k": 20}
    return Model(SIR, params, initial, ["I"], **options)


LANGUAGE = {
    "named steps": town(steps({0: 0.3, "k": "k / 400", "k + 15": 0.3})),
    "interpolated": town(steps({0: 0.1, "k": 0.4, 70: 0.2}, interpolate=True)),
    "interpolated and repeating": town(steps({0: 0.1, "k": 0.4}, period=45, interpolate=True)),
    "a trigger": town(trigger(0.3, 0.05, on="I > 2 * k", off="I < k / 2")),
    "a trigger that stays on": town(trigger(0.3, "k / 300", on="I / N >= 0.001")),
    "people": town(
        0.3, pulses=[pulse("-> I", people="k", at=3), pulse("S -> V", people=50, at="k", every=30)]
    ),
    "pulses at one instant": town(
        0.3, pulses=[pulse("S -> V", 0.5, 9), pulse("V -> S", 1, 9), pulse("S -> R", "k / 99", 9)]
    ),
    "abs and a steep logistic": town(
        "abs(t - k) / 99 * exp(50 * (t - 9)) / (1 + exp(50 * (t - 9)))"
    ),
    "initial formulas": town(0.3, {"S": "1000 - I", "I": "k / 2"}),
    "population": Model(
        [*SIR, "-> W: k * I"], {"beta": 0.3, "gamma": 0.1, "k": 20}, START, population=[*"SIR"]
    ),
}


@pytest.mark.parametrize("name", LANGUAGE)
@pytest.mark.filterwarnings("ignore:.*ask for more people")
def test_the_whole_language_slides(page, open_figure, name):
    figure = open_figure(LANGUAGE[name], 100, k=(10, 40))
    page.evaluate(SET, {"k": 33})
    assert_curves_agree(page, LANGUAGE[name].replace(k=33), 100)
    assert_readouts_agree(page, figure, {"k": 33})


@pytest.mark.parametrize("start", [-30, 1990])
def test_a_start_other_than_zero(page, open_figure, start):
    model = town(steps({0: 0.4, 7: 0.1}, period=20), pulses=[pulse("S -> V", 0.1, -40, every=25)])
    figure = open_figure(model, start + 80, start=start)
    times = np.linspace(start, start + 80, 33)
    found = np.array(page.evaluate(STATES, times.tolist()))[:, :4]
    np.testing.assert_allclose(found, model.solve(times, start=start).values, 1e-5)
    assert_readouts_agree(page, figure)


def test_times_that_slide_out_of_order_are_refused(page, open_figure):
    open_figure(town(steps({0: 0.3, "k": 0.1, 30: 0.3})), 100, k=(10, 40))
    page.evaluate(SET, {"k": 35})
    assert "out of order" in page.inner_text(".sl-message")
    page.evaluate(SET, {"k": 25})
    assert page.inner_text(".sl-message") == ""


def test_measures_against_their_closed_forms(page, open_figure):
    # I = 2 + sin t, and J is its integral.
    model = Model(["-> I: 1 + cos(t)", "I ->: 1", "-> J: I"], initial={"I": 2})
    pi, end = math.pi, 5.25 * math.pi
    expected = {
        "peak(I * exp(-t / 1e4))": 3 * math.exp(-pi / 2e4),
        "trough(I)": 1,
        "trough_time(I + t / 1e5)": 1.5 * pi,
        "period(I)": 2 * pi,
        "at(I, pi / 6)": 2.5,
        "rises_to(I, 2.5)": pi / 6,
        "falls_to(I, 2)": pi,
        "time_above(I, 2.5)": 2 * pi,
        "integral(I)": (area := 2 * end + 1 - math.cos(end)),
        "mean(rate(-> J)) + total(I ->)": area / end + end,
        "J / end(I)": area / (2 + math.sin(end)),
        "period(J)": math.nan,
        "rises_to(I, 9)": math.nan,
    }
    figure = open_figure(model, end, readouts=[readout(text, text) for text in expected])
    assert figure.readouts == pytest.approx(expected, rel=1e-4, nan_ok=True)
    assert_readouts_agree(page, figure)
