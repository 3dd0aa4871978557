// Follows intake.js in the voice card: the microphone.
const LONGEST_SECONDS = 15;
const button = find(".record");
let microphone = null;
let opening = null;
let timer = null;
let takes = 0;

async function start() {
  babyai.warn(element, "");
  try {
    microphone = await babyai.microphone(find("meter"));
    timer = setTimeout(finish, 1000 * LONGEST_SECONDS);
    button.textContent = "Stop";
    card.classList.add("recording");
  } catch (error) {
    babyai.warn(element, error.message);
  }
  opening = null;
}

async function finish() {
  await opening;
  if (!microphone) return;
  clearTimeout(timer);
  microphone.close();
  bring([new File([microphone.recording()], `Take ${++takes}`)], "capture");
  microphone = null;
  button.textContent = "Record";
  card.classList.remove("recording");
}

button.onclick = () => (microphone || opening ? finish() : (opening = start()));
babyai.finishers.add(finish);
whenHidden(finish);
