"""95% intervals and bands, which follow the region of good fits where it is no ellipse."""

from dataclasses import replace

import numpy as np
import scipy  # which loads its slow `stats` only when a band needs it
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

from siredu.analysis.reproduction import r0_or_nan
from siredu.fitting.problem import LEAST_SQUARES
from siredu.fitting.uncertainty import Spread, interval
from siredu.solvers import Array

WIDE = 0.25  # a margin, as a share of its estimate, past which the region is followed
COLUMNS = ["expected", "low", "high", "count_low", "count_high"]


def rivals(spread: Spread, others: list[Array]) -> list[Array]:
    """Those of `others` that fit nearly as well as the best, though its margins put them out."""
    x, misfit = spread.x, spread.problem.misfit
    distant = [o for o in others if (np.abs(o - x) > 2 * spread.margins + 0.05 * x).any()]
    return [other for other in distant if misfit(other) < misfit(x) + spread.multiple**2]


def intervals(spread: Spread, r0: float | None, rivals: list[Array]) -> tuple[dict, list[Array]]:
    """The interval for each free name and R0, and the far-flung good fits that they take in."""
    x, free, margins = spread.x, spread.problem.free, spread.margins
    ends = free.values(interval(x, margins).clip(free.low, free.high).T)
    gradients, far = [*np.eye(len(x))[np.isfinite(margins)]], []
    if r0 is not None and "R0" not in free.names:
        gradient = free.slopes(lambda near: r0_or_nan(free.at(near)), x)
        ends["R0"] = interval(np.array(r0), spread.margin(gradient))
        gradients += [gradient] * bool(gradient.any())
    if rivals or free.switches.any() or (np.isfinite(margins) & (margins > WIDE * x)).any():
        far = _far_ends(spread, gradients, rivals)
    for name in ends:
        there = [free.values(p)[name] if name in free.names else r0_or_nan(free.at(p)) for p in far]
        values = [*ends[name], *there]
        ends[name] = float(np.nanmin(values)), float(np.nanmax(values))
    return ends, far


def bands(spread: Spread, far: list[Array], periods: tuple[Array, Array]) -> Array:
    """For each series and period, the `COLUMNS`. `far` are good fits that the bands must hold."""
    problem, sides = replace(spread.problem, periods=periods), np.array([-1, 1])[:, None, None]
    mean, noise = problem.table(spread.x), problem.noise[:, None]
    margins = spread.margin(problem.free.slopes(problem.table, spread.x))
    low = np.where(mean > 0, mean * np.exp(-margins / mean.clip(1e-100)), mean - margins)
    reach = [low, interval(mean, margins)[1], *map(problem.table, far)]
    curve = np.array([np.fmin.reduce(reach), np.fmax.reduce(reach)])
    # The noise about a known curve and the doubt about the curve add as squares (Zou and Donner).
    if problem.method == LEAST_SQUARES:
        usual = np.nanmean([np.abs(one.counts) for one in problem.series], axis=1, keepdims=True)
        stray = spread.multiple * noise * np.sqrt(np.fmax(1, mean / usual))  # more near the peak
        counts = mean + sides * np.hypot(stray, curve - mean)
        counts = counts.clip(0 if problem.counts.min() >= 0 else None)
    else:
        size, chances = noise.clip(max=1e9), scipy.special.ndtr(sides * min(spread.multiple, 5))
        stray = np.log1p(scipy.stats.nbinom.ppf(chances, size, size / (size + mean)).clip(0))
        centre = np.log1p(mean)
        counts = np.expm1(centre + sides * np.hypot(stray - centre, np.log1p(curve) - centre))
        counts = counts.clip(0).round()
    return np.stack([mean, *curve, *counts], axis=-1)


def _far_ends(spread: Spread, gradients: list[Array], known: list[Array]) -> list[Array]:
    """The ends of the profile-likelihood intervals: good fits far up and down each gradient.

    Only points that were tried and found good enough are returned, so a search that stalls errs by
    stopping short. It cannot cross a ridge, so it also sets out from the good points `known`.
    """
    x, free, misfit = spread.x, spread.problem.free, spread.problem.misfit
    good, best = [np.log(free.scale(point) / free.scale(x)) for point in [x, *known]], misfit(x)

    # In these coordinates the region is about as wide as it is long, which speeds the search.
    turn, widths, _ = np.linalg.svd(spread.influence / free.scale(x)[:, None], full_matrices=False)
    axes = turn * (spread.multiple * widths).clip(1e-9, 1)

    def slack(u: Array) -> float:
        """Positive inside the region. The logarithm keeps a wild step from swamping the search."""
        z = (axes @ u).clip(*free.room(x))
        excess = max(misfit(free.moved(x, z)) - best, 0) / spread.multiple**2
        if excess < 1.02:
            good.append(z)
        return float(np.log(2 / (1 + excess))) if np.isfinite(excess) else -100.0

    limits = [NonlinearConstraint(slack, 0, np.inf), LinearConstraint(axes, *free.room(x))]
    directions = [sign * slope * free.scale(x) for slope in gradients for sign in (1, -1)]
    for direction in directions:
        with np.errstate(all="ignore"):
            minimize(
                lambda u, way: (-way @ u, -way),
                np.linalg.solve(axes, max(good, key=direction.dot)),
                args=(direction @ axes / np.linalg.norm(direction @ axes),),
                method="SLSQP",
                jac=True,
                constraints=limits,
                options={"maxiter": 25, "ftol": 3e-3, "eps": 1e-4},
            )
    return [free.moved(x, max(good, key=direction.dot)) for direction in directions]
