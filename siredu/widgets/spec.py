"""Models and formulas as plain data, which the browser reads and never runs as code.

A formula is a tree: a number, a name, or a list such as ``["*", "gamma", "I"]``.
"""

import ast
import re
from collections.abc import Iterator
from typing import Any

from siredu.language.errors import ModelError, shorten, suggest
from siredu.language.formula import SIGNS, children, parse, respell
from siredu.language.schedules import Steps
from siredu.language.triggers import Trigger
from siredu.model import Model
from siredu.solvers.quantities import checked_route

Tree = Any
Spec = dict[str, Any]

# How many arguments each measure takes.
MEASURES = dict.fromkeys(["peak", "peak_time", "trough", "trough_time", "period"], 1)
MEASURES |= {"end": 1, "mean": 1, "integral": 1, "r0": 0, "sse": 1}
MEASURES |= dict.fromkeys(["at", "rises_to", "falls_to", "time_above"], 2)


def tree(value: Any, known: Any = ()) -> Tree:
    """A number, or the text of a formula in which the `known` names keep their spelling."""
    return _tree(parse(respell(value, known)).tree) if isinstance(value, str) else value


def _tree(node: Any) -> Tree:
    if isinstance(node, ast.Constant | ast.Name):
        return node.id if isinstance(node, ast.Name) else node.value
    name = ast.unparse(node.func) if isinstance(node, ast.Call) else SIGNS.get(type(node.op), "-")
    return [name, *map(_tree, children(node))]


def parts(formula: Tree) -> Iterator[Tree]:
    """A tree and every tree within it."""
    yield formula
    for part in formula[1:] if isinstance(formula, list) else ():
        yield from parts(part)


def read(text: str, known: list[str], model: Model | None = None, measures: bool = False) -> Tree:
    """An author's formula, which may hold ``rate(S -> I)``, ``total(S -> I)`` and `measures`.

    In the tree, a total goes by the name of its route.

    >>> read("peak(I) / 2", ["I"], measures=True)
    ['/', ['peak', 'I'], 2.0]
    """
    if not isinstance(text, str):
        raise ModelError(f'Write a formula as text, such as "I / N", not {shorten(repr(text))}.')
    special: Spec = {}

    def along(match: re.Match[str]) -> str:
        route = checked_route(model, match[2]) if model else match[2]
        rates = [_tree(f.rate.tree) for f in (model.flows if model else ()) if f.route == route]
        special[name := f"route__{len(special)}"] = ["+", 0, *rates] if match[1] else route
        return name

    def restored(part: Tree, measuring: bool) -> Tree:
        match part:
            case ["max", str(marker), *arguments] if (name := marker[:-2]) + "__" == marker:
                if not measuring:
                    raise ModelError(f"In `{text}`, `{name}` gives one number and not a curve.")
                if len(arguments := [a for a in arguments if a != "none__"]) != MEASURES[name]:
                    raise ModelError(f"In `{text}`, `{name}` takes {MEASURES[name]} value(s).")
                return [name, *(restored(each, k > 0) for k, each in enumerate(arguments))]
            case [name, *operands]:
                return [name, *(restored(operand, measuring) for operand in operands)]
            case str() if part not in [*known, *special, "t", "pi"]:
                raise ModelError(f"In `{text}`, `{part}` is unknown{suggest(part, known)}")
        return special.get(part, part)

    # The parser knows no measures, so each is passed through it dressed as a call of max.
    dressed = re.sub(r"\b(?:(rate)|total)\s*\(([^()]*(?:->|→)[^()]*)\)", along, text)
    dressed = re.sub(rf"\b({'|'.join(MEASURES)})\s*\(", r"max(\1__, ", dressed)
    try:
        found = tree(re.sub(r"__, \s*\)", "__, none__)", dressed), known)
    except ModelError as error:
        hint = " Write a flow as rate(S -> I) or total(S -> I)." * ("->" in dressed)
        hint += f" A read-out can use {', '.join(MEASURES)}." * measures
        raise ModelError(f"In `{text}`: {str(error).split('`: ', 1)[-1]}{hint}") from None
    return restored(found, measures)


def model_spec(model: Model) -> Spec:
    """A model as the browser takes it."""
    known = {*model.params, *model.compartments}

    def data(value: Any) -> Any:
        if isinstance(value, Steps):
            lists = {"times": data(value.times), "values": data(value.values)}
            return lists | {"period": value.period, "interpolate": value.interpolate}
        if isinstance(value, Trigger):
            margins = [condition.margin.text for condition in value.conditions]
            named = zip(
                ("usual", "during", "on", "off"), data((*value.amounts, *margins)), strict=False
            )
            return {**dict(named), "inclusive": [not each.strict for each in value.conditions]}
        return [*map(data, value)] if isinstance(value, tuple) else tree(value, known)

    return {
        "flows": [
            {"source": flow.source, "target": flow.target, "rate": _tree(flow.rate.tree)}
            for flow in model.flows
        ],
        "pulses": [
            {"source": pulse.source, "target": pulse.target, "period": pulse.every}
            | {"fraction": data(pulse.fraction), "people": data(pulse.people)}
            | {"times": data(pulse.at)}
            for pulse in model.pulses
        ],
        "params": {name: data(value) for name, value in model.params.items()},
        "initial": {k: data(v) for k, v in {**model.initial, **model.initial_formulas}.items()},
        "infected": list(model.infected),
        "population": list(model.population),
    }
