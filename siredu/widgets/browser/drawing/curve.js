/* A curve against time, as a path with no more points than the eye can tell apart. */

import { pixel } from "./chart.js";

const STRAY = 0.05; // pixels by which a line may miss a point that it leaves out

/* Draws from left to right. It holds back each point until it knows whether one straight line can
   go on to the next, which it can if its slope stays between the `least` and the `most`. */
class Pen {
  constructor() {
    this.d = "";
    this.down = this.holding = false;
    this.fromX = this.fromY = this.x = this.y = this.least = this.most = NaN;
  }

  mark(command) {
    this.d += command + pixel(this.x, this.y);
    this.fromX = this.x, this.fromY = this.y;
    this.least = -Infinity, this.most = Infinity;
    this.holding = false;
  }

  to(x, y) {
    const slope = (y - this.fromY) / (x - this.fromX);
    if (this.holding && !(x > this.fromX && slope >= this.least && slope <= this.most)) this.mark("L");
    this.x = x, this.y = y;
    if (this.down) {
      this.least = Math.max(this.least, (y - STRAY - this.fromY) / (x - this.fromX));
      this.most = Math.min(this.most, (y + STRAY - this.fromY) / (x - this.fromX));
      this.holding = true;
    } else this.mark("M");
    this.down = true;
  }

  lift() {
    if (this.holding) this.mark("L");
    this.down = false;
  }
}

/* The pen is given the first, lowest, highest and last point of each pixel across, so that no spike
   is lost, however narrow. */
export function timePath(ts, ys, x, y) {
  const perPixel = (ts.at(-1) - ts[0]) / (x(ts.at(-1)) - x(ts[0])), pen = new Pen();
  const visit = (k) => pen.to(x(ts[k]), y(ys[k]));
  for (let first = 0, k = 0; first < ts.length; first = k) {
    if (!Number.isFinite(ys[k++])) {
      pen.lift();
      continue;
    }
    let low = first, high = first;
    for (const edge = ts[first] + perPixel; k < ts.length && ts[k] < edge && Number.isFinite(ys[k]); k++) {
      if (ys[k] < ys[low]) low = k;
      if (ys[k] > ys[high]) high = k;
    }
    const earlier = Math.min(low, high), later = Math.max(low, high);
    visit(first);
    if (earlier > first) visit(earlier);
    if (later > earlier) visit(later);
    if (k - 1 > later) visit(k - 1);
  }
  pen.lift();
  return pen.d;
}
