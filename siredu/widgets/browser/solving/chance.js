/* Random runs, in which whole people move one at a time (Gillespie's direct method).

   Time is cut into short slices. Within one, a rate that is a formula of time is held at its value
   in the middle; rates that do not depend on time, and schedules that step, are exact. */

import { namesIn } from "./formula.js";
import { shares, stages } from "./timetable.js";
import { Track } from "./track.js";

const SLICES = 1000; // at least, across the whole run, if the rates are formulas of time
const DETAILED = 1500; // the first so many events each get rows of their own in the track
const MAX_EVENTS = 2e7;

/* A source of numbers between 0 and 1: a counter, scrambled by the last step of MurmurHash3. */
export function randomSource(seed) {
  let counter = Math.imul(seed + 1, 0x2c1b3c6d);
  return () => {
    let x = (counter = (counter + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (((x ^ (x >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
}

class RandomRun {
  constructor(model, initial, random) {
    Object.assign(this, { model, random, t: model.start, events: 0, active: new Set(), stop: null });
    this.y = Float64Array.from(initial, Math.round);
    this.rows = { t: [], states: [], p: [] };
    this.wait = -Math.log(random()); // the hazard that must build up before the next event
  }

  keep() {
    this.rows.t.push(this.t);
    this.rows.p.push(this.p);
    for (let i = 0; i < this.y.length; i++) this.rows.states.push(this.y[i]);
  }

  move({ from, to, tally }, people) {
    if (from !== null) this.y[from] -= people;
    if (to !== null) this.y[to] += people;
    if (tally !== null) this.y[tally] += people;
  }

  /* Each person in a source is taken by one of the pulses at most, with its share as the chance. */
  fire(pulses) {
    const left = [...this.y], untaken = left.map(() => 1), taken = shares(pulses, (i) => left[i] ?? 1);
    const held = [...left];
    pulses.forEach((pulse, k) => {
      const { from } = pulse;
      let people = pulse.counted ? Math.round(from === null ? pulse.size : taken[k] * held[from]) : 0;
      if (from !== null) {
        if (!pulse.counted) for (let j = 0; j < left[from]; j++) people += this.random() * untaken[from] < taken[k];
        left[from] -= (people = Math.min(people, left[from]));
        untaken[from] -= taken[k];
      }
      this.move(pulse, people);
    });
  }

  watch(stage) {
    for (const trigger of this.model.triggers) {
      if (!this.model.due(trigger, this.active.has(trigger), this.t, this.y, this.p)) continue;
      if (!this.active.delete(trigger)) this.active.add(trigger);
      this.p = this.model.switched(stage.p, this.active);
    }
  }

  /* Go on to the next event, or to the end of the slice if that comes first. */
  step(middle, until, stage) {
    const { model, y } = this, rates = model.rates.at(middle, y, this.p);
    let total = 0;
    for (let k = 0; k < rates.length; k++) total += rates[k] >= 0 ? rates[k] : NaN;
    if (!Number.isFinite(total)) return void (this.stop = { why: "negative" });
    if (total * (until - this.t) <= this.wait) {
      this.wait -= total * (until - this.t);
      this.t = until;
    } else {
      let k = 0;
      for (let share = this.random() * total; (share -= rates[k]) > 0 && k < rates.length - 1; ) k++;
      this.t += this.wait / total;
      this.wait = -Math.log(this.random());
      if (y[model.flows[k].from] === 0) return void (this.stop = { why: "drained", name: model.flows[k].source });
      if (++this.events <= DETAILED) this.keep();
      this.move(model.flows[k], 1);
      if (this.events > MAX_EVENTS) this.stop = { why: "crowded" };
    }
    this.watch(stage);
    if (this.events <= DETAILED || this.t === until || this.t > this.rows.t.at(-1) + model.span / 2000) this.keep();
  }
}

/* Make one run, as a generator that returns its track. `guide` holds the times at which the
   equations were solved, which lie close together wherever a formula of time changes fast. */
export function* simulate(model, { values, initial }, random, guide) {
  const run = new RandomRun(model, initial, random);
  const timed = namesIn(["+", ...model.changes], model.definitions).has("t"), length = timed ? SLICES : 100;
  const even = Array.from({ length }, (_, k) => model.start + (k * model.span) / length);
  const edges = Float64Array.from([...even, ...(timed ? guide : [])]).sort();
  let next = 0, steps = 0;
  for (const stage of stages(model, values)) {
    run.fire(stage.pulses);
    run.p = model.switched(stage.p, run.active);
    run.watch(stage);
    run.keep();
    while (run.t < stage.end && !run.stop) {
      while (edges[next] <= run.t) next++;
      const until = Math.min(edges[next] ?? Infinity, stage.end), middle = (run.t + until) / 2;
      while (run.t < until && !run.stop) {
        run.step(middle, until, stage);
        if (++steps % 5000 === 0) yield;
      }
    }
    if (run.stop) break;
  }
  const { t, states, p } = run.rows;
  return new Track(model, { t: Float64Array.from(t), states, p, stop: run.stop });
}
