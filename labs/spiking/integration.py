"""L4 of each sense, the crossmodal connections and the supramodal neurons. Section 4.2."""

from dataclasses import dataclass

import numpy as np

from arrays import BoolArray, FloatArray, IntArray
from labs.spiking.neurons import spike_times
from labs.spiking.parameters import SpikingParameters

OR, AND = 1, 2
_RESTING, _EXCITED, _INHIBITED = range(3)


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
    face_times, face_row = _under_each_influence(evidence.face, thresholds[:, 0], gains)
    speaker_times, voice_row = _under_each_influence(evidence.speaker, thresholds[:, 1], gains)
    (background,) = spike_times(evidence.background, np.array([parameters.background_threshold]))
    # The map that fires first excites its own L4 neuron and inhibits the other.
    votes = (speaker_times < background).astype(np.int16) - (speaker_times > background)

    length, people = background.shape
    glimpses = len(evidence.face)
    shown_at = np.ceil(np.arange(1, glimpses + 1) * length / glimpses) - 1
    needs = max(1, round(parameters.voice_share * length))
    face, voice = np.zeros((2, length + 1, len(thresholds), people), np.int16)
    everyone = np.arange(people)
    heeded = votes[_RESTING, voice_row, :, everyone]
    for now in range(length):
        # Once the speaker's or the background's neuron has fired, that claim is settled.
        voice[now + 1] = voice[now] + heeded[..., now] * (np.abs(voice[now]) < needs)
        face[now + 1] = face[now]
        for glimpse in np.flatnonzero(shown_at == now):
            times = face_times[_influence(voice[now] >= needs), face_row, glimpse, everyone]
            undecided = face[now + 1].max(1, keepdims=True) < parameters.opinions
            face[now + 1] += _first_to_fire(times) & undecided
            heeded = votes[_influence(face[now + 1] >= parameters.opinions), voice_row, :, everyone]
    return Decision(face[1:], voice[1:], parameters.opinions, needs)


def _under_each_influence(
    potentials: FloatArray, thresholds: FloatArray, gains: tuple[float, ...]
) -> tuple[FloatArray, IntArray]:
    """(gains, distinct thresholds, frames, people) times, and the row of each threshold."""
    levels, rows = np.unique(thresholds, return_inverse=True)
    return np.array([spike_times(potentials, gain * levels) for gain in gains]), rows[:, None]


def _influence(fired: BoolArray) -> IntArray:
    """A sense that has fired excites that person in the other sense and inhibits the rest."""
    return np.where(fired, _EXCITED, np.where(fired.any(1, keepdims=True), _INHIBITED, _RESTING))


def _first_to_fire(times: FloatArray) -> BoolArray:
    """Lateral inhibition: the first map to spike silences the others for that frame."""
    return (np.arange(times.shape[1]) == times.argmin(1)[:, None]) & np.isfinite(times)
