// Bringing files into a card: the file dialog, dropping and pasting.
// Gradio provides element and upload; panels.py provides send.
const find = (selector) => element.querySelector(selector);
const card = element.closest(".card");
const chooser = find("input[type=file]");

function bring(files, action = "add") {
  babyai.warn(element, "");
  const sent = [...files].map(async (file) => ({ name: file.name, path: (await upload(file)).path }));
  if (sent.length) return send(Promise.all(sent).then((files) => ({ action, files })));
}

find(".upload").onclick = () => chooser.click();
chooser.onchange = () => {
  bring(chooser.files);
  chooser.value = "";
};
card.ondragover = (event) => event.preventDefault();
card.ondrop = (event) => {
  event.preventDefault();
  bring(event.dataTransfer.files);
};
// Devices are released when another tab is opened.
const whenHidden = (act) => new ResizeObserver(() => element.offsetParent || act()).observe(element);
