"""The extension lab's report, with the paper's claims beside our measurements."""

from collections import Counter
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from arrays import Picture, Progress
from figures.reports import Exhibit, Report, Section, Table
from labs.extension import figures, findings
from labs.extension.associations import CONFLICTS
from labs.extension.experiment import EMBEDDING, Outcome, grow
from labs.extension.findings import RECALLED, TOLERATED_LOSS, Series
from labs.extension.parameters import ExtensionParameters
from labs.extension.receptors import NAME, PICTURE, SLOWING, TASTE, slowed
from labs.extension.scoring import EMBEDDED
from labs.extension.stimuli import World, gather
from labs.extension.twins import MOST_THINGS

TITLE = "Growing new senses"
THUMBNAIL_HEIGHT = 160
QUESTIONS = ("A known name for a new view", "A new name for a known view", "Both known, but apart")


def run(parameters: ExtensionParameters, data: Path | None, progress: Progress) -> Report:
    progress(0.0, "Gathering pictures, names, calls and tastes")
    world = gather(data, parameters)
    outcome = grow(world.things, parameters, progress)
    progress(0.95, "Drawing")
    sections = [
        _comparison(outcome),
        _growth(outcome),
        _recall(outcome),
        _colour(outcome),
        _red(outcome),
        _old_senses(outcome),
        _embedding(outcome),
        _things(world),
    ]
    summary = (
        f"A network of feature, concept and association neurons meets {len(world.things)} things "
        "without labels. It is born seeing only their outlines, and then gains green and blue, "
        f"red, hearing, ultrasound and taste. {world.origin}"
    )
    return Report(TITLE, summary, sections, _results(outcome, world))


def _comparison(outcome: Outcome) -> Section:
    text = (
        "The paper shows examples of learnt circuits and gives no accuracy. Ours are measured on "
        f"held-out stimuli. Senses count as joined, and twins as told apart, at {RECALLED:.0%}. A "
        f"sense is kept if it loses at most {100 * TOLERATED_LOSS:.0f} points. A dash means that "
        "there was no mistake left to mend."
    )
    rows = list(findings.findings(outcome).values())
    return Section("Beside the paper", text, [Table("Claims", ("Paper", "Ours", "Holds"), rows)])


def _growth(outcome: Outcome) -> Section:
    life = outcome.life
    text = (
        "Press Play to watch it from birth. Each neuron is drawn above the thing for which it "
        "fires most, so a line that crosses columns is a feature that things share.\n\n"
        "When a picture and a name conflict with memory, the network asks its teacher whether "
        "they belong together. Here they always do."
    )
    asked = [(name, life.questions[case]) for name, case in zip(QUESTIONS, CONFLICTS, strict=True)]
    drawn = {"network": figures.growth(outcome), "neurons": figures.neuron_counts(life.snapshots)}
    return Section("Growth", text, [Table("Questions", ("Case", "Times asked"), asked)], drawn)


def _recall(outcome: Outcome) -> Section:
    series = findings.recall(outcome)
    text = (
        "A held-out stimulus of one sense recalls a concept of another. It is right if that "
        "concept fired mostly for the same thing during learning. Names, calls and tastes never "
        "come together: they recall one another through the pictures.\n\n"
        "In the first three stages there is only sight, so recall is measured on a copy of the "
        "network that learns the names with that stage's eye.\n\n"
        "The nearest concept answers. The strict figure also requires every feature to lie within "
        "its neuron's threshold, as the paper's neurons do."
    )
    rows = [
        (name, *(round(100 * share, 1) for share in by_stage[EMBEDDING]))
        for name, by_stage in series.items()
    ]
    table = Table("Recall at the end", ("Cue → recalled", "Right (%)", "Strict (%)"), rows)
    grid = figures.score_grid(_right(series), title="Cross-modal recall after each stage")
    return Section("Recall", text, [table], {"recall": grid})


def _colour(outcome: Outcome) -> Section:
    by_eye = findings.confusions(outcome)
    rows = [(pair.things, *pair.mistakes.values()) for pair in findings.confused_pairs(outcome)]
    table = Table(
        "Pictures of one taken for the other", ("Pair", *map(str.capitalize, by_eye)), rows
    )
    text = (
        "In grey the network has only outlines. Green and blue give it colour neurons, and red "
        "adds synapses to the colour neurons that it already has."
    )
    drawn = {"confusions": figures.confusions(outcome, by_eye)}
    return Section("What colour separates", text, [table] if rows else [], drawn)


