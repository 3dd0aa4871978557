"""Fit the weights of the eye's features by maximum likelihood, and those of the self-check."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

from arrays import FloatArray
from benchmarks.evidence_trials import Asked, Record
from benchmarks.scoring import measures
from recognition.sight_evidence import MATCHERS, accounts, evidence_parts
from recognition.strictness import Parts, crowding, fit_strictness, fit_trust, levels, shift
from senses.vision.search import APPEARANCE

Weights = dict[str, dict[str, float]]  # by matcher, then by feature

USUAL_QUESTIONS = 200
# The share of strangers that may be named, for the tasks whose threshold has features of its own.
LIMITS = {"kinds": 0.06, "kinds_from_few": 0.18, "several": 0.06}
ROUNDS, COSTS = 4, (0.2, 3)  # in which those strangers' cost is adjusted, and its bounds
RANKING = 1.0  # the weight of putting the right concept first, however sure that is
RIDGE = 0.006
FIRST_GUESS = {"scale": 1.0, "margin": 0.3, "clearance": 2.0}  # of the self-check's table
FIRST_SLOPES = 0.0, -0.3, -0.6  # and of its levels' weights, since that fit has local optima
SLIPS = 0.01  # the share of questions that no weights could get right


def fit_appearance(records: Sequence[Record]) -> dict[str, float]:
    """What tells a right finding from a wrong one, before anything else is known."""
    found = [
        ([own["search"][name] for name in APPEARANCE], label == asked.label)
        for each in records
        for asked in each.questions
        for label, own in asked.features.items()
        if own.get("search", {}).get("found") == 1 and not asked.task.startswith("kinds")
    ]
    model = LogisticRegression(fit_intercept=False, max_iter=1000).fit(*zip(*found, strict=True))
    return dict(zip(APPEARANCE, model.coef_[0].round(2).tolist(), strict=True))


def fit(
    records: Sequence[Record],
    without: Collection[str] = (),
    self_check: dict[str, float] | None = None,
) -> Weights:
    """The matchers' tables, and the self-check's if none is given.

    `without` names matchers or features to omit.
    """
    asked, costs = [x for each in records for x in each.questions], dict.fromkeys(LIMITS, 1.0)
    limited = [each for each in records if each.questions[0].task in LIMITS]
    shifts: FloatArray = np.zeros(len(asked))
    for _ in range(ROUNDS):
        shares = _shares(asked, costs)
        tables = _fit_matchers(asked, shares, shifts, without)
        tables["self_check"] = self_check or _fit_self_check(records, tables, shares)
        for task, own in scores(limited, tables).items():
            if task in LIMITS:
                costs[task] = np.clip(costs[task] * (own["fooled"] / LIMITS[task]) ** 1.5, *COSTS)
        shifts = _shifts(records, tables)  # or the tables would be too strict or lax beside them
    return tables


def _shifts(records: Sequence[Record], weights: Weights) -> FloatArray:
    """(questions,) what the self-check adds to each, on the scale of the tables."""
    table = weights["self_check"]
    shifts = [fit_strictness(trials, table).shift for trials, _ in _parts(records, weights)]
    return np.repeat(shifts, [len(each.questions) for each in records]) / table["scale"]


def _fit_matchers(
    asked: Sequence[Asked], shares: FloatArray, shifts: FloatArray, without: Collection[str]
) -> Weights:
    by_question = [[(x, y) for x, own in q.features.items() for y in accounts(own)] for q in asked]
    rows = [own for each in by_question for _, own in each]
    names = sorted(
        {(m, n) for own in rows for m in own for n in own[m] if {m, n}.isdisjoint(without)}
    )
    design = np.array([[own.get(m, {}).get(name, 0) for m, name in names] for own in rows])
    sizes = np.array([len(each) for each in by_question])
    starts = np.cumsum(sizes) - sizes
    prior = np.repeat(shifts + [crowding(len(x.features)) for x in asked], sizes)
    truths = np.repeat([x.label or "" for x in asked], sizes)
    right = truths == [label for each in by_question for label, _ in each]
    known = np.add.reduceat(right, starts) > 0

    def loss(values: FloatArray) -> tuple[float, FloatArray]:
        odds = np.exp((design @ values + prior).clip(-60, 60))
        total, own = np.add.reduceat(odds, starts), np.add.reduceat(odds * right, starts)
        cost, slopes = RIDGE * values @ values, np.zeros(len(odds))
        within = right * odds / np.repeat(own + ~known, sizes)
        for share, unknown in (shares, 1), (RANKING * shares * known, 0):
            chance = np.where(known, own, 1) / (total + unknown)
            cost -= share @ np.log(chance + SLIPS)
            pull = np.repeat(share * chance / (chance + SLIPS), sizes)
            slopes += pull * (odds / np.repeat(total + unknown, sizes) - within)
        return float(cost), slopes @ design + 2 * RIDGE * values

    values = minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B").x
    fitted = list(zip(names, values.round(2).tolist(), strict=True))
    return {matcher: {n: x for (m, n), x in fitted if m == matcher} for matcher in MATCHERS}


def _fit_self_check(
    records: Sequence[Record], weights: Weights, shares: FloatArray
) -> dict[str, float]:
    """How far the threshold follows each of the held-out trials' `levels`."""
    brains = [(fit_trust(trials), trials, asked) for trials, asked in _parts(records, weights)]
    rows = [
        (trust.evidence(each), own, each.truth)
        for trust, trials, asked in brains
        for own in [levels(trials, trust)]
        for each in asked
    ]
    most = max(len(each) for each, _, _ in rows)
    evidence = np.array([np.pad(x, (0, most - len(x)), constant_values=-1e3) for x, _, _ in rows])
    found = {name: np.array([own[name] for _, own, _ in rows]) for name in rows[0][1]}
    names = [*found, *FIRST_GUESS]
    prior, truth = np.array([crowding(len(x)) for x, _, _ in rows]), [x for _, _, x in rows]

    def loss(values: FloatArray) -> float:
        table = dict(zip(names, values, strict=True))
        logits = table["scale"] * evidence + (shift(found, table) + prior)[:, None]
        chances = softmax(np.pad(logits, ((0, 0), (0, 1))), axis=1)  # the last is "unknown"
        return -shares @ np.log(chances[range(len(rows)), truth] + SLIPS)

    starts = [[x * name.endswith("_level") for name in found] for x in FIRST_SLOPES]
    fits = [minimize(loss, [*x, *FIRST_GUESS.values()], method="L-BFGS-B") for x in starts]
    return dict(zip(names, min(fits, key=lambda fit: fit.fun).x.round(2).tolist(), strict=True))


