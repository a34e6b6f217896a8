"""Typed text brought down to tokens, by the tables in notation.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from siredu.language.errors import shorten, suggest
from siredu.language.formula import FUNCTIONS, MAX_LENGTH, NUMBER

NOTATION = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


class Unreadable(ValueError):
    """An answer that is neither right nor wrong, since it is not clear what it says."""


class Token(NamedTuple):
    """A ``number``, ``name``, ``function`` or ``sign``, and whether a space comes before it."""

    kind: str
    text: str
    spaced: bool


def rewrite(text: str, table: str) -> str:
    """`text` after each rewrite of that table in turn."""
    for pattern, replacement in NOTATION[table]:
        text = re.sub(pattern, replacement, text, flags=re.ASCII)
    return text


def tidy(text: str) -> str:
    """Typed, Python or LaTeX notation in plain signs, without a leading ``name =``."""
    if len(text) > MAX_LENGTH:
        raise Unreadable(f"That is longer than the limit of {MAX_LENGTH} characters.")
    return rewrite(unicodedata.normalize("NFKC", rewrite(text, "raised")), "signs")


def spellings(symbols: Sequence[str]) -> dict[str, str]:
    """What each run of letters stands for: a symbol, a function, a constant or a times sign."""
    own = {form: name for name in symbols for form in _forms(name)} | {s: s for s in symbols}
    exact = {name: name for name in FUNCTIONS} | NOTATION["words"] | own
    product = re.compile(f"(?:{'|'.join(map(re.escape, own))})+")  # so that SIN may be S I N
    other_cases = {
        case: meaning
        for form, meaning in exact.items()
        for case in (form.lower(), form.upper(), form.title())
        if form.isascii() and not product.fullmatch(case)
    }
    return other_cases | exact


def _forms(name: str) -> list[str]:
    """``beta0`` as ``beta0``, ``beta_0``, ``β0``, ``β_0``, and with the letter o for the nought."""
    head, below = re.findall(r"^(\D[^\d_]*)_?(.*)", name)[0]
    heads = [head, NOTATION["greek"].get(head, head), NOTATION["nicknames"].get(head, head)]
    tails = [below, f"_{below}", *["o"] * (below == "0")] if below else [""]
    return [first + tail for first in heads for tail in tails]


def tokens(text: str, symbols: Sequence[str]) -> list[Token]:
    """Split tidied text. Among letters, the longest spelling that fits is taken first."""
    if not re.search(NOTATION["several"], text.lower()):
        text = re.sub(",(?=[0-9])", ".", text)
    known, found = spellings(symbols), []
    words = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    for match in re.finditer(f"( *)(?:({words})|({NUMBER})|([-+*/^(),%])|.)", text, re.ASCII):
        word = known[match[2]] if match[2] else match[3] or match[4]
        named = word in symbols or word in ("pi", "e")
        if not word or (named and re.match("[0-9_]", text[match.end() :])):  # x2 is not 2x
            raise _unknown(text, match.end(1), symbols)
        kind = "number" if match[3] else "function" if word[0].isalpha() else "sign"
        found.append(Token("name" if named else kind, word, bool(match[1])))
    return found


def _unknown(text: str, position: int, symbols: Sequence[str]) -> Unreadable:
    for word in re.finditer(r"(?<![^\W\d])(?<!_)[^\W\d_]\w*", text):
        if word.start() <= position < word.end() and symbols:
            name = shorten(word[0], 30)
            return Unreadable(f"`{name}` is not a symbol of this exercise{suggest(name, symbols)}")
    return Unreadable(f"`{text[position]}` cannot be read. Write mathematics, not Python code.")
