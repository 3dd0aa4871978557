"""The spiking lab's report, with the paper's results beside ours."""

from pathlib import Path
from typing import Any

from arrays import EPSILON, Progress
from figures.reports import Exhibit, Report, Section, Table
from labs.spiking import figures
from labs.spiking.experiment import BABYAI, CROSSMODAL, QUANTISER, SPIKING, Outcome, authenticate
from labs.spiking.parameters import SpikingParameters
from labs.spiking.protocol import Errors
from labs.spiking.stimuli import Population, gather
from labs.spiking.vision import DIRECTIONS, HEIGHT, SCALES, WIDTH

TITLE = "Spiking face and voice recognition"
CAUTION = "This is a demonstration, not access control: a photograph or a recording would pass."
# The least total errors on VidTIMIT: Wysoski, Benuskova and Kasabov 2010, section 4.3.
PAPER = {"face": 0.21, "voice": 0.38, "OR": 0.20, CROSSMODAL: 0.20}


def run(parameters: SpikingParameters, data: Path | None, progress: Progress) -> Report:
    progress(0.0, "Gathering faces and voices")
    population = gather(data, most=parameters.identities)
    outcome = authenticate(population.people, parameters, progress)
    progress(0.95, "Drawing")
    sections = [
        _comparison(outcome),
        _all_errors(outcome),
        _spikes(outcome),
        _potentials(outcome, parameters),
        _people(outcome, population),
    ]
    summary = (
        "Neurons that heed only the order of their spikes learn faces and voices in one pass, then "
        f"judge whether somebody is who they claim to be. {population.origin}\n\n{CAUTION}"
    )
    return Report(TITLE, summary, sections, _results(outcome, population))


def _comparison(outcome: Outcome) -> Section:
    by_views, views = outcome.errors[SPIKING], outcome.protocol.views[-1]
    ours = [f"Ours, {_views(count)}" for count in by_views]

    def totals(method: str, scoring: str) -> list[float | None]:
        return [_percent(getattr(errors[method], scoring)) for errors in by_views.values()]

    def verdict(scoring: str) -> str:
        total = {method: getattr(rates, scoring) for method, rates in by_views[views].items()}
        better = min(("face", "voice"), key=total.__getitem__)
        word = "no worse" if _combination_holds(by_views[views], scoring) else "worse"
        return (
            f"{total[CROSSMODAL]:.1%}, {word} than the better sense ({better}, {total[better]:.1%})"
        )

    as_paper = [(m, _percent(PAPER.get(m)), *totals(m, "least_total")) for m in by_views[views]]
    held_out = [(m, *totals(m, "total")) for m in by_views[views]]
    text = (
        "The total error is false acceptance plus false rejection. The paper quotes its least over "
        "all thresholds on the test itself, which is optimistic, so there are two tables. Only the "
        "first can be set beside the paper's figures; only the second says how new claims would "
        f"fare.\n\nAfter learning {_views(views)} of each face, crossmodal AND makes "
        f"{verdict('least_total')}, by the paper's scoring. With thresholds chosen before the test "
        f"it makes {verdict('total')}.\n\n"
        "The paper used other data, video of 43 people (VidTIMIT), with two training views. It "
        "gives no figure for plain AND."
    )
    tables = [
        Table("The paper's scoring: least total error (%)", ("Method", "Paper", *ours), as_paper),
        Table("Thresholds chosen before the test: total error (%)", ("Method", *ours), held_out),
    ]
    return Section(
        "Beside the paper", text, tables, {"total-error": figures.total_errors(by_views)}
    )


def _all_errors(outcome: Outcome) -> Section:
    columns = ("Recogniser", "Method", "FAR (%)", "FRR (%)", "Total (%)", "EER (%)")
    tables = [
        Table(
            f"Errors after {_views(views)}",
            (*columns, "FAR of the enrolled (%)", "The paper's scoring (%)"),
            [
                (recogniser, method, *map(_percent, _rates(rates).values()))
                for recogniser, by_views in outcome.errors.items()
                for method, rates in by_views[views].items()
            ],
        )
        for views in outcome.protocol.views
    ]
    text = (
        "FAR is the share of impostors' claims accepted, and FRR the share of true claims refused. "
        "FAR of the enrolled counts those who claim to be one another. EER is the least that "
        "the larger of FAR and FRR can be on the test files. A face is given to one person at "
        f"most, so its FAR cannot exceed 1 in {outcome.protocol.enrolled}."
    )
    if BABYAI in outcome.errors:
        text += (
            f"\n\nThe rows for {QUANTISER} and {BABYAI} use the same files and claims. BabyAI's "
            "hearing is made to tell words apart whoever says them, the opposite of this task."
        )
    most_views = outcome.errors[SPIKING][outcome.protocol.views[-1]]
    return Section("Every error", text, tables, {"trade-off": figures.trade_off(most_views)})


