"""Two ordinary recognisers, given the same files and the same claims as the spiking network."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from sklearn.cluster import KMeans

from arrays import EPSILON, FloatArray, Picture, unit
from brain import Brain
from dtw import euclidean_costs
from labs.spiking.protocol import Attempt, Errors, HeldOut, Protocol, errors_of_scores
from labs.spiking.vision import thumbnail

CODEWORDS = 32

_Scorer = Callable[[Attempt], FloatArray]


def vector_quantisation(
    protocol: Protocol, voices: Sequence[Sequence[FloatArray]], *, seed: int
) -> Iterator[dict[str, Errors]]:
    """Errors for each of the protocol's numbers of views. `voices` is [person][file] frames.

    A voice's codebook is k-means on its frames; a face's is its training views themselves.
    """
    attempts, enrolled = protocol.attempts, range(protocol.enrolled)
    faces = [np.array([_pixels(picture) for picture in p.pictures]) for p in protocol.people]
    spoken = [np.concatenate([voices[p][at] for at in protocol.sounds[p].train]) for p in enrolled]
    codebooks = [_codebook(frames, seed) for frames in spoken]
    voice = _scores(protocol, lambda a: _lead(voices[a.person][a.sound], codebooks))

    def face_scores(views: int) -> HeldOut[FloatArray]:
        books = [faces[p][protocol.pictures[p].train[:views]] for p in enrolled]
        return _scores(protocol, lambda a: _lead(faces[a.person][[a.picture]], books))

    for face in map(face_scores, protocol.views):
        weight = face.choice.std() / (voice.choice.std() + EPSILON)
        both = HeldOut(face.choice + weight * voice.choice, face.test + weight * voice.test)
        senses = {"face": face, "voice": voice, "both": both}
        yield {sense: errors_of_scores(scores, attempts) for sense, scores in senses.items()}


def own_recogniser(protocol: Protocol) -> Iterator[dict[str, Errors]]:
    """Errors of a fresh Brain for each of the protocol's numbers of views."""
    brain, people, attempts = Brain(), protocol.people, protocol.attempts
    names = [f"person {number}" for number in range(protocol.enrolled)]

    @cache
    def ask(person: int, picture: int | None, sound: int | None) -> FloatArray:
        scores = brain.recognise(
            image=None if picture is None else people[person].pictures[picture],
            voice=None if sound is None else people[person].sounds[sound],
        ).scores
        return np.array([scores.get(name, 0.0) for name in names])

    for person, name in enumerate(names):
        for at in protocol.sounds[person].train:
            brain.enrol(name, voice=people[person].sounds[at])
    voice = _scores(protocol, lambda a: ask(a.person, None, a.sound))
    for shown, views in zip([0, *protocol.views], protocol.views, strict=False):
        for person, name in enumerate(names):
            for at in protocol.pictures[person].train[shown:views]:
                brain.enrol(name, image=people[person].pictures[at])
        ask.cache_clear()
        senses = {
            "face": _scores(protocol, lambda a: ask(a.person, a.picture, None)),
            "voice": voice,
            "both": _scores(protocol, lambda a: ask(*a)),
        }
        yield {sense: errors_of_scores(scores, attempts) for sense, scores in senses.items()}


def _scores(protocol: Protocol, score: _Scorer) -> HeldOut[FloatArray]:
    attempts = protocol.attempts
    return HeldOut(*(np.array([*map(score, part)]) for part in (attempts.choice, attempts.test)))


def _pixels(picture: Picture) -> FloatArray:
    grey = thumbnail(picture).ravel()
    return unit(grey - grey.mean())


def _codebook(frames: FloatArray, seed: int) -> FloatArray:
    size = min(CODEWORDS, len(np.unique(frames, axis=0)))
    return KMeans(size, n_init=1, random_state=seed).fit(frames).cluster_centers_


def _lead(vectors: FloatArray, codebooks: Sequence[FloatArray]) -> FloatArray:
    """By how much each codebook's distortion is below that of its best rival."""
    distortions = np.array([euclidean_costs(vectors, book).min(1).mean() for book in codebooks])
    best, second = np.sort(distortions)[:2]
    return np.where(distortions == best, second, best) - distortions
