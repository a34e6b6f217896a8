"""Splitting a model into groups that meet according to a contact matrix."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from siredu.language import checks
from siredu.language.arguments import as_mapping, number, one_of
from siredu.language.errors import ModelError, shorten, warn
from siredu.language.mixing import Mixer
from siredu.language.schedules import Pulse
from siredu.model import Model

MAX_GROUPS = 200
UNEVEN = 0.1  # how far two groups' counts of the same meetings may differ without a warning


def split(
    model: Model, groups: Mapping[str, float], contacts: Any, initial: Any, params: Any
) -> Model:
    """See `Model.split`."""
    sizes = _sizes(model, groups)
    names, before, after = list(sizes), model.people, sum(sizes.values())
    checks.within_limit(len(names), MAX_GROUPS, "groups")
    count = len(names) * len(model.compartments)
    checks.within_limit(count, checks.MAX_COMPARTMENTS, "compartments once split")
    checks.within_limit(len(names) * len(model.flows), checks.MAX_FLOWS, "flows once split")
    matrix = _matrix(contacts, names)
    given = _by_group(params, list(model.params), names, "params")
    own = {name: value for name, value in given.items() if isinstance(value, dict)}
    model = model.rebuilt(initial=model.initial)
    model = model.replace(**{name: value for name, value in given.items() if name not in own})
    for name in sorted(own.keys() & model.rebuilt(pulses=model.settled_pulses).settings()):
        raise ModelError(f"`{name}` sets a schedule or a trigger; give that by group instead.")
    if isinstance(fixed := model.params.get("N"), float) and "N" not in given:
        model = model.replace(N=fixed * after / before)

    mixer = Mixer(model, sizes, own)
    flows = [flow for row in zip(*map(mixer.flows, model.flows), strict=True) for flow in row]
    pulses = [
        p for row in zip(*(_pulses(p, mixer) for p in model.pulses), strict=True) for p in row
    ]
    entries = list(chain(*mixer.weights.values()))
    totals = [(c, " + ".join(f"{c}_{group}" for group in names)) for c in model.compartments]
    values = [*mixer.params(), *zip(entries, chain(*matrix), strict=True), *totals]
    start = _start(model, sizes, _by_group(initial, model.compartments, names, "initial"))
    taken = Counter(name for name, _ in values + start)
    if taken.total() > len(taken):
        twice = taken.most_common(1)[0][0]
        raise ModelError(f"After the split `{twice}` would mean two things; rename a group.")

    # The contacts now carry the "per day" that beta had.
    units = {k: v for k, v in model.units.items() if k not in mixer.per_contact()}
    units |= {f"{k}_{g}": v for k, v in units.items() for g in names}
    units = {k: v for k, v in units.items() if k == "t" or k in taken}
    if "t" in units and not mixer.crowding:
        units |= dict.fromkeys(entries, f"per {units['t'].removesuffix('s')}")
    result = Model(
        flows,
        dict(values),
        dict(start),
        [f"{name}_{group}" for group in names for name in model.infected],
        population=[f"{name}_{group}" for group in names for name in model.population],
        pulses=pulses,
        name=model.name and f"{model.name}, in groups",
        units=units,
    )
    if (mixer.crowding or mixer.shared_out) and not math.isclose(before, after):
        warn(
            f"The groups hold {after:g} people and the model held {before:g}. Its constant flows "
            "or density-dependent rates keep their values, which may not suit the new size. "
            "Give the groups as fractions to keep the old size."
        )
    if not mixer.crowding:
        _check_reciprocal([result.params[name] for name in entries], sizes)
    return result


def _pulses(pulse: Pulse, mixer: Mixer) -> Iterator[Pulse]:
    """A pulse's copy for each group. A number of people is shared out by the groups' sizes."""
    size, at = pulse.size, pulse.at
    by_group = isinstance(size, str) and mixer.local(size) != size
    sizes: list[Any] = [size] * len(mixer.sizes)
    if by_group:
        sizes = [mixer.local(size).format(g=group) for group in mixer.sizes]
    elif isinstance(pulse.people, str):
        sizes = [f"{share!r} * ({size})" for share in mixer.shares.values()]
    elif pulse.people is not None:
        sizes = _share(size, list(mixer.sizes.values()), size.is_integer())
    for g, part in zip(mixer.sizes, sizes, strict=True):
        source, target = (end and f"{end}_{g}" for end in (pulse.source, pulse.target))
        times = tuple(mixer.local(t).format(g=g) if isinstance(t, str) else t for t in at)
        fraction, people = (part, None) if pulse.people is None else (None, part)
        yield Pulse(source, target, fraction, times, pulse.every, people)


def _check_reciprocal(entries: list[Any], sizes: dict[str, float]) -> None:
    known = [value if isinstance(value, float) else np.nan for value in entries]
    meetings = np.reshape(known, (len(sizes), -1)) * np.array([*sizes.values()])[:, None]
    uneven = np.abs(meetings - meetings.T) > UNEVEN * np.maximum(meetings, meetings.T)
    for i, j in np.argwhere(uneven)[:1]:
        one, other = list(sizes)[i], list(sizes)[j]
        warn(
            f"In all, `{one}` has {meetings[i, j]:.4g} contacts with `{other}`, but `{other}` has "
            f"{meetings[j, i]:.4g} with `{one}`, though these are the same meetings. Row i of "
            "`contacts` is for one person in group i; is the matrix transposed?"
        )


def _sizes(model: Model, groups: Any) -> dict[str, float]:
    """How many each group holds."""
    given = as_mapping(groups, "groups")
    sizes = {str(k): number(v, f"The size of the group `{k}`") for k, v in given.items()}
    for name in sizes:
        if not re.fullmatch(r"\w+", name):
            raise ModelError(
                f"`{shorten(name)}` cannot name a group: use only letters, digits and "
                "underscores, as in `young` or `0to4`."
            )
    total, people = sum(sizes.values()), model.people
    if not people:
        raise ModelError("The model has nobody to share out; give it `initial` values.")
    if math.isclose(total, 1, rel_tol=1e-6):
        whole = people > 1 and all(x.is_integer() for x in model.initial.values())
        sizes = dict(zip(sizes, _share(people, list(sizes.values()), whole), strict=True))
    elif total < 2:
        raise ModelError(
            f"The groups' sizes add up to {total:g}; give people, or fractions that add up to 1."
        )
    for name in (name for name, size in sizes.items() if not size):
        raise ModelError(f"The group `{name}` would be empty; make it larger or leave it out.")
    return sizes


def _matrix(contacts: Any, names: list[str]) -> list[list[Any]]:
    """The contacts, row by row. A table's labels count, unless they are just 0, 1, ..."""
    if hasattr(contacts, "columns"):
        for axis, labels in enumerate([list(map(str, axis)) for axis in contacts.axes]):
            if sorted(labels) == sorted(names):
                contacts = contacts.take([labels.index(name) for name in names], axis=axis)
            elif labels != list(map(str, range(len(labels)))):
                raise ModelError(
                    f"`contacts` is labelled {shorten(labels)}, but the groups are "
                    f"{shorten(names)}. Make them match, or pass contacts.to_numpy()."
                )
    matrix = np.array(contacts, dtype=object)
    if matrix.shape != (len(names), len(names)):
        raise ModelError(
            f"`contacts` must be {len(names)} rows of {len(names)} numbers, a row and a column "
            "for each group."
        )
    return matrix.tolist()


