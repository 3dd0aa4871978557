// Pointing into the selected picture: a click, a dragged box, or the arrow keys.
const LEAST_DRAG = 0.03;
const STEP = 0.05;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const share = (value) => Math.min(1, Math.max(0, value));
let start = null;
let aim = [0.5, 0.5];

function place(event) {
  const box = event.target.getBoundingClientRect();
  return [share((event.clientX - box.x) / box.width), share((event.clientY - box.y) / box.height)];
}

function sketch(scene, from, to) {
  const [left, top] = from.map((value, axis) => `${100 * Math.min(value, to[axis])}%`);
  const [width, height] = from.map((value, axis) => `${100 * Math.abs(value - to[axis])}%`);
  Object.assign(scene.querySelector(".sketch").style, { left, top, width, height, display: "block" });
}

function point(scene, cue) {
  scene.querySelector(".sketch").removeAttribute("style");
  if (cue) send({ action: "point", key: scene.dataset.key, cue });
  start = null;
}

function on(type, act) {
  element.addEventListener(type, (event) => event.target.matches(".scene") && act(event, event.target));
}

on("pointerdown", (event, scene) => {
  if (event.button !== 0) return;
  start = place(event);
  scene.setPointerCapture(event.pointerId);
});
on("pointermove", (event, scene) => start && sketch(scene, start, place(event)));
on("pointercancel", (event, scene) => point(scene, null));
on("pointerup", (event, scene) => {
  if (!start) return;
  const end = place(event);
  const isBox = start.every((value, axis) => Math.abs(value - end[axis]) > LEAST_DRAG);
  point(scene, isBox ? [...start, ...end] : end);
});
on("keydown", (event, scene) => {
  if (event.key in ARROWS) {
    event.preventDefault();
    aim = aim.map((value, axis) => share(value + STEP * ARROWS[event.key][axis]));
    sketch(scene, aim, aim);
  } else if (event.key === "Enter") {
    point(scene, aim);
  }
});
