/* Random runs: the people of the latest as dots, and a histogram of how each has turned out. */

import { Chore } from "../controls/chore.js";
import { Player } from "../controls/player.js";
import { block, lineKey, nice, path, specks, tint } from "../drawing/chart.js";
import { timePath } from "../drawing/curve.js";
import { Plot } from "../drawing/plot.js";
import { append, rounded, shown, titled, worded, write } from "../drawing/text.js";
import { randomSource, simulate } from "../solving/chance.js";
import { measure } from "../solving/measures.js";
import { pictureOf } from "../solving/picture.js";
import { Crowd } from "./crowd.js";

const GHOSTS = 20; // earlier runs that stay in the plot
const BINS = 40; // at most

export function runsView(figure, stage) {
  const { spec, model } = figure, { outcome, below, runs = 1, seed = 1 } = spec.runs, { colour } = spec.curves[spec.focus];
  const crowd = new Crowd(stage, model), plot = new Plot(stage, "histogram");
  const bar = append(figure.part("play"), `<div class="sl-buttons"><button type="button" data-action="again">Run again</button>
    <button type="button" data-action="more">Run 100 more</button></div>`);
  const player = new Player(figure.part("play"), figure, 3), chore = new Chore(plot.root, showLatest);
  const tally = append(plot.root, '<div class="sl-tally" role="status"></div>');
  let random, smooth, latest, ghosts, outcomes, wanted, bins, largest, plays;

  function* making() {
    while (figure.run && outcomes.length < wanted) {
      const track = yield* simulate(model, figure.setting, random, smooth.t);
      if (latest) ghosts = [...ghosts, { track: latest }].slice(-GHOSTS);
      latest = track;
      if (track.stop) return;
      outcomes.push(measure(track, outcome, figure.setting, spec));
      yield;
    }
  }

  function make(count, playing = false) {
    [wanted, plays] = [outcomes.length + count, playing && !matchMedia("(prefers-reduced-motion)").matches];
    player.pause();
    player.seek(1);
    chore.start(making());
  }

  function showLatest() {
    if (!latest) return figure.draw();
    if (!figure.run || latest === figure.picture.track) return;
    figure.say("");
    figure.report(latest, "random run");
    crowd.cast(latest, random);
    if (plays) player.seek(0);
    figure.present(pictureOf(latest, figure.setting, spec), true);
    if (plays) player.play(0);
  }

  function drawHistogram() {
    const values = outcomes.filter(Number.isFinite), least = Math.min(0, ...values);
    largest = Math.max(largest, ...values);
    const fine = nice((largest - least || 1) / BINS), width = values.every(Number.isInteger) ? Math.max(fine, 1) : fine;
    const first = Math.floor(least / width), counts = Array(Math.floor(largest / width) - first + 1).fill(0);
    const binOf = (value) => Math.floor(value / width) - first, edge = (k) => (first + k) * width;
    for (const value of values) counts[binOf(value)]++;
    bins = { counts, binOf, edge };
    plot.draw({ range: [edge(0), edge(counts.length)], exact: true }, { range: [0, Math.max(10, ...counts)] }, (frame) => [
      ...counts.map((count, k) => (count ? block("sl-bars", frame.x(edge(k)) + 0.5, frame.x(edge(k + 1)) - 0.5,
        frame.y(0), frame.y(count), `${tint(colour)} data-count="${count}"`) : "")),
      Number.isFinite(below) ? path("sl-guide", `M${frame.x(below)} ${frame.top}V${frame.bottom}`) : "",
      specks("sl-dots", [[frame.x(outcomes.at(-1)), frame.bottom]]),
    ]);
    const few = values.filter((value) => value < below).length, mean = values.reduce((a, b) => a + b, 0) / values.length;
    const share = Number.isFinite(below) ? `; ${Math.round((100 * few) / outcomes.length)}% below ${rounded(below, 3, true)}` : "";
    write(tally, outcomes.length ? `${rounded(outcomes.length, 1)} run${outcomes.length > 1 ? "s" : ""}${share}; mean ${rounded(mean)}` : "");
  }

  plot.show({
    titles: [titled(worded(outcome.label), outcome.unit), "Runs"],
    legend: [],
    help: "Histogram of the runs so far. The left and right arrow keys read off counts.",
    read(frame, px, py) {
      const k = Math.min(bins.binOf(frame.point(px, py)[0]), bins.counts.length - 1);
      return {
        marks: path("sl-axis", `M${px} ${frame.top}V${frame.bottom}`),
        rows: [`From ${shown(bins.edge(k), true)} to under ${shown(bins.edge(k + 1), true)}: <b>${bins.counts[k] ?? 0}</b>`],
      };
    },
  });
  bar.firstElementChild.addEventListener("click", () => (figure.start(), make(1, true)));
  bar.lastElementChild.addEventListener("click", () => (figure.start(), make(100)));

  return {
    plot,
    reveals: true,
    legend: lineKey("sl-guide", "", "the equations"),
    results: () => outcomes,
    reset() {
      random = randomSource(seed);
    },
    update() {
      [smooth, latest, ghosts, outcomes] = [figure.picture, null, [], []];
      largest = Math.max(1.05 * (smooth.track && measure(smooth.track, outcome, figure.setting, spec)) || 0, below ?? 0);
      make(runs);
    },
    others: () => [smooth],
    draw() {
      crowd.draw(figure.moment);
      drawHistogram();
    },
    behind(x, frame) {
      const { formula } = spec.curves[spec.focus];
      for (const ghost of ghosts.filter((each) => each.axes !== frame.markup)) {
        Object.assign(ghost, { axes: frame.markup, d: timePath(ghost.track.t, ghost.track.column(formula), x, frame.y) });
      }
      return [
        ...ghosts.map(({ d }) => path("sl-ghost", d, tint(colour))),
        ...smooth.curves.map((values) => path("sl-guide", timePath(smooth.t, values, x, frame.y))),
      ];
    },
  };
}
