"""Wu and Kirkham's procedure, in closed loop: where an infant looks decides what it sees next."""

from dataclasses import dataclass
from itertools import groupby, permutations

import numpy as np

from arrays import FloatArray, IntArray
from labs.cued_attention.network import (
    BANK,
    CENTRE,
    LOWER_LEFT,
    LOWER_RIGHT,
    PLACES,
    UPPER_LEFT,
    UPPER_RIGHT,
    Infants,
)
from labs.cued_attention.parameters import CuedAttentionParameters

BLOCKS, TRAINING_TRIALS, TEST_TRIALS, CYCLES = 4, 6, 2, 10
TRIALS = TRAINING_TRIALS + TEST_TRIALS
LONGEST_STREAK = 2

# Each of the two events shows one toy in two opposite corners; a cue points to the lower one.
CUED_PLACE = np.array([LOWER_LEFT, LOWER_RIGHT])
OTHER_PLACE = np.array([UPPER_RIGHT, UPPER_LEFT])


@dataclass(frozen=True)
class Condition:
    name: str
    filtered: float  # the share held back from places that are neither looked at nor cued
    cue: bool = True
    face: bool = False  # the cue is itself a pattern at the centre


NO_CUE = Condition("No Cue", 0.5, cue=False)
SQUARE = Condition("Square", 0.7)
SOCIAL_90 = Condition("Social 90%", 0.9, face=True)
SOCIAL_70 = Condition("Social 70%", 0.7, face=True)
CONDITIONS = (NO_CUE, SQUARE, SOCIAL_90, SOCIAL_70)


@dataclass(frozen=True)
class Session:
    """Where a group looked. The last TEST_TRIALS of each block play a sound to a blank screen."""

    condition: Condition
    events: IntArray  # (infants, BLOCKS, TRIALS), 0 or 1
    gaze: IntArray  # (infants, BLOCKS, TRIALS, CYCLES) places


def simulate(condition: Condition, parameters: CuedAttentionParameters, *, seed: int) -> Session:
    """Take a new group of infants through the four blocks."""
    rng = np.random.default_rng([seed, *condition.name.encode()])
    infants, everyone = Infants(parameters, rng), np.arange(parameters.infants)
    scenes = np.array([_scenes(condition, rng) for _ in everyone])
    events = _schedule(parameters.infants, rng)
    gaze = np.zeros((*events.shape, CYCLES), int)
    for block, trial in np.ndindex(BLOCKS, TRIALS):
        event, training = events[:, block, trial], trial < TRAINING_TRIALS
        scene = scenes[everyone, event]
        scene[:, :PLACES] *= training
        infants.look_at_centre()
        for cycle in range(CYCLES):
            gaze[:, block, trial, cycle] = infants.gaze
            passed = attention_filter(condition, event, infants.gaze, parameters.cued_pass)
            inputs = (scene * passed[:, :, None]).reshape(len(everyone), -1)
            infants.perceive(inputs)
            if training:
                infants.learn(inputs)
            infants.saccade()
    return Session(condition, events, gaze)


def attention_filter(
    condition: Condition, event: IntArray, gaze: IntArray, cued_pass: float
) -> FloatArray:
    """(infants, PLACES + 1) share of each bank that gets through. Sound is never filtered."""
    everyone = np.arange(len(gaze))
    passed = np.full((len(gaze), PLACES + 1), 1 - condition.filtered)
    if condition.cue:
        passed[everyone, CUED_PLACE[event]] = cued_pass
    passed[everyone, gaze] = passed[:, PLACES] = 1
    return passed


def _scenes(condition: Condition, rng: np.random.Generator) -> FloatArray:
    """(2 events, PLACES + 1, BANK) unfiltered input of one infant."""
    toys, sounds, face = _patterns(2, rng), _patterns(2, rng), _patterns(1, rng)
    scenes = np.zeros((2, PLACES + 1, BANK))
    scenes[[0, 1], CUED_PLACE] = scenes[[0, 1], OTHER_PLACE] = toys
    scenes[:, CENTRE] = face * condition.face
    scenes[:, PLACES] = sounds
    return scenes


def _patterns(count: int, rng: np.random.Generator) -> IntArray:
    """(count, BANK) binary patterns, all different and none blank."""
    numbers = rng.choice(np.arange(1, 2**BANK), count, replace=False)
    return numbers[:, None] >> np.arange(BANK) & 1


def _schedule(infants: int, rng: np.random.Generator) -> IntArray:
    """Each event three times a block and never thrice running, then a test of each."""
    orders = [
        order
        for order in sorted(set(permutations([0, 1] * (TRAINING_TRIALS // 2))))
        if max(len(list(streak)) for _, streak in groupby(order)) <= LONGEST_STREAK
    ]
    training = rng.choice(orders, (infants, BLOCKS))
    tests = rng.choice([(0, 1), (1, 0)], (infants, BLOCKS))
    return np.concatenate([training, tests], axis=2)
