/* Solving a model in the browser, by the Runge-Kutta pair of Dormand and Prince.

   As in Python, it is each compartment's relative error that is controlled, and a very small
   compartment is followed by its logarithm. One that is empty has no relative error to speak of,
   so it has an absolute tolerance, its `floor`, until it has begun to fill. */

import { Deep } from "./deep.js";
import { landmarks } from "./landmarks.js";
import { lastAtMost } from "./search.js";
import { shares, stages } from "./timetable.js";

const TOLERANCE = 1e-8;
const SMALL = 1e-30; // below this, take the logarithm
const DEEP = -600; // a logarithm close to where floats run out
const WORK = 6e5; // the budget: steps times the size of the model
const MAX_FLIPS = 2000; // of the triggers, in one run
const PATIENCE = 2000; // and milliseconds, for a slow device

/* A solved model. A row of `table` is one step: its start, its length and its place in `settings`,
   the list of parameters in force, then for each variable five coefficients and whether they
   describe a logarithm. `stop` says why a run ended early. */
class Run {
  constructor(model, table) {
    this.model = model;
    this.settings = [];
    this.width = 3 + 6 * model.size;
    this.table = table ?? new Float64Array(256 * this.width);
    this.count = this.reached = 0;
    this.stop = null;
  }

  /* Fill y with the state a share x of the way through a step, and return the parameters then. */
  within(step, x, y) {
    const a = this.table, row = step * this.width;
    for (let i = 0, j = row + 3; i < y.length; i++, j += 6) {
      const u = a[j] + x * (a[j + 1] + (1 - x) * (a[j + 2] + x * (a[j + 3] + (1 - x) * a[j + 4])));
      y[i] = a[j + 5] ? Math.exp(Math.max(u, -700)) : Math.max(u, 0);
    }
    return this.settings[a[row + 2]];
  }

  /* The state and the parameters at any time that the run reached, just after any pulse. */
  at(t) {
    const { table, width, model } = this, state = new Float64Array(model.size);
    const step = lastAtMost(this.count, (k) => table[k * width], t);
    const p = this.within(step, (t - table[step * width]) / (table[step * width + 1] || 1), state);
    return { state, p };
  }
}

/* One run in the making. `u` holds the variables, each a compartment or its logarithm. */
class Stepper {
  constructor(model, initial, { tolerance = TOLERANCE, sharers = 1, replacing }) {
    const n = (this.n = model.size), zeros = () => new Float64Array(n);
    this.run = new Run(model, replacing?.table);
    this.model = model;
    this.machine = model.change;
    this.tolerance = tolerance;
    this.active = new Set(); // the triggers that are on
    [this.u, this.next, this.y, this.floor] = [0, 0, 0, 0].map(zeros);
    this.logged = new Uint8Array(n);
    this.u.set(initial);
    this.k = Array.from({ length: 7 }, zeros); // the slopes within a step
    this.t = model.start;
    this.tries = this.switches = 0;
    this.h = 1e-6 * model.span;
    this.deadline = performance.now() + PATIENCE / sharers;
    this.budget = WORK / (n + 3) / sharers;
  }

  value(u, i) {
    if (!this.logged[i]) return Math.max(u[i], 0);
    return u[i] > DEEP ? Math.exp(u[i]) : Deep.made(1, u[i]);
  }

  state() {
    return this.u.map((_, i) => Deep.float(this.value(this.u, i)));
  }

  /* The slopes at the time t, for variables of which one is below the range of floats. */
  deepSlope(t, u, out) {
    const values = [];
    for (let i = 0; i < this.n; i++) values.push(this.value(u, i));
    const changes = this.model.deepChange(t, values, this.p);
    for (let i = 0; i < this.n; i++) out[i] = Deep.float(Deep.div(changes[i], this.logged[i] ? values[i] : 1));
  }