def _spikes(outcome: Outcome) -> Section:
    shown, scales = outcome.demonstration, ("fine", "coarse")
    person = outcome.protocol.people[shown.attempt.person]
    contrast = [f"{scale} {cell}" for scale in scales for cell in ("ON", "OFF")]
    angles = range(0, 360, 360 // DIRECTIONS)
    drawn = {
        "raster-l1": figures.visual_raster(
            shown.frame.contrast.reshape(2 * len(SCALES), HEIGHT, WIDTH),
            title="Visual L1: contrast cells",
            names=contrast,
        ),
        "raster-l2": figures.visual_raster(
            shown.frame.direction,
            title="Visual L2: direction cells",
            names=[f"{scale} {angle}°" for scale in scales for angle in angles],
        ),
        "raster-auditory": figures.auditory_raster(shown.auditory_code),
    }
    attempt = Exhibit(
        person.name, person.pictures[shown.attempt.picture], person.sounds[shown.attempt.sound]
    )
    text = (
        "The first true claim of the test. Each neuron fires at most once in a frame, the most "
        "strongly driven first, and each spike counts for less than the one before."
    )
    return Section("Spikes", text, figures=drawn, exhibits=[attempt])


def _potentials(outcome: Outcome, parameters: SpikingParameters) -> Section:
    shown = outcome.demonstration
    drawn = {
        "potentials-visual": figures.visual_potentials(shown, excitation=parameters.excitation),
        "potentials-auditory": figures.auditory_potentials(
            shown, background_threshold=parameters.background_threshold
        ),
        "opinions": figures.opinions(shown.decision, shown.attempt.person),
    }
    text = (
        "The same claim, in the crossmodal network. In each frame the L3 map that reaches its "
        "threshold first gives L4 one opinion. The sense whose L4 neuron fires first sets off the "
        "OR neuron and lowers that person's threshold in the other sense by "
        f"{parameters.excitation:.0%}; the second sets off the AND neuron."
    )
    return Section("Potentials", text, figures=drawn)


def _people(outcome: Outcome, population: Population) -> Section:
    protocol, claims = outcome.protocol, _claims(outcome)
    rows = [
        (
            person.name,
            "enrolled" if at < protocol.enrolled else "impostor",
            *(
                f"{min(len(train), most) * (at < protocol.enrolled)} / {len(choice)} / {len(test)}"
                for (train, choice, test), most in (
                    (protocol.pictures[at], protocol.views[-1]),
                    (protocol.sounds[at], len(person.sounds)),
                )
            ),
        )
        for at, person in enumerate(protocol.people)
    ]
    columns = ("Identity", "Role", "Pictures", "Recordings")
    grown = [(views, *counts) for views, counts in outcome.visual_maps.items()]
    tables = [
        Table("Visual maps", ("Training views", "Created", "Left after merging"), grown),
        Table("Files for training / threshold choice / test", columns, rows),
    ]
    if population.left_out:
        tables.append(Table("Left out", ("Why",), [(why,) for why in population.left_out]))
    text = (
        f"{protocol.enrolled} of {len(protocol.people)} identities are enrolled and the rest are "
        "impostors. Training, threshold choice and test use separate files. The first two "
        f"exchange files in {protocol.folds} folds, whose claims are pooled. The test holds "
        f"{claims['true']} true claims and {claims['impostor']} by impostors, so one refusal "
        f"moves FRR by {100 / claims['true']:.1f} points. The auditory maps grew "
        f"{outcome.auditory_neurons:,} neurons."
    )
    return Section("People and files", text, tables)


def _results(outcome: Outcome, population: Population) -> dict[str, Any]:
    protocol = outcome.protocol
    names = [person.name for person in protocol.people]
    return {
        "identities": population.origin,
        "enrolled": names[: protocol.enrolled],
        "impostors": names[protocol.enrolled :],
        "left_out": population.left_out,
        "test_claims": _claims(outcome),
        "paper_total_error": PAPER,
        "errors": {
            recogniser: {
                views: {method: _rates(rates) for method, rates in errors.items()}
                for views, errors in by_views.items()
            }
            for recogniser, by_views in outcome.errors.items()
        },
        **{
            key: {v: _combination_holds(e, scoring) for v, e in outcome.errors[SPIKING].items()}
            for key, scoring in (
                ("combination_no_worse", "total"),
                ("combination_no_worse_by_papers_scoring", "least_total"),
            )
        },
        "thresholds": outcome.thresholds,
        "visual_maps": {
            views: {"created": created, "left": left}
            for views, (created, left) in outcome.visual_maps.items()
        },
        "auditory_neurons": outcome.auditory_neurons,
    }


def _claims(outcome: Outcome) -> dict[str, int]:
    attempts, enrolled = outcome.protocol.attempts.test, outcome.protocol.enrolled
    true = sum(attempt.person < enrolled for attempt in attempts)
    return {"true": true, "impostor": (len(attempts) - true) * enrolled}


def _rates(errors: Errors) -> dict[str, float]:
    return {
        "far": errors.far,
        "frr": errors.frr,
        "total_error": errors.total,
        "eer": errors.eer,
        "far_enrolled": errors.far_enrolled,
        "least_total_error": errors.least_total,
    }


def _combination_holds(errors: dict[str, Errors], scoring: str) -> bool:
    both, face, voice = (getattr(errors[each], scoring) for each in (CROSSMODAL, "face", "voice"))
    return both <= min(face, voice) + EPSILON


def _views(count: int) -> str:
    return "1 view" if count == 1 else f"{count} views"


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1)
