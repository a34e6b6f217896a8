import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from fitting.outbreaks import RATES, TOWN, TRUTH, UNKNOWN, WEEKS, new_cases, warnings_of
from scipy import optimize, stats

import siredu
from siredu import Model, ModelError, fit, models

matplotlib.use("Agg")
pytestmark = pytest.mark.filterwarnings("error::siredu.ModelWarning")  # no false alarms

SCHOOL = siredu.data.boarding_school()
FAR = models.sir(beta=0.1, gamma=1.9)


@pytest.fixture(scope="module")
def school():
    return fit(FAR, SCHOOL, free=RATES)


def test_school_by_least_squares(school):
    assert school.params == pytest.approx({"beta": 1.66923, "gamma": 0.44345}, abs=6e-6)
    assert school.squared_error == pytest.approx(4121.94, abs=0.005)
    assert school.r0 == pytest.approx(1.66923 / 0.44345, rel=1e-4)
    assert school.fitted == pytest.approx(school.model.solve(SCHOOL.index)["I"])
    assert school.residuals == pytest.approx(SCHOOL.to_numpy() - school.fitted)
    assert list(school.intervals) == ["beta", "gamma", "R0"]
    assert re.search(r"beta +1\.669 +1\.60 to 1\.75\n", repr(school))


def test_school_by_poisson():
    result = fit(FAR, SCHOOL.index, SCHOOL, free=RATES, method="Poisson")
    assert result.params == pytest.approx({"beta": 1.68943, "gamma": 0.47612}, abs=1e-5)
    assert result.log_likelihood == pytest.approx(stats.poisson.logpmf(SCHOOL, result.fitted).sum())
    assert result.size is None

    def surprise(beta):  # the profile likelihood, a second route to the interval
        def at(gamma):
            curve = FAR.replace(beta=beta, gamma=gamma).solve(SCHOOL.index)["I"]
            return -stats.poisson.logpmf(SCHOOL, curve).sum()

        return optimize.minimize_scalar(at, bounds=(0.4, 0.6)).fun + result.log_likelihood

    assert [surprise(end) for end in result.intervals["beta"]] == pytest.approx([1.92] * 2, rel=0.1)


def test_school_by_negative_binomial():
    result = fit(FAR, SCHOOL, free=RATES, method="negative binomial")
    assert result.params == pytest.approx({"beta": 1.72664, "gamma": 0.54105}, abs=1e-5)
    assert (size := result.size) == pytest.approx(11.97, abs=0.005)
    chances = stats.nbinom.logpmf(SCHOOL, size, size / (size + result.fitted))
    assert result.log_likelihood == pytest.approx(chances.sum())


@pytest.mark.parametrize(
    ("model", "free"),
    [
        (FAR, {"beta": (0, 100), "gamma": (0, 100)}),
        (models.sir_density(beta=0.9, gamma=1.9, S=762, I=1), {"beta": (0, 1), "gamma": (0, 2)}),
    ],
)
def test_wide_bounds_and_other_seeds(model, free):
    assert fit(model, SCHOOL, free=free, seed=7).squared_error == pytest.approx(4121.94, abs=0.005)


def test_recovers_rates_initial_value_and_reporting():
    free = RATES | {"I": (0, 1000), "reporting": (0, 1)}
    result = fit(UNKNOWN.replace(I=500), WEEKS, 0.3 * new_cases(), observe="S->I", free=free)
    assert result.params == pytest.approx(TRUTH | {"I": 10, "reporting": 0.3}, rel=1e-4)
    assert result.model.initial["I"] == result.params["I"]


def test_gap_leaves_the_next_interval_alone():
    counts = 0.5 * new_cases()
    counts[[0, 4, 5]] = np.nan
    result = fit(UNKNOWN, WEEKS, counts, observe="S -> I", free=RATES, reporting=0.5)
    assert result.params == pytest.approx(TRUTH, rel=1e-6)
    assert np.isnan(result.residuals).sum() == 3


def test_schedule_pulse_and_formula():
    model = Model(
        ["S -> I: beta * (1 - cut * closed) * S * I / N", "I -> R: 0.25 * I"],
        {"beta": 0.5, "cut": 0.4, "p": 0.2, "closed": siredu.steps({0: 0, 21: 1, 35: 0})},
        {"S": 9990, "I": 10},
        pulses=[siredu.pulse("S -> V", "p", at=42)],
    )
    counts, free = model.solve(WEEKS)["I + R"], {"cut": (0, 1), "p": (0, 1)}
    result = fit(model.replace(cut=0, p=0), WEEKS, counts, observe="I + R", free=free)
    assert result.params == pytest.approx({"cut": 0.4, "p": 0.2}, rel=1e-6)
    assert result.r0 is None
    assert "R0" not in result.intervals


