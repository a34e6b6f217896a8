"""Read dates as people write them, refusing to choose between two possible readings."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from epiweeks import Week

from siredu.data.reader import warn
from siredu.data.reader.words import MONTHS, WORDS

ANY_YEAR = 2020  # it has a 29 February, and a week 53 in both systems
_WEEKS = [
    rf"(?P<year>\d{{4}})[-/ _]*{WORDS['week']}(?P<week>\d\d?)(?:-(?P<day>[1-7])|[週周])?",
    rf"{WORDS['week']}(?P<week>\d\d?)[-/ ,]+(?P<year>\d{{4}})",
]

Readings = dict[str, date]


def readings(cell: str, date_format: str | None = None, year: int | None = None) -> Readings:
    """Return each date that a cell could mean, keyed by how it is read.

    The keys are the orders "dmy", "mdy" and "ymd" where digits alone leave a choice, "iso" and
    "mmwr" for a week, and "day" or "month" where the cell is plain.
    """
    if date_format and not has_year(date_format):
        return _formatted(f"{cell} {year or ANY_YEAR}", f"{date_format} %Y")
    if date_format:
        return _formatted(cell, date_format)
    if year:
        cell = f"{year}年{cell}" if re.search("[月週周]", cell) else f"{cell} {year}"
    if found := re.fullmatch("([0-9]{4})-([0-9]{2})-([0-9]{2})", cell):  # the usual case, quickly
        return {"day": plain} if (plain := _date(*found.groups())) else {}
    text = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015\u2212年月日]", "-", cell.lower()))
    text = re.sub(WORDS["clock"], "", re.sub("[\u0300-\u036f]", "", text))
    text = re.sub(WORDS["filler"], " ", text).strip(" ,")
    if found := re.fullmatch(_WEEKS[0], text) or re.fullmatch(_WEEKS[1], text):
        return _week(**found.groupdict())
    text = re.sub(r"^(19\d\d|20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[a-z]+|[^-/.,' ]", text)
    digits = [part for part in parts if part.isdecimal() and len(part) <= 4]
    words = [part for part in parts if part not in digits]
    options: dict[str, tuple[str, str | int, str | int]] = {}
    if len(digits) == 3 and not words and not re.search(r"^-|,|\.\d{3}\b", text):
        a, b, c = digits
        options = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
        if len(a) == 4:
            options = {"day": (a, b, c)}
    elif len(words) == 1 and (month := MONTHS.get(words[0])):
        if len(digits) == 2:
            day_text, year = digits[::-1] if len(digits[0]) == 4 else digits
            options = {"day": (year, month, day_text)}
            if len(year) == len(day_text) == 2 and parts[1] == words[0]:  # 05-Mar-20
                options = dict.fromkeys(["dmy", "mdy"], options["day"])
                options["ymd"] = (day_text, month, year)
        elif len(digits) == 1 and len(digits[0]) == 4:
            options = {"month": (digits[0], month, 1)}
    return {key: found_day for key, option in options.items() if (found_day := _date(*option))}


def has_year(date_format: str) -> bool:
    return bool(re.search("%[YyG]", date_format))


def shaped(cell: str, fields: str) -> str:
    """Write a pattern with a cell's own punctuation: 3-Feb and "%d %m" give "%d-%b"."""
    queue = iter(fields.split())
    return re.sub(r"\d+|[A-Za-z]{3,}", lambda m: [next(queue, ""), "%b"][m[0].isalpha()], cell)


def settle_weeks(cells: dict[str, Readings], said: str | None) -> str:
    """Choose between ISO and MMWR weeks, by what the caller or a heading said, or by a week 53."""
    misfits = {s: [cell for cell in cells if s not in cells[cell]] for s in ("iso", "mmwr")}
    system = said if said in misfits else "mmwr" if misfits["iso"] else "iso"
    if misfits[system]:
        other = "mmwr" if system == "iso" else "iso"
        advice = "" if misfits[other] else f", or pass weeks={other!r}"
        raise ValueError(f"{misfits[system][0]!r} is no {system.upper()} week. Mend it{advice}.")
    if said in misfits or misfits["mmwr"]:
        return system
    if system == "mmwr":
        warn(f"ISO weeks have no {misfits['iso'][0]!r}, so these were read as weeks='mmwr'.")
        return system
    in_order = sorted(cells.values(), key=lambda found: found["iso"])
    leads = [(found["iso"] - found["mmwr"]).days for found in in_order]
    notation = all(re.fullmatch(r"\d{4}-?W\d\d", cell) for cell in cells)  # that of ISO 8601
    if said == "epi" or (leads[0] < leads[-1] if notation else min(leads) < 0):
        warn(
            "The weeks were read as ISO weeks, which begin on Monday. Pass weeks='iso' if so, or "
            "weeks='mmwr' for the weeks from Sunday that are used in the Americas."
        )
    return system


