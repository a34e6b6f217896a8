/* A run as a table, from which any formula can be drawn or measured. */

import { lastAtMost } from "./search.js";

/* The value at some time of a curve that joins its points with straight lines. */
export function between(ts, ys, time) {
  const k = lastAtMost(ts.length, (j) => ts[j], time), gap = ts[k + 1] - ts[k];
  return gap > 0 && time > ts[k] ? ys[k] + ((time - ts[k]) / gap) * (ys[k + 1] - ys[k]) : ys[k];
}

/* Row k has the time t[k], the parameters p[k], and the state in `states` from k times the model's
   size on. At a jump there are two rows with one time. A `run` gives the values between rows. */
export class Track {
  constructor(model, { t, states, p, stop, run }) {
    Object.assign(this, { model, t, states, p, stop, run, known: new Map() });
  }

  column(tree) {
    const name = JSON.stringify(tree);
    if (this.known.has(name)) return this.known.get(name);
    const { t, states, p, model } = this, { size } = model, formula = model.formulas([tree]);
    const values = new Float64Array(t.length), y = new Float64Array(size), out = new Float64Array(1);
    const place = model.variables.indexOf(tree);
    for (let k = 0; place >= 0 && k < t.length; k++) values[k] = states[k * size + place];
    for (let k = 0; place < 0 && k < t.length; k++) {
      for (let i = 0; i < size; i++) y[i] = states[k * size + i];
      values[k] = formula(t[k], y, p[k], out)[0];
    }
    this.known.set(name, values);
    return values;
  }

  /* A formula as a function of time. */
  curve(tree) {
    if (!this.run) return (time) => between(this.t, this.column(tree), time);
    const formula = this.model.formulas([tree]), out = new Float64Array(1);
    return (time) => {
      const { state, p } = this.run.at(time);
      return formula(time, state, p, out)[0];
    };
  }
}

/* A solved run, at every step and on both sides of every jump, and at so many `points` at least. */
export function sampled(run, points = 500) {
  const { table, width, count, model } = run, y = new Float64Array(model.size), p = [];
  const t = new Float64Array(count + points + 2), states = new Float64Array(t.length * model.size);
  for (let step = 0; step < count; step++) {
    const from = table[step * width], h = table[step * width + 1];
    const share = step === count - 1 && run.stop && h ? (run.reached - from) / h : 1;
    const pieces = Math.max(1, Math.ceil((points * h) / model.span));
    for (let k = 1; k <= pieces; k++) {
      t[p.length] = from + (h * share * k) / pieces;
      p.push(run.within(step, (share * k) / pieces, y));
      for (let i = 0, j = (p.length - 1) * y.length; i < y.length; i++) states[j + i] = y[i];
    }
  }
  return new Track(model, { t: t.subarray(0, p.length), states, p, stop: run.stop, run });
}
