"""The first layers of Whisper tiny's encoder (Radford et al., 2022), in NumPy.

Their outputs describe the sounds of speech in any language. The later layers, and the decoder that
writes text, are not run.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from arrays import FloatArray
from errors import MissingExtraError, SettingsError
from media.provenance import file_hash

REPOSITORY, FILE = "openai/whisper-tiny", "model.safetensors"
REVISION = "169d4a4341b33bc18d8881c4b69c2e104e1cc0af"
SHA256 = "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"
SAMPLE_RATE = 16_000
FRAME, HOP = 400, 160  # samples, of the spectrogram
STRIDE = 2 * HOP  # samples for each output
MELS = 80
RANGE_BELS = 8
FEATURES = 384
LAYERS = 3  # of four; the third tells words apart best
HEADS = 6


def describe(samples: FloatArray, file: Path) -> FloatArray:
    """(samples // STRIDE, FEATURES) for at most 30 s, with output t centred on t * STRIDE."""
    weights = read_weights(file)

    def linear(name: str, x: FloatArray) -> FloatArray:
        kernel = weights[f"{name}.weight"]
        return x @ kernel.reshape(len(kernel), -1).T + weights.get(f"{name}.bias", 0)

    def convolve(name: str, x: FloatArray, stride: int) -> FloatArray:
        windows = sliding_window_view(np.pad(x, ((1, 1), (0, 0))), 3, axis=0)[::stride]
        return _gelu(linear(name, windows.reshape(len(windows), -1)))

    def normalise(name: str, x: FloatArray) -> FloatArray:
        standard = (x - x.mean(1, keepdims=True)) / np.sqrt(x.var(1, keepdims=True) + 1e-5)
        return standard * weights[f"{name}.weight"] + weights[f"{name}.bias"]

    def attend(name: str, x: FloatArray) -> FloatArray:
        queries, keys, values = (
            linear(f"{name}.{part}_proj", x).reshape(len(x), HEADS, -1).swapaxes(0, 1)
            for part in "qkv"
        )
        scores = queries @ keys.mT * (FEATURES / HEADS) ** -0.5
        odds = np.exp(scores - scores.max(-1, keepdims=True))
        mixed = odds @ values / odds.sum(-1, keepdims=True)
        return linear(f"{name}.out_proj", mixed.swapaxes(0, 1).reshape(len(x), -1))

    x = convolve("conv2", convolve("conv1", _log_mels(samples), 1), 2)
    x += weights["embed_positions.weight"][: len(x)]
    for layer in (f"layers.{index}" for index in range(LAYERS)):
        x += attend(f"{layer}.self_attn", normalise(f"{layer}.self_attn_layer_norm", x))
        hidden = linear(f"{layer}.fc1", normalise(f"{layer}.final_layer_norm", x))
        x += linear(f"{layer}.fc2", _gelu(hidden))
    return x


def fetch() -> Path:
    """Download the model into Hugging Face's cache. Nothing else in BabyAI uses the network."""
    from huggingface_hub import hf_hub_download

    try:
        file = Path(hf_hub_download(REPOSITORY, FILE, revision=REVISION))
    except Exception as error:  # its errors share no base class
        raise SettingsError(
            f"{REPOSITORY} could not be fetched from Hugging Face: {error} Try again when online, "
            f"or put its {FILE} in a folder, and name that in BABYAI_WHISPER_FOLDER."
        ) from None
    read_weights(file)
    return file


def find(folder: Path | None) -> Path | None:
    """The model's file in the folder that the user names, or else in the cache, if it is there."""
    if folder is not None:
        return folder.expanduser() / FILE
    from huggingface_hub import try_to_load_from_cache

    cached = try_to_load_from_cache(REPOSITORY, FILE, revision=REVISION)
    return Path(cached) if isinstance(cached, str) else None


@cache
def read_weights(file: Path) -> dict[str, FloatArray]:
    """Only the one known file is read, since the codes in a brain mean nothing with another."""
    try:
        from safetensors import safe_open
    except ImportError:
        raise MissingExtraError.of("words") from None
    if not file.is_file() or file_hash(file) != SHA256:
        raise SettingsError(
            f"{file} is missing, or is not the {FILE} of {REPOSITORY} that BabyAI was made for."
        )
    with safe_open(file, "numpy") as tensors:
        names = [name for name in tensors.keys() if name.startswith("model.encoder.")]  # noqa: SIM118
        return {name.removeprefix("model.encoder."): tensors.get_tensor(name) for name in names}


def _log_mels(samples: FloatArray) -> FloatArray:
    frames = sliding_window_view(np.pad(samples, FRAME // 2), FRAME)[::HOP]
    frames = frames[: len(samples) // STRIDE * 2] * np.hanning(FRAME + 1)[:-1]
    bels = np.log10(np.abs(np.fft.rfft(frames)) ** 2 @ _mel_weights() + 1e-10)
    return (np.maximum(bels, bels.max() - RANGE_BELS) / 4 + 1).astype(np.float32)


@cache
def _mel_weights() -> FloatArray:
    """(bins, MELS) triangles of equal area on Slaney's scale, which is linear up to 1 kHz."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(SAMPLE_RATE / 2000) / step, MELS + 2)
    hz = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
    bins = np.fft.rfftfreq(FRAME, 1 / SAMPLE_RATE)
    corners = sliding_window_view(hz, 3)
    return np.array([np.interp(bins, x, (0, 2 / (x[2] - x[0]), 0)) for x in corners]).T


def _gelu(x: FloatArray) -> FloatArray:
    """The usual approximation (Hendrycks and Gimpel, 2016), since erf is many times slower."""
    return 0.5 * x * (1 + np.tanh(x * (0.7978846 + 0.0356774 * x * x)))