def settle_order(
    cells: dict[str, Readings], dayfirst: bool | None, others: Iterable[str]
) -> dict[str, date]:
    """Give every cell one date, reading all in the same order.

    `others` are the cells of rows not selected, which may show the order when these do not.
    """
    open_cells = {cell: found for cell, found in cells.items() if {"dmy", "mdy", "ymd"} & {*found}}
    orders = ["dmy", "mdy"] if dayfirst is None else ["dmy" if dayfirst else "mdy"]
    misfits = {o: next((c for c, r in open_cells.items() if o not in r), None) for o in orders}
    orders = [order for order in orders if misfits[order] is None]
    if not orders:
        names = {"dmy": "day first", "mdy": "month first"}
        causes = " and ".join(f"{cell!r} is not {names[o]}" for o, cell in misfits.items())
        raise ValueError(f"{causes}. Mend the dates, or check dayfirst= or date_format=.")

    def span(order: str) -> int:
        days = [found[order] for found in open_cells.values()]
        return (max(days) - min(days)).days

    either = "dayfirst=True or dayfirst=False"
    year_may_lead = open_cells and all("ymd" in found for found in open_cells.values())
    if dayfirst is None and year_may_lead and span("ymd") <= 2 * min(map(span, orders)):
        cell = next(iter(open_cells))
        advice = f'Pass date_format="{shaped(cell, "%y %m %d")}", or else {either}'
        raise ValueError(f"In {cell!r} the year may come first or last. {advice}.")
    unsure = [c for c, found in open_cells.items() if found[orders[0]] != found[orders[-1]]]
    if unsure:
        shown = {*orders}
        proofs = {frozenset(shown & {*readings(cell)}) for cell in others}
        orders = [order for order in orders if frozenset([order]) in proofs]
        if len(orders) != 1:
            raise ValueError(f"In {unsure[0]!r} the day or the month may be first. Pass {either}.")
    return {cell: found.get(orders[0]) or min(found.values()) for cell, found in cells.items()}


def _date(year: str, month: str | int, day: str | int) -> date | None:
    number, latest = int(year), date.today().year + 1
    if len(year) == 2:
        number = latest - (latest - number) % 100
    try:
        return date(number, int(month), int(day)) if len(year) in (2, 4) else None
    except ValueError:
        return None


def _week(year: str, week: str, day: str | None = None) -> Readings:
    found = {}
    for name, system in [("iso", "iso"), ("mmwr", "cdc")]:
        with suppress(ValueError, OverflowError):
            found[name] = Week(int(year), int(week), system).startdate()
    return {"day": found["iso"] + timedelta(int(day) - 1)} if day and "iso" in found else found


def _formatted(cell: str, pattern: str) -> Readings:
    unit = "day" if re.search("%[djuwaA]", pattern) else "month"
    if unit == "month" and re.search("%[UW]", pattern):
        raise ValueError(f'For weeks, pass date_format="{re.sub("%[UW]", "%V", pattern)}".')
    with suppress(ValueError, re.error):
        if unit == "month" and "%V" in pattern:
            pattern = re.sub("%[GY]", r"(?P<year>\\d{4})", re.escape(pattern))
            found = re.fullmatch(pattern.replace("%V", r"(?P<week>\d\d?)"), cell, re.I)
            return _week(**found.groupdict()) if found else {}
        day = datetime.strptime(cell, pattern).date()
        overran = "%G" in pattern and str(day.isocalendar().year) not in cell  # a week 53 too many
        return {} if overran else {unit: day}
    return {}
