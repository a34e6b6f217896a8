"""What the browser needs for each view that stands beside a model's curves."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siredu.language.arguments import number
from siredu.language.errors import ModelError
from siredu.plots.layout import drawable
from siredu.solvers.quantities import quantity
from siredu.widgets.measures import Track
from siredu.widgets.readouts import Chooser, one_outbreak
from siredu.widgets.scene import Scene
from siredu.widgets.sliders import Values, grid
from siredu.widgets.spec import Spec


def _runs(scene: Scene, chooser: Chooser, options: Spec) -> Spec:
    model, start = chooser.model, scene.spec["start"]
    model.simulate([start], start=start)  # refuses fractions of people
    asked = options.get("outcome", "final_size" if one_outbreak(model) else "end")
    below = options.get("below", {"final_size": model.people // 10, "end": 1}.get(asked))
    counts = {name: int(number(options.get(name, 1), f"`{name}`")) for name in ("runs", "seed")}
    if not 1 <= counts["runs"] <= 10_000:
        raise ModelError("`runs` is how many are made at each setting: from 1 to 10,000.")
    below = number(below, "`below`", signed=True) if below else None
    return counts | {"outcome": chooser.described(asked), "below": below}


def _bifurcation(scene: Scene, chooser: Chooser, options: Spec) -> Spec:
    model, spec = chooser.model, scene.spec
    if not scene.sliders:
        raise ModelError("A bifurcation diagram runs along the first slider; give it one.")
    repeats = [s.period for s in model.schedules.values()] + [p.every for p in model.pulses]
    if model.timed or any(repeats):
        year = number(options.get("period") or max(filter(None, repeats), default=365), "`period`")
        settled = options.get("after", (spec["start"] + spec["end"]) / 2)
        if not 4 <= (spec["end"] - settled) / year <= 500:
            raise ModelError(
                f"This model is seen once every {year:g} from t = {settled:g} on, and that must "
                "make from 4 to 500 times. Change the end time, `after` or `period`."
            )
        return {"times": year * np.arange(np.ceil(settled / year), spec["end"] // year + 1)}
    # Another slider needs a diagram for each of its stops, unless it only moves the start.
    sized = "N" in model.uses() or all(flow.source for flow in model.flows)
    others = {k: v for k, v in [*scene.sliders.items()][1:] if sized or k in model.params}
    stops, settings = grid(others, 5, 40)
    scene.stops.update(stops)
    return {"diagrams": [equilibria(scene, each) for each in settings]}


def equilibria(scene: Scene, values: Values) -> Spec:
    """The branches and bifurcations along the first slider, at the heights of the main curve."""
    name, model = next(iter(scene.sliders)), scene.model_at(values)
    found = model.bifurcation(**{name: scene.sliders[name].reach})

    def placed(xs: Any, state: Any) -> Spec:
        states = np.transpose([np.ravel(state[each]) for each in model.compartments])
        track = Track(xs, lambda each: quantity(model, each, {name: xs})(0 * xs, states))
        return {"x": xs, "y": track.column(scene.spec["curves"][scene.spec["focus"]]["formula"])}

    return {
        "branches": [placed(b.values, b) | {"stable": b.stable} for b in found.branches],
        "points": [placed(np.array([p.value]), p.state) | {"kind": p.kind} for p in found.points],
    }


def _surface(scene: Scene, chooser: Chooser, options: Spec) -> Spec:
    if len(scene.sliders) < 2:
        raise ModelError("A surface lies over the first two sliders; give it two.")
    return {"outcome": chooser.described(options.get("outcome", "sse"))}


def _flows(scene: Scene, chooser: Chooser, options: Spec) -> None:
    if not drawable(chooser.model):
        raise ModelError("This model has too many compartments or flows for a diagram.")


COMPANIONS: dict[str, Callable[[Scene, Chooser, Spec], Spec | None]]
COMPANIONS = {"runs": _runs, "bifurcation": _bifurcation, "surface": _surface, "flows": _flows}