def _by_group(values: Any, known: Sequence[str], names: list[str], what: str) -> dict[str, Any]:
    """Each value as it is, if it is one for everybody, or else as a dictionary by group."""
    found = as_mapping(values, what)
    for key, value in found.items():
        one_of(key, known, f"known in `{what}`")
        if hasattr(value, "keys"):
            found[key] = {one_of(str(g), names, "a group"): x for g, x in dict(value).items()}
        elif isinstance(value, list | tuple | range) or getattr(value, "shape", None):
            if len(value) != len(names):
                raise ModelError(f"`{key}` in `{what}` needs {len(names)} values, one per group.")
            found[key] = dict(zip(names, value, strict=True))
    return found


def _share(total: float, weights: list[float], whole: bool) -> list[float]:
    """`total` in proportion to `weights`; whole people go by the largest remainders."""
    exact = [total * weight / (sum(weights) or 1) for weight in weights]
    if not whole:
        return exact
    parts = [float(math.floor(x)) for x in exact]
    for i in sorted(range(len(parts)), key=lambda i: parts[i] - exact[i])[
        : int(total - sum(parts))
    ]:
        parts[i] += 1
    return parts


def _start(model: Model, sizes: dict[str, float], given: dict[str, Any]) -> list[tuple[str, float]]:
    """The initial values. The largest compartment makes up each group's size."""
    whole = all(size.is_integer() for size in sizes.values()) and sum(sizes.values()) > 1
    scale = sum(sizes.values()) / model.people
    largest = max(model.population, key=lambda name: model.initial[name])
    room, start = list(sizes.values()), []
    for name in sorted(model.initial, key=lambda c: (c not in given, c == largest)):
        what = f"The initial value of `{name}`"
        if isinstance(value := given.get(name), dict):
            parts = [number(value.get(group, 0), what) for group in sizes]
        elif name in given:
            parts = _share(total := number(value, what), room, whole and total.is_integer())
        elif name == largest:
            parts = [max(x, 0) for x in room]
        else:
            total = model.initial[name] * scale
            parts = _share(max(round(total), total > 0) if whole else total, room, whole)
        if name in model.population:
            room = [x - part for x, part in zip(room, parts, strict=True)]
        start += [(f"{name}_{group}", part) for group, part in zip(sizes, parts, strict=True)]
    for (group, size), left in zip(sizes.items(), room, strict=True):
        if abs(left) > 1e-9 * size:
            raise ModelError(
                f"The initial values of the group `{group}` add up to {size - left:g}, and its "
                f"size is {size:g}. Change `initial`; if left out, `{largest}` takes the remainder."
            )
    return start
