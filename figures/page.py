"""One figure as a web page: for a file that opens offline, and for a frame in the app."""

import json
import re
from html import escape, unescape

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from figures.style import GRID, INK, MUTED

PLOTLY_HEIGHT = 450  # of a figure that names none
_NIGHT = {INK: "#E4E7EB", MUTED: "#9AA5B1", GRID: "#3E4C59", "#000000": "#FFFFFF"}


def page(figure: go.Figure, name: str, *, plotly_url: str | None = None) -> str:
    """A whole HTML document. It holds plotly.js itself unless it is told where to find it."""
    spec = figure.to_json(validate=False).replace("<", "\\u003c")  # no text can close the element
    library = "" if plotly_url else f"<script>{get_plotlyjs()}</script>"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title_of(figure) or name)}</title><link rel="icon" href="data:,">
<style>{_STYLE}</style></head>
<body><div id="plot" data-name="{escape(name)}" data-plotly="{escape(plotly_url or "")}"></div>
<script type="application/json" id="figure">{spec}</script>{library}
<script>const NIGHT = {json.dumps(_NIGHT)};{_SCRIPT}</script></body></html>
"""


def title_of(figure: go.Figure) -> str:
    """The figure's title as plain text."""
    return unescape(re.sub(r"<[^>]*>", " ", figure.layout.title.text or ""))


def height_of(figure: go.Figure) -> int:
    """In CSS pixels."""
    return int(figure.layout.height or PLOTLY_HEIGHT)


_STYLE = """
body { margin: 0 }
#plot[data-plotly=""] { margin: auto; max-width: 960px }
#plot { min-height: 1px; overflow: hidden }
#plot :focus-visible { outline: 2px solid #0072b2 }
"""

_SCRIPT = """
const plot = document.getElementById("plot");
const app = plot.dataset.plotly ? parent.document.body : null;
const isDark = () => Boolean(app?.classList.contains("dark"));
const config = {
  displaylogo: false, showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "resetCameraLastSave3d"],
  toImageButtonOptions: {filename: plot.dataset.name, scale: 3},
};

function readFigure(dark) {
  const atNight = (key, value) => {
    if (!dark || !key.endsWith("color") || typeof value !== "string") return value;
    return key.endsWith("bgcolor") && value === "white" ? "#131B2C" : NIGHT[value] ?? value;
  };
  const figure = JSON.parse(document.getElementById("figure").textContent, atNight);
  for (const menu of figure.layout.updatemenus ?? []) {  // Plotly's hover colour is always pale
    Object.assign(menu, {bgcolor: "#E4E7EB", font: {color: "#1F2933"}});
  }
  return figure;
}

// A figure may bring, as meta.narrow, the changes to its layout that suit a phone.
async function draw(width, dark, narrow) {
  const figure = readFigure(dark);
  await Plotly.newPlot(plot, {...figure, layout: {height: 450, ...figure.layout, width}, config});
  if (narrow && figure.layout.meta?.narrow) await Plotly.relayout(plot, figure.layout.meta.narrow);
  if (app) frameElement.style.height = `${plot.layout.height}px`;
  offerKeys();
}

// Plotly's buttons and slider answer only to a pointer.
function offerKeys() {
  const offer = (control, role, keys) => {
    control.setAttribute("tabindex", 0);
    control.setAttribute("role", role);
    control.onkeydown = event => {
      if (!keys[event.key]) return;
      event.preventDefault();
      keys[event.key]();
    };
  };
  for (const button of plot.querySelectorAll(".updatemenu-button")) {
    const press = () => button.dispatchEvent(new MouseEvent("click", {bubbles: true}));
    offer(button, "button", {Enter: press, " ": press});
  }
  plot.querySelectorAll(".slider-group").forEach((control, index) => {
    const now = () => plot.layout.sliders[index].active ?? 0, {steps} = plot.layout.sliders[index];
    const go = at => steps[at] && Plotly[steps[at].method](plot, ...steps[at].args);
    const announce = () => {
      const aria = {label: "Time", valuemax: steps.length - 1, valuenow: now()};
      for (const [key, value] of Object.entries({...aria, valuetext: steps[now()].label})) {
        control.setAttribute(`aria-${key}`, value);
      }
    };
    plot.on("plotly_sliderchange", announce);
    announce();
    offer(control, "slider", {
      ArrowLeft: () => go(now() - 1), ArrowRight: () => go(now() + 1),
      Home: () => go(0), End: () => go(steps.length - 1),
    });
  });
}

// Plotly rejects, without a reason, an animation that is paused or overtaken.
addEventListener("unhandledrejection", event => event.reason ?? event.preventDefault());

const loadPlotly = () => window.Plotly ?? new Promise((onload, onerror) => document.head.append(
  Object.assign(document.createElement("script"), {src: plot.dataset.plotly, onload, onerror})));

// In a hidden tab there is no width, so nothing is loaded or drawn until the tab is shown.
let drawn = {}, queue = Promise.resolve();
async function fit() {
  const width = plot.clientWidth, dark = isDark(), narrow = width < 560;
  if (!width || (width === drawn.width && dark === drawn.dark)) return;
  await loadPlotly();
  if (dark === drawn.dark && narrow === drawn.narrow) await Plotly.relayout(plot, {width});
  else await draw(width, dark, narrow);
  drawn = {width, dark, narrow};
  plot.dataset.drawn = width;
}
const refit = () => { queue = queue.then(fit).catch(console.error); };
new ResizeObserver(refit).observe(plot);
if (app) new MutationObserver(refit).observe(app, {attributeFilter: ["class"]});
refit();
"""
