"""The scene of a model: `explore`'s arguments, checked and turned into a description."""

from collections.abc import Mapping
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from siredu.analysis import plane
from siredu.analysis.reproduction import r0_or_nan
from siredu.language import calendar
from siredu.language.arguments import as_list, number, one_of
from siredu.language.errors import ModelError, shorten
from siredu.model import Model
from siredu.plots import style
from siredu.solvers import Array
from siredu.solvers.times import output_times
from siredu.solvers.timetable import stages
from siredu.widgets.measures import Track
from siredu.widgets.readouts import Chooser
from siredu.widgets.scene import Scene, checked_data, labelled, styled
from siredu.widgets.sliders import Slider, Values, checked_slider
from siredu.widgets.spec import Spec, model_spec, parts, read
from siredu.widgets.views import COMPANIONS


def model_scene(model: Model, t: Any, ranges: Spec, options: Spec) -> Scene:
    """See `siredu.explore`."""
    spec = _span(model, t, options)
    view = one_of(options["view"], ["time", "phase", *COMPANIONS], "a view")
    sliders, values = _sliders(model, ranges, whole=view == "runs")
    model, settings = model.replace(**values), _settings(sliders, values)
    if len(axes := as_list(options["axes"], "axes")) != 2:
        raise ModelError('`axes` names two compartments, as in axes=("S", "I").')
    for each in settings if view == "phase" or axes != ["S", "I"] else []:
        plane.remainder(model.replace(**each), *axes)  # refuses a pair that has no plane
    known, texts = ["N", *model.params, *model.compartments], labelled(options["show"], "show")
    texts = texts or labelled(model.compartments, "show")
    curves = [{"formula": read(v, known, model), "label": k, "text": v} for k, v in texts.items()]
    sick = model.resting_on(model.infected or ["I"])
    infected = [k for k, c in enumerate(curves) if sick & set(map(str, parts(c["formula"])))]
    unit, *others = {_unit(model, text) for text in texts.values()}
    spec |= {name: options.get(name, False) for name in ("view", "log", "compact")} | {
        "title": model.name or f"the model of {shorten(', '.join(model.compartments))}",
        "model": model_spec(model),
        "curves": styled(curves, options.get("styles")),
        "focus": min(infected, key=lambda k: curves[k]["formula"] != "I", default=0),
        "shades": _shades(model, options.get("shade"), known),
        "data": checked_data(options["data"], spec["start"], spec["end"]),
        "yLabel": options.get(
            "ylabel", "Value" if others or not unit else unit[0].upper() + unit[1:]
        ),
        "axes": axes if set(axes) <= set(model.compartments) else [],
        "axisUnits": [_unit(model, name) for name in axes],
    }
    chooser, asked = Chooser(model, spec, settings, partial(_brief, model)), options["readouts"]
    listed = dict.fromkeys(as_list(asked, "readouts"))
    spec["readouts"] = (
        chooser.usual(infected) if asked is None else [*map(chooser.described, listed)]
    )
    start, end = spec["start"], spec["end"]
    times = np.linspace(start, end, int(np.clip(end - start, 4000, 200_000)) + 1)
    scene = Scene(spec, sliders, values, lambda v: _track(model.replace(**v), start, times), model)
    if view in COMPANIONS:
        spec[view] = COMPANIONS[view](scene, chooser, options)
    return scene


def _span(model: Model, t: Any, options: Spec) -> Spec:
    """When the run starts, is first drawn and ends, and the unit in which times are shown."""
    start = number(options.get("start", 0), "`start`", signed=True)
    after = number(options.get("after", start), "`after`", signed=True)
    end, unit = float(output_times(t, start=start)[-1]), model.units.get("t", "")
    if not start <= after < end:
        raise ModelError(f"The end time must be more than {start:g}, and any `after` between them.")
    next(stages(model, end, start))  # refuses a run with too many switches
    years = options["years"]
    clock = {"scale": calendar.scale(model, years), "unit": "years" if years else unit}
    return {"start": start, "after": after, "end": end, "clock": clock}


def _track(model: Model, start: float, times: Array) -> Track:
    run = model.solve(times, verify=False, start=start)
    named = cache(lambda name: run.cumulative(name) if "->" in name else run[name])
    return Track(times, named, partial(_track, model, start), run, partial(r0_or_nan, model, start))


def _sliders(model: Model, ranges: Spec, whole: bool) -> tuple[dict[str, Slider], Values]:
    """The sliders and their first values. With `whole`, those on compartments count people."""
    sliders, values = {}, {}
    for name, given in model.named(ranges).items():
        if not isinstance(own := {**model.params, **model.initial}[name], float):
            raise ModelError(
                f"`{name}` is a formula or a schedule, and a slider moves a number. Write it in "
                "terms of a parameter that is a number, and put the slider on that."
            )
        step = 1 if whole and name in model.initial else None
        found = sliders[name] = checked_slider(name, given, own, _brief(model, name), step)
        values[name] = own if getattr(given, "value", None) is None else found.held(found.value)
        if any(pulse.fraction == name for pulse in model.pulses):
            model.replace(**{name: found.reach[1]})  # a fraction stops at 1
    return sliders, values


def _settings(sliders: dict[str, Slider], values: Values) -> list[Values]:
    """Settings that span the sliders: the first, each one's ends, corners and a few between."""
    ends, count = {name: each.reach for name, each in sliders.items()}, len(sliders)
    found = [values, *(values | {name: end} for name, pair in ends.items() for end in pair)]
    random = np.random.default_rng(0)
    corners = product((0, 1), repeat=count) if count < 4 else random.integers(0, 2, (8, count))
    for shares in [*corners, *random.random((2, count))] * bool(count):
        mixed = [(1 - s) * a + s * b for s, (a, b) in zip(shares, ends.values(), strict=True)]
        found.append(dict(zip(sliders, map(float, mixed), strict=True)))
    return found


def _shades(model: Model, shade: Any, known: list[str]) -> list[Spec]:
    """Formulas that are above 0 while a measure is on: by default, while a value is unusual."""
    if shade is None:
        params = model_spec(model)["params"]
        usual = {name: params[name]["usual"] for name in model.triggers}
        for name, steps in model.schedules.items():
            if not (steps.period or steps.interpolate) and len(steps.times) < 10:
                usual[name] = params[name]["values"][0]
        changes = [["abs", ["-", name, value]] for name, value in usual.items()]
        label = f"${', '.join(usual)}$ changed"
        return [{"formula": ["+", *changes], "label": label}] * (0 < len(changes) < 3)
    found = []
    for label, when in (shade if isinstance(shade, Mapping) else {"measure on": shade}).items():
        if isinstance(when, tuple | list) and len(when) == 2:
            when = f"min(t - ({when[0]}), ({when[1]}) - t)"
        found += [{"formula": read(when, known, model), "label": str(label)}] if when else []
    return found


def _unit(model: Model, name: str) -> str:
    """The unit of a parameter, or of a compartment's size, sum or share; otherwise nothing."""
    if style.SHARE.fullmatch(name):
        return style.size_unit(model, name)
    terms = [term.strip() for term in name.split("+")]
    if name not in model.units and set(terms) <= {"N", *model.compartments}:
        return style.size_unit(model, terms[0])
    return model.units.get(name, "")


def _brief(model: Model, name: str) -> str:
    """A unit as it follows a number."""
    return "" if (unit := _unit(model, name)) == "fraction of the population" else unit