def _red(outcome: Outcome) -> Section:
    text = (
        "Green and blue already tell most things apart, which leaves red little to do. So a new "
        f"network meets up to {MOST_THINGS} things, each with a twin of the same outline, green "
        "and blue, but dimmer red. Without red it can only guess which is which. A twin gets a "
        "colour neuron of its own only beyond the colour threshold, so finer ones are tried too."
    )
    rows = [
        (100 * kept, threshold, round(100 * without, 1), round(100 * with_red, 1))
        for kept, threshold, without, with_red in outcome.twins
    ]
    columns = ("Twin's red (%)", "Colour threshold", "Green and blue (%)", "With red (%)")
    return Section("What red separates", text, [Table("Told from its twin", columns, rows)])


def _old_senses(outcome: Outcome) -> Section:
    text = (
        "After every stage, the same held-out stimuli are given to each earlier set of receptors "
        "alone. A row that stays level is a sense that has lost nothing."
    )
    rows = _right(findings.recognition(outcome))
    grid = figures.score_grid(rows, title="Recognition by each eye and sense alone")
    return Section("The old senses", text, figures={"old-senses": grid})


def _embedding(outcome: Outcome) -> Section:
    reused = outcome.examinations[EMBEDDING].recall[EMBEDDED, TASTE].right
    rows = [
        ("Shape neurons that host a call", len(outcome.life.network.embedded)),
        ("Calls that reach a shape of their own thing (%)", round(100 * outcome.right_host, 1)),
        ("Calls that go on to recall its taste (%)", round(100 * reused, 1)),
        *(
            (f"Pictures recognised {condition} (%)", round(100 * share, 1))
            for condition, share in outcome.sight.items()
        ),
    ]
    text = (
        "A taste leads each call down to a shape neuron, which grows a second set of synapses for "
        "it. Held-out calls are then sent to those synapses alone, past the ear. Things of one "
        "shape share a host, so their calls blur together and recall the same taste.\n\n"
        "In silence sight cannot change, because embedding leaves the visual synapses alone. The "
        "test is a picture seen while a call sounds. The paper does not say how a host combines "
        "the two; here it answers by whichever set of synapses matches better."
    )
    return Section("Modality embedding", text, [Table("Embedding", ("Measure", "Value"), rows)])


def _things(world: World) -> Section:
    exhibits = [
        Exhibit(f"{thing.label}, called “{thing.word}”", _thumbnail(thing.picture), thing.spoken)
        for thing in world.things
    ]
    first = world.things[0]
    caption = f"The call of {first.label}, {SLOWING} times slower"
    exhibits.append(Exhibit(caption, sound=slowed(first.call)))
    tested = Counter[str]()
    for thing in world.things:
        tested.update({sense: len(stimuli) for sense, stimuli in thing.tests.items()})
    text = (
        f"Every second example is held out: {tested[PICTURE]} pictures and {tested[NAME]} spoken "
        "names. A thing without a word of its own is given one that is left over."
    )
    reasons = [(why,) for why in world.left_out]
    tables = [Table("Left out", ("Why",), reasons)] if reasons else []
    return Section("The things", text, tables, exhibits=exhibits)


def _results(outcome: Outcome, world: World) -> dict[str, Any]:
    last = {snapshot.stage: snapshot for snapshot in outcome.life.snapshots}
    return {
        "stimuli": world.origin,
        "names": {thing.label: thing.word for thing in world.things},
        "left_out": world.left_out,
        "findings": {key: found._asdict() for key, found in findings.findings(outcome).items()},
        "recall": _as_dicts(findings.recall(outcome)),
        "recognition": _as_dicts(findings.recognition(outcome)),
        "confused_pairs": dict(findings.confused_pairs(outcome)),
        "embedding": {
            "hosts": len(outcome.life.network.embedded),
            "right_host": outcome.right_host,
            "sight": outcome.sight,
        },
        "red_twins": [score._asdict() for score in outcome.twins],
        "neurons": {s: dict(Counter(n.area for n in shot.neurons)) for s, shot in last.items()},
        "questions": {case.value: outcome.life.questions[case] for case in CONFLICTS},
    }


def _right(series: Series) -> dict[str, dict[str, float]]:
    return {name: {s: score.right for s, score in row.items()} for name, row in series.items()}


def _as_dicts(series: Series) -> dict[str, dict[str, dict[str, float]]]:
    return {name: {s: score._asdict() for s, score in row.items()} for name, row in series.items()}


def _thumbnail(picture: Picture) -> Picture:
    width = max(1, round(THUMBNAIL_HEIGHT * picture.shape[1] / picture.shape[0]))
    small = cv2.resize(picture, (width, THUMBNAIL_HEIGHT), interpolation=cv2.INTER_AREA)
    return np.asarray(small, np.uint8)
