"""Where the word is in a tonotopic sheet, and what lies under it.

Nothing here assumes that a recording is mostly silence: a trimmed word has no background at all.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from arrays import BoolArray, FloatArray

DEAD_DB = 90  # this far below the peak is a muted microphone or padding, not a room
PADDING_DB = 60  # and at either end, so is this
BACKGROUND_SECONDS = 0.28  # of even, quiet frames, before they count as a background
EVEN_DB = 4
STEADY_DB = 5  # a sound that rises less than this has no word in it, unless it is a tone
STEADY_SECONDS = 0.4
TONE_DB = 10  # a tone's band stands this far above its neighbours
FAINT_DB = 20
RANGE_DB = 32  # the softest part of a word, below its peak
RISE_DB = 3  # and above the background
CLICK_SECONDS = 0.06
CUT_OFF_SECONDS = 0.04  # a word may be this short if the recording starts or stops within it
CLOSURE_SECONDS = 0.1  # the silence inside a word, as before the s of "six"
SIDE_WORD_DB = 12  # a burst with less energy than this, below the main one, is not the name
MARGIN_SECONDS = 0.02


def separate(sheet: FloatArray, *, hop_seconds: float) -> tuple[FloatArray, slice | None]:
    """The background (bands,) of (frames, bands), and the frames of the word if there is one."""
    noise = noise_floor(sheet, hop_seconds=hop_seconds)
    span = find_word(sheet, noise, hop_seconds=hop_seconds)
    # After a noise gate or an edit, the ends are quieter than the background around the word.
    if span and (nearer := noise_floor(sheet[span], hop_seconds=hop_seconds)).any():
        inner = find_word(sheet[span], nearer, hop_seconds=hop_seconds)
        if inner:
            return nearer, slice(span.start + inner.start, span.start + inner.stop)
    return noise, span


def noise_floor(sheet: FloatArray, *, hop_seconds: float) -> FloatArray:
    """(bands,) amplitude of the steady background of (frames, bands); zero if none is heard."""
    power = sheet[_without_padding(sheet, hop_seconds)] ** 2
    level = _level(power, hop_seconds)
    live = level > level.max() - DEAD_DB
    quiet = live & (level < np.percentile(level[live], 15) + EVEN_DB)
    rise, peak = level.max() - level[quiet].mean(), level.argmax()
    # A quiet stretch on one side only may be the word's own tail, unless it is very faint.
    is_background = rise > FAINT_DB or (quiet[:peak].any() and quiet[peak:].any())
    if quiet.sum() * hop_seconds < BACKGROUND_SECONDS or rise < STEADY_DB or not is_background:
        return np.zeros(sheet.shape[1], np.float32)
    return np.sqrt(_windows(power[quiet].mean(0), 5).mean(1))


def find_word(sheet: FloatArray, noise: FloatArray, *, hop_seconds: float) -> slice | None:
    """The frames from the first to the last word of a name; None for clicks or steady noise."""
    bursts = find_bursts(sheet, noise, hop_seconds=hop_seconds)
    if not bursts or _is_steady_noise(sheet**2, hop_seconds):
        return None
    return slice(min(burst.start for burst in bursts), max(burst.stop for burst in bursts))


def find_bursts(
    sheet: FloatArray, noise: FloatArray, *, hop_seconds: float, range_db: float = RANGE_DB
) -> list[slice]:
    """The stretches that are long and strong enough to be words, strongest first."""
    live = _without_padding(sheet, hop_seconds)
    power, background = sheet[live] ** 2, noise**2
    # Bands that the background leaves clear tell most about the word.
    weights = (background + power.mean(1).max() * 1e-4 + np.finfo(np.float32).tiny) ** -0.5
    energy, floor = _without_clicks(power @ weights, hop_seconds), background @ weights
    excess = energy - floor
    active = (excess > excess.max() * _ratio(-range_db)) & (energy > floor * _ratio(RISE_DB))
    runs = _runs(active, bridge=round(CLOSURE_SECONDS / hop_seconds))
    cut_off = [
        run for run in runs if {0, len(sheet)} & {live.start + run.start, live.start + run.stop}
    ]
    runs = _lasting(runs, CLICK_SECONDS / hop_seconds) or _lasting(
        cut_off, CUT_OFF_SECONDS / hop_seconds
    )
    plain = _without_clicks(power.mean(1), hop_seconds) - background.mean()
    runs.sort(key=lambda run: -plain[run].sum())
    margin = round(MARGIN_SECONDS / hop_seconds)
    return [
        slice(
            live.start + max(0, run.start - margin), live.start + min(len(power), run.stop + margin)
        )
        for run in runs
        if plain[run].sum() >= plain[runs[0]].sum() * _ratio(-SIDE_WORD_DB)
    ]


def _without_padding(sheet: FloatArray, hop_seconds: float) -> slice:
    """The frames between the dead silence at each end, so that padding changes nothing."""
    level = _level(sheet**2, hop_seconds)
    first, last = np.flatnonzero(level > level.max() - PADDING_DB)[[0, -1]].tolist()
    # A window reaches one frame into the padding.
    return slice(first + (0 < first < last), last + (last == len(sheet) - 1 or last < first + 3))


def _is_steady_noise(power: FloatArray, hop_seconds: float) -> bool:
    level = _level(power, hop_seconds)
    if len(level) * hop_seconds < STEADY_SECONDS:
        return False
    if level.max() - np.percentile(level, 15) >= STEADY_DB:
        return False
    spectrum = power.mean(0)
    stands_out = spectrum > np.median(_windows(spectrum, 15), axis=1) * _ratio(TONE_DB)
    return bool(spectrum[stands_out].sum() < 0.2 * spectrum.sum())


def _level(power: FloatArray, hop_seconds: float) -> FloatArray:
    return 10 * np.log10(_without_clicks(power.mean(1), hop_seconds) + 1e-20)


def _without_clicks(energy: FloatArray, hop_seconds: float) -> FloatArray:
    """A running median, which a click is too short to move."""
    half = round(0.7 * CLICK_SECONDS / hop_seconds)
    return np.sort(_windows(energy, 2 * half + 1), axis=1)[:, half]


def _windows(values: FloatArray, width: int) -> FloatArray:
    return sliding_window_view(np.pad(values, width // 2, mode="reflect"), width)


def _runs(active: BoolArray, *, bridge: int) -> list[slice]:
    """The stretches of True, joined across gaps of at most `bridge` frames."""
    frames = np.flatnonzero(active)
    groups = np.split(frames, np.flatnonzero(np.diff(frames) > bridge + 1) + 1)
    return [slice(int(group[0]), int(group[-1]) + 1) for group in groups if len(group)]


def _lasting(runs: list[slice], frames: float) -> list[slice]:
    return [run for run in runs if run.stop - run.start >= round(frames)]


def _ratio(level_db: float) -> float:
    return 10 ** (level_db / 10)
