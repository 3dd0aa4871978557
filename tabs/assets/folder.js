// The script of folder_upload.py. Gradio provides element, props, upload and trigger.
const AT_ONCE = 3; // of the six connections that all of a browser's tabs share
const HIDDEN = /\/\.(?!(?!_)[^/]*-!-\d+\.\w+$)/; // below the chosen folder; a frame is not hidden

element.innerHTML = `<div class="choices">
    <button class="action"></button>
    <button class="action" title="A Teachable Machine project is a .tm file">Choose a zip or .tm file</button>
    <span class="hint" role="status"></span>
  </div>
  <input type="file" webkitdirectory hidden>
  <ul class="skipped" aria-label="Files that were not read"></ul>`;
const [folderButton, zipButton, status] = element.firstElementChild.children;
const [, input, skipped] = element.children;
folderButton.textContent = props.value;

for (const button of [folderButton, zipButton]) {
  button.onclick = () => {
    input.webkitdirectory = button === folderButton;
    input.accept = button === folderButton ? "" : ".zip,.tm";
    input.click();
  };
}

const megabytes = (bytes) => `${(bytes / 1e6).toLocaleString("en", { maximumSignificantDigits: 4 })} MB`;

async function send(file) {
  const limit = window.gradio_config.max_file_size ?? Infinity;
  if (file.size > limit) {
    throw new Error(`it is too large: ${megabytes(file.size)}, and the limit is ${megabytes(limit)}.`);
  }
  // A project's manifest may hold its owner's token. Only its name is needed.
  return upload(file.name === "manifest.json" ? new File(["{}"], file.name) : file);
}

input.onchange = async () => {
  const waiting = [...input.files].filter((file) => !HIDDEN.test(file.webkitRelativePath));
  const total = waiting.length;
  const files = [];
  async function sendWaiting() {
    for (let file; (file = waiting.pop()); ) {
      const name = file.webkitRelativePath || file.name;
      try {
        const { path } = await send(file);
        files.push({ name, path });
      } catch (error) {
        const item = skipped.appendChild(document.createElement("li"));
        item.textContent = `Could not read ${name}: ${error.message}`;
      }
      status.textContent = `Read ${files.length} of ${total} ${total === 1 ? "file" : "files"}.`;
    }
  }
  skipped.replaceChildren();
  status.textContent = total ? "Reading…" : "That folder has no files.";
  folderButton.disabled = zipButton.disabled = true;
  await Promise.all(Array.from({ length: AT_ONCE }, sendWaiting));
  if (files.length) trigger("upload", { files });
  folderButton.disabled = zipButton.disabled = false;
  input.value = "";
};
