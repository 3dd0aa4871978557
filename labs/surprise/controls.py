"""The report's sections on the controls: shuffled surprise, and the other sign of γ."""

from collections.abc import Sequence
from typing import Any

from figures.reports import Section, Table, cell_text
from labs.surprise import figures
from labs.surprise.experiment import MODEL, OPPOSITE_GAMMA, SHUFFLED, SHUFFLED_IN_TIME, Outcome
from labs.surprise.fields import INITIAL_WEIGHT, late_over_early, profile_correlation

HEADINGS = {
    "excited": "Neurons excited",
    "q10_median": "Median Q10dB",
    "profile_correlation": "Profile correlation",
    "mean_weight": "Mean final weight",
    "late_over_early_change": "Late change over early",
}


def measures(outcome: Outcome, name: str) -> dict[str, Any]:
    growth, fields = outcome.conditions[name].growth, outcome.conditions[name].fields
    return {
        "excited": len(fields.q10),
        "q10_median": fields.q10_percentiles[1],
        "profile_correlation": profile_correlation(growth, outcome.growth),
        "mean_weight": float(growth.weights[:, -1, growth.weights[0, 0] != 0].mean()),
        "late_over_early_change": late_over_early(growth.change),
    }


def _conditions_table(
    title: str, outcomes: Sequence[Outcome], names: Sequence[str], keys: Sequence[str]
) -> Table:
    rows = [
        (f"{each.scale_ms} ms", name, *map(measures(each, name).get, keys))
        for each in outcomes
        for name in names
    ]
    return Table(title, ("Time scale", "Condition", *(HEADINGS[key] for key in keys)), rows)


def shuffle_section(outcomes: Sequence[Outcome], featured: Outcome) -> Section:
    names = MODEL, SHUFFLED, SHUFFLED_IN_TIME
    real, shuffled, in_time = (measures(featured, name) for name in names)
    r_real, r_shuffled, r_in_time = (
        cell_text(each["profile_correlation"]) for each in (real, shuffled, in_time)
    )
    text = (
        "Shuffled surprise has the same values, dealt at random to frames and channels, so it "
        f"says nothing about the speech. At {featured.scale_ms} ms it leaves {shuffled['excited']} "
        f"neurons that a tone excites, against {real['excited']} with real surprise. Whatever the "
        "shuffle also achieves is no evidence for surprise.\n\n"
        "A neuron's profile is its weights less their mean: which channels it favours. The last "
        "column correlates each run's profiles with those that real surprise gives on other "
        f"speech, so it needs two runs. It is {r_real} for real surprise, {r_shuffled} when "
        f"shuffled, and {r_in_time} when each channel keeps its own values in a random order. The "
        "second shows whether it matters where surprise falls, and the third whether it matters "
        "when."
    )
    keys = "excited", "q10_median", "profile_correlation"
    table = _conditions_table("Surprise against shuffled surprise", outcomes, names, keys)
    drawn = {"weights-by-channel": figures.weights_by_channel(featured)}
    return Section("Does surprise matter?", text, [table], drawn)


def gamma_section(outcomes: Sequence[Outcome], gamma: float) -> Section:
    text = (
        "The paper says that γ prevents runaway excitation, which suggests that it weakens "
        "synapses, yet its rule adds γ and its table gives a positive value. Here are both "
        f"readings: γ = {gamma:g}, and its negative. Every weight starts at {INITIAL_WEIGHT}, and "
        "weights that settle would have a last column near 0."
    )
    keys = "excited", "q10_median", "mean_weight", "late_over_early_change"
    table = _conditions_table("Both signs of γ", outcomes, (MODEL, OPPOSITE_GAMMA), keys)
    return Section("The sign of γ", text, [table])
