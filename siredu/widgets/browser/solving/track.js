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

  fill(values, machine) {
    const { t, states, p } = this, { size } = this.model, { registers } = machine;
    for (let k = 0; k < values.length; k++) {
      if (k === 0 || p[k] !== p[k - 1]) machine.take(p[k]);
      for (let i = 0; i < size; i++) registers[i] = states[k * size + i];
      values[k] = machine.run(t[k])[0];
    }
  }

  column(tree) {
    const name = JSON.stringify(tree);
    if (this.known.has(name)) return this.known.get(name);
    const { t, states, model } = this, { size } = model, values = new Float64Array(t.length);
    const place = model.variables.indexOf(tree);
    if (place < 0) this.fill(values, model.formulas([tree]));
    else for (let k = 0; k < values.length; k++) values[k] = states[k * size + place];
    this.known.set(name, values);
    return values;
  }

  /* A formula as a function of time. */
  curve(tree) {
    if (!this.run) return (time) => between(this.t, this.column(tree), time);
    const formula = this.model.formulas([tree]);
    return (time) => {
      const { state, p } = this.run.at(time);
      return formula.at(time, state, p)[0];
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