  slope(t, u, out) {
    const { n, logged, machine } = this, { registers: y, results } = machine;
    for (let i = 0; i < n; i++) {
      if (!logged[i]) y[i] = u[i] < 0 ? 0 : u[i];
      else if (u[i] <= DEEP) return this.deepSlope(t, u, out);
      else y[i] = Math.exp(u[i]);
    }
    machine.work(t);
    for (let i = 0; i < n; i++) out[i] = logged[i] ? y[results[i]] / y[i] : y[results[i]];
  }

  /* Try a step into `next`, by way of the slopes a to g. Returns its error as a multiple of what is allowed. */
  attempt(h) {
    const { n, t, u, next, k, logged, floor } = this, a = k[0], b = k[1], c = k[2], d = k[3], e = k[4], f = k[5], g = k[6];
    for (let i = 0; i < n; i++) next[i] = u[i] + h * (1 / 5 * a[i]);
    this.slope(t + 1 / 5 * h, next, b);
    for (let i = 0; i < n; i++) next[i] = u[i] + h * (3 / 40 * a[i] + 9 / 40 * b[i]);
    this.slope(t + 3 / 10 * h, next, c);
    for (let i = 0; i < n; i++) next[i] = u[i] + h * (44 / 45 * a[i] - 56 / 15 * b[i] + 32 / 9 * c[i]);
    this.slope(t + 4 / 5 * h, next, d);
    for (let i = 0; i < n; i++) {
      next[i] = u[i] + h * (19372 / 6561 * a[i] - 25360 / 2187 * b[i] + 64448 / 6561 * c[i] - 212 / 729 * d[i]);
    }
    this.slope(t + 8 / 9 * h, next, e);
    for (let i = 0; i < n; i++) {
      next[i] = u[i] + h * (9017 / 3168 * a[i] - 355 / 33 * b[i] + 46732 / 5247 * c[i] + 49 / 176 * d[i] - 5103 / 18656 * e[i]);
    }
    this.slope(t + h, next, f);
    for (let i = 0; i < n; i++) {
      next[i] = u[i] + h * (35 / 384 * a[i] + 500 / 1113 * c[i] + 125 / 192 * d[i] - 2187 / 6784 * e[i] + 11 / 84 * f[i]);
    }
    this.slope(t + h, next, g);
    let worst = 0;
    for (let i = 0; i < n; i++) {
      const error = 71 / 57600 * a[i] - 71 / 16695 * c[i] + 71 / 1920 * d[i] - 17253 / 339200 * e[i] + 22 / 525 * f[i] - 1 / 40 * g[i];
      const size = logged[i] ? 1 : Math.max(u[i], Math.abs(next[i])) + floor[i];
      // Nothing can be known better than it changes in the rounding of t.
      const blur = logged[i] ? Math.abs(u[i]) : Math.abs(t) * (Math.abs(a[i]) + Math.abs(g[i]));
      worst = Math.max(worst, Math.abs(h * error) / (this.tolerance * size + 1e-15 * blur));
    }
    return Number.isNaN(worst) ? Infinity : worst;
  }

  /* Add the curve through the step just tried to the run's table. */
  record(h) {
    const { run, u, next, k } = this, a = k[0], c = k[2], d = k[3], e = k[4], f = k[5], g = k[6];
    let j = run.count++ * run.width;
    if (j === run.table.length) {
      const full = run.table;
      (run.table = new Float64Array(2 * j)).set(full);
    }
    const { table } = run;
    table[j++] = this.t, table[j++] = h, table[j++] = run.settings.length - 1;
    for (let i = 0; i < this.n; i++, j += 6) {
      table[j] = u[i], table[j + 5] = this.logged[i];
      if (h === 0) {
        table[j + 1] = table[j + 2] = table[j + 3] = table[j + 4] = 0;
        continue;
      }
      const rise = next[i] - u[i], bend = h * a[i] - rise;
      table[j + 1] = rise, table[j + 2] = bend, table[j + 3] = rise - h * g[i] - bend;
      table[j + 4] = h * (-12715105075 / 11282082432 * a[i] + 87487479700 / 32700410799 * c[i] - 10690763975 / 1880347072 * d[i] +
        701980252875 / 199316789632 * e[i] - 1453857185 / 822651844 * f[i] + 69997945 / 29380423 * g[i]);
    }
  }

