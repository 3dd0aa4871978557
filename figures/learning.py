"""How a word is learnt: curiosity and its gates, and the synapses that they change."""

import numpy as np
import plotly.graph_objects as go

from curiosity import Curiosity
from figures.panels import Panel, Row, Spec, axis, band_axis, colour_scale, compose, heatmap, line
from figures.style import INK, MUTED, PALETTE
from memory import Synapses

SATURATION = 99  # percentile: a few strong synapses would leave all the others dark


def curiosity_over_time(curiosity: Curiosity) -> go.Figure:
    """The three terms, the modulator that they and the gates make, and each gate."""
    time: Spec = {"x0": 0, "dx": curiosity.settings.hop_seconds}
    gates = curiosity.gates
    share = {"range": [-0.04, 1.04], "dtick": 0.5}
    terms = [
        line(curiosity.error, "Prediction error", PALETTE[0], **time),
        line(curiosity.goldilocks, "Goldilocks", PALETTE[1], "dash", **time),
        line(curiosity.deviance, "Deviance", PALETTE[2], "dot", **time),
    ]
    result = [
        line(curiosity.score, "Curiosity", PALETTE[4], "dashdot", **time),
        line(curiosity.modulator, "Modulator", INK, **time),
        line(gates.combined, "All gates", MUTED, "dot", **time),
    ]
    openness = [float(gates.loudness.mean()), gates.clipping, gates.roughness, gates.noise]
    bars = {
        "type": "bar",
        "x": ["loudness", "clipping", "roughness", "noise"],
        "y": openness,
        "texttemplate": "%{y:.2f}",
        "marker": {"color": PALETTE[5]},
        "hoverinfo": "skip",
    }
    weight = f"Modulator: lesson weight {curiosity.weight:.2f}"
    y = axis("Value (0–1)", **share)
    rows = [
        Row([Panel(terms, "Three terms", {"showticklabels": False}, y)], 120),
        Row([Panel(result, weight, axis("Time in the word (s)", matches="x"), y)], 120),
        Row([Panel([bars], "Safety gates", {}, axis("Open (0–1)", **share))], 70),
    ]
    return compose(rows, title="Curiosity over time")


def synapse_matrix(synapses: Synapses) -> go.Figure:
    """The recurrent weights between bands, beside what the latest lesson added to them."""
    x, y = (band_axis(synapses.band_hz, f"{end} band (kHz)") for end in ("To", "From"))
    strong, moved = _saturation(synapses.weights), _saturation(synapses.last_change)
    matrices = [
        ("Weights", synapses.weights, colour_scale("Weight", 0, strong)),
        ("Last lesson", synapses.last_change, colour_scale("Change", -moved, moved)),
    ]
    both = [Panel([heatmap(z, "%{z:.4f}")], name, x, y, colours) for name, z, colours in matrices]
    return compose([Row(both, 220, gap=0.3, folds=True)], title="Synapses of the auditory sheet")


def _saturation(values: np.ndarray) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.percentile(sizes, SATURATION)) if len(sizes) else 1.0