def test_file_with_dates_and_a_missing_week(tmp_path):
    dates = pd.date_range("2021-03-08", periods=14, freq="7D")
    table = pd.DataFrame({"date": dates, "cases": new_cases().round()}).drop(5)
    table.to_csv(tmp_path / "made-up.csv", index=False)
    cases = siredu.read_cases(tmp_path / "made-up.csv")
    result = fit(UNKNOWN, cases, observe="S -> I", free=RATES)
    assert result.params == pytest.approx(TRUTH, rel=1e-3)
    assert result.start == pd.Timestamp("2021-03-01")
    weekly = TOWN.rebuilt(units={"t": "weeks"})
    result = fit(weekly, cases.index, cases, observe="S -> I", free=RATES)
    assert result.params == pytest.approx({"beta": 3.5, "gamma": 1.75}, rel=1e-3)


def test_start_gives_the_date_of_time_zero():
    series = pd.Series(
        TOWN.solve(WEEKS + 3)["I"], pd.date_range("2021-03-11", periods=14, freq="7D")
    )
    result = fit(UNKNOWN, series, free=RATES, start="2021-03-01")
    assert result.params == pytest.approx(TRUTH, rel=1e-6)


@pytest.mark.parametrize("method", ["least_squares", "poisson", "negative_binomial"])
def test_intervals_cover_the_truth(method):
    mean, random = models.sir().solve(SCHOOL.index)["I"], np.random.default_rng(3)
    scores = []
    for _ in range(16):
        counts = {
            "least_squares": random.normal(mean, 15),
            "poisson": random.poisson(mean),
            "negative_binomial": random.negative_binomial(12, 12 / (12 + mean)),
        }[method]
        result = fit(models.sir(), SCHOOL.index, counts, free={"gamma": (0.1, 1)}, method=method)
        low, high = result.intervals["gamma"]
        scores.append(abs(result.params["gamma"] - 0.44) / ((high - low) / 2))
    assert np.mean(np.array(scores) < 1) >= 13 / 16
    assert np.mean(scores) > 0.18  # and not by being needlessly wide


def test_a_wide_interval_follows_the_likelihood():
    made_up = [3, 45, 278, 1105, 3921, 1697, 835, 522, 105, 22, 7, 4, 1, 1]  # noise round TOWN
    options = {"observe": "S -> I", "method": "negative_binomial"}
    rest = {"beta": (0, 5), "reporting": (0, 1)}
    result, _ = warnings_of(TOWN, WEEKS, made_up, free=rest | {"gamma": (0, 2)}, **options)

    def surprise(gamma):
        held, _ = warnings_of(TOWN.replace(gamma=gamma), WEEKS, made_up, free=rest, **options)
        return result.log_likelihood - held.log_likelihood

    low, high = result.intervals["gamma"]
    assert result.params["gamma"] < 0.03  # far from the truth, along a bent valley
    assert low < TRUTH["gamma"] < high
    assert result.intervals["R0"][0] < TOWN.r0()
    assert 1.92 < surprise(high) < 3.2  # the allowance for an estimated size is 3.08


@pytest.mark.parametrize(
    ("made_up", "close"),
    [  # noise round TOWN, which here happens to favour a very long infection
        ([8, 28, 160, 915, 3329, 2550, 700, 431, 91, 30, 13, 1, 0, 0], True),
        ([9, 28, 93, 1610, 3592, 3300, 1685, 296, 113, 37, 6, 3, 0, 0], False),
    ],
)
def test_a_second_valley_counts_if_it_fits_nearly_as_well(made_up, close):
    free = RATES | {"reporting": (0, 1)}
    options = {"observe": "S -> I", "method": "negative_binomial"}
    result, text = warnings_of(UNKNOWN, WEEKS, made_up, free=free, **options)
    other, _ = warnings_of(UNKNOWN, WEEKS, made_up, free=free | {"gamma": (0.15, 2)}, **options)
    assert result.r0 > 10 and other.r0 < 2
    assert (result.log_likelihood - other.log_likelihood < 1.92) == close
    assert (result.intervals["R0"][0] < other.r0) == close
    assert ("Quite different values fit" in text) == close


def test_warns_of_an_estimate_on_its_bound():
    result, text = warnings_of(FAR, SCHOOL, free={"beta": (0, 1.5), "gamma": (0, 2)})
    assert "`beta` is on its upper bound, 1.5" in text
    assert "gamma" not in text
    assert result.intervals["beta"][1] == 1.5


def test_warns_of_an_estimate_of_zero():
    counts = models.si().solve(WEEKS)["I"] * 1.01
    _, text = warnings_of(models.sis(), WEEKS, counts, free={"gamma": (0, 1)})
    assert "`gamma` is on its lower bound, 0" in text


def test_warns_of_parameters_that_only_act_together():
    model = FAR.rebuilt(params={"beta": "c * p", "c": 1, "p": 1, "gamma": 1})
    result, text = warnings_of(model, SCHOOL, free={"c": (0, 50), "p": (0, 1), "gamma": (0, 2)})
    assert "cannot tell `c` and `p` apart" in text
    assert result.intervals["p"] == (0, 1)
    assert result.intervals["R0"] == pytest.approx((3.43, 4.13), abs=0.1)


