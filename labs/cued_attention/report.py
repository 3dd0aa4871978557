"""The cued-attention lab's report, with table 1 of the paper beside our looking times."""

from pathlib import Path
from typing import Any

import numpy as np

from arrays import Progress
from figures.reports import Report, Section, Table
from labs.cued_attention import figures
from labs.cued_attention.analysis import (
    AREAS,
    TABLE_1,
    Estimate,
    Findings,
    Study,
    filter_contrast,
    findings,
    late_advantage,
    mean_absolute_differences,
)
from labs.cued_attention.experiment import CONDITIONS, SOCIAL_70, SOCIAL_90, simulate
from labs.cued_attention.parameters import CuedAttentionParameters

TITLE = "Cued attention"
SUMMARY = (
    "Simulated infants watch toys that make sounds while a square or a face points to one of them. "
    "Then they hear a sound alone: where do they look?"
)
CLAIMS = {  # what each of the Findings says, and whether the paper found it
    "no_preference": ("1. No preference without a cue", True),
    "square_cues_places": ("2. The square draws looks to cued places, right or wrong", True),
    "social_only_at_90": (
        "3. The face gives the right cued place late, more at 90% than at 70%",
        True,
    ),
    "social_90_early": ("Right cued place: Social 90%, blocks 1 and 2", False),
    "social_90_late": ("Right cued place: Social 90%, blocks 3 and 4", True),
    "social_70_late": ("Right cued place: Social 70%, blocks 3 and 4", False),
}
COMPARISONS = {
    "ours_to_infants": "Ours and the infants",
    "ours_to_paper_model": "Ours and the paper's model",
    "paper_model_to_infants": "The paper's model and the infants",
    "even_looking_to_infants": "Looking evenly at all five places, and the infants",
}


def run(parameters: CuedAttentionParameters, data: Path | None, progress: Progress) -> Report:
    studies: list[Study] = []
    for repeat in range(parameters.seeds):
        progress(repeat / parameters.seeds, f"Study {repeat + 1} of {parameters.seeds}")
        seed = parameters.seed + repeat
        studies.append({each: simulate(each, parameters, seed=seed) for each in CONDITIONS})
    results = _results(studies)
    sections = [_findings(results), _looking_times(studies[0], results), _replay(studies[0])]
    return Report(TITLE, SUMMARY, sections, results)


def _results(studies: list[Study]) -> dict[str, Any]:
    found = [findings(study) for study in studies]
    differences = [mean_absolute_differences(study) for study in studies]
    return {
        "seeds": len(studies),
        "findings": found[0]._asdict(),
        "seeds_showing": dict(zip(Findings._fields, np.sum(found, axis=0).tolist(), strict=True)),
        "late_advantage": {
            condition.name: float(np.mean([late_advantage(each[condition]) for each in studies]))
            for condition in (SOCIAL_90, SOCIAL_70)
        },
        "filter_contrast": filter_contrast(studies)._asdict(),
        "mean_absolute_difference": differences[0],
        "mean_absolute_difference_over_seeds": {
            key: float(np.mean([each[key] for each in differences])) for key in COMPARISONS
        },
        "areas": AREAS,
        "looking_times": {
            panel.name: {
                "infants": panel.infants and panel.infants._asdict(),
                "paper_model": panel.model._asdict(),
                "ours": panel.ours(studies[0])._asdict(),
            }
            for panel in TABLE_1
        },
    }


def _findings(results: dict[str, Any]) -> Section:
    seeds, showing, lead = results["seeds"], results["seeds_showing"], results["late_advantage"]
    rows = [
        (claim, in_paper, results["findings"][key], showing[key])
        for key, (claim, in_paper) in CLAIMS.items()
    ]
    verdicts = " ".join(
        f"Finding {number} {'holds' if showing[key] > seeds / 2 else 'does not reproduce reliably'}"
        f" ({showing[key]} of {seeds} seeds)."
        for number, key in enumerate(Findings._fields[:3], 1)
    )
    difference, low, high = results["filter_contrast"].values()
    text = (
        f"{verdicts} Over all seeds, the right cued place leads the wrong one in blocks 3 and 4 by "
        f"{lead[SOCIAL_90.name]:.3f} of the looking time with the 90% filter and by "
        f"{lead[SOCIAL_70.name]:.3f} with the 70% filter. The difference is {difference:.3f} (95% "
        f"interval {low:.3f} to {high:.3f}), where the paper's model has 0.06 − (−0.03) = 0.09.\n\n"
        "The paper gives one study and no test of significance. Here each seed is a new study, "
        "judged by t tests over its infants at the 5% level. To count as found, the right "
        "cued place must beat each of the other three corners. Finding 3 also needs its lead over "
        "the wrong cued place to be greater at 90% than at 70%, by Welch's test between the two "
        "groups: significance in one group and not in the other is no evidence of a difference."
    )
    columns = ("Finding", "In the paper", "First seed", f"Seeds, of {seeds}")
    return Section("The three findings", text, tables=[Table("Findings", columns, rows)])


def _looking_times(study: Study, results: dict[str, Any]) -> Section:
    first, overall = (results[f"mean_absolute_difference{end}"] for end in ("", "_over_seeds"))
    differences = Table(
        "Mean absolute difference in looking time",
        ("Between", "First seed", "Mean over seeds"),
        [(name, f"{first[key]:.4f}", f"{overall[key]:.4f}") for key, name in COMPARISONS.items()],
    )
    rows = [
        (
            panel.name,
            area,
            *(_cell(each, at) for each in (panel.infants, panel.model, panel.ours(study))),
        )
        for panel in TABLE_1
        for at, area in enumerate(AREAS)
    ]
    columns = ("Condition", "Place", "Infants", "Paper's model", "Ours")
    text = (
        "Shares of the test trials in the first seed's study, with standard errors over infants. "
        "The correct places are the two where the sound's toy used to appear; the cued places are "
        "the lower two. The infants are Wu and Kirkham's, as table 1 of the paper gives them.\n\n"
        "The paper leaves several constants unstated. Ours were chosen with its table in view, so "
        "the agreement is a fit and not a prediction."
    )
    return Section(
        "Looking times",
        text,
        tables=[differences, Table("Looking times, mean (standard error)", columns, rows)],
        figures={panel.name: figures.looking_bars(panel, panel.ours(study)) for panel in TABLE_1},
    )


def _cell(estimate: Estimate | None, area: int) -> str | None:
    return None if estimate is None else f"{estimate.mean[area]:.2f} ({estimate.error[area]:.1g})"


def _replay(study: Study) -> Section:
    text = (
        "One infant from each condition. A block has six trials with toys, then two tests in which "
        "only a sound plays. Press Play, or drag the slider to the last tests."
    )
    replay = figures.gaze_replay(list(study.values()))
    return Section("Where they looked", text, figures={"gaze-replay": replay})
