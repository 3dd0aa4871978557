"""What recurs is the word: within one recording, and among several."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from arrays import FloatArray
from config import Settings
from dtw import local_alignments
from frontend import Cochleagram
from senses import word_search
from senses.innate_hearing import InnateHearing
from senses.spectral_features import stream_features, stream_stride

# These are distances of the innate ear.
SAME_WORD = 0.40  # between two takes by one speaker
LENIENCE = 1.12  # three alike are less likely by chance than two
NARROWING_GAIN = 1.35  # the stretches must be this much more alike than the whole recordings

PAUSE_SECONDS = 0.17  # between bursts; a shorter one may lie within a name, as in "bye bye"
MOST_BURSTS_IN_A_NAME = 4
LENGTH_RATIO = 1.8  # of two takes of one word
PERCUSSIVE_SECONDS = 0.07  # within 10 dB of its peak
SENTENCE_SECONDS = 0.7
SHORTEST_WORD_SECONDS = 0.2
ALIKE_FRAMES = 0.5  # their cosine
FULL_GAIN = 2.5  # of a stretch that surely recurs: cosines above that, summed over its frames
STRETCHES_A_PAIR = 3
SUPPORT = 0.6  # the share of the other recordings that must hold a stretch
MOST_PIVOTS = 4
MOST_COMPARED = 12  # recordings that a stretch is looked for in, before it is chosen


@dataclass(frozen=True, eq=False)
class Shared:
    """A stretch of sound that several recordings hold."""

    words: list[Cochleagram | None]  # each recording narrowed to it; None if it is not there
    distance: float  # the mean, from the clearest of them to the others

    @property
    def found(self) -> list[Cochleagram]:
        return [word for word in self.words if word is not None]


def shared_stretch(
    recordings: Sequence[Cochleagram], *, unlike: Iterable[Cochleagram] = ()
) -> Shared | None:
    """The stretch that most of the recordings share, and that those in `unlike` lack.

    Local alignment marks the frames of one recording that recur in the others. The best run of
    them is then searched for in each recording, and compared as a word. None if there is none.
    """
    if len(recordings) < 2:
        return None
    order = sorted(range(len(recordings)), key=lambda index: recordings[index].duration)
    streams = {index: _stream(recordings[index]) for index in order[:MOST_COMPARED]}
    small_talk, results = [_stream(each) for each in unlike], []
    for index in order[:MOST_PIVOTS]:
        pivot, others = recordings[index], [x for at, x in streams.items() if at != index]
        gain, frames = _recurring_run(streams[index], others, small_talk)
        start, stride = word_search.extent(pivot).start, stream_stride(pivot)
        frames = slice(start + stride * frames.start, start + stride * frames.stop)
        word = pivot.within(word_search.snapped(frames, pivot))
        if gain > 0 and word.duration >= SHORTEST_WORD_SECONDS:
            results.append((gain, _found_in_all(word, index, recordings)))
    enough = 1 + SUPPORT * (len(recordings) - 1)
    supported = [(gain, shared) for gain, shared in results if len(shared.found) >= enough]
    best = max(supported, key=lambda x: (len(x[1].found), x[0] / x[1].distance), default=None)
    return best[1] if best else None


def common_word(
    recordings: Sequence[Cochleagram], *, unlike: Iterable[Cochleagram] = ()
) -> Shared | None:
    """`shared_stretch`, if the recordings are different sentences rather than takes of one name."""
    if len(recordings) < 2 or max(each.duration for each in recordings) < SENTENCE_SECONDS:
        return None
    if (plain := shared_stretch(recordings)) is None or not _is_narrower(plain):
        return None
    unlike = list(unlike)
    shared = shared_stretch(recordings, unlike=unlike) if unlike else plain
    return shared if shared and _is_narrower(shared) else None


def split_repeats(heard: Cochleagram) -> list[Cochleagram]:
    """One recording for each time that the name is said; the recording itself if that is once."""
    bursts = [each for each in heard.bursts if heard.span.start <= each.start < heard.span.stop]
    if len(bursts) < 2 or heard.utterance or _is_percussive(heard, bursts):
        return [heard]
    groupings = [_pieces(heard, bursts, cuts) for cuts in _groupings(heard, bursts)]
    alike = [_alike(pieces) for pieces in groupings]
    for pieces, same in zip(groupings, alike, strict=True):
        if len(same) == len(pieces):
            return pieces
    if groupings and common_word(groupings[0]):  # sentences, each with the name in it
        return groupings[0]
    most = max(alike, key=_seconds, default=[])  # a cough or a false start beside the takes
    return most if groupings and _seconds(most) >= SUPPORT * _seconds(groupings[0]) else [heard]


def closest_part(heard: Cochleagram, code: FloatArray) -> tuple[Cochleagram, float]:
    """The recording narrowed to where it is most like an innate code, and the distance."""
    ear = _ear(heard.settings)
    parts = [heard, *map(heard.within, ear.guesses(heard, [code]))]
    distances = [float(ear.compare(ear.perceive(part), [code])[0]) for part in parts]
    return parts[int(np.argmin(distances))], min(distances)


def _recurring_run(
    stream: FloatArray, others: list[FloatArray], small_talk: list[FloatArray]
) -> tuple[float, slice]:
    """The run of frames with the most support, and its sum."""
    votes = np.mean([_recurs(stream, other) for other in others], axis=0) - SUPPORT
    if small_talk:
        votes -= np.minimum(np.sum([_recurs(stream, other) for other in small_talk], axis=0), 1) / 2
    sums = np.concatenate([[0], votes.cumsum()])
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = int(sums[: stop + 1].argmin())
    return float(sums[stop] - sums[start]), slice(start, stop)


def _recurs(stream: FloatArray, other: FloatArray) -> FloatArray:
    """(frames,) 1 within a stretch that the other stream holds too."""
    marks = np.zeros(len(stream))
    for gain, frames, _ in local_alignments(stream @ other.T - ALIKE_FRAMES, STRETCHES_A_PAIR):
        marks[frames] = min(1, gain / FULL_GAIN) ** 2
    return marks


def _found_in_all(word: Cochleagram, index: int, recordings: Sequence[Cochleagram]) -> Shared:
    code = _ear(word.settings).perceive(word).code
    parts = {at: closest_part(each, code) for at, each in enumerate(recordings) if at != index}
    near = {at: part for at, part in parts.items() if part[1] <= LENIENCE * SAME_WORD}
    words = {index: word} | {at: part for at, (part, _) in near.items()}
    distance = float(np.mean([each for _, each in near.values()] or [np.inf]))
    return Shared([words.get(at) for at in range(len(recordings))], distance)


def _is_narrower(shared: Shared) -> bool:
    """Whether some recording holds more than the stretch, and differs from the rest in that."""
    words = shared.found
    parts, wholes = (_distances(each) for each in (words, [word.whole for word in words]))
    longer = [word_search.has_room(word.whole, np.array(word.duration)) for word in words]
    return bool((longer & (wholes.sum(1) > NARROWING_GAIN * parts.sum(1))).any())


def _groupings(heard: Cochleagram, bursts: list[slice]) -> list[list[int]]:
    """The ways to cut between bursts that are worth trying, those with the most pieces first."""
    gaps = np.array([b.start - a.stop for a, b in pairwise(bursts)]) * heard.settings.hop_seconds
    pauses = np.flatnonzero(gaps >= PAUSE_SECONDS)
    if not len(pauses):  # only three or more in quick succession are repeats
        return [list(range(len(gaps)))] if len(gaps) > 1 else []
    by_length = [pauses[gaps[pauses] >= gap] for gap in np.unique(gaps[pauses])[:MOST_COMPARED]]
    periods = range(2, MOST_BURSTS_IN_A_NAME + 1)
    regular = [pauses[n - 1 :: n] for n in periods if (len(pauses) + 1) % n == 0]
    distinct = dict.fromkeys(tuple(cuts.tolist()) for cuts in by_length + regular if len(cuts))
    return sorted(map(list, distinct), key=len, reverse=True)


def _pieces(heard: Cochleagram, bursts: list[slice], cuts: list[int]) -> list[Cochleagram]:
    """Cut in the middle of the pause after each of these bursts."""
    edges = [0, *((bursts[at].stop + bursts[at + 1].start) // 2 for at in cuts), len(heard.sheet)]
    groups = pairwise([-1, *cuts, len(bursts) - 1])
    return [
        heard.cut(slice(*frames), slice(bursts[before + 1].start, bursts[last].stop))
        for frames, (before, last) in zip(pairwise(edges), groups, strict=True)
    ]


def _alike(pieces: list[Cochleagram]) -> list[Cochleagram]:
    """The largest set of pieces that are the same word as one of them; none if it is alone."""
    lengths = np.log([piece.duration for piece in pieces])
    limit = SAME_WORD * (LENIENCE if len(pieces) > 2 else 1)
    same = (_distances(pieces) <= limit) & (
        np.abs(lengths[:, None] - lengths) <= np.log(LENGTH_RATIO)
    )
    members = np.flatnonzero(same[same.sum(1).argmax()])
    return [pieces[index] for index in members] if len(members) > 1 else []


def _is_percussive(heard: Cochleagram, bursts: list[slice]) -> bool:
    """Claps and knocks are not split: their number and rhythm are the name."""
    powers = [(heard.sheet[burst] ** 2).sum(1) for burst in bursts]
    loud = [(power > power.max() / 10).sum() for power in powers]
    return bool(np.median(loud) * heard.settings.hop_seconds <= PERCUSSIVE_SECONDS)


def _distances(words: Sequence[Cochleagram]) -> FloatArray:
    ear = _ear(words[0].settings)
    percepts = [ear.perceive(word) for word in words]
    table = np.array([ear.compare(each, [other.code for other in percepts]) for each in percepts])
    return (table + table.T) / 2


def _stream(heard: Cochleagram) -> FloatArray:
    return stream_features(heard, word_search.extent(heard))


def _seconds(pieces: list[Cochleagram]) -> float:
    return sum(piece.duration for piece in pieces)


@lru_cache(maxsize=8)
def _ear(settings: Settings) -> InnateHearing:
    """Always the innate one, which is quick and needs no extra."""
    return InnateHearing(settings)
