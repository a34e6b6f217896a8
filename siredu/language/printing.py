"""A formula's tree written out as program text, as LaTeX, or as a SymPy expression."""

import ast
import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from siredu.language.formula import OPERATORS, SIGNS, children

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau"
    "|upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Phi|Psi|Omega"
)
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def _rank(node: ast.expr) -> int:
    """How tightly a node binds."""
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub()) | ast.UnaryOp():
            return _SUM
        case ast.BinOp(op=ast.Pow()):
            return _POWER
        case ast.BinOp():
            return _PRODUCT
    return _ATOM


def to_code(node: ast.expr, names: Mapping[str, str], least: int = _SUM) -> str:
    """Python, given `pow` and the formula functions.

    Every name is replaced through `names`, so nothing that a user typed reaches the program.
    """
    match node:
        case ast.Constant():
            text = repr(node.value)
        case ast.Name():
            text = repr(math.pi) if node.id == "pi" else names[node.id]
        case ast.UnaryOp():
            text = f"-{to_code(node.operand, names, _POWER)}"
        case ast.BinOp(op=ast.Pow()):
            text = f"pow({to_code(node.left, names)}, {to_code(node.right, names)})"
        case ast.BinOp():
            left = to_code(node.left, names, _rank(node))
            text = f"{left} {SIGNS[type(node.op)]} {to_code(node.right, names, _rank(node) + 1)}"
            # exp(x) / (1 + exp(x)) reaches its limit long before it would become inf / inf.
            below = isinstance(node.op, ast.Div) and _rank(node.right) != _ATOM and "exp(" in left
            for part in ast.walk(node.right) if below else ():
                match part:
                    case ast.Call(ast.Name("exp")) if (call := to_code(part, names)) in left:
                        text = text.replace(call, f"exp(min({call[4:-1]}, 200.0))")
        case ast.Call(func=ast.Name(id=name)):
            text = f"{name}({', '.join([to_code(part, names) for part in node.args])})"
    return f"({text})" if _rank(node) < least else text


def name_to_latex(name: str) -> str:
    r"""A name as mathematics.

    >>> print(name_to_latex("beta0"), name_to_latex("S_old"), name_to_latex("doses"))
    \beta_{0} S_{\mathrm{old}} \mathrm{doses}
    """

    def word(text: str) -> str:
        if _GREEK.fullmatch(text):
            return "\\" + text
        return text if len(text) == 1 or text.isdigit() else rf"\mathrm{{{text}}}"

    head, *below = [part for part in re.sub(r"^([^\d_]+)(\d)", r"\1_\2", name).split("_") if part]
    return word(head) + (f"_{{{','.join(map(word, below))}}}" if below else "")


def number_to_latex(value: float) -> str:
    """A number to six significant figures."""
    digits, _, exponent = f"{value:.6g}".partition("e")
    if not exponent:
        return digits
    return ("" if digits == "1" else rf"{digits} \times ") + f"10^{{{int(exponent)}}}"


def to_latex(node: ast.expr, bracket_sums: bool = False, slash: bool = False) -> str:
    """LaTeX with the factors in the order written. `slash` keeps fractions on one line."""
    show = partial(to_latex, slash=slash)
    match node:
        case ast.Constant(value=float() as value):
            text = number_to_latex(value)
        case ast.Name():
            text = name_to_latex(node.id)
        case ast.UnaryOp():
            text = f"-{show(node.operand, True)}"
        case ast.BinOp(op=ast.Div()) if slash:
            below = show(node.right)
            below = below if _rank(node.right) > _PRODUCT else f"({below})"
            text = f"{show(node.left, True)}/{below}"
        case ast.BinOp(op=ast.Div()):
            text = rf"\frac{{{show(node.left)}}}{{{show(node.right)}}}"
        case ast.BinOp(op=ast.Pow()):
            base = show(node.left)
            plain = isinstance(node.left, ast.Name | ast.Constant) and "^" not in base
            text = (base if plain else rf"\left({base}\right)") + f"^{{{show(node.right)}}}"
        case ast.BinOp(op=ast.Mult()):
            left, right = show(node.left, True), show(node.right, True)
            after_slash = (
                slash and isinstance(node.left, ast.BinOp) and type(node.left.op) is ast.Div
            )
            dot = after_slash or re.match(r"\d|\\frac\{\d", right)
            text = (
                left + (r" \cdot " if dot else r"\," if "mathrm" in left + right else " ") + right
            )
        case ast.BinOp():
            text = f"{show(node.left)} {SIGNS[type(node.op)]} {show(node.right, True)}"
        case ast.Call(func=ast.Name(id=name)):
            inside = ", ".join([show(part) for part in node.args])
            special = {"sqrt": rf"\sqrt{{{inside}}}", "abs": rf"\left|{inside}\right|"}
            text = special.get(name, rf"\{name}\left({inside}\right)")
    return rf"\left({text}\right)" if bracket_sums and _rank(node) == _SUM else text


def to_sympy(node: ast.expr, values: Mapping[str, Any] | None = None) -> Any:
    """A SymPy expression. A name becomes its entry in `values`, or else a plain symbol."""
    import sympy

    parts = [to_sympy(child, values) for child in children(node)]
    match node:
        case ast.Constant():
            return sympy.Rational(repr(node.value))
        case ast.Name(id="pi"):
            return sympy.pi
        case ast.Name():
            return values[node.id] if values and node.id in values else sympy.Symbol(node.id)
        case ast.BinOp(op=ast.Pow()):
            # SymPy works out powers of fractions exactly, which for large ones takes for ever.
            exact = [n for part in parts for n in part.atoms(sympy.Rational)]
            digits = max((n.p.bit_length() + n.q.bit_length() for n in exact), default=1)
            large = digits > 200 or any(abs(n) > 50 for n in parts[1].atoms(sympy.Rational))
            return parts[0].n(30) ** parts[1].n(30) if large else parts[0] ** parts[1]
        case ast.BinOp():
            return OPERATORS[type(node.op)](*parts)
        case ast.Call(func=ast.Name(id="exp")) if parts[0].has(sympy.log):
            return sympy.exp(parts[0].n(30))  # exp(n log x) is a power too
        case ast.Call(func=ast.Name(id="abs")):  # SymPy's Abs takes a plain symbol to be complex
            return sympy.Max(parts[0], -parts[0])
        case ast.Call(func=ast.Name(id=name)):
            return getattr(sympy, name.title() if name in ("min", "max") else name)(*parts)
    return -parts[0]