def test_warns_that_early_growth_cannot_separate_the_rates():
    t = np.arange(1, 15)
    counts = np.random.default_rng(0).poisson(TOWN.solve(t)["I"])
    _, text = warnings_of(TOWN, t, counts, free=RATES, method="poisson")
    assert "cannot tell `beta` and `gamma` apart" in text


def test_warns_of_a_value_with_no_effect():
    model = FAR.rebuilt(params={**FAR.params, "spare": 1})
    result, text = warnings_of(model, SCHOOL, free=RATES | {"spare": (0, 3)})
    assert "say nothing about `spare`" in text
    assert "beta" not in text
    assert result.intervals["spare"] == (0, 3)
    assert result.intervals["beta"] == pytest.approx((1.6, 1.75), abs=0.02)


def test_warns_of_counts_against_fractions():
    fractions = FAR.replace(S=762 / 763, I=1 / 763)
    assert "model is in fractions" in warnings_of(fractions, SCHOOL, free=RATES)[1]
    assert "like fractions" in warnings_of(FAR, SCHOOL / 763, free={"beta": (0, 5)})[1]
    assert fit(fractions, SCHOOL / 763, free=RATES).r0 == pytest.approx(3.764, abs=1e-3)


def test_warns_of_cumulative_counts_but_not_of_rising_ones():
    counts = np.random.default_rng(0).poisson(new_cases())
    _, text = warnings_of(TOWN, WEEKS, counts.cumsum(), observe="S -> I", free=RATES)
    assert "look cumulative" in text
    sis, t = models.sis(gamma=0.12), np.arange(8, 161, 8)
    rising = new_cases(sis, t).round()  # levels off for good
    assert (np.diff(rising) >= 0).all()
    fit(sis, t, rising, observe="S -> I", free={"beta": (0, 1)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"free": None}, "Say what to estimate"),
        ({"free": {"gama": (0, 1)}}, "did you mean `gamma`"),
        ({"free": {"beta": 1}}, "a range"),
        ({"free": {"beta": (2, 1)}}, "from low to high"),
        ({"free": {"beta": (0, np.inf)}}, "not finite"),
        ({"free": {"reporting": (0, 100)}}, "is a fraction"),
        ({"reporting": 30}, "is a fraction"),
        ({"observe": "I -> S"}, "no flow"),
        ({"observe": "cases"}, "`cases` is not"),
        ({"method": "bayes"}, "choose from"),
        ({"counts": None}, "Give the times and the counts"),
        ({"counts": [1, 2]}, "3 times but 2 counts"),
        ({"counts": [1, "many", 3]}, "must be numbers"),
        ({"counts": [1, None, 3]}, "more than 2 counts"),
        ({"counts": [0, 0, 0]}, "no outbreak"),
        ({"counts": [5, -2, 9], "method": "nb"}, "t = 2 is negative"),
        ({"counts": [0.1, 0.2, 0.3], "method": "poisson"}, "not fractions"),
        ({"step": 0}, "more than 0"),
        ({"step": "week"}, "must be a number"),
        ({"delay": -1}, "negative"),
        ({"delay": [1, 2, 3]}, "adding up to 1"),
        ({"delay": "lag"}, "a range in `free`"),
        ({"delay": 1, "free": {"delay": (0, 3)}}, "both fixed and"),
        ({"free": {"R0": (1, 5), "beta": (0, 5)}}, "not itself in `free`"),
        ({"observe": {"cases": "S -> I"}}, "a table"),
        ({"t": pd.date_range("2020-01-01", periods=3), "step": 7}, "leave it out"),
        ({"t": [3, 2, 1]}, "increasing order"),
        ({"t": ["a", "b", "c"]}, "are text"),
        ({"start": "2020-01-01"}, "must be one"),
        ({"t": pd.date_range("2020-01-01", periods=3), "start": "2021-01-01"}, "after the first"),
        ({"t": pd.date_range("2020-01-01", periods=3), "start": "soon"}, "must be a date"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(ModelError, match=message):
        fit(FAR, **{"t": [1, 2, 3], "counts": [3, 8, 26], "free": RATES} | change)


def test_plot_has_the_curve_the_data_and_the_residuals(school):
    ax = school.plot()
    assert ax.lines[0].get_ydata().max() == pytest.approx(school.model.solve(14).peak("I")[1], 1e-3)
    np.testing.assert_array_equal(ax.lines[1].get_ydata(), SCHOOL)
    np.testing.assert_array_equal(ax.figure.axes[1].lines[-1].get_ydata(), school.residuals)
    matplotlib.pyplot.close("all")


def test_second_epidemic_after_a_trough_too_deep_for_the_quick_solver():
    model = models.sir_births(beta=520 / 365, gamma=1 / 7, mu=1 / 25550, S=1 - 1e-6, I=1e-6, R=0)
    t = [10, 20, 5500, 5540, 5580]
    result = fit(model.replace(beta=1.41), t, model.solve(t)["I"], free={"beta": (1.4, 1.45)})
    assert result.params["beta"] == pytest.approx(520 / 365, rel=1e-6)
