/* A model's description, made ready to solve. docs/live-figures.md gives its format.

   The state y holds the compartments and then a tally for each route whose total is wanted, named
   as in "S -> I". The array p holds the parameters that are not formulas. An interpolated schedule
   takes three places in it: its level, its slope and the time from which these are reckoned. */

import { compileDeep } from "./deep.js";
import { watchList } from "./landmarks.js";
import { Machine } from "./machine.js";

export const routeOf = ({ source, target }) => `${source ?? ""} -> ${target ?? ""}`.trim();
const added = (trees) => (trees.length ? ["+", ...trees] : 0);

export class Model {
  constructor(description, { start, end }, tallies = []) {
    const { flows = [], pulses = [], params = {}, initial = {}, infected = [], population } = description;
    const ends = [...flows, ...pulses].flatMap((move) => [move.source, move.target]);
    this.compartments = [...new Set(ends.filter(Boolean))];
    this.variables = [...this.compartments, ...tallies];
    Object.assign(this, { start, end, span: end - start, size: this.variables.length, infected });
    this.population = population ?? this.compartments;
    this.known = new Map();
    this.readParameters(params);
    this.initial = new Map(Object.entries(initial));

    const place = (name) => (this.variables.includes(name) ? this.variables.indexOf(name) : null);
    const placed = (move) => ({
      ...move, route: routeOf(move), from: place(move.source), to: place(move.target), tally: place(routeOf(move)),
    });
    [this.flows, this.pulses] = [flows.map(placed), pulses.map(placed)];
    const along = (end, i) => this.flows.filter((flow) => flow[end] === i).map((flow) => flow.rate);
    this.changes = this.variables.map((_, i) => {
      const [gains, losses] = [along(i < this.compartments.length ? "to" : "tally", i), along("from", i)];
      return losses.length ? ["-", added(gains), ...losses] : added(gains);
    });
    this.change = new Machine(this.changes, this);
    this.deepChange = compileDeep(this.changes, this);
    this.rates = new Machine(flows.map((flow) => flow.rate), this);
    this.watched = watchList(this, added(flows.map((flow) => flow.rate)));
    for (const trigger of this.triggers) trigger.margins = new Machine([trigger.on, trigger.off ?? -1], this);
  }

  readParameters(params) {
    this.definitions = new Map([["pi", Math.PI], ["N", added(this.population)]]);
    [this.parameters, this.values, this.schedules, this.triggers] = [[], [], [], []];
    const slot = (name, value = 0) => (this.values.push(value), this.parameters.push(name) - 1);
    for (const [name, value] of Object.entries(params)) {
      this.definitions.delete(name);
      if (typeof value === "number") slot(name, value);
      else if (typeof value === "string" || Array.isArray(value)) this.definitions.set(name, value);
      else if ("on" in value) this.triggers.push({ ...value, name, slot: slot(name) });
      else if (!value.interpolate) this.schedules.push({ ...value, name, slot: slot(name) });
      else {
        const parts = ["level", "slope", "from"].map((part) => `${name} ${part}`);
        this.schedules.push({ ...value, name, slot: parts.map((part) => slot(part))[0] });
        this.definitions.set(name, ["+", parts[0], ["*", parts[1], ["-", "t", parts[2]]]]);
      }
    }
  }

  /* A machine for the trees. So many `extras`, named #0, #1, ..., follow the parameters. */
  formulas(trees, extras = 0) {
    const name = JSON.stringify(trees);
    if (!this.known.has(name)) {
      const parameters = [...this.parameters, ...Array.from({ length: extras }, (_, k) => `#${k}`)];
      this.known.set(name, new Machine(trees, { ...this, parameters }));
    }
    return this.known.get(name);
  }

  /* The value of a formula of the parameters alone. */
  constant(tree, values) {
    return typeof tree === "number" ? tree : this.formulas([tree]).at(this.start, [], values)[0];
  }

  /* A machine for the first state, whose variables are the compartments that are `given` outright. */
  starter(given) {
    const name = JSON.stringify({ given });
    if (!this.known.has(name)) {
      const definitions = new Map([...this.definitions, ...this.compartments.map((each) => [each, this.initial.get(each) ?? 0])]);
      this.known.set(name, new Machine(this.compartments, { variables: given, parameters: this.parameters, definitions }));
    }
    return this.known.get(name);
  }

  /* The parameters and the first state, with the `chosen` values, a Map by name, for the model's own. */
  setting(chosen) {
    const values = Float64Array.from(this.parameters, (name, k) => chosen.get(name) ?? this.values[k]);
    const given = this.compartments.filter((name) => chosen.has(name));
    const initial = this.starter(given).at(this.start, given.map((name) => chosen.get(name)), values);
    return { values, initial: this.variables.map((_, i) => initial[i] ?? 0) };
  }

  /* Whether a trigger, which is on or not, is due to switch. */
  due(trigger, on, t, y, p) {
    const margin = trigger.margins.at(t, y, p)[Number(on)];
    return margin > 0 || (margin === 0 && trigger.inclusive?.[Number(on)]);
  }

  /* The parameters with each trigger's value filled in. `active` holds those that are on. */
  switched(p, active) {
    if (!this.triggers.length) return p;
    const values = Float64Array.from(p);
    for (const each of this.triggers) values[each.slot] = this.constant(active.has(each) ? each.during : each.usual, p);
    return values;
  }
}
