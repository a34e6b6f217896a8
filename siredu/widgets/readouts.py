"""The numbers beside a live figure: an author's own, and the stock ones that fit a model."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy

from siredu.analysis import disease_free, symbolic
from siredu.analysis.reproduction import r0_or_nan
from siredu.analysis.terms import params_at
from siredu.analysis.transmission import new_infections, transmission
from siredu.language.arguments import number
from siredu.language.errors import ModelError, shorten, suggest
from siredu.language.population import communities
from siredu.model import Model
from siredu.widgets.measures import evaluate
from siredu.widgets.spec import Spec, Tree, parts, read, tree

STOCK = ("r0", "peak", "peak_time", "final_size", "end", "sse")


@dataclass(frozen=True)
class Readout:
    """A number to show beside a live figure, such as ``readout("peak(I)", "Most ill", "people")``.

    Parameters
    ----------
    formula
        It is worked out at the end of the run. It may use ``total(S -> V)``, ``r0()``, and these
        measures of any curve: ``peak``, ``peak_time``, ``trough``, ``trough_time``, ``period``,
        ``mean``, ``integral``, ``sse``, ``at(I, time)``, ``rises_to(I, level)``,
        ``falls_to(I, level)`` and ``time_above(I, level)``.
    label, unit
        Words for it. Text between dollar signs is typeset.
    after
        Measure only from this time on.
    """

    formula: str
    label: str = ""
    unit: str = ""
    after: float | None = None

    def described(self, spec: Spec, known: list[str], model: Model | None = None) -> Spec:
        """The read-out as the browser takes it."""
        formula = read(self.formula, known, model, measures=True)
        if not spec["data"] and any(part[0] == "sse" for part in _calls(formula)):
            raise ModelError("The read-out `sse` compares the curve with data; pass `data` too.")
        after = self.after and number(self.after, "`after`", signed=True)
        if after is not None and not spec["start"] <= after < spec["end"]:
            raise ModelError(f"The read-out `{self.formula}` starts at {after:g}, outside the run.")
        words = {"label": str(self.label or f"${self.formula}$"), "unit": str(self.unit)}
        return {"formula": formula, "after": after, **words}


readout = Readout


def _calls(formula: Tree) -> list[Tree]:
    return [part for part in parts(formula) if isinstance(part, list)]


class Chooser:
    """Describes the read-outs of a model's figure. `settings` span its sliders."""

    def __init__(self, model: Model, spec: Spec, settings: list[Any], unit: Any) -> None:
        self.model, self.spec, self.settings = model, spec, settings
        self.known = ["N", *model.params, *model.compartments]
        main, (scale, times) = spec["curves"][spec["focus"]], spec["clock"].values()
        curve, focus = main["label"], main["text"]
        self.stock = {
            "r0": Readout("r0()", "$ℛ0$" + f" at $t$ = {spec['start']:g}" * bool(model.timed)),
            "peak": Readout(f"peak({focus})", f"Peak of {curve}", unit(focus)),
            "peak_time": Readout(f"peak_time({focus}) / {scale}", "Time of peak", times),
            "final_size": Readout("0", "Final size", unit(model.population[0])),
            "end": Readout(f"end({focus})", f"{curve} at the end", unit(focus)),
            "sse": Readout(f"sse({focus})", "Sum of squared errors"),
        }

    def usual(self, infected: Any) -> list[Spec]:
        """The stock read-outs that fit. `infected` says whether the curve is of infected people."""
        model, once = self.model, one_outbreak(self.model)
        try:
            found = [self.described("r0")]
        except ModelError:
            found = []
        # Two compartments with a fixed total and fixed rates can only rise or only fall.
        pair = len(model.compartments) == 2 and not (model.unsteady() or model.pulses)
        one_way = pair and sympy.expand(sum(symbolic.equations(model).values())) == 0
        fits = [infected and not one_way] * 2 + [once, not once, self.spec["data"]]
        return found + [self.described(n) for n, fit in zip(STOCK[1:], fits, strict=True) if fit]

    def described(self, asked: Any) -> Spec:
        """A stock read-out by name, or an author's own."""
        if not isinstance(asked, Readout) and asked not in STOCK:
            own = " For a formula, use siredu.readout(formula, label, unit)."
            raise ModelError(f"There is no read-out `{shorten(asked)}`{suggest(asked, STOCK)}{own}")
        found = self.stock.get(asked, asked).described(self.spec, self.known, self.model)
        for call in [call for call in _calls(found["formula"]) if call == ["r0"]]:
            try:
                call.append(r0_formula(self.model, self.settings, self.spec["start"]))
            except ModelError as error:
                raise ModelError(f"Leave `r0` out of the read-outs. {error}") from None
        found |= {"name": asked} if asked in STOCK else {}
        return found | self._final_size() if asked == "final_size" else found

    def _final_size(self) -> Spec:
        model, start, end = self.model, self.spec["start"], self.spec["end"]
        if not one_outbreak(model):
            raise ModelError(
                "Only a closed model with `infected` compartments and one outbreak has a final "
                "size, and if some compartments are not people, it needs `population`. Use the "
                'read-out `end`, or readout("total(S -> I)").'
            )
        sick = ["+", *(name for name in model.infected if name in model.population)]
        routes = new_infections(model)
        seeded = [["at", route, start] for route in routes if model.pulses]  # in both, so taken off
        size = ["+", *routes, ["at", sick, start], *(["-", each] for each in seeded)]
        quiet = ["min", ["at", sick, start + 0.999 * (end - start)], ["*", 1e-3, size]]
        unsettled = {"formula": ["-", sick, quiet], "label": "Infected so far"}
        return {"formula": size, "unsettled": unsettled}


