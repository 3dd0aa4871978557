// Follows intake.js in the picture card: the clipboard and the camera.
document.addEventListener("paste", (event) => element.offsetParent && bring(event.clipboardData.files));

find(".paste").onclick = async () => {
  try {
    const [item] = await navigator.clipboard.read();
    const type = item.types.find((type) => type.startsWith("image/"));
    bring([new File([await item.getType(type)], "Pasted picture")]);
  } catch {
    babyai.warn(element, "No picture could be read from the clipboard. Copy one, and press Ctrl+V or ⌘V.");
  }
};

let camera = null;
let photos = 0;

function show(opened) {
  camera?.close();
  camera = opened;
  card.classList.toggle("filming", Boolean(camera));
  find(".camera").textContent = camera ? "Close camera" : "Camera";
}

find(".camera").onclick = async () => {
  babyai.warn(element, "");
  try {
    show(camera ? null : await babyai.camera(find("video")));
    if (camera) find(".shutter").focus();
  } catch (error) {
    babyai.warn(element, error.message);
  }
};
find(".shutter").onclick = () => {
  const name = `Photo ${++photos}`;
  const sent = camera.photograph().then((photo) => upload(new File([photo], `${name}.jpg`)));
  send(sent.then(({ path }) => ({ action: "capture", files: [{ name, path }] })));
};
whenHidden(() => show(null));
