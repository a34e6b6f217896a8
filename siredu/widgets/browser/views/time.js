/* Curves against time. Like the phase plane, this view says what its axes need and what to draw. */

import { block, caption, clamp, dot, extent, key, lineKey, path, pixel, specks, tint } from "../drawing/chart.js";
import { timePath } from "../drawing/curve.js";
import { escaped, shown, titled, worded } from "../drawing/text.js";
import { between } from "../solving/track.js";

const DASHES = ["none", "7 5", "1 5", "9 5 1 5"];

/* The stretches of time over which some values are above 0. */
function stretches(t, values) {
  const edges = values[0] > 0 ? [t[0]] : [];
  for (let k = 1; k < t.length; k++) {
    const [a, b] = [values[k - 1], values[k]];
    if (a > 0 !== b > 0) edges.push(t[k - 1] + (t[k] - t[k - 1]) * (a / (a - b) || 0));
  }
  return edges.flatMap((edge, k) => (k % 2 ? [] : [[edge, edges[k + 1] ?? t.at(-1)]]));
}

export function timeView(figure) {
  const { curves, shades, clock, data, focus, after, end, xLabel, yLabel } = figure.spec;
  const looks = curves.map(({ colour, style }, i) => {
    const alike = curves.slice(0, i).filter((other) => other.colour === colour && !other.style).length;
    return `${tint(colour)} stroke-dasharray="${DASHES[style === "dashed" ? 1 : style ? 0 : alike % 4]}"`;
  });
  const curveKey = (i, html) => {
    const { style } = curves[i];
    if (style === "bars" || style === "band") return key(block(`sl-${style}`, 4, 18, 0, 10, looks[i]), html);
    return style === "dots" ? key(dot("sl-spot", 11, 5, looks[i]), html) : lineKey("sl-line", looks[i], html);
  };

  /* Curve i of a picture in its own style, as far as the time `until`. */
  function drawn(picture, i, x, { y, bottom }, until) {
    const count = until === null ? picture.t.length : picture.t.findLastIndex((time) => time <= until) + 1;
    const t = picture.t.subarray(0, count), values = picture.curves[i], { style } = curves[i];
    const places = (ys) => Array.from(t, (time, k) => [x(time), y(ys[k])]).filter(([, py]) => Number.isFinite(py));
    if (style === "dots") return specks("sl-dots", places(values), looks[i]);
    if (style === "bars") {
      const half = Math.max(0.42 * (x(t[1]) - x(t[0])), 0.5), base = Math.min(y(0), bottom);
      return path("sl-bars", places(values).map(([px, py]) => `M${pixel(px - half, base)}V${py}h${2 * half}V${base}`).join(""), looks[i]);
    }
    if (style !== "band") return path("sl-line sl-curve", timePath(t, values, x, y), looks[i]);
    const outline = [...places(values), ...places(picture.lower[i]).reverse()].map((place) => pixel(...place));
    return path("sl-band", outline.length ? `M${outline.join("L")}Z` : "", looks[i]);
  }

  function pinMarks({ picture, dash, letter }, x, { y, left, right, top }) {
    const { t } = picture, values = picture.curves[focus];
    let k = t.length - 1; // the letter goes on the curve's highest point
    for (let j = k; j >= 0 && t[j] >= after; j--) if (!(values[j] <= values[k])) k = Number.isFinite(values[j]) ? j : k;
    const moved = (ys, i) => ys.some((value) => value !== figure.picture.curves[i][0]); // a fixed level needs no copy
    const lines = picture.curves.map((ys, i) =>
      (moved(ys, i) ? path("sl-pinned", timePath(t, ys, x, y), `${tint(curves[i].colour)} ${dash}`) : ""));
    return [...lines, caption("sl-letter", clamp(x(t[k]), left + 6, right - 4), Math.max(y(values[k]) - 6, top + 6), letter)];
  }

  return {
    titles: [xLabel ? worded(xLabel) : titled("Time", clock.unit), worded(yLabel)],
    help: "Curves. The left and right arrow keys read off values.",
    legend: [
      ...curves.map(({ label }, i) => curveKey(i, worded(label))),
      data.length ? key(dot("sl-data", 11, 5), "data") : "",
      ...shades.map(({ label }) => key(block("sl-shade", 2, 20, 0, 10), worded(label))),
      figure.companion?.legend ?? "",
    ],
    needs({ t, curves: all, lower = [] }, log) {
      // A curve that starts at 0 climbs through every power of ten at first; skip that part.
      const from = (time) => Math.max(t.findIndex((each) => each >= time), 0), first = from(after);
      const values = [...all, ...lower.filter(Boolean)].map((y) => y.subarray(log && y[first] === 0 ? from(after + (end - after) / 100) : first));
      const room = curves.some(({ style }) => style === "bars") ? (t[1] - t[0]) / 2 : 0;
      return [[after - room, end + room].map((time) => time / clock.scale), extent([...values, [0], data.map((d) => d[1])], log)];
    },
    marks(frame) {
      const { picture, pins, moment, companion } = figure, x = (t) => frame.x(t / clock.scale), { y } = frame;
      const until = companion?.reveals ? moment : null, now = curves.map((_, i) => drawn(picture, i, x, frame, until));
      const [, line = ""] = now[focus].match(/sl-curve" d="([^"]*)"/) ?? [];
      const area = line.replace(/M(\S+)[^M]*/g, (piece, from) => `${piece}V${y(0)}H${from}Z`); // a gap has none
      return [
        ...picture.shades.flatMap((values) =>
          stretches(picture.t, values).map(([from, to]) => block("sl-shade", x(from), x(to), frame.top, frame.bottom))),
        line && !figure.log ? path("sl-area", area, tint(curves[focus].colour)) : "",
        ...(companion?.behind?.(x, frame) ?? []),
        ...pins.flatMap((pin) => pinMarks(pin, x, frame)),
        ...now,
        ...data.map(([t, seen]) => dot("sl-data", x(t), y(seen), "", data.length > 60 ? 2.5 : 4)), // many would hide the curve
        ...picture.spots.map(({ curve, place: [t, value] }) =>
          (t > (until ?? t) ? "" : dot("sl-spot", x(t), y(value), tint(curves[curve].colour)))),
        moment === null || moment >= end ? "" : path("sl-now", `M${x(moment)} ${frame.top}V${frame.bottom}`),
      ];
    },
    read(frame, px, py) {
      const { picture } = figure, pointed = clamp(frame.point(px, py)[0] * clock.scale, picture.t[0], picture.t.at(-1));
      const nearest = (a, b) => (Math.abs(b - pointed) < Math.abs(a - pointed) ? b : a);
      const t = picture.track ? pointed : picture.t.reduce(nearest), x = frame.x(t / clock.scale);
      const values = picture.curves.map((ys) => between(picture.t, ys, t));
      const low = (i) => (picture.lower?.[i] ? `${shown(between(picture.t, picture.lower[i], t))} to ` : "");
      const spots = values.map((v, i) => dot("sl-spot", x, frame.y(v), tint(curves[i].colour)));
      const where = xLabel ? `${worded(xLabel)}: ${shown(t, true)}` : `<i>t</i> = ${shown(t / clock.scale)} ${escaped(clock.unit)}`;
      return {
        marks: path("sl-axis", `M${x} ${frame.top}V${frame.bottom}`) + spots.join(""),
        rows: [`<span>${where}</span>`, ...values.map((v, i) => curveKey(i, `${worded(curves[i].label)} <b>${low(i)}${shown(v)}</b>`))],
      };
    },
  };
}
