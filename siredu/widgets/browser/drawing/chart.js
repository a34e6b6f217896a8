/* Axes and curves, written out as SVG. */

import { raised, rounded } from "./text.js";

export const clamp = (x, low, high) => Math.max(low, Math.min(high, x));
export const union = (ranges) => [Math.min(...ranges.map((r) => r[0])), Math.max(...ranges.map((r) => r[1]))];

/* The least of 1, 2 and 5 times a power of ten that is no less than x. */
export function nice(x) {
  const power = 10 ** Math.floor(Math.log10(x));
  return power * [1, 2, 5, 10].find((m) => m * power >= x * (1 - 1e-9));
}

/* The least and greatest of some values; on a log axis, of their logarithms. */
export function extent(arrays, log) {
  let low = Infinity, high = -Infinity;
  for (const values of arrays) {
    for (let k = 0; k < values.length; k++) {
      const v = values[k];
      if (Number.isFinite(v) && (!log || v > 0)) low = Math.min(low, v), high = Math.max(high, v);
    }
  }
  return log && low <= high ? [Math.max(Math.log10(low), -300), Math.log10(high)] : [low, high];
}

/* An axis with about `count` ticks. Unless it is `exact`, its ends move out to round numbers. */
function axis({ range: [low, high], log, exact }, count) {
  if (!(high > low)) [low, high] = Number.isFinite(low) ? [low, low + (Math.abs(low) || 1)] : [0, 1];
  const step = Math.max(nice((high - low) / count), log ? 1 : 0), ticks = [];
  const grain = log ? Math.max(1, nice(step / 10)) : step / 2;
  if (!exact) {
    low = grain * Math.floor(low / grain + 1e-6);
    high = Math.max(grain * Math.ceil(high / grain - 1e-6), low + grain);
  }
  for (let k = Math.ceil(low / step - 1e-6); k * step <= high + 1e-6 * step && ticks.length < 20; k++) {
    const power = Math.abs(k * step) > 3 && `10${raised(k * step)}`;
    ticks.push([k * step, log ? power || rounded(10 ** (k * step), 1) : rounded(k * step, 6, true)]);
  }
  return { low, high, ticks };
}

/* The frame of a plot: `x` and `y` turn values into pixels, and `point` turns pixels back. Each axis
   is {range, log, exact}; the range of a log axis is that of the logarithms. */
export function frame(width, height, across, upward) {
  const up = axis(upward, height / 48);
  const left = 14 + 7 * Math.max(3, ...up.ticks.map(([, text]) => text.length));
  const along = axis(across, (width - left) / 66);
  const right = width - Math.max(16, ...along.ticks.map(([, text]) => 4 * text.length));
  const top = 10, bottom = height - 26;
  const [dx, dy] = [(right - left) / (along.high - along.low), (bottom - top) / (up.high - up.low)];
  const place = (v) => left + (v - along.low) * dx, level = (v) => bottom - (v - up.low) * dy;
  const x = (v) => clamp(place(across.log ? Math.log10(Math.max(v, 0)) : v), -1e4, 1e4);
  const y = (v) => clamp(level(upward.log ? Math.log10(Math.max(v, 0)) : v), -1e4, 1e4);
  const value = (v, { log }) => (log ? 10 ** v : v);
  const point = (px, py) => [value(along.low + (px - left) / dx, across), value(up.low + (bottom - py) / dy, upward)];
  const grid = [
    ...up.ticks.map(([v, text]) => `<path class="sl-grid" d="M${left} ${level(v)}H${right}"/>
      <text x="${left - 8}" y="${level(v) + 4}" text-anchor="end">${text}</text>`),
    ...along.ticks.map(([v, text]) => `<path class="sl-axis" d="M${place(v)} ${bottom}v5"/>
      <text x="${place(v)}" y="${bottom + 19}" text-anchor="middle">${text}</text>`),
    `<path class="sl-axis" d="M${left} ${bottom}H${right}"/>`,
  ];
  // An inner svg clips what is in it, and needs no id that could clash with another figure's.
  const box = [left - 5, top - 6, right - left + 10, bottom - top + 12];
  const markup = `${grid.join("")}<svg class="sl-marks" x="${box[0]}" y="${box[1]}" width="${box[2]}"
    height="${box[3]}" viewBox="${box.join(" ")}"/><g class="sl-cursor"/>`;
  return { x, y, point, markup, left, right, top, bottom };
}

const TENTHS = new Array(20000); // each place in a plot is spelt only once, since spelling is slow

function spelt(place) {
  const tenths = Math.round(10 * place);
  return tenths >= 0 && tenths < TENTHS.length ? (TENTHS[tenths | 0] ??= `${tenths / 10}`) : `${tenths / 10}`;
}

export const pixel = (x, y) => `${spelt(x)} ${spelt(y)}`;

export const path = (kind, d, look = "") => `<path class="${kind}" d="${d}" ${look}/>`;
export const dot = (kind, x, y, look = "", radius = 4) =>
  Number.isFinite(x + y) ? `<circle class="${kind}" cx="${x}" cy="${y}" r="${radius}" ${look}/>` : "";
export const caption = (kind, x, y, html, anchor = "middle") =>
  `<text class="${kind}" x="${x}" y="${y}" text-anchor="${anchor}">${html.replace(/<(\/?)\w+>/g, "<$1tspan>")}</text>`;
export const block = (kind, x0, x1, y0, y1, look = "") => path(kind, `M${pixel(x0, y0)}H${x1}V${y1}H${x0}Z`, look);

/* Many dots in one path, whose stroke gives them their size. */
export const specks = (kind, places, look) =>
  path(kind, places.map(([x, y]) => (Number.isFinite(x + y) ? `M${pixel(x, y)}h0` : "")).join(""), look);

export const tint = (colour) => `style="--tint:${colour}"`;

/* An entry of a legend: a sample of some marks, and what they stand for. */
export const key = (marks, html) =>
  `<span><svg width="22" height="10" aria-hidden="true">${marks}</svg> ${html}</span>`;
export const lineKey = (kind, look, html) => key(path(kind, "M2 5H20", look), html);
