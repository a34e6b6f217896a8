"""Words for a run that cannot go on."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from siredu.language.errors import ModelError, shorten
from siredu.solvers.compiler import stoichiometry
from siredu.solvers.vector_field import VectorField


class Interrupt(ModelError):
    """The solver had to stop at `time`: to look again, or else because of some `trouble`."""

    def __init__(self, time: float, trouble: str | None = None) -> None:
        super().__init__(f"The run cannot go on past t = {time:.6g}: {trouble}")
        self.time, self.trouble = time, trouble


def failure(rates: VectorField, t: float, state: Sequence[Any], error: Exception) -> Interrupt:
    """What to raise for an `error` in working out the rates."""
    model, people = rates.model, np.array(state[: rates.size], dtype=float)
    if not people.max() < 1e30:
        grows = f"`{model.compartments[people.argmax()]}` grows without limit"
        return Interrupt(t, f"it blows up ({grows}). Check the signs and the powers.")
    flow = shorten(str(model.flows[np.abs(rates.flows(t, people)).argmax()]), 200)  # or NaN
    if isinstance(error, ZeroDivisionError):
        empty = " Everything is 0: give the model `initial` values." * (not people.any())
        fault = f"divides by zero.{empty}"
    elif isinstance(error, OverflowError):
        fault = "blows up, or changes too abruptly to follow."
    elif isinstance(error, ArithmeticError):
        fault = "has no value. Look for a division by zero, as when a group is empty."
    else:
        fault = "takes the root, power or logarithm of a number that has none."
    return Interrupt(t, f"the flow `{flow}` {fault}")


def drained(rates: VectorField, t: float, state: Sequence[Any]) -> str | None:
    """The warning for an empty compartment that a flow is driving below zero, if there is one."""
    model, people = rates.model, np.array(state[: rates.size], dtype=float)
    flows = rates.flows(t + 1e-9 * max(abs(t), 1e-3), people)
    effects = stoichiometry(model.compartments, model.flows) * flows
    falling = effects.sum(axis=1) < -1e-12 * np.abs(effects).sum(axis=1)
    for i in np.flatnonzero(falling & (people == 0)):
        return (
            f"`{model.compartments[i]}` reaches 0 at t = {round(t, 10):.6g}, but the flow "
            f"`{model.flows[effects[i].argmin()]}` goes on taking people from it. The run ends "
            "there, and later values are NaN. Make that rate fall to 0 with the compartment."
        )
    return None
