"""Cross-situational learning: a word names a thing if the moments that hold it look alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arrays import FloatArray, Progress
from frontend import Cochleagram
from memory import Moment
from teaching.sleep.sights import Sights
from teaching.sleep.words import SAME_STRETCH, Takes, Talk, overlap

LEAST_MOMENTS = 3
LIKE = 4  # an utterance is aligned with those of the moments that look most like its own
LEAST_GAIN = 0.15
MEMBER = 0.7  # the least `togetherness` of a moment that is learnt from
PURE = 0.88  # and the least mean among those
MEMBER_SHARE = 0.6  # of the moments with the word
LUCK = 0.66  # n moments are more alike than chance by at most this over √n
WIDER = 1.25  # than the members' own spread
ONE_THING = 0.1  # sights this near are one thing, if there is no other to compare them with


@dataclass(frozen=True, eq=False)
class Binding:
    """A word and a thing that recur together."""

    takes: dict[int, Cochleagram]  # the word in each moment that has both; the clearest first
    heard_in: list[int]  # every moment with the word
    strength: float  # the mean `togetherness` of those


def bind(
    moments: Sequence[Moment], sights: Sights, talk: Talk, progress: Progress
) -> list[Binding]:
    """The likeliest words are tried first, and a moment's thing gets one name."""
    bindings: list[Binding] = []
    named: set[int] = set()
    tried: list[dict[int, Cochleagram]] = []
    guesses = _guesses(sights, talk)
    for done, (at, guess) in enumerate(guesses):
        progress(done / len(guesses), "Matching sounds with sights")
        if at in named or any(overlap(x[at], guess) >= SAME_STRETCH for x in tried if at in x):
            continue
        takes = talk.takes_of(at, guess)
        tried.append({index: takes.words[index] for index in takes.sure})
        binding = _tested(takes, moments, sights.distances, named)
        if binding and not all(moments[index].replayed for index in binding.takes):
            bindings.append(replace(binding, takes=talk.completed(binding.takes)))
            named.update(binding.takes)
    # Beside a single rival, a plain thing seems as empty as the room does. Not so beside several.
    things = [each for each in bindings if not sights.seem_empty(each.takes)]
    return things if len(things) > 1 else bindings


def togetherness(distances: FloatArray, at: int, group: Sequence[int]) -> float:
    """How often a moment looks more like one of the group than like an outsider.

    It is the area under the ROC curve: 1 among a thing's own moments, 0.5 among moments drawn at
    random. A moment of the empty room gets 0.5, and is no outsider.
    """
    shown = np.isfinite(distances.diagonal())
    others = [index for index in group if index != at and shown[index]]
    if not shown[at] or not others:
        return 0.5
    outsiders = np.setdiff1d(np.flatnonzero(shown), [at, *group])
    rivals = distances[at, outsiders] if len(outsiders) > 1 else ONE_THING
    return float(np.mean(distances[at, others][:, None] < rivals))


def _tested(
    takes: Takes, moments: Sequence[Moment], distances: FloatArray, named: set[int]
) -> Binding | None:
    """The sure takes must look alike. A doubtful one joins them if it shows the same thing."""
    sure = [at for at in takes.sure if moments[at].pictures]
    if len(sure) < LEAST_MOMENTS:
        return None
    scores = {at: togetherness(distances, at, sure) for at in takes.words}
    strength = float(np.mean([scores[at] for at in sure]))
    members = [at for at in sure if scores[at] >= MEMBER and at not in named]
    members = _purified(distances, members)
    if len(members) < max(LEAST_MOMENTS, MEMBER_SHARE * len(sure)):
        return None
    if strength < max(MEMBER, 0.5 + LUCK / np.sqrt(len(sure))):
        return None
    doubtful = [at for at in takes.words if at not in named.union(sure)]
    members += [at for at in doubtful if _fits(distances, at, members)]
    return Binding({at: takes.words[at] for at in members}, sorted({*sure, *members}), strength)


def _purified(distances: FloatArray, members: list[int]) -> list[int]:
    """Without the oddest, until the rest show one thing."""
    while len(members) >= LEAST_MOMENTS:
        scores = [togetherness(distances, at, members) for at in members]
        if np.mean(scores) >= PURE:
            break
        members = np.delete(members, np.argmin(scores)).tolist()
    return members


def _fits(distances: FloatArray, at: int, members: list[int]) -> bool:
    """Whether a moment is as near to the members as they are to each other."""
    among = distances[np.ix_(members, members)].sum(1) / (len(members) - 1)
    return bool(distances[at, members].mean() <= WIDER * np.median(among))


def _guesses(sights: Sights, talk: Talk) -> list[tuple[int, Cochleagram]]:
    """Stretches that go with a moment's thing, the most promising first."""
    found = []
    for at in talk.heard:
        others = sorted(talk.heard.keys() - {at}, key=sights.distances[at].__getitem__)
        if not sights.things[at] or len(others) < LEAST_MOMENTS:
            continue
        like, unlike = others[: min(LIKE, len(others) - 1)], others[len(others) // 2 :]
        found += [(gain, at, word) for gain, word in talk.guesses(at, like, unlike)]
    found.sort(key=lambda each: -each[0])
    return [(at, word) for gain, at, word in found if gain >= LEAST_GAIN]
