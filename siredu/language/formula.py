"""Reading a formula such as ``beta * S * I / N``.

The text is split into tokens against a whitelist. Python's parser then sees only placeholders and
operators, so any word can be a name and no text of the user's is ever run.
"""

import ast
import math
import operator
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from siredu.language.errors import ModelError, shorten, suggest

MAX_LENGTH = 15_000  # characters in one formula
MAX_CHAIN = 250  # operations in a row, as in a + b + c + ...
MAX_NESTING = 40  # brackets, calls and powers inside one another
MAX_POWER = 1000  # a fixed exponent on a name; nested ones are multiplied together

FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tanh", "exp", "log", "sqrt")},
    "min": min,
    "max": max,
    "abs": abs,
}
# Past the range of floats, exp is infinite, so that a steep 1 / (1 + exp(x)) comes to 0.
MATH = {**FUNCTIONS, "pow": math.pow, "exp": lambda x: math.inf if x > 709.78 else math.exp(x)}
RESERVED = {"t", "pi", *FUNCTIONS} - {"abs"}  # a function only when called, as it may be a name
OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
SIGNS = dict(zip(OPERATORS, "+-*/^", strict=True))
NAME = re.compile(r"[^\W\d_]\w*")
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
OPERAND = re.compile(rf"{NUMBER}|{NAME.pattern}\b(?!\s*\()")  # a number, or a name not called
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<name>{NAME.pattern})|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)

_DELAY = (
    "a rate cannot look back in time. Write a delay as a chain of compartments: for a wait of tau "
    "in three stages, `E1 -> E2: 3 / tau * E1`, `E2 -> E3: 3 / tau * E2`, `E3 -> I: 3 / tau * E3`. "
    "More stages make the wait more exact. (To multiply, put a `*` before the bracket.)"
)


class GroupSum(NamedTuple):
    """A sum over groups: each of the parameters `weights` times one of the formulas `terms`."""

    weights: tuple[str, ...]
    terms: tuple[str, ...]


@dataclass(frozen=True)
class Formula:
    """A checked formula: its text and the names in it (``pi`` aside).

    `outline` is the text, except that in a split model each of the `sums` is a single name.
    """

    text: str
    names: frozenset[str] = field(compare=False, repr=False)
    value: float | None = field(compare=False, repr=False)  # if it has no names
    outline: str = field(compare=False, repr=False)
    sums: Mapping[str, GroupSum] = field(compare=False, repr=False, default_factory=dict)

    @cached_property
    def tree(self) -> ast.expr:
        """The formula taken apart. For many groups this is slow, so it is left until needed."""
        return _tree(self.text)


def parse(text: str, where: str = "the formula") -> Formula:
    """Read `text`, or raise a `ModelError` that says what is wrong with `where`.

    >>> sorted(parse("beta * S * I / N").names)
    ['I', 'N', 'S', 'beta']
    """
    try:
        return _parse(text.strip())
    except ModelError as error:
        raise ModelError(f"In {where} `{shorten(text.strip())}`: {error}") from None


def total(names: tuple[str, ...]) -> Formula:
    """The sum of any number of names."""
    hundreds = [" + ".join(names[k : k + 100]) for k in range(0, len(names), 100)]
    sums = {"all__": GroupSum(("1",) * len(names), names)}
    return Formula(f"({') + ('.join(hundreds)})", frozenset(names), None, "all__", sums)


def children(node: ast.expr) -> list[ast.expr]:
    """The operands or arguments of a node."""
    match node:
        case ast.BinOp():
            return [node.left, node.right]
        case ast.UnaryOp():
            return [node.operand]
        case ast.Call():
            return node.args
    return []


def names_in(node: ast.expr) -> frozenset[str]:
    """The names that a tree uses, functions and ``pi`` aside."""
    if isinstance(node, ast.Name):
        return frozenset({node.id} - {"pi"})
    return frozenset().union(*map(names_in, children(node)))


