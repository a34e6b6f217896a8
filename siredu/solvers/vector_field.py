"""A model's rates of change under fixed parameters, in the forms that the solver needs."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import mpmath
import numpy as np

from siredu.model import Model
from siredu.solvers import Array, compiler
from siredu.solvers.arrays import array_program, is_large

UNDEFINED = (ArithmeticError, ValueError, TypeError)  # TypeError: mpmath went complex
DEEP = -640  # a logarithm close to where floats run out
VAST = 1e280

# Every call and every lookup in here shows in the time of a run, so it is written out per model.
_QUICK = """
def f(t, row):
 {variables}, = row.tolist()
 if {in_range}:
  {statements}
  if {vast} > {rates} > -{vast}:
   {results}
   return result
"""


class VectorField:
    """The rate of change of each compartment, and then of each tally."""

    large = has_exp = False
    exp, log = staticmethod(mpmath.exp), staticmethod(mpmath.log)  # beyond the range of floats

    def __init__(self, model: Model, values: Mapping[str, Any], tally: Sequence[str]) -> None:
        self.model, self.values, self.size = model, values, len(model.compartments)
        self.statements = compiler.rate_statements(model)
        self.results = compiler.change_expressions(model, tally)
        self.cost = 2 + sum(map(len, self.statements)) / 200  # of a call, in rough microseconds
        self.has_exp = "exp(" in "".join(self.statements)
        self._floats = compiler.function(model, self.statements, self.results, values)

    def __call__(self, t: float, state: Sequence[Any]) -> Any:
        """The changes, in floats if they will do, and otherwise in numbers of unlimited range."""
        people = state[: self.size]
        if all(type(y) is float for y in people):
            try:
                change = self._floats(t, *people)
                if abs(sum(change)) < VAST:
                    return change
            except OverflowError:
                pass
        return self._wide(t, *map(mpmath.mpf, people))

    @cached_property
    def _wide(self) -> Callable[..., list[Any]]:
        return compiler.function(self.model, self.statements, self.results, self.values, "mpmath")

    def precise(self, t: float, state: Sequence[Any]) -> Any:
        """The same, for rates such as ``1 - exp(-I)`` that lose their digits in floats."""
        with mpmath.workdps(320):  # enough to add the smallest float to 1
            return self._wide(*map(mpmath.mpf, [t, *state[: self.size]]))

    def each_at(self, t: float, state: list[Any], levels: Mapping[int, Any]) -> Any:
        """The change in each of some compartments, if it alone were at its level in `levels`."""
        try:
            return [self(t, [*state[:i], y, *state[i + 1 :]])[i] for i, y in levels.items()]
        except UNDEFINED:
            return [math.nan] * len(levels)

    def flows(self, t: float, state: Any) -> Any:
        """The rate of each flow, with NaN or infinity where it has none."""
        values = {name: np.float64(value) for name, value in self.values.items()}
        with np.errstate(all="ignore"):
            return np.array(compiler.rates(self.model, values, "numpy")(np.float64(t), *state))

    def quick(
        self, lowest: Sequence[float], logged: Sequence[int], noise: Array
    ) -> Callable[..., Any]:
        """``f(t, row)`` for the solver's own variables, some of which are logarithms.

        It gives None if any is below its `lowest`, or if the rates are not ordinary numbers.
        A large model lets those pass that are rising, or are no larger than their `noise`.
        """
        result = np.zeros(len(self.results))
        people = [f"y{i}" for i in range(self.size)]
        scaled = [f"({x}) / y{i}" if i in logged else x for i, x in enumerate(self.results)]
        source = _QUICK.format(
            variables=", ".join(people + ["_"] * (len(result) - self.size)),
            in_range=" and ".join(f"{y} >= least_{y}" for y in people),
            statements="; ".join([*(f"y{i} = grow(y{i})" for i in logged), *self.statements]),
            rates=" + ".join(f"r{k}" for k in range(len(self.model.flows))),
            results="; ".join(f"cells[{i}] = {x}" for i, x in enumerate(scaled)),
            vast=VAST,
        )
        scope = {f"least_{y}": least for y, least in zip(people, lowest, strict=True)}
        scope |= {"result": result, "cells": result.data, "grow": math.exp}  # type: ignore[dict-item]
        return compiler.define(source, "math", compiler.scope(self.model, self.values) | scope)


class LargeVectorField(VectorField):
    """The same for many groups or patches. Its widest numbers are NumPy's long doubles."""

    large = True
    log = staticmethod(np.log)

    def __init__(self, model: Model, values: Mapping[str, Any], tally: Sequence[str]) -> None:
        self.model, self.values, self.size = model, values, len(model.compartments)
        self.cost = 30 + self.size / 10
        self._rates = array_program(model).bound(values)
        routes = np.array(tally, str)[:, None] == [flow.route for flow in model.flows]
        self._table = np.vstack([compiler.stoichiometry(model.compartments, model.flows), routes])
        self._rows, self._columns = self._table.nonzero()
        self._signs = self._table[self._rows, self._columns]

    def _net(self, rates: Any) -> Any:
        change = np.zeros(len(self._table), rates.dtype)
        np.add.at(change, self._rows, rates[self._columns] * self._signs)
        return change

    @staticmethod
    def exp(x: float) -> Any:
        """Stops a little short of 0, from which there would be no way back."""
        return np.exp(np.maximum(np.longdouble(x), 0.9 * np.log(np.finfo(np.longdouble).tiny)))

    def __call__(self, t: float, state: Sequence[Any]) -> Any:
        rates = self.flows(t, np.array(state[: self.size]))
        if not np.isfinite(rates).all():
            raise ArithmeticError
        return self._net(rates).tolist()

    def each_at(self, t: float, state: list[Any], levels: Mapping[int, Any]) -> Any:
        states = np.array(state[: self.size])[:, None].repeat(len(levels), axis=1)
        states[list(levels), range(len(levels))] = list(levels.values())
        return (self._table[list(levels)] * self.flows(t, states).T).sum(axis=1)

    def flows(self, t: float, state: Any) -> Any:
        with np.errstate(all="ignore"):
            return self._rates(t, state)

    def quick(
        self, lowest: Sequence[float], logged: Sequence[int], noise: Array
    ) -> Callable[..., Any]:
        least, logs = np.array(lowest), np.array(logged, dtype=int)

        def changes(t: float, row: Any) -> Any:
            low, state = row[: self.size] < least, np.maximum(row[: self.size], 0)
            if logged:
                state[logs] = np.exp(row[logs].clip(DEEP, 700))
            change = self._net(self.flows(t, state))
            if logged:
                change[logs] /= state[logs]
            if low.any() and (
                low[logs].any() or ((change < 0) & (abs(row) > noise))[: self.size][low].any()
            ):
                return None
            return change if abs(change.sum()) < VAST else None

        return changes


def vector_field(model: Model, values: Mapping[str, Any], tally: Sequence[str] = ()) -> VectorField:
    """A model's rates of change while the parameters that are not formulas have these `values`."""
    return (LargeVectorField if is_large(model) else VectorField)(model, values, tally)
