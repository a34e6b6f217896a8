"""How a model's unit of time stands to dates and years. If it names none, that is a day."""

from siredu.language.errors import ModelError
from siredu.model import Model

DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12, "year": 365}


def unit(model: Model) -> str:
    """The model's unit of time, in the singular."""
    return model.units.get("t", "days").lower().removesuffix("s")


def days(model: Model) -> float:
    """The days in one unit of the model's time."""
    if unit(model) not in DAYS_IN:
        raise ModelError(f"Dates need a model whose time is in {'s, '.join(DAYS_IN)}s.")
    return DAYS_IN[unit(model)]


def scale(model: Model, years: bool) -> float:
    """The model's time in one unit of an axis, which may be marked in `years`."""
    if years and unit(model) != "day":
        given = model.units["t"]
        raise ModelError(f"years=True needs time in days, and this model's is in {given}.")
    return DAYS_IN["year"] if years else 1
