/* An adaptive solver sees a formula only where it evaluates it, so it can step clean over a brief
   campaign. Landmarks are the times at which some part of a formula of time turns or changes sign.
   However narrow a bump is, one of them lies on it. */

import { Graph, namesIn, PACE } from "./formula.js";
import { Machine } from "./machine.js";
import { highest } from "./search.js";

const SAMPLES = 10000; // of the formulas of time, over a whole run

/* Each part of a formula that rests on time and on no compartment. Straight lines need no watching. */
function timedParts(model, tree, seen = new Set()) {
  const { definitions, schedules, variables } = model;
  if (definitions.has(tree) && !seen.has(tree) && !schedules.some(({ name }) => name === tree)) {
    return timedParts(model, definitions.get(tree), seen.add(tree));
  }
  if (!Array.isArray(tree)) return [];
  const names = namesIn(tree, definitions), inner = tree.slice(1).flatMap((part) => timedParts(model, part, seen));
  return names.has("t") && !variables.some((name) => names.has(name)) ? [tree, ...inner] : inner;
}

/* What to watch in some rates: a machine for their timed parts, and whether each has `turns` of
   its own; or null. A fixed multiple of another part adds no landmark, and a shifted one no turn. */
export function watchList(model, rates) {
  const trees = timedParts(model, rates), { results } = new Graph(trees, model);
  const follows = (part, other) => results.includes(part) && other.pace === PACE.parameters;
  const either = ({ a, b }) => follows(a, b) || follows(b, a);
  const scaled = (node) => (node.operation === "mult" && either(node)) || (node.operation === "div" && follows(node.a, node.b));
  const shifted = (node) => ["add", "sub"].includes(node.operation) && either(node);
  const kept = [...new Set(results)].filter((node) => !scaled(node));
  if (!kept.length) return null;
  return { machine: new Machine(kept.map((node) => trees[results.indexOf(node)]), model), turns: kept.map((node) => !shifted(node)) };
}

/* The landmarks within a stage, latest first. */
export function landmarks(model, { start, end, p }) {
  if (!model.watched) return [];
  const { machine, turns } = model.watched, found = [];
  const parts = new Float64Array(turns.length), before = parts.slice(), trend = parts.slice();
  const count = Math.ceil(20 + (SAMPLES * (end - start)) / model.span), gap = (end - start) / count;
  const turn = (i, sign, t) => highest((x) => sign * machine.run(x)[i], t - 2 * gap, t);
  const zero = (i, t) => highest((x) => -Math.abs(machine.run(x)[i]), t - gap, t);
  machine.take(p);
  before.set(machine.run(start));
  for (let k = 1; k <= count && found.length < SAMPLES; k++) {
    const t = start + k * gap, values = machine.run(t);
    for (let i = 0; i < parts.length; i++) parts[i] = values[i];
    for (let i = 0; i < parts.length; i++) {
      const rise = parts[i] - before[i], was = trend[i];
      if (turns[i] && Math.abs(rise) > 1e-12 * Math.abs(parts[i])) trend[i] = rise > 0 ? 1 : -1;
      if (trend[i] * was < 0) found.push(turn(i, was, t));
      if (parts[i] < 0 !== before[i] < 0) found.push(zero(i, t));
      before[i] = parts[i];
    }
  }
  return found.filter((t) => t > start && t < end).sort((a, b) => b - a);
}
