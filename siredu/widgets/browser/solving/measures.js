/* The value of a read-out: a formula at the end of a run, in which measures such as ["peak", "I"]
   stand for numbers. measures.py has their twins, for print and for the text form. */

import { namesIn } from "./formula.js";
import { highest } from "./search.js";

const RIPPLE = 1e-5; // a wave less than this share of the curve's height is taken for rounding

/* One curve of a track, from the time `after` on. Its methods are the measures. */
class Stretch {
  constructor(track, tree, after) {
    const first = Math.max(track.t.findIndex((time) => time >= after), 0);
    this.t = track.t.subarray(first);
    this.y = track.column(tree).subarray(first);
    this.curve = track.curve(tree);
    if (this.t[0] > after && first) [this.t, this.y] = [[after, ...this.t], [this.curve(after), ...this.y]];
  }

  /* The time and value of the top (sign 1) or the bottom (-1) that lies near point k. */
  refined(k, sign) {
    const { t, y, curve } = this;
    const time = highest((x) => sign * curve(x), t[Math.max(k - 1, 0)], t[Math.min(k + 1, t.length - 1)]);
    return sign * (curve(time) - y[k]) > 1e-14 * Math.abs(y[k]) ? [time, curve(time)] : [t[k], y[k]];
  }

  /* The points at which the curve turns down (sign 1) or up (-1). */
  turns(sign, ripple) {
    const { y } = this, found = [];
    let rising = false, extreme = 0;
    for (let k = 1; k < y.length; k++) {
      if ((rising ? sign : -sign) * (y[k] - y[extreme]) > 0) extreme = k;
      if (Math.abs(y[k] - y[extreme]) <= ripple * Math.abs(y[extreme])) continue;
      if (rising) found.push(extreme);
      rising = !rising, extreme = k;
    }
    return found;
  }

  /* The best of the few most extreme of these points, once each is refined. Of equals, the first. */
  best(points, sign) {
    const ahead = (a, b) => (Math.abs(b - a) > 1e-6 * Math.abs(a) ? sign * (b - a) : 0);
    const few = points.sort((a, b) => ahead(this.y[a], this.y[b])).slice(0, 5);
    return few.map((k) => this.refined(k, sign)).sort((a, b) => ahead(a[1], b[1]))[0] ?? [NaN, NaN];
  }

  top() {
    const [time, height] = (this.highest ??= this.best([0, ...this.turns(1, 1e-7), this.y.length - 1], 1));
    return time === this.t[0] || height - this.y.at(-1) > 1e-6 * Math.abs(height) ? [time, height] : [NaN, NaN];
  }

  bottom() {
    return this.best(this.turns(-1, RIPPLE), -1);
  }

  period() {
    const [earlier, later] = this.turns(1, RIPPLE).slice(-2).map((k) => this.refined(k, 1)[0]);
    return later - earlier;
  }

  /* The sum over the steps of their lengths times `weight(value before, value after)`. */
  sum(weight) {
    const { t, y } = this;
    let total = 0;
    for (let k = 1; k < t.length; k++) total += (t[k] - t[k - 1]) * weight(y[k - 1], y[k]);
    return total;
  }

  crossing(level, sign) {
    const { t, y } = this;
    const k = y.findIndex((value, j) => sign * (value - level) >= 0 && sign * (y[j - 1] - level) < 0);
    return k < 0 ? NaN : highest((time) => -Math.abs(this.curve(time) - level), t[k - 1], t[k]);
  }
}

/* Several read-outs often measure the same stretch, so the track keeps it. */
function stretchOf(track, tree, after) {
  const name = JSON.stringify(["stretch", tree, after]);
  return track.known.get(name) ?? track.known.set(name, new Stretch(track, tree, after)).get(name);
}

const area = (stretch) => stretch.sum((a, b) => (a + b) / 2);
const shareAbove = (a, b) => (a > 0 === b > 0 ? Number(a > 0) : Math.max(a, b) / Math.abs(a - b));

const MEASURES = {
  peak: (s) => s.top()[1],
  peak_time: (s) => s.top()[0],
  trough: (s) => s.bottom()[1],
  trough_time: (s) => s.bottom()[0],
  period: (s) => s.period(),
  integral: area,
  mean: (s) => area(s) / (s.t.at(-1) - s.t[0]),
  end: (s) => s.y.at(-1),
  at: (s, time) => (time >= s.t[0] && time <= s.t.at(-1) ? s.curve(time) : NaN),
  rises_to: (s, level) => s.crossing(level, 1),
  falls_to: (s, level) => s.crossing(level, -1),
  time_above: (s, level) => s.sum((a, b) => shareAbove(a - level, b - level)),
  sse: (s, _, data) => data.reduce((total, [time, seen]) => total + (s.curve(time) - seen) ** 2, 0),
};

/* A read-out's value. If the run ended early, only what rests on the parameters has one. */
export function measure(track, { formula, after }, setting, spec) {
  const { model } = track, found = [];

  function value(tree) {
    const named = withNames(tree), p = track.p.at(-1), names = namesIn(named, model.definitions);
    if (track.stop && ["t", ...model.variables].some((name) => names.has(name))) return NaN;
    const last = (track.t.length - 1) * model.size, state = track.states.slice(last, last + model.size);
    return model.formulas([named], found.length).at(model.end, state, [...p, ...found])[0];
  }

  /* The tree with each measure worked out, and a name for that number in its place. */
  function withNames(tree) {
    if (!Array.isArray(tree)) return tree;
    const [name, curve, extra = 0] = tree;
    if (name === "r0") {
      const first = model.formulas([curve]).at(model.start, setting.initial, model.switched(track.p[0], new Set()))[0];
      return `#${found.push(first < 0 ? NaN : first) - 1}`;
    }
    if (!Object.hasOwn(MEASURES, name)) return [name, ...tree.slice(1).map(withNames)];
    const from = ["at", "sse"].includes(name) ? model.start : after ?? spec.after;
    return `#${found.push(track.stop ? NaN : MEASURES[name](stretchOf(track, curve, from), value(extra), spec.data)) - 1}`;
  }

  return value(formula);
}

/* Where on a curve a read-out was taken, if it is a peak or a trough, so that it can be marked. */
export function spot(track, { formula: [name, curve], after }, spec) {
  const stretch = () => stretchOf(track, curve, after ?? spec.after);
  if (!track.stop && (name === "peak" || name === "trough")) return name === "peak" ? stretch().top() : stretch().bottom();
}
