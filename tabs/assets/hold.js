// Follows holding.js at the top of Teach: a lesson from the viewfinder, or from a video file.
const chooser = element.querySelector("input[type=file]");
const videoButton = element.querySelector(".upload");
const videoCaption = videoButton.textContent;
const lesson = (uploading) => send(uploading.then(({ path, sizes = null }) => ({ path, sizes })));

holdToTeach({ open: () => babyai.openViewfinder(), teach: lesson });

babyai.teachVideo = async (file) => {
  const limit = Number(chooser.dataset.bytes);
  babyai.warn(element, file.size > limit ? `${file.name} is too large: the limit is ${limit / 1e6} MB. Trim it.` : "");
  if (file.size > limit) return;
  videoButton.textContent = "Watching it…";
  await lesson(upload(file));
  videoButton.textContent = videoCaption;
};
videoButton.onclick = () => chooser.click();
chooser.onchange = () => {
  [...chooser.files].forEach(babyai.teachVideo);
  chooser.value = "";
};
