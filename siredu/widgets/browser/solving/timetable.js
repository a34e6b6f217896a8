/* The switches and pulses that cut a run into stages. */

import { lastAtMost } from "./search.js";

const MAX_SWITCHES = 1e5;

/* Settings for which a run cannot begin. */
export class Refusal extends Error {}

/* The times, each repeated every `period` from the turn `first` on, that fall within the run. */
function occurrences({ times, period }, { start, end }, first = 0) {
  const all = [];
  for (const time of times) {
    const [from, to] = period ? [start, end].map((edge) => Math.floor((edge - time) / period)) : [0, -1];
    if (all.length + to - from > MAX_SWITCHES) throw new Refusal("There are too many switches in this run.");
    for (let turn = Math.max(from, first); turn <= to + 1; turn++) all.push(turn * (period ?? 0) + time);
  }
  return all.filter((time) => time >= start && time <= end);
}

/* Write into p the value that a schedule has around the time t. */
function fill(p, { slot, times, values, period, interpolate }, t) {
  const within = period ? t - period * Math.floor(t / period) : t;
  const k = lastAtMost(times.length, (j) => times[j], within), gap = (times[k + 1] ?? period) - times[k];
  p[slot] = values[k];
  if (!interpolate) return;
  p[slot + 1] = gap > 0 && (period || k + 1 < times.length) ? (values[(k + 1) % values.length] - values[k]) / gap : 0;
  p[slot + 2] = t - within + times[k];
}

/* The run cut at every switch and pulse. A stage's pulses fire at its start, and then the
   parameters `p` hold. The last stage may have no length. */
export function stages(model, values) {
  const numbers = (trees) => trees.map((tree) => model.constant(tree, values));
  const due = new Map([[model.start, []]]), at = (time) => due.get(time) ?? due.set(time, []).get(time);
  const schedules = model.schedules.map((each) => ({ ...each, times: numbers(each.times), values: numbers(each.values) }));
  for (const schedule of schedules) {
    const { name, times, period } = schedule;
    if (times.some((time, k) => time < times[k - 1] || time > (period || Infinity))) {
      throw new Refusal(`At these settings the times of ${name} are out of order.`);
    }
    if (schedule.values.some((value) => !(value >= 0))) throw new Refusal(`At these settings ${name} would be below 0.`);
    if (!period && times[0] > model.start) throw new Refusal(`At these settings ${name} has no value at the start.`);
    occurrences(schedule, model, period ? -Infinity : 0).forEach(at);
  }
  for (const pulse of model.pulses) {
    const counted = (pulse.people ?? null) !== null, [size] = numbers([counted ? pulse.people : pulse.fraction]);
    if (!(size >= 0) || (!counted && size > 1)) throw new Refusal(`The pulse ${pulse.route} cannot have this size.`);
    for (const time of occurrences({ ...pulse, times: numbers(pulse.times) }, model)) at(time).push({ ...pulse, counted, size });
  }
  return [...due.keys()].sort((a, b) => a - b).map((start, i, starts) => {
    const end = starts[i + 1] ?? model.end, p = Float64Array.from(values);
    for (const schedule of schedules) fill(p, schedule, (start + end) / 2);
    return { start, end, p, pulses: due.get(start) };
  });
}

/* The share of its source that each of some pulses takes, given what each compartment has `held`
   until then. Those that between them ask for more than there is are scaled down alike. */
export function shares(pulses, held) {
  const asked = pulses.map(({ from, counted, size }) => (counted && size ? size / Math.max(held(from), 1e-290) : size));
  return pulses.map(({ from }, k) =>
    asked[k] / Math.max(1, asked.reduce((total, share, j) => total + (pulses[j].from === from ? share : 0), 0)));
}
