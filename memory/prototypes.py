"""A concept's prototypes in one sense: a running average, and a few views that differ from it.

Online clustering: an example joins the nearest view or starts a new one. Haider 2025, section 3.6.
"""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from msgspec.structs import replace

from arrays import FloatArray
from config import Settings
from memory.records import Prototype, Trace, retention
from senses import Encoder, Percept

# ALIKE and REPEAT are shares of the typical distance of a new example from its concept.
ALIKE = 0.25  # a nearer example is merged into the view
REPEAT = 0.04  # a nearer example is a repeat
REPEAT_SHARE = 0.3  # so is one within this share of its distance from the farthest view
SPREAD_EXAMPLES = 12
LESSON_FRAMES = 100  # DECAY_LAMBDA is a rate a frame, and a lesson lasts about a second
LEAST_RETENTION = 0.1  # the least share of a prototype's mass that idle time leaves
LEAST_MASS = 1e-3


def distances(encoder: Encoder, percept: Percept, traces: Sequence[Trace]) -> FloatArray:
    """(traces,) geometric mean of the distances to the average and to the nearest view."""
    codes = [trace.codes for trace in traces]
    measured = encoder.compare(percept, [code for own in codes for code in own])
    values = iter(measured.tolist())
    return np.array([_combined(*islice(values, len(own))) for own in codes])


def novelty(encoder: Encoder, percept: Percept, trace: Trace | None) -> float:
    """0 for a repeat, 1/2 for an ordinary or a first example, towards 1 for a strange one."""
    if trace is None:
        return 0.5
    gap = _relative_distance(encoder, encoder.compare(percept, trace.codes).min())
    return gap / (gap + 1)


def first_trace(encoder: Encoder, percept: Percept, *, weight: float, kept: bool) -> Trace:
    prototype = Prototype(percept.code, weight)
    return Trace(encoder.identity, kept, serial=0, last_seen_utc=0, average=prototype)


def learn(
    trace: Trace, encoder: Encoder, percept: Percept, *, weight: float, settings: Settings
) -> Trace:
    """Move the average towards the example, and merge it into a view or make it a new one."""
    views = list(trace.views or [trace.average])  # until now the average may be the only view
    to_views = encoder.compare(percept, [view.values for view in views])
    nearest = int(to_views.argmin())
    new = Prototype(percept.code, weight)
    if _relative_distance(encoder, to_views[nearest]) < ALIKE:
        views[nearest] = _moved(views[nearest], new, encoder, settings)
    else:
        views.append(new)
    return replace(
        trace,
        average=_moved(trace.average, new, encoder, settings),
        views=_bounded(views, encoder, settings),
        spread=_spread(trace, encoder, percept, to_views),
        rejected=_without_similar(trace.rejected, encoder, percept),
    )


def reject(trace: Trace, encoder: Encoder, percept: Percept, settings: Settings) -> Trace:
    """Keep the code as a counter-example, in place of any that are like it."""
    rejected = (*_without_similar(trace.rejected, encoder, percept), percept.code)
    return replace(trace, rejected=rejected[-settings.max_rejections :])


def faded(trace: Trace, now: float, settings: Settings) -> Trace:
    """Decay the masses, so that the next example counts for more. The codes do not change."""
    idle = retention(now - trace.last_seen_utc, len(trace.spread), settings.half_life_days)
    share = max(idle, LEAST_RETENTION) * (1 - settings.decay_lambda) ** LESSON_FRAMES
    average, *views = (
        Prototype(each.values, _mass(share * each.mass)) for each in (trace.average, *trace.views)
    )
    return replace(trace, average=average, views=tuple(views))


def joined(first: Trace, second: Trace, encoder: Encoder, settings: Settings) -> Trace:
    """One trace for two concepts that are the same thing."""
    views = [*(first.views or [first.average]), *(second.views or [second.average])]
    rejected = first.rejected + second.rejected
    for view in views:
        rejected = _without_similar(rejected, encoder, Percept(view.values))
    return replace(
        first,
        last_seen_utc=max(first.last_seen_utc, second.last_seen_utc),
        average=_pooled(first.average, second.average, encoder),
        views=_bounded(views, encoder, settings),
        spread=(first.spread + second.spread)[-SPREAD_EXAMPLES:],
        rejected=rejected[-settings.max_rejections :],
    )


def _combined(to_average: float, *to_views: float) -> float:
    return (to_average * min(to_views, default=to_average)) ** 0.5


def _spread(
    trace: Trace, encoder: Encoder, percept: Percept, to_views: FloatArray
) -> tuple[float, ...]:
    """The distances of the latest examples, which estimate how much the concept varies.

    Repeats are left out, since they would bias it towards zero. Some concepts have only close
    examples, so a close one counts as a repeat only if the concept also has a distant view.
    """
    gap, farthest = (_relative_distance(encoder, each) for each in (to_views.min(), to_views.max()))
    if gap < max(REPEAT, min(ALIKE, REPEAT_SHARE * farthest)):
        return trace.spread
    spread = trace.spread
    if gap >= ALIKE and not trace.views:  # the first distant view: drop earlier repeats
        spread = tuple(x for x in spread if _relative_distance(encoder, x) >= REPEAT_SHARE * gap)
    return (*spread, round(float(distances(encoder, percept, [trace])[0]), 4))[-SPREAD_EXAMPLES:]


def _moved(old: Prototype, new: Prototype, encoder: Encoder, settings: Settings) -> Prototype:
    """A running mean while examples are few, then an exponential one."""
    mean_step = new.mass / (old.mass + new.mass) if settings.running_mean else 0
    step = min(1, max(mean_step, settings.alpha_enrol * new.mass))
    return Prototype(encoder.merge(old.values, new.values, step), _mass(old.mass + new.mass))


def _pooled(first: Prototype, second: Prototype, encoder: Encoder) -> Prototype:
    mass = first.mass + second.mass
    return Prototype(encoder.merge(first.values, second.values, second.mass / mass), _mass(mass))


def _bounded(views: list[Prototype], encoder: Encoder, settings: Settings) -> tuple[Prototype, ...]:
    """Pool the two views that lose least by it (Ward's rule) until few enough are left."""
    if settings.max_prototypes < 2 or len(views) < 2:
        return ()
    while len(views) > settings.max_prototypes:
        codes, masses = [view.values for view in views], np.array([view.mass for view in views])
        costs = np.array([encoder.compare(Percept(code), codes) for code in codes])
        costs *= np.sqrt(np.outer(masses, masses) / np.add.outer(masses, masses))
        np.fill_diagonal(costs, np.inf)
        first, second = sorted(divmod(int(costs.argmin()), len(views)))
        views[first] = _pooled(views[first], views.pop(second), encoder)
    return tuple(views)


def _without_similar(
    codes: tuple[FloatArray, ...], encoder: Encoder, percept: Percept
) -> tuple[FloatArray, ...]:
    measured = encoder.compare(percept, codes) if codes else ()
    pairs = zip(codes, measured, strict=True)
    return tuple(code for code, distance in pairs if _relative_distance(encoder, distance) >= ALIKE)


def _relative_distance(encoder: Encoder, distance: float) -> float:
    """0 for the same code, 1 at the typical distance."""
    return max(0.0, float(distance) - encoder.floor) / (encoder.calibration.typical - encoder.floor)


def _mass(value: float) -> float:
    return round(min(max(value, LEAST_MASS), 1e9), 4)