def scores(records: Sequence[Record], weights: Weights) -> dict[str, dict[str, float]]:
    """Each task's measures."""
    rows = defaultdict(list)
    for record, (trials, questions) in zip(records, _parts(records, weights), strict=True):
        strictness = fit_strictness(trials, weights["self_check"])
        for asked, parts in zip(record.questions, questions, strict=True):
            logits = strictness.evidence(parts) + crowding(len(asked.features))
            chances, truth = softmax(np.append(logits, 0))[:-1], parts.truth
            rows[asked.task].append(
                (truth >= 0, chances.argmax() == truth, chances.max() >= 0.5, chances.max())
            )
    return {task: measures(np.array(own)) for task, own in rows.items()}


def _parts(records: Sequence[Record], weights: Weights) -> list[tuple[list[Parts], list[Parts]]]:
    """Of each brain's held-out trials, and of its questions."""

    def parts(asked: Asked) -> Parts:
        return evidence_parts(asked.features, weights, asked.label)

    return [([*map(parts, each.held_out)], [*map(parts, each.questions)]) for each in records]


def _shares(questions: Sequence[Asked], costs: Mapping[str, float]) -> FloatArray:
    """A task counts by the root of its size, and its strangers by their cost."""
    keys = [(each.task, each.label in each.features) for each in questions]
    sizes, totals = Counter(keys), Counter(each.task for each in questions)
    shares = [math.sqrt(totals[x] / USUAL_QUESTIONS) / sizes[x, known] for x, known in keys]
    return np.multiply(shares, [1 if known else costs.get(x, 1) for x, known in keys])
