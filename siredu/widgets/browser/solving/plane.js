/* A model seen in the plane of two of its compartments. */

import { namesIn } from "./formula.js";

/* The places in the state of the two `axes`, and of the compartment that holds everyone else if
   their rates depend on it; or null, if the two do not settle their own rates of change
   wherever the `sliders` are. */
export function planeOf(model, axes, sliders) {
  const places = axes.map((name) => model.compartments.indexOf(name));
  if (places.length !== 2 || places.includes(-1)) return null;
  const changes = ["+", ...places.map((i) => model.changes[i])], used = namesIn(changes, model.definitions);
  if (["t", ...[...model.schedules, ...model.triggers].map(({ name }) => name)].some((name) => used.has(name))) return null;
  const others = model.compartments.filter((name) => !axes.includes(name) && used.has(name));
  if (!others.length) return [...places, null];
  const direct = namesIn(changes, new Map([...model.definitions].filter(([name]) => name !== "N")));
  const trial = model.variables.map((_, i) => 1 - 0.37 / (i + 1));
  const values = model.values.map((value, k) =>
    (sliders.some(({ name }) => name === model.parameters[k]) ? (1.1 + 0.1 / (k + 1)) * (value || 0.3) : value));
  const change = model.change.at(0, trial, values);
  const flux = [...axes, ...others].map((name) => change[model.compartments.indexOf(name)]);
  const kept = Math.abs(flux.reduce((a, b) => a + b)) <= 1e-12 * flux.reduce((a, b) => a + Math.abs(b), 0);
  const tangled = others.length > 1 && others.some((name) => direct.has(name));
  return kept && !tangled ? [...places, model.compartments.indexOf(others.at(-1))] : null;
}

/* The whole state at a point of the plane. */
export function lift(plane, initial, x, y, state = [...initial]) {
  const across = plane[0], up = plane[1], rest = plane[2];
  state[across] = x, state[up] = y;
  if (rest !== null) state[rest] = initial[rest] + initial[across] + initial[up] - x - y;
  return state;
}

/* The most people that the two axes can hold between them: all there are, unless that number grows. */
export function capacity(model, [across, up, rest], initial, track) {
  if (rest !== null) return initial[rest] + initial[across] + initial[up];
  const people = model.population.map((name) => model.compartments.indexOf(name));
  if (!track || !people.includes(across) || !people.includes(up)) return Infinity;
  const total = people.reduce((sum, i) => sum + initial[i], 0);
  const closed = [...model.flows, ...model.pulses].every(({ from, to }) => people.includes(from) || !people.includes(to));
  const steady = () => track.column(["+", ...model.population]).every((size) => Math.abs(size - total) <= 1e-6 * total);
  const moving = () => track.column(model.compartments[up]).some((size) => Math.abs(size - initial[up]) > 1e-6 * total);
  return closed || (steady() && moving()) ? total : Infinity;
}

/* The isolated point of rest to which Newton's method leads from (x, y), with its kind; or nothing.
   `velocity(x, y)` gives the two rates of change, in units in which 1 is a small distance. */
export function restNear(velocity, x, y) {
  for (let k = 0; k < 25; k++) {
    const [u, v] = velocity(x, y), h = 1e-3;
    const slopes = (dx, dy) => velocity(x + dx, y + dy).map((rate, i) => (rate - velocity(x - dx, y - dy)[i]) / (2 * h));
    const [[a, c], [b, d]] = [slopes(h, 0), slopes(0, h)], determinant = a * d - b * c, trace = a + d;
    const [dx, dy] = [(d * u - b * v) / determinant, (a * v - c * u) / determinant];
    if (!(Math.abs(determinant) > 1e-9 * (Math.abs(a * d) + Math.abs(b * c) + trace ** 2))) return null;
    x -= dx, y -= dy;
    if (Math.hypot(dx, dy) > 1e-7) continue;
    if (determinant < 0) return { x, y, stable: false, kind: "saddle" };
    if (trace ** 2 < 1e-12 * determinant) return { x, y, stable: false, kind: "centre" };
    return { x, y, stable: trace < 0, kind: `${trace < 0 ? "" : "un"}stable ${trace ** 2 < 4 * determinant ? "spiral" : "node"}` };
  }
  return null;
}
