const plot = document.getElementById("plot");
const app = plot.dataset.plotly ? parent.document.body : null;
const isDark = () => Boolean(app?.classList.contains("dark"));
const config = {
  displaylogo: false, showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "resetCameraLastSave3d"],
  toImageButtonOptions: {filename: plot.dataset.name, scale: 3},
};

function readFigure(dark) {
  const themed = (key, value) => {
    if (!dark || !key.endsWith("color") || typeof value !== "string") return value;
    return key.endsWith("bgcolor") && value === "white" ? "#131B2C" : DARK_COLOURS[value] ?? value;
  };
  const figure = JSON.parse(document.getElementById("figure").textContent, themed);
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
