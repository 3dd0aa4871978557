"""L4 of each sense, the crossmodal connections and the supramodal neurons. Section 4.2."""

from dataclasses import dataclass

import numpy as np

from arrays import BoolArray, FloatArray, IntArray
from labs.spiking.neurons import spike_times
from labs.spiking.parameters import SpikingParameters

OR, AND = 1, 2


@dataclass(frozen=True)
class Evidence:
    """The L3 potentials of one attempt, each (frames, people, steps)."""

    face: FloatArray
    speaker: FloatArray
    background: FloatArray


@dataclass(frozen=True)
class Decision:
    """L4 potentials, (auditory frames, threshold pairs, people), in opinions."""

    face: IntArray
    voice: IntArray
    face_needs: int
    voice_needs: int

    @property
    def by_face(self) -> BoolArray:
        """(threshold pairs, people): whose visual L4 neuron has fired."""
        return self.face[-1] >= self.face_needs

    @property
    def by_voice(self) -> BoolArray:
        return self.voice[-1] >= self.voice_needs


def supramodal(by_face: BoolArray, by_voice: BoolArray, *, threshold: int) -> BoolArray:
    """Whether a neuron with a unit synapse from each sense fires, at threshold OR or AND."""
    return by_face.astype(np.int8) + by_voice >= threshold


def decide(
    evidence: Evidence, thresholds: FloatArray, parameters: SpikingParameters, *, coupled: bool
) -> Decision:
    """Run an attempt frame by frame, once for each (face, voice) row of L3 `thresholds`.

    The glimpses are spread evenly over the word. When `coupled`, an L4 spike in one sense moves
    the other's L3 thresholds from the next frame on.
    """
    gains = (1, 1 - parameters.excitation, 1 + parameters.inhibition) if coupled else (1, 1, 1)
    (background,) = spike_times(evidence.background, np.array([parameters.background_threshold]))
    # What L3 would send in each frame, for a person who is at rest, excited or inhibited.
    face_times = np.array([_face_times(evidence.face, gain * thresholds[:, 0]) for gain in gains])
    votes = np.array([_votes(evidence.speaker, background, g * thresholds[:, 1]) for g in gains])

    frames, people = background.shape
    glimpses = len(evidence.face)
    shown_at = np.ceil(np.arange(1, glimpses + 1) * frames / glimpses) - 1
    face_needs, voice_needs = parameters.opinions, max(1, round(parameters.voice_share * frames))
    face, voice = np.zeros((2, frames + 1, len(thresholds), people), np.int16)
    for now in range(frames):
        vote = _under_influence(*votes[:, now], fired=face[now] >= face_needs)
        # Once the speaker's or the background's neuron has fired, that claim is settled.
        voice[now + 1] = voice[now] + vote * (np.abs(voice[now]) < voice_needs)
        face[now + 1] = face[now]
        for glimpse in np.flatnonzero(shown_at == now):
            times = _under_influence(*face_times[:, glimpse], fired=voice[now] >= voice_needs)
            undecided = face[now + 1].max(1, keepdims=True) < face_needs
            face[now + 1] += _first_to_fire(times) & undecided
    return Decision(face[1:], voice[1:], face_needs, voice_needs)


def _face_times(potentials: FloatArray, thresholds: FloatArray) -> FloatArray:
    """(glimpses, thresholds, people) when each visual map fires. Thresholds may repeat."""
    levels, rows = np.unique(thresholds, return_inverse=True)
    return spike_times(potentials, levels)[rows].swapaxes(0, 1)


def _votes(speaker: FloatArray, background_times: FloatArray, thresholds: FloatArray) -> IntArray:
    """(frames, thresholds, people): 1 if the speaker map fires first, -1 if the background does."""
    levels, rows = np.unique(thresholds, return_inverse=True)
    times = spike_times(speaker, levels)
    votes = (times < background_times).astype(np.int8) - (times > background_times)
    return votes[rows].swapaxes(0, 1)


def _under_influence(
    resting: np.ndarray, excited: np.ndarray, inhibited: np.ndarray, *, fired: BoolArray
) -> np.ndarray:
    """A person who has `fired` in the other sense is excited in this one, and the rest inhibited.

    Each array is (threshold pairs, people).
    """
    if not fired.any():
        return resting
    return np.where(fired, excited, np.where(fired.any(1, keepdims=True), inhibited, resting))


def _first_to_fire(times: FloatArray) -> BoolArray:
    """Lateral inhibition: the first map to spike silences the others for that frame."""
    return (np.arange(times.shape[1]) == times.argmin(1)[:, None]) & np.isfinite(times)