def one_outbreak(model: Model) -> bool:
    """Whether nobody arrives, everyone infected recovers or dies, and nobody is infected twice."""
    people, sources = set(model.population), TopologicalSorter[str]()
    moves: list[Any] = [*model.flows, *model.pulses]
    moves, sick = [m for m in moves if {m.source, m.target} & people], people & {*model.infected}
    for move in moves:
        ends = ["infected people" if end in sick else end for end in (move.target, move.source)]
        if ends[0] != ends[1]:
            sources.add(*ends)
    try:
        sources.prepare()
    except CycleError:
        return False
    leave = any(move.source in sick and move.target not in sick for move in moves)
    if not (leave and all(move.source for move in moves) and (routes := new_infections(model))):
        return False
    # Hosts that catch it only from another kind of host may be mosquitoes, for all that is known.
    hosts = [] if model.population_given else [set(part) for part in communities(model)]
    for part in hosts if len(hosts) > 1 else []:
        rates = [flow.rate for flow in model.flows if flow.route in routes and flow.target in part]
        if rates and not model.uses(*rates) & part & sick:
            return False
    return True


def r0_formula(model: Model, settings: list[Any], start: float) -> Tree:
    """R0 in terms of the parameters and initial values, checked across the sliders' ranges."""
    used = model.uses()
    texts = [f.rate.text for f in model.flows]
    texts += [formula.text for name, formula in model.formulas.items() if name in used]
    waves = "t" in used and re.search(r"\b(sin|cos)\b", " ".join(texts))
    if waves or any(steps.period for name, steps in model.schedules.items() if name in used):
        raise ModelError("With seasons, the rates at one moment do not give the threshold.")
    # A parameter N that happens to equal the total must not be mistaken for it.
    apart = {name: 1.01 * size for name, size in model.initial.items() if not model.counted}
    formula = model.replace(**apart).r0(symbolic=True, at=start)
    # The formula speaks of the population before the outbreak, which the initial values make up.
    sizes = sympy.Matrix([sympy.Symbol(name) for name in model.compartments])
    homes = disease_free.homes(transmission(model, params_at(model, start)))
    formula = formula.xreplace(dict(zip(sizes, sympy.Matrix(homes) * sizes, strict=True)))
    found = tree(re.sub(r"\b(Max|Min|Abs)\(", lambda match: match[0].lower(), str(formula)))
    for moved in (model.replace(**values) for values in settings):
        known = {"N": moved.people, **params_at(moved, start), **moved.initial}
        value = evaluate(found, defaultdict(lambda: math.nan, known).__getitem__)
        value = value if 0 <= value < math.inf else math.nan
        if not np.isclose(value, r0_or_nan(moved, start), rtol=1e-6, atol=1e-9, equal_nan=True):
            raise ModelError("No one formula gives R0 over the whole range of these sliders.")
    return found
