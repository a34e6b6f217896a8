/* A small machine that works out formulas. It has a register for each node of their graph.

   A long run asks for the rates 100,000 times, and picking an instruction costs more than its
   arithmetic. So one instruction does a whole short sum or product, in the order in which it was
   written, and what rests only on the parameters or on time is worked out only when they change. */

import { Graph, PACE } from "./formula.js";

const OPERATIONS = ["sum", "product", "quotient", "pow", "min", "max", "exp", "log", "sqrt", "sin", "cos", "tanh", "abs"];
const MAX_TERMS = 4;
const FACTORS = 3;

/* An instruction reads `count` registers, a to h, and writes to one. */
function instruction(operation, to, reads) {
  const [a, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = reads;
  return { operation: OPERATIONS.indexOf(operation), to, count: reads.length, a, b, c, d, e, f, g, h };
}

function execute(code, r) {
  for (let k = 0; k < code.length; k++) {
    const x = code[k], a = r[x.a], b = r[x.b];
    let value;
    if (x.operation === 0) {
      value = a * b + r[x.c] * r[x.d];
      if (x.count > 4) value += r[x.e] * r[x.f];
      if (x.count > 6) value += r[x.g] * r[x.h];
    } else {
      switch (x.operation) {
        case 1: value = a * b * r[x.c]; break;
        case 2: value = (a * b * r[x.c]) / r[x.d]; break;
        case 3: value = a ** b; break;
        case 4: value = Math.min(a, b); break;
        case 5: value = Math.max(a, b); break;
        case 6: value = Math.exp(Math.min(a, 700)); break; // so that a steep logistic cannot overflow
        case 7: value = Math.log(a); break;
        case 8: value = Math.sqrt(a); break;
        case 9: value = Math.sin(a); break;
        case 10: value = Math.cos(a); break;
        case 11: value = Math.tanh(a); break;
        default: value = Math.abs(a);
      }
    }
    r[x.to] = value;
  }
}

/* The instructions that give a graph's results: a list for each pace. */
function assemble(graph) {
  const code = Object.values(PACE).map(() => []), done = new Set(), one = graph.nodeOf(1);
  const isSum = ({ operation }) => operation === "add" || operation === "sub";

  /* A term as a weight, which bears its sign, and what the weight multiplies. */
  function weighted(node, negative) {
    const scaled = node.operation === "mult" && [[node.a, node.b], [node.b, node.a]].find(([x]) => x.pace === PACE.parameters);
    if (!scaled || node.pace === PACE.parameters) return [graph.nodeOf(negative ? -1 : 1), node];
    return [negative ? graph.apply("mult", graph.nodeOf(-1), scaled[0]) : scaled[0], scaled[1]];
  }

  function terms(node, pace, room) {
    if (room === 1 || !isSum(node) || node.pace < pace) return weighted(node, false);
    return [...terms(node.a, pace, room - 1), ...weighted(node.b, node.operation === "sub")];
  }

  function factors(node, pace, room) {
    if (room === 1 || node.operation !== "mult" || node.pace < pace) return [node, ...Array(room - 1).fill(one)];
    return [...factors(node.a, pace, room - 1), node.b];
  }

  function fused(node) {
    const { operation, pace, a, b } = node;
    if (isSum(node)) return ["sum", terms(node, pace, MAX_TERMS)];
    if (operation === "mult") return ["product", factors(node, pace, FACTORS)];
    return operation === "div" ? ["quotient", [...factors(a, pace, FACTORS), b]] : [operation, [a, b]];
  }

  function emit(node) {
    if (node.operation && !done.has(node)) {
      const [operation, operands] = fused(node);
      code[node.pace].push(instruction(operation, node.place, operands.map(emit)));
      done.add(node);
    }
    return node.place;
  }

  graph.results.forEach(emit);
  return code;
}

/* To use one many times: `take` some parameters, write the scope's variables to the first
   `registers`, and `run`. */
export class Machine {
  constructor(trees, scope) {
    const graph = new Graph(trees, scope);
    [this.onParameters, this.onTime, this.onState] = assemble(graph);
    this.registers = Float64Array.from(graph.nodes, ({ number }) => number ?? 0);
    this.results = Int32Array.from(graph.results, ({ place }) => place);
    this.values = new Float64Array(trees.length);
    this.clock = scope.variables.length; // the register that holds t
    this.parameterCount = scope.parameters.length;
  }

  take(p) {
    const { registers, clock } = this;
    for (let k = 0; k < this.parameterCount; k++) registers[clock + 1 + k] = p[k];
    execute(this.onParameters, registers);
    execute(this.onTime, registers);
  }

  /* Bring the registers up to the time t. `results` says which of them hold the formulas' values. */
  work(t) {
    const { registers, clock } = this, moved = t !== registers[clock];
    registers[clock] = t;
    if (moved && this.onTime.length) execute(this.onTime, registers);
    execute(this.onState, registers);
  }

  /* The formulas' values at the time t. The next call writes over them. */
  run(t) {
    const { registers, results, values } = this;
    this.work(t);
    for (let k = 0; k < results.length; k++) values[k] = registers[results[k]];
    return values;
  }

  /* All three steps at once, with the variables in y. */
  at(t, y, p) {
    for (let i = 0; i < this.clock; i++) this.registers[i] = y[i];
    this.registers[this.clock] = t;
    this.take(p);
    return this.run(t);
  }
}
