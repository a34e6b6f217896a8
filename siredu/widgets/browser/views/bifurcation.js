/* A bifurcation diagram along the first slider, tied to the run beside it. The equilibria come from
   Python. A model with seasons has none, so it is solved here and seen once a year instead. */

import { Chore } from "../controls/chore.js";
import { gridIndex } from "../controls/slider.js";
import { caption, clamp, dot, extent, key, lineKey, path, pixel, specks, tint } from "../drawing/chart.js";
import { Plot } from "../drawing/plot.js";
import { escaped, shown, worded } from "../drawing/text.js";
import { solve } from "../solving/solver.js";
import { Refusal } from "../solving/timetable.js";

const COLUMNS = 128; // of the once-a-year diagram

/* A plot with the slider along the bottom, which can be dragged in its place. */
function diagram(figure, stage, title, legend) {
  const plot = new Plot(stage, "diagram"), [slider] = figure.sliders;
  plot.show({
    titles: [slider.title, title],
    legend,
    hint: "Drag across.",
    help: "Bifurcation diagram. The arrow keys move a line, and Enter moves the slider there.",
    drags: "x",
    read: (frame, px, py) => ({
      marks: path("sl-axis", `M${px} ${frame.top}V${frame.bottom}`),
      rows: [`${slider.html} <b>${shown(frame.point(px, py)[0])}</b>`],
    }),
    pick: (frame, px, py) => slider.move(frame.point(px, py)[0]) && figure.update(),
  });
  return plot;
}

const setLine = (frame, x) => path("sl-now", `M${x} ${frame.top}V${frame.bottom}`);

export function equilibriumView(figure, stage) {
  const { spec, sliders: [slider, ...others] } = figure, { label, colour } = spec.curves[spec.focus];
  const { diagrams } = spec.bifurcation, look = (stable) => `${tint(colour)} stroke-dasharray="${stable ? "none" : "5 5"}"`;
  const plot = diagram(figure, stage, `${worded(label)} at equilibrium`, [
    lineKey("sl-line", look(true), "stable"), lineKey("sl-line", look(false), "unstable"), key(dot("sl-handle", 11, 5), "end of the run"),
  ]);
  const now = () => diagrams[gridIndex(others)];
  const heights = diagrams.flatMap(({ branches }) => branches.map(({ y }) => y));

  /* The equilibria at the slider's value. */
  const levels = () => now().branches.flatMap(({ x, y, stable }) => x.flatMap((value, k) => {
    const share = (slider.value - value) / (x[k + 1] - value);
    return share >= 0 && (share < 1 || (share === 1 && k === x.length - 2)) ? [{ stable, level: y[k] + share * (y[k + 1] - y[k]) }] : [];
  }));

  return {
    plot,
    draw() {
      const { t, curves } = figure.picture, late = spec.end - (spec.end - spec.after) / 5;
      const values = curves[spec.focus], [low, high] = extent([values.filter((_, k) => t[k] >= late)]);
      const [least, most] = extent([...heights, [0]]);
      plot.draw(slider.axis, { range: [least, 1.1 * most] }, (frame) => {
        const x = (value) => frame.x(slider.toShown(value)), y = (level) => clamp(frame.y(level), frame.top, frame.bottom);
        const here = frame.x(slider.shown), { branches, points } = now();
        return [
          setLine(frame, here),
          low <= high ? path("sl-swing", `M${here} ${y(low)}V${y(high)}`) : "",
          ...branches.map((branch) =>
            path("sl-line sl-branch", `M${branch.x.map((value, k) => pixel(x(value), frame.y(branch.y[k]))).join("L")}`, look(branch.stable))),
          ...points.map((point, k) => {
            const [px, py] = [x(point.x[0]), y(point.y[0])], left = px > frame.right - 90;
            const crowded = points.slice(0, k).filter((other) => Math.abs(x(other.x[0]) - px) < 90 && Math.abs(y(other.y[0]) - py) < 14).length;
            return dot("sl-rest", px, py) + caption("sl-letter", px + (left ? -6 : 6), py - 8 - 14 * crowded, escaped(point.kind), left ? "end" : "start");
          }),
          dot("sl-handle", here, y(values.at(-1))),
        ];
      });
    },
    behind: (_, frame) => levels().map(({ stable, level }) =>
      path("sl-level", `M${frame.left} ${frame.y(level)}H${frame.right}`, look(stable))),
  };
}

export function yearlyView(figure, stage) {
  const { spec, model, sliders: [slider, ...others] } = figure, { label, colour, formula } = spec.curves[spec.focus];
  const { times } = spec.bifurcation, observe = model.formulas([formula]);
  const plot = diagram(figure, stage, `${worded(label)} at each new year`, [key(dot("sl-handle", 11, 5), "this run")]);
  const chore = new Chore(plot.root, draw);
  let columns, made, spare;

  const yearly = (run) => times.filter((time) => time <= run.reached).map((time) => {
    const { state, p } = run.at(time);
    return observe.at(time, state, p)[0];
  });
  const thisRun = () => (figure.picture.track ? yearly(figure.picture.track.run) : []);

  /* Coarse first and then finer, so that the shape shows early. */
  function* making() {
    for (let stride = COLUMNS / 8; stride >= 1; stride /= 2) {
      for (let k = 0; k <= COLUMNS; k += stride) {
        if (columns.has(k)) continue;
        try {
          spare = solve(model, figure.settingWith([slider], [k / COLUMNS]), { tolerance: 1e-6, replacing: spare });
          columns.set(k, yearly(spare));
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
        }
        yield;
      }
    }
  }

  function draw() {
    const { log } = figure, mine = thisRun(), range = extent([...columns.values(), mine, [0]], log);
    plot.draw(slider.axis, { range, log }, (frame) => [
      setLine(frame, frame.x(slider.shown)),
      specks("sl-specks", [...columns].flatMap(([k, values]) => values.map((v) => [frame.x(slider.along(k / COLUMNS)), frame.y(v)])), tint(colour)),
      specks("sl-dots sl-mine", mine.map((value) => [frame.x(slider.shown), frame.y(value)])),
    ]);
  }

  return {
    plot,
    draw,
    update() {
      const setting = `${others.map(({ value }) => value)}`, wait = made === undefined ? 0 : 300;
      if (setting !== made) [columns, made] = [new Map(), setting];
      chore.start(making(), wait); // the work waits while a slider moves
    },
    behind: (x, frame) => [specks("sl-dots sl-mine", thisRun().map((value, k) => [x(times[k]), frame.y(value)]))],
  };
}
