"""Where the word is in a tonotopic sheet, and what lies under it.

Nothing here assumes that a recording is mostly silence: a trimmed word has no background at all.
"""

import numpy as np

from arrays import BoolArray, FloatArray, neighbourhoods

LAYERS = 3  # of quiet around a word: padding, a noise gate's hush, and the room
BACKGROUND_SECONDS = 0.28  # of even, quiet frames, before they count as a background
PADDING_SECONDS = 0.15  # less is the rise and fall of the word itself
EDGE_SECONDS = 0.04  # that one layer takes to give way to the next
QUIET_SHARE = 0.15  # of the frames lie below the level of the background
EVEN_DB = 4
STEADY_DB = 5  # a sound that rises less than this has no word in it, unless it is a tone
CHANGING_DB = 10  # or one of its PARTS of the spectrum rises and falls by this much
PARTS = 8
STEADY_SECONDS = 0.4
TONE_DB = 10  # a tone's band stands this far above its neighbours
FAINT_DB = 20
SAME_SPECTRUM_DB = 8  # a soft consonant and a soft vowel differ by more, over the bands
RANGE_DB = 32  # the softest part of a word, below its peak
RISE_DB = 3  # and above the background
CLICK_SECONDS = 0.06
CUT_OFF_SECONDS = 0.04  # a word may be this short if the recording starts or stops within it
CLOSURE_SECONDS = 0.1  # the silence inside a word, as before the s of "six"
SIDE_WORD_DB = 12  # a burst with less energy than this, below the main one, is not the name
MARGIN_SECONDS = 0.02


def separate(
    sheet: FloatArray, *, hop_seconds: float
) -> tuple[FloatArray, slice | None, tuple[slice, ...]]:
    """The background (bands,) of (frames, bands), the frames of the word, and every burst.

    The word runs from the first to the last strong burst; None for clicks or steady noise.
    """
    power = sheet**2
    level = _level(power, hop_seconds)
    noise = _background(power, level, hop_seconds)
    bursts, strong = _bursts(power, noise**2, hop_seconds, RANGE_DB)
    if not strong or _is_steady_noise(power, level, hop_seconds):
        return noise, None, ()
    word = slice(min(each.start for each in strong), max(each.stop for each in strong))
    return noise, word, tuple(bursts)


def find_bursts(
    sheet: FloatArray, noise: FloatArray, *, hop_seconds: float, range_db: float = RANGE_DB
) -> list[slice]:
    """The stretches that are long and strong enough to be words, strongest first."""
    return _bursts(sheet**2, noise**2, hop_seconds, range_db)[1]


def _background(power: FloatArray, level: FloatArray, hop_seconds: float) -> FloatArray:
    """(bands,) amplitude of the steady background; zero if none is heard.

    The one rule for padding: quiet ends are padding if just within them lies another background.
    """
    noise, edge = np.zeros(power.shape[1], np.float32), len(level)
    for _ in range(LAYERS):
        if len(level) * hop_seconds < BACKGROUND_SECONDS:
            break
        usual = np.sort(level)[round(QUIET_SHARE * (len(level) - 1))]
        quiet = level < usual + EVEN_DB
        even = quiet & (level > usual - 1.5 * EVEN_DB)
        pauses = [x for x in _runs(even, bridge=0) if min(x.start, len(level) - x.stop) <= edge]
        if _is_background(pauses, power, level, hop_seconds):
            noise = np.sqrt(neighbourhoods(power[even].mean(0), 5).mean(1))
        before, after = quiet.argmin(), quiet[::-1].argmin()
        if (before + after) * hop_seconds < PADDING_SECONDS:
            break
        between = slice(before, len(quiet) - after)
        power, level, edge = power[between], level[between], round(EDGE_SECONDS / hop_seconds)
    return noise


def _is_background(
    pauses: list[slice], power: FloatArray, level: FloatArray, hop_seconds: float
) -> bool:
    """A quiet stretch may be the word's own, unless it is very faint or alike on both sides."""
    if sum(each.stop - each.start for each in pauses) * hop_seconds < BACKGROUND_SECONDS:
        return False
    rise, peak = level.max() - np.concatenate([level[x] for x in pauses]).mean(), level.argmax()
    if rise > FAINT_DB:
        return True
    if rise < STEADY_DB or not pauses[0].start < peak < pauses[-1].stop:
        return False
    before, after = (power[each].mean(0) + 1e-20 for each in (pauses[0], pauses[-1]))
    return bool(np.std(10 * np.log10(before / after)) < SAME_SPECTRUM_DB)


