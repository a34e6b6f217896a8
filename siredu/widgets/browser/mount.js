/* The ways in: `mount` for a script, `install` for a page, and `render` for a notebook. */

import { typeset } from "./drawing/text.js";
import { Figure } from "./figure.js";

const NEAR = 200; // pixels from the screen at which a figure starts

/* Put a figure in an element. It is solved and drawn when it comes near the screen. */
export function mount(root, spec, host = {}) {
  root.classList.add("siredu-live", "tex2jax_ignore", "mathjax_ignore");
  root.setAttribute("role", "group");
  root.setAttribute("aria-label", `Live figure of ${spec.title ?? "a model"}`);
  const figure = new Figure(root, spec, host), start = () => (unwatch(), figure.start());
  const watcher = new IntersectionObserver((seen) => seen.some((each) => each.isIntersecting) && start(), { rootMargin: `${NEAR}px` });
  const unwatch = () => (watcher.disconnect(), removeEventListener("beforeprint", start));
  const { top, bottom, width } = root.getBoundingClientRect();
  watcher.observe(root);
  addEventListener("beforeprint", start);
  if (width && top < innerHeight && bottom > 0) start();

  // The state and the curves at any time that the present run reached.
  root.valuesAt = (t) => {
    start();
    if (!(t <= figure.run?.reached)) return null;
    const { state, p } = figure.run.at(t), curves = figure.model.formulas(figure.spec.curves.map(({ formula }) => formula));
    return { state: [...state], curves: [...curves.at(t, state, p)] };
  };
  // The outcomes of the random runs so far, or the heights of a surface.
  root.results = () => [...figure.companion.results()];
  return {
    get values() {
      return figure.values;
    },
    valuesAt: root.valuesAt,
    set(values) {
      const moved = figure.sliders.filter(({ name, value }) => Object.hasOwn(values, name) && values[name] !== value);
      for (const slider of moved) slider.set(values[slider.name]);
      if (moved.length) figure.update(), figure.settle();
    },
    destroy() {
      unwatch();
      clearTimeout(figure.timer);
      figure.resizing?.disconnect();
      root.replaceChildren();
    },
  };
}

/* Offer these functions to other scripts, and mount each figure that still holds its description. */
export function install(css) {
  window.siredu = Object.assign(window.siredu ?? {}, { mount, render, typeset });
  if (![...document.querySelectorAll("style[data-siredu]")].some((style) => style.textContent === css)) {
    document.head.appendChild(Object.assign(document.createElement("style"), { textContent: css })).dataset.siredu = "";
  }
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", mountAll);
  mountAll();
}

function mountAll() {
  for (const script of document.querySelectorAll('.siredu-live > script[type="application/json"]')) {
    mount(script.parentElement, JSON.parse(script.textContent));
  }
}

/* An anywidget's view. The sliders and the widget's `values` follow each other, and where the
   solver here gives up, the kernel is sent the values and sends back a picture. */
function render({ model: widget, el }) {
  let answer, asked, setting = false;
  const figure = mount(el.appendChild(document.createElement("div")), widget.get("spec"), {
    onChange(values) {
      if (setting) return;
      widget.set("values", values);
      widget.save_changes();
    },
    solve: (values) => new Promise((resolve) => {
      [answer, asked] = [resolve, `${Math.random()}`];
      widget.send({ asked, values });
    }),
  });
  const follow = () => {
    setting = true;
    figure.set(widget.get("values"));
    setting = false;
  };
  widget.on("change:values", follow);
  widget.on("msg:custom", (reply) => reply.asked === asked && answer(reply));
  follow();
  return () => figure.destroy();
}
