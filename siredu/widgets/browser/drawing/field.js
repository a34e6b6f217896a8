/* What is drawn in a plane: a direction field, contours and trajectories. Places are in pixels. */

import { dot, path, pixel } from "./chart.js";

export const arrowhead = (x, y, dx, dy, size) =>
  `M${pixel(x - size * (dx - 0.6 * dy), y - size * (dy + 0.6 * dx))}L${pixel(x, y)}` +
  `L${pixel(x - size * (dx + 0.6 * dy), y - size * (dy - 0.6 * dx))}`;

/* Arrows of one length along `velocity(x, y)`, wherever a place is `possible`. */
export function arrows({ left, right, top, bottom }, velocity, possible) {
  let d = "";
  for (let x = left + 16; x < right; x += 32) {
    for (let y = bottom - 16; y > top; y -= 32) {
      const [vx, vy] = velocity(x, y), speed = Math.hypot(vx, vy), dx = vx / speed, dy = vy / speed;
      if (!Number.isFinite(dx + dy) || !possible(x, y)) continue;
      d += `M${pixel(x - 7 * dx, y - 7 * dy)}l${pixel(14 * dx, 14 * dy)}${arrowhead(x + 7 * dx, y + 7 * dy, dx, dy, 4)}`;
    }
  }
  return path("sl-field", d);
}

/* Whether a grid's values differ in sign round the cell whose last corner is entry k. */
function straddles(values, k, rows) {
  const below = values[k] < 0;
  return values[k - 1] < 0 !== below || values[k - rows] < 0 !== below || values[k - rows - 1] < 0 !== below;
}

/* The two lines on which a part of the velocity is zero, and the places where they come together. */
export function nullclines({ left, right, top, bottom }, velocity, possible) {
  // The grid reaches just past the axes, since an axis is often a nullcline itself.
  const marks = (length) => [-0.5, ...Array.from({ length: length / 9 + 2 }, (_, k) => 0.5 + 9 * k)];
  const lines = ["", ""], meetings = [], ys = marks(bottom - top).map((rise) => bottom - rise);
  const xs = marks(right - left).map((run) => left + run), rows = ys.length;
  const us = new Float64Array(xs.length * rows), vs = new Float64Array(us.length);
  const corner = (k) => [xs[Math.floor(k / rows)], ys[k % rows], us[k], vs[k]];
  for (let i = 0, k = 0; i < xs.length; i++) {
    for (let j = 0; j < rows; j++, k++) {
      const found = velocity(xs[i], ys[j]);
      us[k] = found[0], vs[k] = found[1];
      if (!i || !j || !(straddles(us, k, rows) || straddles(vs, k, rows)) || !possible(xs[i - 1], ys[j - 1])) continue;
      const corners = [k - rows - 1, k - 1, k, k - rows].map(corner), first = contour(corners, 2), second = contour(corners, 3);
      lines[0] += first, lines[1] += second;
      if (first && second) meetings.push([xs[i] - 0.5, ys[j] + 0.5]);
    }
  }
  return { lines, meetings };
}

/* The line through one cell on which entry i of its corners is at some level. */
export function contour(corners, i, level = 0) {
  let d = "", found = 0;
  for (let k = 0; k < 4; k++) {
    const a = corners[k], b = corners[(k + 1) % 4], share = (a[i] - level) / (a[i] - b[i]);
    if (Number.isNaN(a[i])) return "";
    if (a[i] < level === b[i] < level) continue;
    d += "ML"[found++ % 2] + pixel(a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]));
  }
  return d;
}

/* A path through the plane, with a dot where it starts and an arrowhead a little way along. */
export function trajectory(kind, [xs, ys], frame, look) {
  let x = frame.x(xs[0]), y = frame.y(ys[0]), d = `M${pixel(x, y)}`, head = "", length = 0;
  const start = dot(`${kind}-start`, x, y);
  for (let k = 1; k < xs.length; k++) {
    const dx = frame.x(xs[k]) - x, dy = frame.y(ys[k]) - y, gap = Math.hypot(dx, dy);
    if (!(gap > 1.5) && k < xs.length - 1) continue;
    x += dx, y += dy, length += gap;
    d += `L${pixel(x, y)}`;
    if (!head && length > 70) head = arrowhead(x, y, dx / gap, dy / gap, 8);
  }
  return path(kind, d + head, look) + start;
}
