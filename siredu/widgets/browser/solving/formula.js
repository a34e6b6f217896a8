/* Formulas arrive as trees, and are only ever read as data, so no text is run as code.

   A tree is a number, a name, or [operation, ...operands], such as ["*", "gamma", "I"]. */

const BINARY = { "+": "add", "-": "sub", "*": "mult", "/": "div", "^": "pow", min: "min", max: "max" };
const UNARY = ["exp", "log", "sqrt", "sin", "cos", "tanh", "abs"];

/* How often a part of a formula changes: with the parameters alone, with time, or with the state. */
export const PACE = { parameters: 0, time: 1, state: 2 };

/* Some formulas as a list of `nodes`, in which a part that occurs twice is listed once. Each node has
   its `place` in the list and its `pace`. The scope's variables come first, then t, then the
   parameters. Any other node is a `number`, or an `operation` on the earlier nodes `a` and `b`. */
export class Graph {
  constructor(trees, { variables, parameters, definitions }) {
    Object.assign(this, { definitions, nodes: [], known: new Map(), open: new Set() });
    for (const name of variables) this.add(name, { pace: PACE.state });
    this.add("t", { pace: PACE.time });
    for (const name of parameters) this.add(name, { pace: PACE.parameters });
    this.results = trees.map((tree) => this.nodeOf(tree));
  }

  add(name, { pace, number, operation, a, b }) {
    const node = { place: this.nodes.length, pace, number, operation, a, b };
    this.nodes.push(node);
    if (!this.known.has(name)) this.known.set(name, node);
    return node;
  }

  apply(operation, a, b = a) {
    const name = `${operation} ${a.place} ${b.place}`;
    return this.known.get(name) ?? this.add(name, { pace: Math.max(a.pace, b.pace), operation, a, b });
  }

  defined(name) {
    if (!this.definitions.has(name)) throw new Error(`${name} is not a parameter or a compartment.`);
    if (this.open.has(name)) throw new Error(`${name} is defined in terms of itself.`);
    this.open.add(name);
    return this.known.set(name, this.nodeOf(this.definitions.get(name))).get(name);
  }

  nodeOf(tree) {
    if (typeof tree === "number") return this.known.get(tree) ?? this.add(tree, { pace: PACE.parameters, number: tree });
    if (typeof tree === "string") return this.known.get(tree) ?? this.defined(tree);
    const [name, ...operands] = Array.isArray(tree) ? tree : [], parts = operands.map((part) => this.nodeOf(part));
    if (name === "-" && parts.length === 1) return this.apply("sub", this.nodeOf(0), parts[0]);
    if (UNARY.includes(name) && parts.length === 1) return this.apply(name, parts[0]);
    if (!Object.hasOwn(BINARY, name) || !parts.length) throw new Error(`${tree} is not a formula.`);
    return parts.reduce((a, b) => this.apply(BINARY[name], a, b));
  }
}

/* Every name that a tree rests on, directly or through the `definitions`. */
export function namesIn(tree, definitions = new Map(), found = new Set()) {
  if (Array.isArray(tree)) for (const part of tree.slice(1)) namesIn(part, definitions, found);
  if (typeof tree === "string" && !found.has(tree)) namesIn(definitions.get(tree), definitions, found.add(tree));
  return found;
}
