// The camera and the microphone. Each gives files that the server reads like any other.
(() => {
  const TROUBLE = {
    NotAllowedError: "is blocked. Allow it beside the address bar, and try again.",
    NotFoundError: "was not found. Plug one in, or use a file.",
    NotReadableError: "is in use by another program. Close that, and try again.",
  };
  const TAP = `registerProcessor("tap", class extends AudioWorkletProcessor {
    process([[samples]]) { if (samples) this.port.postMessage(samples); return true; }
  });`;

  async function open(device, constraints) {
    if (!navigator.mediaDevices) {
      throw new Error(`Browsers offer the ${device} only at 127.0.0.1 or over HTTPS. Use a file.`);
    }
    try {
      return await navigator.mediaDevices.getUserMedia(constraints);
    } catch (error) {
      throw new Error(`The ${device} ${TROUBLE[error.name] ?? `failed: ${error.message}`}`);
    }
  }

  const release = (stream) => stream.getTracks().forEach((track) => track.stop());

  babyai.camera = async (video) => {
    const stream = await open("camera", { video: { facingMode: "environment" } });
    video.srcObject = stream;
    await video.play();
    const canvas = document.createElement("canvas");
    return {
      close: () => release(stream),
      photograph() {
        Object.assign(canvas, { width: video.videoWidth, height: video.videoHeight });
        canvas.getContext("2d").drawImage(video, 0, 0);
        return new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.92));
      },
    };
  };

  babyai.microphone = async (meter) => {
    // The brain subtracts noise and judges loudness itself, so it wants the sound untouched.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    const context = new AudioContext();
    await context.audioWorklet.addModule(URL.createObjectURL(new Blob([TAP], { type: "text/javascript" })));
    const stream = await open("microphone", { audio }).catch((error) => {
      context.close();
      throw error;
    });
    const tap = new AudioWorkletNode(context, "tap", { channelCount: 1, channelCountMode: "explicit" });
    const samples = [];
    let level = 0;
    tap.port.onmessage = ({ data }) => {
      samples.push(...data);
      level = Math.max(0.98 * level, ...data);
      meter.value = Math.sqrt(level);
    };
    context.createMediaStreamSource(stream).connect(tap).connect(context.destination);
    return {
      seconds: () => samples.length / context.sampleRate,
      forget: (seconds) => samples.splice(0, Math.round(seconds * context.sampleRate)),
      recording: () => wav(samples, context.sampleRate),
      close() {
        tap.port.onmessage = null;
        meter.value = 0;
        release(stream);
        context.close();
      },
    };
  };

  function wav(samples, rate) {
    const pcm = Int16Array.from(samples, (sample) => 32767 * Math.max(-1, Math.min(1, sample)));
    const format = [Uint16Array.of(1, 1), Uint32Array.of(rate, 2 * rate), Uint16Array.of(2, 16)];
    const size = (bytes) => Uint32Array.of(bytes);
    const head = ["RIFF", size(36 + pcm.byteLength), "WAVEfmt ", size(16), ...format];
    return new Blob([...head, "data", size(pcm.byteLength), pcm], { type: "audio/wav" });
  }
})();
