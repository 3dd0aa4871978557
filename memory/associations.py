"""Learnt picture-sound associations, from which the agreement of a lesson is read."""

import numpy as np
from msgspec.structs import replace

from arrays import FloatArray, rounded, unit
from dtw import stretch
from frontend import Cochleagram
from memory.records import Associations
from vision_babyai import Sight

SLOWEST_RATE = 0.05  # of the running means of sights and of sounds
DECIMALS = 4


def expected_sound(associations: Associations | None, sight: Sight) -> FloatArray:
    """(bands,) how the word for this picture should differ from the usual word."""
    associations = _resized(associations, len(sight.units), sight.settings.n_bands)
    return unit(sight.units - associations.usual_sight) @ associations.weights


def agreement(associations: Associations | None, sight: Sight, heard: Cochleagram) -> float:
    """(1 + cosine) / 2 of the predicted and the heard sound; 0.5 if nothing is predicted."""
    associations = _resized(associations, len(sight.units), len(heard.band_hz))
    sound = unit(band_profile(heard) - associations.usual_sound)
    return float(1 + unit(expected_sound(associations, sight)) @ sound) / 2


def associate(
    associations: Associations | None, sight: Sight, heard: Cochleagram, *, rate: float
) -> Associations:
    """The delta rule from the picture's units to the bands, each centred on its running mean."""
    old, profile = _resized(associations, len(sight.units), len(heard.band_hz)), band_profile(heard)
    seen, sound = sight.units - old.usual_sight, profile - old.usual_sound
    error = unit(sound) - unit(seen) @ old.weights
    step = max(1 / (old.pairs + 2), SLOWEST_RATE)
    return Associations(
        pairs=old.pairs + 1,
        weights=rounded(old.weights + rate * np.outer(unit(seen), error), DECIMALS),
        usual_sight=rounded(old.usual_sight + step * seen, DECIMALS),
        usual_sound=rounded(old.usual_sound + step * sound, DECIMALS),
    )


def band_profile(heard: Cochleagram) -> FloatArray:
    """(bands,) unit vector of how active each band is in the word."""
    return unit(np.sqrt(heard.normalised).mean(0))


def _resized(associations: Associations | None, units: int, bands: int) -> Associations:
    """The associations at the size that today's eye and ear have."""
    if associations is None:
        return Associations(0, np.zeros((units, bands)), np.zeros(units), np.zeros(bands))
    if associations.weights.shape == (units, bands):
        return associations
    return replace(
        associations,
        weights=stretch(stretch(associations.weights, units).T, bands).T,
        usual_sight=stretch(associations.usual_sight, units),
        usual_sound=stretch(associations.usual_sound, bands),
    )
