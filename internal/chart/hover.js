// Shows a chart's values under the pointer, a finger or the arrow keys.
(() => {
  "use strict";
  const canvas = 10000;
  const readouts = new WeakMap();
  let active = null;
  let index = 0;

  const plotOf = (event) => event.target.closest?.(".chart-plot");

  function readout(plot) {
    if (!readouts.has(plot)) {
      readouts.set(plot, JSON.parse(plot.querySelector("script").textContent));
    }
    return readouts.get(plot);
  }

  function element(tag, className, ...children) {
    const node = Object.assign(document.createElement(tag), { className });
    node.append(...children);
    return node;
  }

  function hide() {
    active?.classList.remove("active");
    active = null;
  }

  function show(plot, wanted) {
    const { keys, moments } = readout(plot);
    hide();
    active = plot;
    index = Math.min(Math.max(wanted, 0), moments.length - 1);
    plot.classList.add("active");

    const { x, y, t, v } = moments[index];
    const percent = (position) => `${(100 * position) / canvas}%`;
    const [line, dot] = plot.querySelectorAll(".cursor");
    line.setAttribute("x1", percent(x));
    line.setAttribute("x2", percent(x));
    dot.setAttribute("cx", percent(x));
    dot.setAttribute("cy", percent(y ?? 0));
    dot.setAttribute("r", y === undefined ? 0 : 4);

    const rows = keys.map((key, i) =>
      element("div", "", element("i", `key ${key.class}`), key.name, " ", element("b", "", v[i])));
    const tip = plot.querySelector(".chart-tip");
    tip.replaceChildren(element("p", "", t), ...rows.filter((_, i) => v[i]));
    place(tip, (plot.clientWidth * x) / canvas, plot.clientWidth);
  }

  // The tip goes on the side of the cursor that has more room.
  function place(tip, x, width) {
    const left = x > width / 2 ? x - tip.offsetWidth - 12 : x + 12;
    tip.style.left = `${Math.min(Math.max(left, 0), width - tip.offsetWidth)}px`;
  }

  function point(event) {
    const plot = plotOf(event);
    if (!plot) return hide();
    const box = plot.getBoundingClientRect();
    const x = (canvas * (event.clientX - box.left)) / box.width;
    const distances = readout(plot).moments.map((moment) => Math.abs(moment.x - x));
    show(plot, distances.indexOf(distances.reduce((a, b) => Math.min(a, b))));
  }

  function press(event) {
    const plot = plotOf(event);
    if (!plot || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") return hide();
    const last = readout(plot).moments.length - 1;
    const from = plot === active ? index : last;
    const stride = event.shiftKey ? 20 : 1;
    const to = { ArrowLeft: from - stride, ArrowRight: from + stride, Home: 0, End: last }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    show(plot, to);
  }

  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("keydown", press);
  document.addEventListener("focusout", (event) => plotOf(event) === active && hide());
})();
