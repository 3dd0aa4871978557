// Follows holding.js at the top of Teach: a lesson from the viewfinder, or from a video file.
const chooser = element.querySelector("input[type=file]");
const lesson = (uploading) => send(uploading.then(({ path, sizes = null }) => ({ path, sizes })));

holdToTeach({ open: () => babyai.openViewfinder(), teach: lesson });

babyai.teachVideo = (file) => {
  babyai.warn(element, "");
  const limit = Number(chooser.dataset.bytes);
  if (file.size <= limit) return lesson(upload(file));
  babyai.warn(element, `${file.name} is too large: the limit is ${limit / 1e6} MB. Trim it.`);
};
element.querySelector(".upload").onclick = () => chooser.click();
chooser.onchange = () => {
  [...chooser.files].forEach(babyai.teachVideo);
  chooser.value = "";
};
