"""Equilibria against closed forms, long runs and finite differences."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

import siredu
from siredu import Model, ModelError, ModelWarning, models, plots
from siredu.solvers import timetable
from siredu.solvers.vector_field import vector_field

pytestmark = pytest.mark.filterwarnings("error")

# The catalogue's models that have separate equilibria, and how many.
COUNTS = {
    **dict.fromkeys(["si", "sis", "sirs", "sis_births", "sir_births", "sirs_births"], 2),
    **dict.fromkeys(["sir_newborn_vaccination", "sir_fatal_density", "sir_fatal_frequency"], 2),
    **dict.fromkeys(["sir_carriers", "seir_births", "mseir", "svir", "sis_risk_groups"], 2),
    "sir_logistic": 3,
    "sir_vaccination_rate": 1,
}
LINES = ["sir", "sir_density", "seir", "sis_fatal", "sir_vaccinated", "sir_leaky_vaccine"]


def sirs_with(infection, **params):
    return Model(
        [f"S -> I: {infection}", "I -> R: 0.1 * I", "R -> S: 0.01 * R"],
        params,
        {"S": 0.99, "I": 0.01},
        ["I"],
    )


def sizes(equilibrium):
    return np.array(list(equilibrium.state.values()))


@pytest.mark.parametrize(
    "model",
    [
        models.sirs(),
        Model(
            ["S -> I: beta * S * I / N", "I -> R: 0.05 * I", "R -> S: 0.01 * R"],
            {"beta": 0.2, "N": 100},
            {"S": 99, "I": 1},
            ["I"],
        ),
    ],
)
def test_sirs_has_two_eigenvalues(model):
    free, endemic = model.equilibria()
    assert (free.kind, free.disease_free, free.stable) == ("saddle", True, False)
    assert (endemic.kind, endemic.disease_free, endemic.stable) == ("stable spiral", False, True)
    assert endemic.state == approx({"S": 25, "I": 12.5, "R": 62.5})
    assert endemic.variables == ("S", "I")
    assert endemic.jacobian == approx(np.array([[-0.035, -0.06], [0.025, 0]]))
    assert endemic.eigenvalues == approx([-0.0175 - 0.0345507j, -0.0175 + 0.0345507j], abs=1e-7)


@pytest.mark.parametrize("people", [1, 6e7])
def test_births_at_any_scale(people):
    _, endemic = models.sir_births(S=people, I=0, R=0).equilibria()
    assert endemic.state["S"] / people == approx(0.1003022, abs=5e-8)
    assert endemic.state["I"] / people == approx(2.464250e-4, abs=5e-11)
    assert len(endemic.eigenvalues) == 2
    assert 2 * np.pi / endemic.eigenvalues[1].imag == approx(887.435, abs=5e-4)


def test_latency_moves_the_endemic_state_to_one_over_r0():
    assert 1 / models.seir_births().equilibria()[1].state["S"] == approx(9.964411, abs=5e-7)


@pytest.mark.parametrize("build", [models.sir_fatal_density, models.sir_fatal_frequency])
def test_a_disease_can_be_too_deadly_to_persist(build):
    assert [e.stable for e in build(rho=0.899697).equilibria()] == [False, True]
    assert [e.stable for e in build(rho=0.899699).equilibria()] == [True]


@pytest.mark.parametrize(
    ("A", "doses", "infected", "kind", "pair"),
    [
        (1.2, 0, 0.2, "stable node", [-0.723607, -0.276393]),
        (1.25, 0, 0.25, "stable node", [-0.5, -0.5]),
        (2, 0, 1, "stable spiral", [-0.5 - 0.866025j, -0.5 + 0.866025j]),
        (3, 0.5, 1.5, "stable spiral", [-0.25 - 1.198958j, -0.25 + 1.198958j]),
        (3, 1, 1, "centre or weak spiral", [-1j, 1j]),
        (3, 1.5, 0.5, "unstable spiral", [0.25 - 0.661438j, 0.25 + 0.661438j]),
    ],
)
def test_logistic_growth(A, doses, infected, kind, pair):
    *free, endemic = models.sir_logistic(A=A, p=doses / 2.5).equilibria()
    assert [e.state["S"] for e in free] == approx(sorted(np.roots([1, -A, doses])))
    assert (endemic.state["S"], endemic.state["I"]) == approx((1, infected))
    assert endemic.kind == kind
    own = np.argmin(np.abs(endemic.eigenvalues + 0.25))  # R's eigenvalue, -mu
    assert np.delete(endemic.eigenvalues, own) == approx(pair, abs=1e-6)


def test_equilibria_merge_and_vanish_at_a_saddle_node():
    for p in (0.9, 0.9 - 2e-15):
        (double,) = models.sir_logistic(p=p).equilibria()
        assert (double.kind, double.state["S"]) == ("non-hyperbolic", approx(1.5))
    assert len(models.sir_logistic(p=0.9 - 1e-9).equilibria()) == 2
    assert models.sir_logistic(p=0.9 + 1e-9).equilibria() == []


@pytest.mark.parametrize(
    "model",
    [
        models.sirs(beta=0.05),
        models.sis(beta=0.1 + 0.2, gamma=0.3),
        models.sir_births(beta=1 / 7 + 1 / 25550),
    ],
)
def test_r0_of_one(model):
    (only,) = model.equilibria()
    assert (only.kind, only.stable, only.disease_free) == ("non-hyperbolic", False, True)


@pytest.mark.parametrize("name", COUNTS)
def test_catalogue_against_a_run_and_finite_differences(name):
    model = models.CATALOGUE[name].build()
    found = model.equilibria()
    assert len(found) == COUNTS[name]
    assert found[0].disease_free

    (stable,) = [e for e in found if e.stable]
    state = sizes(stable)
    start = 0.999 * state + 0.001 * np.array(list(model.initial.values()))
    nudged = model.replace(**dict(zip(model.compartments, start.tolist(), strict=True)))
    run = nudged.solve([15 / -stable.eigenvalues.real.max()], verify=False)
    end = [run[compartment][0] for compartment in model.compartments]
    assert end == approx(state, rel=1e-6, abs=1e-9 * state.sum())

    # The full Jacobian has the same eigenvalues, and a zero for each total that was taken out.
    change = vector_field(model, timetable.values_at(model, 0))
    steps = 1e-6 * state.sum() * np.eye(len(state))
    full = np.array([np.subtract(change(0, state + h), change(0, state - h)) for h in steps], float)
    expected = np.append(stable.eigenvalues, np.zeros(len(state) - len(stable.variables)))
    for value in np.linalg.eigvals(full / (2 * steps[0, 0])):
        assert np.abs(expected - value).min() < 1e-5 * abs(value) + 1e-8


@pytest.mark.parametrize("name", LINES)
def test_a_line_of_equilibria(name):
    with pytest.raises(ModelError, match="line of equilibria"):
        models.CATALOGUE[name].build().equilibria()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (models.sir(), "People collect in `R`"),
        (models.sir_births(mu=0), "line of equilibria"),
        (models.seir_seasonal(), r"change with time.*replace\(beta="),
        (models.seir_term_time(), r"change with time.*replace\(term="),
        (models.sir_pulse_vaccination(), "pulses repeat"),
        (models.sirs(beta=siredu.trigger(1, 0, on="I > 5")), r"switched.*replace\(beta="),
        (models.sirs(S=0, I=0), "`initial` values"),
        (models.sir_fatal_density(rho=1), "division by zero"),
        (Model(["-> S: 1", "S -> D: S"]), "keep entering `D`"),
    ],
)
def test_plain_refusals(model, message):
    with pytest.raises(ModelError, match=message):
        model.equilibria()


def test_each_species_keeps_its_own_total():
    flows = ["S -> I: 0.3 * S * Y / (S + I)", "I -> S: 0.1 * I", "X -> Y: 0.3 * X * I / (S + I)"]
    flows += ["-> X: 0.1 * (X + Y)", "X ->: 0.1 * X", "Y ->: 0.1 * Y"]
    free, endemic = Model(flows, {}, {"S": 1000, "X": 10000}, ["I", "Y"]).equilibria()
    assert free.variables == ("I", "Y")
    assert free.eigenvalues == approx([-0.1 - 0.9**0.5, -0.1 + 0.9**0.5])
    assert endemic.state["I"] == approx(1000 * 89 / 93)


def test_a_single_pulse_changes_the_total():
    model = models.sis(S=990).rebuilt(pulses=[siredu.pulse("S -> V", 0.5, at=0)])
    assert model.equilibria()[0].state == approx({"S": 505, "I": 0, "V": 495})


def test_several_endemic_states():
    free, *endemic = sirs_with("25 * S * I**2").equilibria()
    assert free.stable
    assert sorted(e.state["I"] for e in endemic) == approx(sorted(np.roots([275, -25, 0.1])))
    assert {e.kind for e in endemic} == {"saddle", "stable spiral"}


def test_minimum_and_square_root_are_exact():
    _, capped = sirs_with("min(0.5 * S * I, 0.003)").equilibria()
    assert capped.state == approx({"S": 0.67, "I": 0.03, "R": 0.3})
    free, endemic = sirs_with("0.5 * S * sqrt(I)").equilibria()
    assert (free.kind, free.stable) == ("non-smooth", False)
    assert endemic.state["S"] == approx(0.2 * endemic.state["I"] ** 0.5)


def test_rates_that_are_not_algebraic():
    _, endemic = sirs_with("0.5 * S * abs(I) * exp(-10 * I)").equilibria()
    assert endemic.state["S"] == approx(0.2 * np.exp(10 * endemic.state["I"]))


def test_a_large_model_owns_up_to_a_partial_search():
    model = models.sirs().split({f"g{k}": 1 / 20 for k in range(20)}, np.full((20, 20), 1 / 20))
    with pytest.warns(ModelWarning, match="may be incomplete"):
        free, endemic = model.equilibria()
    assert (free.state["S_g3"], endemic.state["S_g3"]) == approx((5, 1.25))


def test_phase_portrait_marks_each_equilibrium():
    ax = plots.phase_portrait(models.sirs(), 400, starts=[(90, 10), (10, 5)])
    marks = {line.get_label(): line for line in ax.lines}
    assert marks["saddle"].get_xydata() == approx(np.array([[100, 0]]))
    assert marks["stable spiral"].get_xydata() == approx(np.array([[25, 12.5]]))
    assert marks["saddle"].get_markerfacecolor() == "white"
    assert marks["stable spiral"].get_markerfacecolor() != "white"
    assert ax.get_xlim()[1] > 100
    plt.close(ax.figure)


def test_phase_portrait_closes_in_on_a_small_orbit():
    ax = plots.phase_portrait(models.seir_births(), 3000, field=False)
    assert 0.08 < ax.get_xlim()[0] < 0.1 < ax.get_xlim()[1] < 0.12
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["stable spiral"]
    plt.close(ax.figure)
