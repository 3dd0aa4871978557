"""Who is enrolled, which files serve what, and how claims are scored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Literal, NamedTuple, Self, TypeVar

import numpy as np
from scipy.ndimage import gaussian_filter

from arrays import BoolArray, FloatArray, IntArray
from labs.spiking.stimuli import Person

IMPOSTOR_SHARE = 0.2
TEST_SHARE, CHOICE_SHARE, MOST_HELD_OUT = 0.3, 0.2, 3
VIEWS = (1, 3, 5)
SMOOTHING, WIDE_SMOOTHING, WIDE_SHARE = 0.5, 2.0, 0.1  # the first two in steps of the threshold

T = TypeVar("T")


class Split(NamedTuple):
    """Indices into one person's files of one sense."""

    train: list[int]
    choice: list[int]
    test: list[int]

    @classmethod
    def of(cls, count: int, rng: np.random.Generator) -> Self:
        """The last files are the test whatever the seed, so no tuning ever needs to see them."""
        test, choice = (
            int(np.clip(round(share * count), 1, MOST_HELD_OUT))
            for share in (TEST_SHARE, CHOICE_SHARE)
        )
        rest = rng.permutation(count - test).tolist()
        return cls(rest[choice:], rest[:choice], list(range(count - test, count)))

    def rotated(self, fold: int) -> Self:
        """The same test, with other files for threshold choice."""
        held = len(self.choice)
        rest = np.roll(self.choice + self.train, -fold * held).tolist()
        return self._replace(train=rest[held:], choice=rest[:held])


class Attempt(NamedTuple):
    """Somebody shows one picture and says one word, and claims to be each enrolled person."""

    person: int
    picture: int
    sound: int


# Trains as the protocol says. After each number of views, it yields each method's answers.
Recogniser = Callable[["Protocol", Sequence[Attempt]], Iterator[dict[str, np.ndarray]]]


@dataclass(frozen=True)
class HeldOut(Generic[T]):
    choice: T
    test: T


@dataclass(frozen=True)
class Protocol:
    people: Sequence[Person]  # the enrolled, then the impostors
    enrolled: int
    pictures: Sequence[Split]
    sounds: Sequence[Split]
    folds: int = 1  # of the cross-validation that chooses thresholds

    @classmethod
    def draw(cls, people: Sequence[Person], *, seed: int, folds: int = 1) -> Self:
        rng = np.random.default_rng(seed)
        people = [people[at] for at in rng.permutation(len(people))]
        return cls(
            people,
            enrolled=len(people) - max(1, round(IMPOSTOR_SHARE * len(people))),
            pictures=[Split.of(len(person.pictures), rng) for person in people],
            sounds=[Split.of(len(person.sounds), rng) for person in people],
            folds=folds,
        )

    @property
    def views(self) -> list[int]:
        """The paper's numbers of training views, as far as everyone's pictures reach."""
        most = min(len(split.train) for split in self.pictures[: self.enrolled])
        return sorted({min(views, most) for views in VIEWS})

    @property
    def attempts(self) -> HeldOut[list[Attempt]]:
        """Those for threshold choice are in the order of the folds."""
        choice = [each for fold in range(self.folds) for each in self._fold(fold)._on("choice")]
        return HeldOut(choice, self._on("test"))

    def cross_validate(self, recogniser: Recogniser) -> dict[int, dict[str, HeldOut[np.ndarray]]]:
        """Answers to `attempts`, by views and method.

        The protocol's own split is trained last, and it alone takes the test.
        """
        test = self._on("test")
        folds = [self._fold(fold) for fold in range(self.folds)]
        others = [[*recogniser(fold, fold._on("choice"))] for fold in folds[1:]]
        first = recogniser(self, test + self._on("choice"))
        pooled = {}
        for views, own, *rest in zip(self.views, first, *others, strict=True):
            pooled[views] = {
                method: HeldOut(
                    choice=np.concatenate([answers[len(test) :], *(each[method] for each in rest)]),
                    test=answers[: len(test)],
                )
                for method, answers in own.items()
            }
        return pooled

    def _fold(self, fold: int) -> Self:
        pictures, sounds = ([s.rotated(fold) for s in own] for own in (self.pictures, self.sounds))
        return replace(self, pictures=pictures, sounds=sounds)

    def _on(self, part: Literal["choice", "test"]) -> list[Attempt]:
        return [
            attempt
            for person, (seen, heard) in enumerate(zip(self.pictures, self.sounds, strict=True))
            for attempt in _paired(person, getattr(seen, part), getattr(heard, part))
        ]