def respell(text: str, known: Collection[str]) -> str:
    """`text` with each name spelt as in `known`, where the two only look alike.

    Unicode has two mus and two phis, and Python swaps them in ``f(µ=1)`` but not in ``"µ"``.
    """

    def plain(name: str) -> str:
        return unicodedata.normalize("NFKC", name)

    def own(match: re.Match[str]) -> str:
        if match[0] in known:
            return match[0]
        return next((name for name in known if plain(name) == plain(match[0])), match[0])

    return NAME.sub(own, text) if isinstance(text, str) and text not in known else text


def evaluate(node: ast.expr, values: Mapping[str, Any], library: Mapping[str, Any] = MATH) -> Any:
    """The value of a tree, given the value of each name and a `library` of functions."""
    if isinstance(node, ast.Name):
        return math.pi if node.id == "pi" else values[node.id]
    return _apply(node, [evaluate(child, values, library) for child in children(node)], library)


def extent(node: ast.expr, known: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    """The size and nesting of a tree, once the names in `known` are written out."""
    if isinstance(node, ast.Name):
        return known.get(node.id, (1, 0))
    size, nesting = 1, 0
    for child in children(node):
        child_size, child_nesting = extent(child, known)
        size += child_size
        nesting = max(nesting, child_nesting + (not _continues(node, child)))
    return size, nesting


def _continues(node: ast.expr, child: ast.expr) -> bool:
    """Whether `child` is the earlier part of one sum or one product."""
    if not (isinstance(node, ast.BinOp) and isinstance(child, ast.BinOp) and child is node.left):
        return False
    kinds = {type(node.op), type(child.op)}
    return kinds <= {ast.Add, ast.Sub} or kinds <= {ast.Mult, ast.Div}


@lru_cache(maxsize=4096)
def _parse(text: str) -> Formula:
    if not text:
        raise ModelError("it is empty; write a number or a formula such as `gamma * I`.")
    if len(text) > MAX_LENGTH:
        raise ModelError(f"it is longer than the limit of {MAX_LENGTH} characters.")
    for call in re.finditer(r"\b(\w+)[(\[]\s*t\s*(-[^()]*)?[)\]]", text):
        if call[1] not in FUNCTIONS:
            raise ModelError(_DELAY if call[2] else f"write `{call[1]}` alone, not `{call[0]}`.")
    tree = _tree(text)
    return Formula(text, names_in(tree), _fold(tree)[0], text)


@lru_cache(maxsize=4096)
def _tree(text: str) -> ast.expr:
    source, leaves = _tokens(text)
    try:
        tree = _rebuild(ast.parse(source, mode="eval").body, leaves, 0)
    except SyntaxError:
        raise ModelError("it cannot be read; look for a missing or a doubled operator.") from None
    except (RecursionError, MemoryError):
        raise ModelError(f"it is nested deeper than the limit of {MAX_NESTING}.") from None
    if extent(tree, {})[1] > MAX_NESTING:
        raise ModelError(f"it is nested deeper than the limit of {MAX_NESTING}.")
    return tree


def _tokens(text: str) -> tuple[str, dict[str, ast.expr]]:
    """The formula with a placeholder for each name and number, and what they stand for."""
    words: list[str] = []
    leaves: dict[str, ast.expr] = {}
    depth, previous = 0, ""
    for token in _TOKEN.finditer(text):
        word = token.group()
        if word in ("<", ">"):
            raise ModelError(
                "a formula holds no comparison. For a switch at a set time use siredu.steps, and "
                "for one that follows the state siredu.trigger; min and max give a cap or a floor."
            )
        if token.lastgroup == "other":
            raise ModelError(
                f"`{word}` is not allowed. A formula is not Python code: it holds only numbers, "
                f"names, + - * / ^, round brackets and {', '.join(FUNCTIONS)}."
            )
        if token.lastgroup == "sign":
            depth += {"(": 1, ")": -1}.get(word, 0)
            if depth > MAX_NESTING:
                raise ModelError(f"it is nested deeper than the limit of {MAX_NESTING}.")
            words.append("**" if word == "^" else word)
        else:
            if words and (words[-1] in leaves or words[-1] == ")"):
                raise ModelError(f"an operator is missing; did you mean `{previous} * {word}`?")
            words.append(f"x{len(words)}")
            is_name = token.lastgroup == "name"
            leaves[words[-1]] = ast.Name(word) if is_name else ast.Constant(float(word))
        previous = word
    if depth:
        raise ModelError("its brackets do not match; count the `(` and the `)`.")
    return " ".join(words), leaves


def _rebuild(node: ast.expr, leaves: Mapping[str, ast.expr], depth: int) -> ast.expr:
    """A copy of the tree made of allowed nodes only, with the placeholders filled in."""
    if depth > MAX_CHAIN:
        raise ModelError(f"it is nested or chained past the limit of {MAX_CHAIN} operations.")
    parts = [_rebuild(child, leaves, depth + 1) for child in children(node)]
    match node:
        case ast.Name():
            leaf = leaves[node.id]
            if isinstance(leaf, ast.Name) and leaf.id in FUNCTIONS.keys() & RESERVED:
                raise ModelError(f"`{leaf.id}` is a function; write `{leaf.id}(...)`.")
            return leaf
        case ast.BinOp() if type(node.op) in OPERATORS:
            return ast.BinOp(parts[0], node.op, parts[1])
        case ast.UnaryOp():
            return parts[0] if isinstance(node.op, ast.UAdd) else ast.UnaryOp(node.op, parts[0])
        case ast.Call(func=ast.Name() as callee, keywords=[]) if isinstance(
            called := leaves[callee.id], ast.Name
        ):
            name = called.id
            if name not in FUNCTIONS:
                raise ModelError(
                    f"`{name}` is not a function (to multiply, write `{name} * (...)`)"
                    + suggest(name, FUNCTIONS)
                )
            several = name in ("min", "max")
            if len(parts) < 2 if several else len(parts) != 1:
                raise ModelError(
                    f"`{name}` takes {'two or more values' if several else 'one value'}."
                )
            return ast.Call(called, parts, [])
        case ast.Call():
            raise ModelError("a `*` is missing before a bracket.")
    raise ModelError("it is not a single formula; look for a stray comma (decimals take a point).")


def _fold(node: ast.expr) -> tuple[float | None, float]:
    """Work out the fixed parts in floating point, so that ``9**9**9`` is refused at once.

    Returns the node's value, or None if it has names, and the highest power of a name in it.
    """
    if isinstance(node, ast.Name):
        return (math.pi if node.id == "pi" else None), 1
    folded = [_fold(child) for child in children(node)]
    values: list[Any] = [value for value, _ in folded]
    power = max((power for _, power in folded), default=1)
    operation = type(node.op) if isinstance(node, ast.BinOp) else None
    if operation is ast.Div and values[1] == 0:
        raise ModelError("it divides by zero.")
    if None in values:
        if operation is ast.Pow and values[1] is not None:
            power *= max(1, abs(values[1]))
        if power > MAX_POWER:
            raise ModelError(f"a power is above the limit of {MAX_POWER}.")
        return None, power
    try:
        value = _apply(node, values)
    except OverflowError:
        value = math.inf
    except ValueError:
        raise ModelError(f"`{shorten(ast.unparse(node))}` has no value.") from None
    if not math.isfinite(value):
        raise ModelError("a number in it is too large; the limit is about 1e308.")
    return value, 1


def _apply(node: ast.expr, values: list[Any], library: Mapping[str, Any] = MATH) -> Any:
    match node:
        case ast.Constant(value=float() as value):
            return value
        case ast.BinOp(op=ast.Pow()):
            return library["pow"](*values)
        case ast.BinOp():
            return OPERATORS[type(node.op)](*values)
        case ast.Call(func=ast.Name(id=name)):
            return library[name](*values)
    return -values[0]
