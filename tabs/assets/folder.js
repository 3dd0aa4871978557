// The script of folder_upload.py. Gradio provides element, props, upload and trigger.
const AT_ONCE = 4;

element.innerHTML = `<button class="action"></button>
  <input type="file" webkitdirectory hidden> <span class="hint" role="status"></span>`;
const [button, input, status] = element.children;
button.textContent = props.value;
button.onclick = () => input.click();

input.onchange = async () => {
  const waiting = [...input.files].filter((file) => !file.name.startsWith("."));
  const total = waiting.length;
  const files = [];
  async function send() {
    for (let file; (file = waiting.pop()); ) {
      files.push({ name: file.webkitRelativePath, path: (await upload(file)).path });
      status.textContent = `Read ${files.length} of ${total} files.`;
    }
  }
  button.disabled = true;
  try {
    await Promise.all(Array.from({ length: AT_ONCE }, send));
    trigger("upload", { files });
  } catch (error) {
    waiting.length = 0;
    status.textContent = `The folder could not be read: ${error.message}`;
  }
  button.disabled = false;
  input.value = "";
};