  /* Give the compartments that are empty a tolerance far below anything else in play. */
  restart() {
    const { u, logged, floor, k } = this;
    this.slope(this.t, u, k[0]);
    let smallest = 1;
    for (let i = 0; i < this.n; i++) {
      if (!logged[i] && u[i] > 0) smallest = Math.min(smallest, u[i]);
      if (!logged[i] && k[0][i] > 0) smallest = Math.min(smallest, k[0][i]);
    }
    const least = Math.max(1e-12 * smallest, 1e-120);
    for (let i = 0; i < this.n; i++) if (!logged[i] && u[i] === 0) floor[i] = least;
  }

  store(i, value) {
    this.logged[i] = typeof value !== "number";
    this.u[i] = this.logged[i] ? Deep.log(value) : value;
  }

  /* Pulses at one instant all draw on what was there just before it. */
  fire(pulses) {
    const before = Array.from(this.u, (_, i) => this.value(this.u, i)), left = before.map(() => 1);
    const taken = shares(pulses, (i) => (i === null ? 1 : Deep.float(before[i])));
    pulses.forEach(({ from }, k) => from !== null && (left[from] -= taken[k]));
    left.forEach((share, i) => share < 1 && this.store(i, Deep.mult(before[i], share > 1e-15 ? share : 0)));
    pulses.forEach(({ from, to, tally, size }, k) => {
      const moved = from === null ? size : Deep.mult(before[from], taken[k]);
      for (const i of [to, tally]) if (i !== null) this.store(i, Deep.add(this.value(this.u, i), moved));
    });
  }

  /* The triggers that are due to switch at a time when the state is y. */
  due(t, y) {
    return this.model.triggers.filter((each) => this.model.due(each, this.active.has(each), t, y, this.p));
  }

  /* Start afresh from here with a stage's parameters, once these triggers have been switched. */
  begin(stage, triggers) {
    for (const trigger of triggers) if (!this.active.delete(trigger)) this.active.add(trigger);
    this.run.settings.push((this.p = this.model.switched(stage.p, this.active)));
    this.machine.take(this.p);
    this.restart();
    this.record(0);
  }

  /* How far into the step just recorded a trigger first falls due, and which do so; or nothing. */
  interruption(h) {
    const parts = 2 ** 30, dueAt = (part) => {
      this.run.within(this.run.count - 1, part / parts, this.y);
      return this.due(this.t + (h * part) / parts, this.y);
    };
    const by = [1, 2, 3, 4, 5, 6, 7, 8].map((k) => (k * parts) / 8).find((part) => dueAt(part).length);
    const first = by && 1 + lastAtMost(by, (part) => dueAt(part).length, 0);
    return first && { length: (h * first) / parts, triggers: dueAt(first) };
  }

  /* A step took a compartment below zero. If a flow is really draining it, and this is no mere
     rounding error, stop the run and return the time at which it ran dry. */
  drained(i, h) {
    const { run, y, model } = this, parts = 2 ** 30;
    run.within(run.count - 1, 1, y);
    if (this.k[6][i] * model.span >= -1e-12 * y.reduce((a, b) => a + b)) return Infinity;
    const empty = (part) => (run.within(run.count - 1, part / parts, y), y[i] > 0 ? 0 : 1);
    run.stop = { why: "drained", name: model.compartments[i] };
    return this.t + (h * lastAtMost(parts, empty, 0)) / parts;
  }

