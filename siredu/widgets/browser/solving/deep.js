/* Arithmetic for numbers below the range of floats, where a long trough can take an epidemic.
   A value is an ordinary number, or {m, k}, which stands for m e^k. */

import { Graph } from "./formula.js";

const plain = (a) => typeof a === "number";
const mantissa = (a) => (plain(a) ? a : a.m);
const exponent = (a) => (plain(a) ? 0 : a.k);
const made = (m, k) => (k === 0 || m === 0 ? m : { m, k });
const float = (a) => (plain(a) ? a : a.m * Math.exp(a.k));

function sum(a, b, sign) {
  if (plain(a) && plain(b)) return a + sign * b;
  const m = mantissa(a), n = sign * mantissa(b), j = exponent(a), k = exponent(b);
  if (n === 0) return a;
  if (m === 0) return made(n, k);
  return j > k ? made(m + n * Math.exp(k - j), j) : made(n + m * Math.exp(j - k), k);
}

export const Deep = {
  made,
  float,
  add: (a, b) => sum(a, b, 1),
  sub: (a, b) => sum(a, b, -1),
  mult: (a, b) => made(mantissa(a) * mantissa(b), exponent(a) + exponent(b)),
  div: (a, b) => made(mantissa(a) / mantissa(b), exponent(a) - exponent(b)),
  pow: (a, b) => made(mantissa(a) ** float(b), exponent(a) * float(b)),
  sqrt: (a) => Deep.pow(a, 0.5),
  log: (a) => Math.log(mantissa(a)) + exponent(a),
  exp: (a) => Math.exp(Math.min(float(a), 700)),
  abs: (a) => made(Math.abs(mantissa(a)), exponent(a)),
  cos: (a) => Math.cos(float(a)),
  sin: (a) => (Math.abs(float(a)) < 1e-20 ? a : Math.sin(float(a))),
  tanh: (a) => (Math.abs(float(a)) < 1e-20 ? a : Math.tanh(float(a))),
  min: (a, b) => (mantissa(sum(a, b, -1)) > 0 ? b : a),
  max: (a, b) => (mantissa(sum(a, b, -1)) < 0 ? b : a),
};

/* A function (t, y, p) that gives the trees' values in this arithmetic. */
export function compileDeep(trees, scope) {
  const { nodes, results } = new Graph(trees, scope), values = nodes.map(({ number }) => number);
  const work = nodes.filter(({ operation }) => operation).map(({ place, operation, a, b }) => [place, Deep[operation], a.place, b.place]);
  return (t, y, p) => {
    for (let i = 0; i < y.length; i++) values[i] = y[i];
    values[y.length] = t;
    for (let k = 0; k < p.length; k++) values[y.length + 1 + k] = p[k];
    for (const step of work) values[step[0]] = step[1](values[step[2]], values[step[3]]);
    return results.map(({ place }) => values[place]);
  };
}
