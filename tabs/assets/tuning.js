// The sliders of T and τ. While one value is being answered, only the latest waits its turn.
const slider = (name) => element.querySelector(`input[name=${name}]`);
let isWaiting = false;
let isStale = false;

async function tune() {
  isStale = isWaiting;
  if (isWaiting || !slider("threshold")) return;
  isWaiting = true;
  await send({ action: "tune", temperature: slider("temperature").value, threshold: slider("threshold").value });
  isWaiting = false;
  if (isStale) tune();
}

element.addEventListener("input", ({ target }) => {
  target.nextElementSibling.textContent = Number(target.value).toFixed(2);
  tune();
});
// A slider that has been moved no longer follows its attribute.
watch("value", () => element.querySelectorAll("input").forEach((input) => (input.value = input.defaultValue)));
