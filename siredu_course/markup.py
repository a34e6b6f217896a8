"""MyST's few extras turned into the plain Markdown that JupyterLab shows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import quote

from siredu.exercises.exercise import Exercise, ExerciseError
from siredu_course.boxes import Box, with_boxes

LABELLED = re.compile(r"^\$\$ \(([\w-]+)\)$", re.MULTILINE)
_LEFT_OVER = re.compile(r"^\s*(:::|`{3,}\{|\([\w-]+\)=$).*|(?<![`\w])\{[a-z:]+\}`.*", re.MULTILINE)
_PLACES = ("journal", "publisher", "school", "institution", "booktitle", "howpublished")
_COMMIT = "Write down your prediction before you go on."


@dataclass
class Plain:
    """A converter, which notes in `cited` the works that it meets."""

    equations: Mapping[str, str] = field(default_factory=dict)  # each label's number
    works: Mapping[str, Any] = field(default_factory=dict)  # pybtex's entries
    notebooks: frozenset[str] = frozenset()  # the pages that a link can lead to
    cited: set[str] = field(default_factory=set)

    def __call__(self, text: str) -> str:
        text = with_boxes(text, _box)
        text = LABELLED.sub(lambda m: f"\\tag{{{self.equations[m[1]]}}}\n$$", text)
        text = re.sub(r"\{eq\}`([^`]+)`", lambda m: f"({_look_up(self.equations, m[1])})", text)
        text = re.sub(r"\{cite:([tp])\}`([^`]+)`", self._citation, text)
        text = re.sub(r"\[([^\[\]]+)\]\(([\w-]+)\.md(#[\w-]*)?\)", self._link, text)
        if left := _LEFT_OVER.search(text):
            raise ExerciseError(f"JupyterLab would show this raw: {left[0]}")
        return text

    def exercise(self, exercise: Exercise) -> Exercise:
        """The exercise with the texts that homework shows made readable away from the book."""
        return replace(
            exercise,
            statement=self(exercise.statement),
            hint=self(exercise.hint),
            choices=tuple(map(self, exercise.choices)),
            parts=tuple(map(self.exercise, exercise.parts)),
            solution=self(exercise.solution) if exercise.kind == "open" else exercise.solution,
        )

    def references(self) -> str:
        """A list of the works cited so far."""
        lines = []
        for work in (self.works[name] for name in self.cited):
            facts = {name: _unbraced(value) for name, value in work.fields.items()}
            place = next((facts[name] for name in _PLACES if name in facts), "")
            place += " " + ":".join(facts[name] for name in ("volume", "pages") if name in facts)
            title = f" {facts['title']}.".replace("?.", "?") if "title" in facts else ""
            doi = work.fields.get("doi")
            link = f" [doi:{doi}](https://doi.org/{quote(doi)})" if doi else ""
            lines.append(f"- {_authors(work)} ({_year(work)}).{title} {place.strip()}.{link}")
        return "\n".join(sorted(lines))

    def _citation(self, match: re.Match[str]) -> str:
        names = [name.strip() for name in match[2].split(",")]
        works = [_look_up(self.works, name) for name in names]
        self.cited.update(names)
        form = "{} ({})" if match[1] == "t" else "{}, {}"
        text = "; ".join(form.format(_authors(work), _year(work)) for work in works)
        return text if match[1] == "t" else f"({text})"

    def _link(self, match: re.Match[str]) -> str:
        return f"[{match[1]}]({match[2]}.ipynb)" if match[2] in self.notebooks else match[1]


def folded(title: str, text: str) -> str:
    """Text that stays hidden until its title is clicked."""
    return f"<details>\n<summary>{title}</summary>\n\n{text.strip()}\n\n</details>"


def _box(box: Box) -> str:
    if "dropdown" in box.classes:
        return folded(box.title, box.body)
    body = f"{box.lettered()}\n\n*{_COMMIT}*" if box.predicts else box.body
    # A quotation is legible in every theme of JupyterLab and Colab; their coloured alerts are not.
    return f"<blockquote>\n\n**{box.title}**\n\n{body}\n\n</blockquote>"


def _look_up(table: Mapping[str, Any], name: str) -> Any:
    if name not in table:
        raise ExerciseError(f"There is no equation or cited work called `{name}` here.")
    return table[name]


def _unbraced(text: str) -> str:
    """A field of the bibliography as plain text, with its accents."""
    from pybtex.backends.plaintext import Backend
    from pybtex.richtext import Text

    # Not `render_as`, which reads every installed package's entry points at each call.
    return str(Text.from_latex(text).render(Backend()))


def _authors(work: Any) -> str:
    people = work.persons["author"]
    names = [_unbraced(" ".join(person.prelast_names + person.last_names)) for person in people]
    return f"{names[0]} et al." if len(names) > 2 or "others" in names else " and ".join(names)


def _year(work: Any) -> str:
    return str(work.fields.get("year", "n.d."))