  /* Move to the end of a step that has been recorded, and choose which logarithms to follow. */
  accept(h, t) {
    const { n, u, next, logged, floor, k, run } = this;
    let changed = false;
    for (let i = 0; i < n; i++) {
      if (!logged[i] && next[i] < 0) t = Math.min(t, this.drained(i, h));
      u[i] = next[i], k[0][i] = k[6][i];
      if (logged[i] ? u[i] > Math.log(1e3 * SMALL) : u[i] < 0) {
        this.store(i, this.value(u, i));
        changed = true;
      } else if (!logged[i] && u[i] > floor[i]) {
        floor[i] = 0;
        if (u[i] > 1e150) run.stop = { why: "blows up", name: this.model.compartments[i] };
        if (u[i] < SMALL && Math.abs(h * k[0][i]) < u[i]) {
          this.store(i, Deep.made(1, Math.log(u[i])));
          changed = true;
        }
      }
    }
    this.t = t;
    if (changed) this.restart();
  }

  /* No step can follow the logarithm of an all but empty compartment once people pour into it.
     Go back to the compartment itself, and say whether there was one. */
  release() {
    for (const slopes of this.k) {
      const i = slopes.findIndex((slope, j) => this.logged[j] && slope * this.model.span > 1e9);
      if (i < 0) continue;
      this.store(i, Math.exp(this.u[i]));
      this.floor[i] = 2 * this.u[i];
      this.restart();
      return true;
    }
    return false;
  }

  /* Take the last step again, only as far as the moment at which some triggers switch. */
  stopShort({ length, triggers }, stage) {
    this.run.count--;
    this.attempt(length);
    this.record(length);
    this.accept(length, this.t + length);
    if (!this.run.stop) this.begin(stage, triggers);
    if (++this.switches > MAX_FLIPS) this.run.stop = { why: "chatter", name: triggers[0].name };
  }

  advance(goal, stage) {
    const { run, model } = this;
    while (this.t < goal && !run.stop) {
      const last = this.h >= goal - this.t, h = last ? goal - this.t : this.h;
      const error = this.attempt(h);
      const better = h * Math.min(5, Math.max(0.2, 0.9 * error ** -0.2));
      this.h = Math.min(last && error <= 1 ? Math.max(this.h, better) : better, model.span / 50);
      if (error <= 1) {
        this.record(h);
        const cut = model.triggers.length && this.interruption(h);
        if (cut) this.stopShort(cut, stage);
        else this.accept(h, last ? goal : this.t + h);
      } else if (h < 1e-12 * model.span && !this.release()) {
        if (this.t + this.h === this.t || this.h < 1e-200) run.stop = { why: "undefined" };
      }
      const late = ++this.tries % 64 === 0 && performance.now() > this.deadline;
      if (late || this.tries > this.budget) run.stop ??= { why: "budget" };
    }
  }
}

/* Solve from the model's start to its end, with these parameters and initial values. Runs that are
   made together share one budget between `sharers`. A run takes over the memory of one that it
   is `replacing`. */
export function solve(model, setting, options = {}) {
  const stepper = new Stepper(model, setting.initial, options), { run } = stepper;
  for (const stage of stages(model, setting.values)) {
    if (stage.pulses.length) stepper.fire(stage.pulses);
    stepper.p = model.switched(stage.p, stepper.active);
    stepper.begin(stage, model.triggers.length ? stepper.due(stage.start, stepper.state()) : []);
    const goals = [stage.end, ...landmarks(model, { ...stage, p: stepper.p })];
    while (goals.length) stepper.advance(goals.pop(), stage);
    if (run.stop) break;
  }
  run.reached = stepper.t;
  return run;
}

/* The time from which a finer solution parts from this one, as happens in chaos; or nothing. */
export function parting(run, setting) {
  const fine = solve(run.model, setting, { tolerance: TOLERANCE / 3 });
  for (let k = 2; k <= 200 && !fine.stop; k++) {
    const t = run.model.start + (k * (run.reached - run.model.start)) / 200, other = fine.at(t).state;
    if (run.at(t).state.some((y, i) => Math.abs(y - other[i]) > 1e-3 * y + 1e-300)) return t;
  }
}