@dataclass(frozen=True)
class Errors:
    """Shares of the test claims, at the threshold chosen on the other held-out files."""

    far: float  # impostors' claims that were accepted
    frr: float  # true claims that were refused
    eer: float  # the least that the larger of the two can be, over all thresholds
    far_enrolled: float  # enrolled people's claims to be somebody else that were accepted
    least_total: float  # the paper's scoring: FAR + FRR at the best thresholds for the test itself
    far_curve: FloatArray
    frr_curve: FloatArray

    @property
    def total(self) -> float:
        return self.far + self.frr


def best_setting(accepted: BoolArray, attempts: Sequence[Attempt]) -> tuple[int, ...]:
    """Where in (attempts, *thresholds, enrolled) the total error is least.

    Few claims make a stepped error surface. It is smoothed, so that the threshold lies
    mid-plateau.
    """
    far, frr, _ = _rates(accepted, attempts)
    near, wide = (
        gaussian_filter(far + frr, sigma, mode="nearest") for sigma in (SMOOTHING, WIDE_SMOOTHING)
    )
    return tuple(map(int, np.unravel_index((near + WIDE_SHARE * wide).argmin(), far.shape)))


def errors_at(setting: tuple[int, ...], accepted: BoolArray, attempts: Sequence[Attempt]) -> Errors:
    """Score (attempts, *thresholds, enrolled). The curves move every threshold together."""
    far, frr, far_enrolled = _rates(accepted, attempts)
    shifts = np.arange(-max(far.shape), max(far.shape))
    line = tuple(
        np.clip(at + shifts, 0, size - 1) for at, size in zip(setting, far.shape, strict=True)
    )
    return Errors(
        far=float(far[setting]),
        frr=float(frr[setting]),
        eer=float(np.maximum(far[line], frr[line]).min()),
        far_enrolled=float(far_enrolled[setting]),
        least_total=float((far + frr).min()),
        far_curve=far[line],
        frr_curve=frr[line],
    )


def errors_of_scores(scores: HeldOut[FloatArray], attempts: HeldOut[list[Attempt]]) -> Errors:
    """Score a recogniser that gives (attempts, enrolled) numbers, higher for a likelier claim."""
    candidates = _between(scores.choice)
    (chosen,) = best_setting(scores.choice[:, None] > candidates[:, None], attempts.choice)
    levels = np.union1d(_between(scores.test), candidates[chosen])
    setting = int(np.searchsorted(levels, candidates[chosen]))
    return errors_at((setting,), scores.test[:, None] > levels[:, None], attempts.test)


def _between(scores: FloatArray) -> FloatArray:
    values = np.unique(scores)
    return np.concatenate([[-np.inf], (values[1:] + values[:-1]) / 2, [np.inf]])


def _rates(accepted: BoolArray, attempts: Sequence[Attempt]) -> tuple[FloatArray, ...]:
    """FAR of impostors, FRR, and FAR of the enrolled, each (*thresholds)."""
    claims = np.moveaxis(accepted, -1, 1)
    who: IntArray = np.array([attempt.person for attempt in attempts])[:, None]
    true = who == np.arange(claims.shape[1])
    impostor = np.broadcast_to(who >= claims.shape[1], true.shape)
    return claims[impostor].mean(0), (~claims[true]).mean(0), claims[~true & ~impostor].mean(0)


def _paired(person: int, pictures: list[int], sounds: list[int]) -> list[Attempt]:
    return [
        Attempt(person, pictures[turn % len(pictures)], sounds[turn % len(sounds)])
        for turn in range(max(len(pictures), len(sounds)))
    ]
