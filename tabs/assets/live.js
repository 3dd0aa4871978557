// The script of live.py. Each loop awaits its answer before it takes the next frame.
const FRAME_MS = 150;
const SOUND_MS = 250;
const BACKLOG_SECONDS = 6;
const STEADY_FRAMES = 2; // a name is said only once this many frames agree on it
const find = (selector) => element.querySelector(selector);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let running = null;

async function ask(kind, data) {
  const reply = await server.sense({ kind, data });
  if (!reply) throw new Error("BabyAI did not answer. Is it still running?");
  babyai.warn(element, reply.error ?? ""); // the next frame may be fine
  if (reply.html && running) find(".thought").innerHTML = reply.html;
  return reply;
}

function encoded(blob) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1]);
    reader.readAsDataURL(blob);
  });
}

async function say(label) {
  if (!label || !running || !find(".option input").checked) return false;
  const { sound } = await ask("name", label);
  if (sound) await babyai.play(sound);
  return Boolean(sound);
}

async function look(camera, isOn) {
  let [last, steady] = [null, 0];
  while (isOn()) {
    const { label } = await ask("frame", await encoded(await camera.photograph()));
    [last, steady] = [label, label === last ? steady + 1 : 1];
    if (steady === STEADY_FRAMES) say(label).catch((error) => babyai.warn(element, error.message));
    await pause(FRAME_MS);
  }
}

async function hear(microphone, isOn) {
  while ((await pause(SOUND_MS), isOn())) {
    if (microphone.seconds() < SOUND_MS / 1000) continue;
    microphone.forget(microphone.seconds() - BACKLOG_SECONDS);
    const { label, used = Infinity } = await ask("sound", await encoded(microphone.recording()));
    microphone.forget(used);
    if (await say(label)) {
      await pause(SOUND_MS);
      microphone.forget(Infinity); // or it would answer its own voice
    }
  }
}

function stop() {
  running?.device?.close();
  running = null;
  find(".stage").dataset.source = "";
}

async function start(source) {
  stop();
  babyai.warn(element, "");
  if (!source) return;
  const run = (running = {});
  const isOn = () => running === run;
  try {
    run.device = await babyai[source](find(source === "camera" ? "video" : "meter"));
    if (!isOn()) return run.device.close();
    find(".stage").dataset.source = source;
    await (source === "camera" ? look : hear)(run.device, isOn);
  } catch (error) {
    if (!isOn()) return;
    stop();
    babyai.warn(element, error.message);
  }
}

element.querySelectorAll("button").forEach((button) => (button.onclick = () => start(button.value)));
new ResizeObserver(() => element.offsetParent || stop()).observe(element);
