/* The phase plane: direction field, nullclines, equilibria, and trajectories that the reader starts. */

import { caption, clamp, dot, extent, key, lineKey, path, pixel, tint } from "../drawing/chart.js";
import { colourOf } from "../drawing/colours.js";
import { arrows, nullclines, trajectory } from "../drawing/field.js";
import { shown, titled, typeset } from "../drawing/text.js";
import { capacity, lift, restNear } from "../solving/plane.js";
import { solve } from "../solving/solver.js";
import { between, sampled } from "../solving/track.js";

const MAX_PATHS = 8;

export function phaseView(figure) {
  const { model, spec } = figure, { axes, plane, axisUnits = [] } = spec;
  const names = axes.map(typeset), looks = axes.map((name) => tint(colourOf(name, model.compartments)));
  let starts = [], paths = [], room, rests = [], followed;

  /* Solve again from each start, if the sliders have moved. */
  function follow() {
    const { setting, picture } = figure;
    if (followed === setting) return paths;
    followed = setting;
    room = capacity(model, plane, setting.initial, picture.track);
    return (paths = starts.filter(([x, y]) => x + y <= room).map((point) => {
      const initial = lift(plane, setting.initial, ...point);
      const run = solve(model, { ...setting, initial }, { sharers: starts.length }), track = sampled(run);
      if (!picture.track?.stop) figure.report(track, "trajectory");
      return { plane: axes.map((name) => track.column(name)) };
    }));
  }

  function background(frame) {
    const { values, initial } = figure.setting, { change } = model;
    const [sx, sy] = [0, 1].map((i) => frame.point(1, 1)[i] - frame.point(0, 0)[i]);
    const [x0, y0] = frame.point(frame.left, frame.bottom);
    const across = (px) => x0 + (px - frame.left) * sx, up = (py) => y0 + (py - frame.bottom) * sy;
    change.at(model.start, initial, values);
    const velocity = (px, py) => {
      lift(plane, initial, across(px), up(py), change.registers);
      const rates = change.run(model.start);
      return [rates[plane[0]] / sx, rates[plane[1]] / sy];
    };
    const possible = (px, py) => across(px) + up(py) <= room * (1 + 1e-9);
    const { lines, meetings } = nullclines(frame, velocity, possible);
    rests = [];
    for (const place of meetings.slice(0, 200)) {
      const rest = restNear(velocity, ...place), near = (other) => Math.hypot(other.x - rest.x, other.y - rest.y) < 0.5;
      if (rest && rest.x > frame.x(0) - 0.01 && rest.y < frame.y(0) + 0.01 && !rests.some(near)) rests.push(rest);
    }
    return [
      possible(frame.right, frame.top) ? "" : path("sl-shade sl-beyond", beyond(frame)),
      arrows(frame, velocity, possible),
      ...lines.map((d, i) => path("sl-nullcline", d, looks[i])),
    ];
  }

  /* The corner of the frame in which there would be more people than the population holds. */
  function beyond({ x, y, point, right, top, bottom }) {
    const [[xTop, yTop], [, yLow]] = [point(right, top), point(right, bottom)], xEnd = Math.min(xTop, room - yLow);
    return `M${pixel(x(room - yTop), top)}L${pixel(x(xEnd), y(room - xEnd))}H${right}V${top}Z`;
  }

  return {
    titles: names.map((name, i) => titled(name, axisUnits[i])),
    help: "Phase plane. The arrow keys move a point, and Enter starts a trajectory there.",
    legend: [
      ...names.map((name, i) => lineKey("sl-nullcline", looks[i], `d${name}/d<i>t</i> = 0`)),
      key(dot("sl-rest sl-stable", 11, 5), "stable"),
      key(dot("sl-rest", 11, 5), "unstable"),
    ],
    hint: "Click or tap to start a trajectory.",
    others: follow,
    needs: (picture) =>
      picture.plane.map((values, i) => {
        // Close in on a small orbit far from the axis, as around an endemic state.
        const [low, high] = extent([values]), gap = high - low;
        if (low > 0.8 * high && gap > 1e-4 * high) return [low - gap, high + gap];
        return [0, i === 0 && high > 0.7 * room ? Math.max(high, room) : high]; // with the disease-free state
      }),
    marks(frame) {
      const { picture, pins, moment } = figure, { x, y } = frame;
      const [xNow, yNow] = moment === null ? [] : picture.plane.map((values) => between(picture.t, values, moment));
      return [
        ...background(frame),
        ...pins.map(({ picture: { plane: [xs, ys] }, dash, letter }) => {
          const k = ys.indexOf(extent([ys])[1]);
          return trajectory("sl-pinned", [xs, ys], frame, dash) + caption("sl-letter", x(xs[k]), clamp(y(ys[k]) - 6, 16, 1e4), letter);
        }),
        ...paths.map((other) => trajectory("sl-path", other.plane, frame)),
        trajectory("sl-curve sl-orbit", picture.plane, frame),
        ...rests.map((rest) => dot(`sl-rest${rest.stable ? " sl-stable" : ""}`, rest.x, rest.y, `data-kind="${rest.kind}"`)),
        dot("sl-handle", x(xNow), y(yNow)),
      ];
    },
    read(frame, px, py) {
      const rest = rests.find(({ x, y }) => Math.hypot(x - px, y - py) < 10);
      const [sx, sy] = frame.point(px + 1e-5, py - 1e-5).map((v, i) => v - frame.point(px, py)[i]);
      const place = frame.point(rest?.x ?? px, rest?.y ?? py).map((v, i) => (Math.abs(v) < [sx, sy][i] ? 0 : v));
      return {
        marks: path("sl-cross", `M${px - 7} ${py}h14M${px} ${py - 7}v14`),
        rows: [rest ? `<span>${rest.kind}</span>` : "", ...place.map((v, i) => `<span>${names[i]} <b>${shown(v)}</b></span>`)],
      };
    },
    pick(frame, px, py) {
      const place = frame.point(px, py).map((people) => Math.max(people, 0));
      if (place[0] + place[1] > room) {
        return figure.say(`No trajectory starts there: it would take more people than the ${shown(room, true)} in the population.`);
      }
      [starts, followed] = [[...starts, place].slice(-MAX_PATHS), null];
      figure.say("");
      figure.draw();
    },
  };
}
