"""An exercise laid out for the website, for print and for the student's notebook."""

from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from siredu.exercises.exercise import CODE, LETTERS, Exercise
from siredu.exercises.key import Key
from siredu_course.book import answer_boxes
from siredu_course.book.cells import code_cell
from siredu_course.book.execute import Executed, Outputs, by_question, solution_cells
from siredu_course.book.other_numbers import controls, following, solution_note
from siredu_course.markup import Plain, folded
from siredu_course.source import Code

Worked = list[tuple[str, Outputs]]  # the cells of a solution, each with what it shows


def exercise_cells(
    done: Executed, block: Exercise, outputs: list[Outputs], web: bool, solutions: bool
) -> list[NotebookNode]:
    """One exercise as its page shows it."""
    cells: list[Any] = [f"({block.id})=\n{_heading(block)}"]  # Markdown, but for cells of code
    if web and solutions:
        cells += _with_boxes(done, block, outputs)
        if block is done.page.exercises[0]:
            cells[:0] = [answer_boxes.progress(done.page.exercises), answer_boxes.shared_facts()]
    else:  # an answer box holds its answer, so it goes with the solutions
        cells += [block.question()] * bool(block.parts)
        for question in block.questions:
            cells.append(_part_heading(block, question) + question.question())
            if web and question.kind == "function":
                cells.append(answer_boxes.notebook_link(done.page.name))
            if web:
                cells.append(folded("Hint", question.fill(question.hint)))
    return [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells if cell]


def _with_boxes(done: Executed, exercise: Exercise, outputs: list[Outputs]) -> list[Any]:
    """Each question with its place to answer, its hint and its solution."""
    ticks, keys = answer_boxes.ticks(exercise), [done.keys[exercise.id]]
    if ticks:
        keys += done.versions.get(exercise.id, [])
    buttons = controls(len(keys) - 1) if keys[1:] else ""
    cells: list[Any] = [_asked(exercise, keys), buttons] if exercise.parts else []
    for place, (question, worked) in enumerate(_worked(exercise, outputs)):
        own = [key.parts[place] if exercise.parts else key for key in keys]
        mark = ""
        if tick := ticks.get(question.id):
            box, mark = answer_boxes.answer_box(question, own, tick), answer_boxes.tick_mark([tick])
        elif question.kind == "open":
            box = answer_boxes.writing_box(question)
        else:
            box = answer_boxes.notebook_link(done.page.name)
        if exercise.parts:
            cells.append(f'<p class="siredu-part">Part ({LETTERS[place]}){mark}</p>')
        cells += [_asked(question, own), box, "" if exercise.parts else buttons]
        cells.append(folded("Hint", following(question, question.hint, own)))
        cells += _folded_solution(question, own, worked)
    return cells


def _asked(question: Exercise, keys: list[Key]) -> str:
    statement = following(question, question.statement, keys)
    choices = answer_boxes.choices(
        question, [following(question, c, keys) for c in question.choices]
    )
    terms = f'<span class="siredu-terms">{question.terms}</span>'
    return "\n\n".join([statement, choices, terms])


def _folded_solution(question: Exercise, keys: list[Key], worked: Worked) -> list[Any]:
    title = "Solution and marking guide" if question.kind == "open" else "Solution"
    opening = f'<details id="{question.id}-solution">\n<summary>{title}</summary>'
    note = solution_note(question, keys)
    return [opening, note, *_solution(question, worked), "</details>"]


def student_cells(exercise: Exercise, plain: Plain) -> list[NotebookNode]:
    """One exercise as the student's notebook has it, with a cell for each answer."""
    cells, opening = [], f"{_heading(exercise)}\n\n"
    if exercise.parts:
        opening += f"{exercise.question()}\n\n"
    for question in exercise.questions:
        hint = folded("Hint", question.fill(question.hint))
        text = f"{opening}{_part_heading(exercise, question)}{question.question()}\n\n{hint}"
        cells.append(new_markdown_cell(plain(text)))
        opening = ""
        if question.kind == "open":
            cells += [new_code_cell(question.given_code())] if question.solution_code else []
            cells.append(new_markdown_cell("*Double-click here to write your answer.*"))
        else:
            check = f'siredu.check("{question.id}", answer)'
            cells.append(new_code_cell(f"{question.starter_code()}\n{check}"))
    return cells


def checked_cells(exercise: Exercise) -> list[str]:
    """The solution's code, with a cell after each answer to see that `siredu.check` takes it."""
    cells = []
    for question, sources in by_question(exercise, solution_cells(exercise)):
        check = f'assert siredu.check("{question.id}", answer)\ndel answer'
        cells += sources if question.kind == "open" else [*sources, check]
    return cells


def _heading(exercise: Exercise) -> str:
    tags = f"\n\n**{', '.join(exercise.tags).capitalize()}.**" * bool(exercise.tags)
    return f"### Exercise {exercise.number}: {exercise.title}{tags}"


def _part_heading(exercise: Exercise, question: Exercise) -> str:
    return f"**Part ({question.id[-1]}).**\n\n" if exercise.parts else ""


def _worked(exercise: Exercise, outputs: list[Outputs]) -> list[tuple[Exercise, Worked]]:
    return by_question(exercise, zip(solution_cells(exercise), outputs, strict=True))


def back_cells(done: Executed, web: bool, solutions: bool) -> list[NotebookNode]:
    """On the website, a list of a page's exercises. In print, their hints and solutions."""
    if not done.page.exercises:
        return []
    cells = [new_markdown_cell(f"## {done.page.chapter}. {done.page.title}")]
    if web:
        return [*cells, new_markdown_cell(_listing(done.page.exercises, solutions))]
    for block, outputs in zip(done.page.blocks, done.outputs, strict=True):
        for question, worked in _worked(block, outputs) if isinstance(block, Exercise) else []:
            heading = f"### Exercise {question.number}: {question.title}"
            hint = question.fill(question.hint)
            cells.append(new_markdown_cell(f"{heading}\n\n**Hint.** {hint}"))
            if solutions:
                cells += _solution(question, worked, "**Solution.** ")
    return cells


def _listing(exercises: list[Exercise], with_ticks: bool) -> str:
    """One chapter's exercises as a table."""
    lines = ["| No. | Exercise | Id | Kind | Points |", "|--|--|--|--|--|"]
    for each in exercises:
        kind = f"{len(each.parts)} parts" if each.parts else each.kind
        columns = [
            each.number + answer_boxes.tick_mark(answer_boxes.ticks(each).values()) * with_ticks,
            f"{{ref}}`{each.title} <{each.id}>`",
            f"`{each.id}`{' †' * each.varies}",
            ", ".join([kind, *each.tags]),
            f"{each.points:g}",
        ]
        lines.append(f"| {' | '.join(columns)} |")
    return answer_boxes.progress(exercises) * with_ticks + "\n\n" + "\n".join(lines)


def _solution(exercise: Exercise, worked: Worked, lead: str = "") -> list[NotebookNode]:
    first, *texts = [exercise.fill(text).strip() for text in CODE.split(exercise.solution)[::2]]
    cells = [new_markdown_cell(lead + ("\n\n" if first.startswith("$$") else "") + first)]
    alt = f"The plot described in the solution to exercise {exercise.number}."
    for (source, shown), text in zip(worked, texts, strict=True):
        cells += [code_cell(Code(source, alt=alt), shown), new_markdown_cell(text)]
    return cells
