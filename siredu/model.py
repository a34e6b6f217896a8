"""`Model`: a list of flows with its values. Its methods are doors to the other layers."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from siredu.language import checks
from siredu.language.amounts import Amount
from siredu.language.arguments import one_of
from siredu.language.checks import Value
from siredu.language.errors import ModelError, listing, warn
from siredu.language.flows import Flow
from siredu.language.formula import Formula, parse, respell, total
from siredu.language.population import doubt
from siredu.language.schedules import Pulse, Steps
from siredu.language.triggers import Trigger

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from siredu.analysis.bifurcation import Bifurcation
    from siredu.analysis.equilibria import Equilibrium
    from siredu.analysis.reproduction import NextGeneration
    from siredu.solvers.random_runs.simulation import Simulation
    from siredu.solvers.run import Run
    from siredu.solvers.sweeps.sweep import Sweep


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """A compartmental model, written as its flows. A model never changes; see `replace`.

    Parameters
    ----------
    flows
        Each is ``"source -> target: rate"``, with the rate in people per unit time. A birth is
        ``"-> S: mu * N"`` and a death ``"I ->: mu * I"``. In a rate, ``t`` is time and ``N`` is
        the current size of the `population`, unless `params` defines it.
    params
        Each parameter's value: a number, a formula, `siredu.steps` or `siredu.trigger`.
    initial
        The compartments' values when a run starts: numbers, or formulas such as ``"N - 1"``.
        Those left out start at 0.
    infected
        The compartments that carry the infection. Needed for `r0` and the like.
    population
        The compartments that hold people, if some hold mosquitoes, bacteria or a tally instead.
    pulses
        Sudden moves, from `siredu.pulse`.
    name
        A title for displays.
    units
        Labels for axes and sliders, such as ``{"t": "days", "beta": "per day"}``.

    Examples
    --------
    >>> sis = Model(
    ...     ["S -> I: beta * S * I / N", "I -> S: gamma * I"],
    ...     params={"beta": 0.5, "gamma": 0.25},
    ...     initial={"S": 99, "I": 1},
    ...     infected=["I"],
    ... )
    >>> sis.compartments, round(sis.r0(), 6)
    (('S', 'I'), 2.0)
    """

    flows: tuple[Flow, ...]
    compartments: tuple[str, ...]
    params: Mapping[str, Value]
    initial: Mapping[str, float]
    infected: tuple[str, ...]
    population: tuple[str, ...]
    pulses: tuple[Pulse, ...]
    name: str
    units: Mapping[str, str]
    formulas: Mapping[str, Formula]  # the parameters that are formulas, each after those it uses
    initial_formulas: Mapping[str, str]  # the initial values that were given as formulas
    population_given: bool
    # These three hold numbers wherever the model was written with names.
    schedules: Mapping[str, Steps]
    triggers: Mapping[str, Trigger]
    settled_pulses: tuple[Pulse, ...]

    def __init__(
        self,
        flows: Iterable[str | Flow],
        params: Mapping[str, Value] | None = None,
        initial: Mapping[str, Amount] | None = None,
        infected: Iterable[str] = (),
        *,
        population: Iterable[str] | None = None,
        pulses: Iterable[Pulse] = (),
        name: str = "",
        units: Mapping[str, str] | None = None,
    ) -> None:
        given = flows, params, initial, infected, population, pulses, name, units
        vars(self).update(checks.checked_fields(*given))
        self._doubt_n()

    def replace(self, /, **values: Value) -> Model:
        """A new model with these parameters and initial values changed.

        >>> import siredu
        >>> siredu.models.sir().replace(beta=1.2, S=500).initial["S"]
        500.0
        """
        values = self.named(values)
        for name in values.keys() & self.formulas.keys():
            parts = sorted(self.formulas[name].names)
            if parts and set(parts) <= set(self.initial) and name not in self.uses():
                raise ModelError(
                    f"`{name}` only adds up compartments; set one, such as `{parts[0]}`."
                )
        starts = {k: v for k, v in values.items() if k in self.initial}
        return self.rebuilt(
            params={**self.params, **{k: v for k, v in values.items() if k in self.params}},
            initial={**self.initial, **self.initial_formulas, **starts},
        )

    def rebuilt(self, **arguments: Any) -> Model:
        """A new model with whole arguments of `Model`, such as `pulses` or `units`, swapped."""
        return _restore({**self._arguments(), **arguments})

    def named(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """`values` under the model's own spelling of each name. Refuses a name that it lacks."""
        known = ChainMap[str, Any](self.initial, self.params)  # type: ignore[arg-type]
        what = "a parameter or a compartment"
        return {one_of(respell(name, known), known, what): value for name, value in values.items()}

    def check_names(self, names: Iterable[str]) -> None:
        """Raise `ModelError` unless each name is a parameter or a compartment."""
        self.named(dict.fromkeys(names))

    @property
    def counted(self) -> tuple[str, ...]:
        """The compartments that ``N`` adds up: the population, or none if the model defines N."""
        return () if "N" in self.params or "N" in self.initial else self.population

    @property
    def people(self) -> float:
        """The size of the population at the start."""
        return sum(self.initial[name] for name in self.population)

    @cached_property
    def definitions(self) -> Mapping[str, Formula]:
        """The names that are worked out from others, each after those it uses: N and `formulas`."""
        return {"N": total(self.counted), **self.formulas} if self.counted else self.formulas

    @property
    def sloping(self) -> list[str]:
        """The schedules that are interpolated, and so change from moment to moment, as t does."""
        return [name for name, schedule in self.schedules.items() if schedule.interpolate]

    @property
    def timed(self) -> tuple[str, ...]:
        """What makes the rates depend on time: schedules, formulas of ``t``, or ``t`` itself."""
        return tuple(name for name in self.unsteady() if name not in self.triggers)

    def unsteady(self, *formulas: Formula) -> list[str]:
        """Why the formulas (by default the rates) may differ at one state: time, or a trigger."""
        used, direct = self.uses(*formulas), [f.names for f in formulas] or [self._in_rates]
        names = [name for name, formula in self.formulas.items() if "t" in formula.names]
        names += [*self.schedules, *self.triggers, *["t"] * any("t" in own for own in direct)]
        return [name for name in names if name in used]

    def uses(self, *formulas: Formula) -> set[str]:
        """Every name that the formulas (by default the rates) rest on, directly or not."""
        found = set().union(*(f.names for f in formulas) if formulas else [self._in_rates])
        for name, formula in reversed(list(self.formulas.items())):
            if name in found:
                found |= formula.names
        return found

    def feels(self, *formulas: Formula) -> set[str]:
        """The compartments that the formulas (by default the rates) rest on, if only through N."""
        used = self.uses(*formulas)
        return used.intersection(self.compartments).union(self.counted * ("N" in used))

    def resting_on(self, names: Iterable[str]) -> set[str]:
        """`names`, and all the `definitions` that depend on any of them."""
        found = set(names)
        for name, formula in self.definitions.items():
            if formula.names & found:
                found.add(name)
        return found

    def settings(self) -> set[str]:
        """Every name that the schedules, triggers, pulses and initial values rest on."""
        parts: list[Any] = [*self.pulses, *map(self.params.get, [*self.schedules, *self.triggers])]
        texts = [*self.initial_formulas.values(), *(x for part in parts for x in part.amounts)]
        known = {*self.params, *self.initial}
        found = [parse(respell(text, known)) for text in texts if isinstance(text, str)]
        found += [c.margin for trigger in self.triggers.values() for c in trigger.conditions]
        return self.uses(*found) if found else set()

    @cached_property
    def _in_rates(self) -> frozenset[str]:
        return frozenset().union(*(flow.rate.names for flow in self.flows))

    def _doubt_n(self) -> None:
        if not self.population_given and (message := doubt(self)):
            warn(message)

    def solve(self, t: ArrayLike, *, verify: bool = True, start: float = 0) -> Run:
        """Solve up to the end time `t`, or at an array of increasing times.

        The initial values hold at the time `start`. To see how it is done, print
        `right_hand_side` and read siredu/solvers/ode.py, which hands that function to SciPy:
        ``from siredu.solvers import ode``, then ``ode??`` in a notebook.

        A long run is solved twice, with a warning if the two part ways, as they do when the model
        is chaotic. ``verify=False`` skips the second solution.

        >>> import siredu
        >>> siredu.models.sir().solve([0, 7, 14])["I"].round().tolist()
        [1.0, 279.0, 25.0]
        """
        from siredu.solvers.run import solve

        self._doubt_n()
        return solve(self, t, verify, start)

    def right_hand_side(self) -> str:
        """The Python that `solve` generates from the flows, in the model's own names.

        >>> import siredu
        >>> print(siredu.models.sir().right_hand_side())  # doctest: +ELLIPSIS
        beta = 1.67
        ...
            S_to_I = beta * S * I / N
        ...
        """
        from siredu.solvers.listing import right_hand_side

        return right_hand_side(self)

    def simulate(
        self,
        t: ArrayLike,
        runs: int = 1,
        seed: Any = None,
        *,
        tau: float | None = None,
        start: float = 0,
    ) -> Simulation:
        """Random runs, in which whole people move one at a time (Gillespie's exact method).

        Parameters
        ----------
        t
            An end time, or an array of increasing times.
        runs
            How many independent runs to make.
        seed
            A whole number that makes the result repeatable, or a NumPy random generator.
        tau
            For large populations: move many people at once, in steps no longer than this.
            The result is approximate; halve `tau` to see whether it matters.
        start
            The time at which the initial values hold.

        Examples
        --------
        >>> import siredu
        >>> runs = siredu.models.sir().simulate([0, 7, 14], runs=100, seed=1)
        >>> runs["I"].shape, runs.final["R"].shape
        ((100, 3), (100,))
        """
        from siredu.solvers.random_runs.simulation import simulate

        self._doubt_n()
        return simulate(self, t, runs, seed, tau, start)

    def split(
        self,
        groups: Mapping[str, float],
        contacts: Any,
        *,
        initial: Mapping[str, Any] | None = None,
        params: Mapping[str, Any] | None = None,
    ) -> Model:
        """A new model with a copy of each compartment for each group: ``S_young``, ``S_old``, ...

        In an infection, ``I / N`` becomes the sum over groups j of ``c_i_j * I_j / N_j``, so
        ``beta`` becomes the chance of infection per contact. ``run["I"]`` is still the total.

        Parameters
        ----------
        groups
            Each group's name and size, in people or as fractions that add up to 1.
        contacts
            Row i, column j: the contacts that one person in group i has with group j per unit
            time. Lists, an array or a pandas table.
        initial
            Starting values by group, such as ``{"I": [1, 0]}`` or ``{"I": {"young": 1}}``.
            The other compartments are shared out in proportion, and the groups keep their sizes.
        params
            New values, each one for everybody or by group, such as ``{"gamma": [0.5, 0.25]}``.

        Examples
        --------
        >>> import siredu
        >>> town = siredu.models.sir(beta=0.1, gamma=0.5).split(
        ...     {"young": 200, "old": 600}, [[9, 3], [1, 7]], initial={"I": {"young": 1}}
        ... )
        >>> town.initial["S_young"], round(town.r0(), 6)
        (199.0, 2.0)
        """
        from siredu.language.groups import split

        return split(self, groups, contacts, initial, params)

    def sweep(
        self, /, t: ArrayLike, *, verify: bool = True, start: ArrayLike = 0, **values: ArrayLike
    ) -> Sweep:
        """Solve once for each of many values of a parameter or an initial value.

        `t`, `verify` and `start` are as in `solve`, and so is the accuracy. Several names vary
        together: the first member takes the first value of each, and so on.

        >>> import siredu
        >>> siredu.models.sir().sweep([0, 7, 14], beta=[1.2, 1.67])["I"].round().tolist()
        [[1.0, 121.0, 86.0], [1.0, 279.0, 25.0]]
        """
        from siredu.solvers.sweeps.sweep import sweep

        self._doubt_n()
        return sweep(self, t, values, verify, start)

    def r0(
        self,
        symbolic: bool = False,
        *,
        at: float | None = None,
        infections: Iterable[str] | None = None,
        state: Mapping[str, float] | None = None,
    ) -> Any:
        """The basic reproduction number, by the next-generation matrix.

        It is taken at the disease-free state, and checked against that state's stability.
        `next_generation` shows the working, and the conventions that were used.

        Parameters
        ----------
        symbolic
            Give a SymPy formula instead of a float. In it, ``N`` is the size of the population.
        at
            If the rates change with time, use those in force at this time.
        infections
            The flows that start a generation, such as ``["Sh -> Ih"]`` for the full cycle from
            person to mosquito to person. By default, every flow that infects a host.
        state
            The disease-free state to take, such as ``{"S": 400, "V": 600}``. By default the
            infected and recovered are made susceptible again, and births, deaths and vaccination
            are left to settle. Pulses play no part.

        Examples
        --------
        >>> import siredu
        >>> siredu.models.sir().r0(symbolic=True)
        beta/gamma
        """
        found = self.next_generation(at=at, infections=infections, state=state)
        return found.formula() if symbolic else found.r0

    def next_generation(
        self,
        *,
        at: float | None = None,
        infections: Iterable[str] | None = None,
        state: Mapping[str, float] | None = None,
    ) -> NextGeneration:
        """The working behind `r0`, which takes the same arguments.

        The result has `r0`, the matrices `F`, `V` and `K`, the `carriers` that they are in, the
        disease-free `state`, the `infections`, and `notes` on the conventions that were used.

        >>> import siredu
        >>> siredu.models.seir().next_generation().K.round(6).tolist()
        [[5.6, 5.6], [0.0, 0.0]]
        """
        from siredu.analysis.reproduction import next_generation

        self._doubt_n()
        return next_generation(self, at, infections, state)

    def equilibria(self) -> list[Equilibrium]:
        """The states with no negative compartment at which nothing changes, disease-free first.

        Each has `state`, `jacobian`, `variables`, `eigenvalues`, `stable`, `kind` and
        `disease_free`. A total that the model conserves keeps its initial value.

        >>> import siredu
        >>> siredu.models.sirs().equilibria()
        saddle, disease-free: S = 100, I = 0, R = 0
          eigenvalues: -0.01, 0.15
        stable spiral: S = 25, I = 12.5, R = 62.5
          eigenvalues: -0.0175 ± 0.0345507i
        """
        from siredu.analysis.equilibria import equilibria

        self._doubt_n()
        return equilibria(self)

    def bifurcation(self, /, **span: tuple[float, float]) -> Bifurcation:
        """Follow the equilibria as one parameter goes through a range, given by its name.

        The result has `branches`, `points` and `plot()`.

        >>> import siredu
        >>> siredu.models.sirs().bifurcation(beta=(0, 0.2)).points
        transcritical at 0.05: S = 100, I = 0, R = 0
        """
        from siredu.analysis.bifurcation import bifurcation

        self._doubt_n()
        return bifurcation(self, span)

    def equations(self) -> dict[str, Any]:
        """Each compartment's rate of change as a SymPy expression.

        >>> import siredu
        >>> siredu.models.sir().equations()["R"]
        I*gamma
        """
        from siredu.analysis.symbolic import equations

        return equations(self, expand=False)

    def diagram(
        self, ax: Axes | None = None, *, grid: Mapping[str, tuple[float, float]] | None = None
    ) -> Axes:
        """Draw the compartments as boxes and the flows as arrows.

        `grid` moves boxes to a column and a row of your choice, counted from 0 at the top left.
        """
        from siredu.plots.diagram import diagram

        return diagram(self, ax, grid)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from siredu.plots.display import bundle

        return bundle(self)

    def _arguments(self) -> dict[str, Any]:
        return {
            "flows": list(self.flows),
            "params": dict(self.params),
            "initial": {**self.initial, **self.initial_formulas},
            "infected": list(self.infected),
            "population": list(self.population) if self.population_given else None,
            "pulses": list(self.pulses),
            "name": self.name,
            "units": dict(self.units),
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._arguments(),)

    def __hash__(self) -> int:
        return hash((self.flows, tuple(self.initial.values())))

    def __repr__(self) -> str:
        lines = [*map(str, self.flows), *map(str, self.pulses)]
        lines += [f"params: {listing(self.params)}", f"initial: {listing(self.initial)}"]
        lines += [f"population: {', '.join(self.population)}"] * (
            len(self.population) < len(self.initial)
        )
        return "\n  ".join([f"Model {self.name}".strip(), *lines])


def _restore(arguments: dict[str, Any]) -> Model:
    """A model like one made before, which has had its warnings."""
    model = object.__new__(Model)
    vars(model).update(checks.checked_fields(**{"population": None, **arguments}))
    return model
