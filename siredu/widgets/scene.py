"""What a live figure shows, checked once and shared by all of its faces."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from siredu.language.arguments import as_list, number, one_of
from siredu.language.errors import ModelError
from siredu.model import Model
from siredu.widgets.measures import Track
from siredu.widgets.sliders import Slider, Values
from siredu.widgets.spec import Spec

STYLES = ("line", "dashed", "dots", "bars")


@dataclass(frozen=True, eq=False)
class Scene:
    """`spec` is what the browser is told. `track` gives the numbers for some slider values."""

    spec: Spec
    sliders: dict[str, Slider]
    values: Values  # where the sliders start
    track: Callable[[Values], Track]
    model: Model | None = None
    stops: dict[str, list[float]] = field(default_factory=dict)

    def described(self, values: Values) -> Spec:
        """The whole description, with the sliders at these values."""
        sliders = [
            asdict(each) | {"name": name, "value": values[name], "stops": self.stops.get(name)}
            for name, each in self.sliders.items()
        ]
        return self.spec | {"sliders": sliders}

    def checked(self, values: Mapping[str, Any]) -> Values:
        """Some values, if each belongs to a slider and is within its reach."""
        for name, value in values.items():
            low, high = self.sliders[one_of(name, self.sliders, "a slider")].reach
            slack = 1e-9 * (high - low)
            if not low - slack <= number(value, f"`{name}`", signed=True) <= high + slack:
                raise ModelError(f"The slider `{name}` reaches from {low:g} to {high:g} only.")
        return {name: float(value) for name, value in values.items()}

    def model_at(self, values: Values) -> Model:
        """The model with the sliders at these values."""
        if self.model is None:
            raise ModelError("This figure shows curves, and has no model.")
        return self.model.replace(**values)

    def number(self, track: Track, readout: Spec) -> Spec:
        """A read-out's value, and its label then."""
        after = self.spec["after"] if readout.get("after") is None else readout["after"]
        value = track.value(readout["formula"], after, np.transpose(self.spec["data"]))
        unsettled = readout.get("unsettled")
        early = unsettled and track.value(unsettled["formula"], after) > 0
        return {"value": value, "label": (unsettled if unsettled and early else readout)["label"]}

    def picture(self, track: Track) -> Spec:
        """All that is drawn and read for one setting; see browser/solving/picture.js."""
        spec = self.spec
        return {
            "t": track.t,
            "curves": [track.column(curve["formula"]) for curve in spec["curves"]],
            "lower": [track.column(c["lower"]) if "lower" in c else None for c in spec["curves"]],
            "shades": [track.column(shade["formula"]) for shade in spec["shades"]],
            "plane": [track.column(name) for name in spec.get("axes", ())],
            "numbers": [self.number(track, readout) for readout in spec["readouts"]],
        }


def labelled(show: Any, what: str) -> dict[str, Any]:
    """Formulas by label. In a list, each is its own label."""
    if isinstance(show, Mapping):
        return {str(label): text for label, text in show.items()}
    return {f"${text}$": text for text in as_list(show, what)}


def styled(curves: list[Spec], styles: Any) -> list[Spec]:
    """The curves, each with the style that is given for its label or its formula."""
    named = {str(curve["label"]).strip("$"): curve for curve in curves}
    for label, style in dict(styles or {}).items():
        curve = named[one_of(label.strip("$"), named, "a curve")]
        curve["style"] = one_of(style, STYLES, "a style")
    return curves


def checked_data(data: Any, start: float, end: float) -> list[tuple[float, float]]:
    """The times and values of those observations that are present and fall within the run."""
    if data is None:
        return []
    try:
        pair = (data.index, data.to_numpy()) if hasattr(data, "to_numpy") else data
        if any(np.asarray(part).dtype.kind in "mM" for part in pair):
            raise TypeError
        times, counts = np.array([np.asarray(part, dtype=float) for part in pair])
        keep = (times >= start) & (times <= end) & np.isfinite(counts)
    except (TypeError, ValueError):
        raise ModelError(
            "`data` must be a pandas Series indexed by time, or a pair (times, values) of equal "
            "length. Times are numbers counted from t = 0, not dates."
        ) from None
    if not keep.any():
        raise ModelError(f"None of `data` falls between {start:g} and {end:g}; check its times.")
    return list(zip(times[keep].tolist(), counts[keep].tolist(), strict=True))
