"""The rates as random runs need them: at a moment, and bounded over a stretch of time."""

import ast

from siredu.language.formula import SIGNS, children
from siredu.language.printing import to_code
from siredu.model import Model
from siredu.solvers import compiler

TINY = 1e-300  # added to each divisor, so that I / N is 0 when nobody is left
Range = tuple[str, str]  # the program's names for a lowest and a highest value


def program(model: Model, bounded: bool = False) -> tuple[list[str], list[str]]:
    """The statements and results, for `compiler.function`, that give the rates.

    If `bounded`, ``t`` is a pair of times, and each result is a number that the size of that rate
    cannot pass between them. This is interval arithmetic: each part of a formula gets a range.
    """
    names, used = compiler.aliases(model), model.uses()
    known = {name: (alias, alias) for name, alias in names.items()}
    lines = list[str]()
    for k, (name, trigger) in enumerate(model.triggers.items()):  # `more` is 1 where it is on
        lines.append(
            f"{names[name]} = {trigger.usual} * (1 - more[{k}]) + {trigger.during} * more[{k}]"
        )
    if bounded:
        lines.append("early, late = t")
        known["t"] = ("early", "late")

    def let(code: str) -> str:
        lines.append(f"v{len(lines)} = {code}")
        return f"v{len(lines) - 1}"

    def hull(*codes: str) -> Range:
        values = [let(code) for code in dict.fromkeys(codes)]
        if len(values) == 1:
            return values[0], values[0]
        return let(f"min({', '.join(values)})"), let(f"max({', '.join(values)})")

    def visit(node: ast.expr) -> Range:
        parts = [visit(child) for child in children(node)]
        exact = all(low == high for low, high in parts)
        match node, parts:
            case ast.Name(name), _ if name in known:
                return known[name]
            case ast.UnaryOp(), [(a, b)]:
                return hull(f"-{a}", f"-{b}")
            case ast.BinOp(op=ast.Pow()), [(a, b), exponents]:
                # A power may turn, or blow up on either side, where its base is zero.
                zeros = [f"min(max(0.0, {a}), {b})", f"max(min(-0.0, {b}), {a})"]
                bases = [a] if a == b else [a, b, *map(let, zeros)]
                return hull(*(f"pow({x}, {y})" for x in bases for y in exponents))
            case ast.BinOp(op=ast.Div()), [tops, (a, b)] if a != b:
                vast = let(f"({a} <= 0) * ({b} >= 0) * {1 / TINY}")  # if the divisor can be zero
                inverse = let(f"1 / ({b} + {TINY}) - {vast}"), let(f"1 / ({a} + {TINY}) + {vast}")
                return hull(*(f"{x} * {y}" for x in tops for y in inverse))
            case ast.BinOp(op=op), [left, right]:
                guard = f" + {TINY}" if isinstance(op, ast.Div) else ""
                return hull(*(f"{x} {SIGNS[type(op)]} ({y}{guard})" for x in left for y in right))
            case ast.Call(func=ast.Name("sin" | "cos" as wave)), [(a, b)] if not exact:
                middle, reach = let(f"{wave}(({a} + {b}) / 2)"), let(f"({b} - {a}) / 2")
                return let(f"max({middle} - {reach}, -1.0)"), let(f"min({middle} + {reach}, 1.0)")
            case ast.Call(func=ast.Name("sqrt" | "log" as name)), [(a, b)] if not exact:
                return let(f"{name}(max({a}, {TINY}))"), let(f"{name}({b})")
            case ast.Call(func=ast.Name("abs")), [(a, b)] if not exact:
                return let(f"max({a}, -{b}, 0.0)"), let(f"max(-{a}, {b})")
            case ast.Call(func=ast.Name("exp")), [(a, b)]:  # finite, so that inf / inf cannot arise
                return hull(f"exp(min({a}, 600.0))", f"exp(min({b}, 600.0))")
            case ast.Call(func=ast.Name(name)), _:  # the other functions never decrease
                return hull(*(f"{name}({', '.join(ends)})" for ends in zip(*parts, strict=True)))
        return to_code(node, names), to_code(node, names)

    for name in used.intersection(model.sloping):  # a straight line within a stage
        known[name] = hull(*(f"{names[name]}_at({time})" for time in known["t"]))
    for name, formula in model.definitions.items():
        if name in used:
            known[name] = visit(formula.tree)
    ranges = [visit(flow.rate.tree) for flow in model.flows]
    return lines, [f"max({high}, -{low})" if bounded else high for low, high in ranges]