def _bursts(
    power: FloatArray, background: FloatArray, hop_seconds: float, range_db: float
) -> tuple[list[slice], list[slice]]:
    """All the bursts in order, and the strong ones by strength."""
    loudness = power.mean(1)
    # Bands that the background leaves clear tell most about the word.
    weights = (background + loudness.max() * 1e-4 + np.finfo(np.float32).tiny) ** -0.5
    energy, floor = _without_clicks(power @ weights, hop_seconds), background @ weights
    excess = energy - floor
    audible = (excess > excess.max() * _ratio(-2 * RANGE_DB)) & (energy > floor * _ratio(RISE_DB))
    active, bridge = np.zeros_like(audible), round(CLOSURE_SECONDS / hop_seconds)
    for sound in _runs(audible, bridge=bridge):  # a loud one must not trim a soft one
        if (peak := excess[sound].max()) > excess.max() * _ratio(-range_db):
            active[sound] = audible[sound] & (excess[sound] > peak * _ratio(-range_db))
    runs = _runs(active, bridge=bridge)
    cut_off = [run for run in runs if run.start == 0 or run.stop == len(power)]
    runs = _lasting(runs, CLICK_SECONDS / hop_seconds) or _lasting(
        cut_off, CUT_OFF_SECONDS / hop_seconds
    )
    plain = _without_clicks(loudness, hop_seconds) - background.mean()
    strengths = [float(plain[run].sum()) for run in runs]
    margin = round(MARGIN_SECONDS / hop_seconds)
    bursts = [slice(max(0, run.start - margin), min(len(power), run.stop + margin)) for run in runs]
    least = max(strengths, default=0) * _ratio(-SIDE_WORD_DB)
    ranked = sorted(zip(strengths, bursts, strict=True), key=lambda pair: -pair[0])
    return bursts, [burst for strength, burst in ranked if strength >= least]


def _is_steady_noise(power: FloatArray, level: FloatArray, hop_seconds: float) -> bool:
    """Soft speech may be as level as noise is, but its spectrum moves."""
    if len(level) * hop_seconds < STEADY_SECONDS:
        return False
    if level.max() - np.sort(level)[round(QUIET_SHARE * (len(level) - 1))] >= STEADY_DB:
        return False
    parts = np.array([_level(part, hop_seconds) for part in np.array_split(power, PARTS, axis=1)])
    low, high = np.quantile(parts, [QUIET_SHARE / 2, 1 - QUIET_SHARE / 2], axis=1)
    if (high - low)[high > high.max() - RANGE_DB].max() >= CHANGING_DB:
        return False
    spectrum = power.mean(0)
    stands_out = spectrum > np.median(neighbourhoods(spectrum, 15), axis=1) * _ratio(TONE_DB)
    return bool(spectrum[stands_out].sum() < 0.2 * spectrum.sum())


def _level(power: FloatArray, hop_seconds: float) -> FloatArray:
    return 10 * np.log10(_without_clicks(power.mean(1), hop_seconds) + 1e-20)


def _without_clicks(energy: FloatArray, hop_seconds: float) -> FloatArray:
    """A running median, which a click is too short to move."""
    half = round(0.7 * CLICK_SECONDS / hop_seconds)
    return np.sort(neighbourhoods(energy, 2 * half + 1), axis=1)[:, half]


def _runs(active: BoolArray, *, bridge: int) -> list[slice]:
    """The stretches of True, joined across gaps of at most `bridge` frames."""
    runs: list[list[int]] = []
    for frame in active.nonzero()[0].tolist():
        if runs and frame - runs[-1][1] <= bridge:
            runs[-1][1] = frame + 1
        else:
            runs.append([frame, frame + 1])
    return [slice(*run) for run in runs]


def _lasting(runs: list[slice], frames: float) -> list[slice]:
    return [run for run in runs if run.stop - run.start >= round(frames)]


def _ratio(level_db: float) -> float:
    return 10 ** (level_db / 10)
