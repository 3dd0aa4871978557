"""The Figures tab: what the brain makes of the chosen picture and recording, and exporting it."""

import json
from collections.abc import Iterator
from html import escape
from typing import Any

import gradio as gr

from brain import Brain
from errors import BabyAIError, InputError
from figures.exports import FORMATS
from figures.observation import EDGE_THRESHOLD
from figures.run_log import export_run
from plotly_viz_and_rec import CATALOGUE, Drawing, Observation, draw, readout
from tabs.plot_frame import frame
from tabs.selection import Selection
from tabs.shared import download_link, explained, hint

TOPICS = list(dict.fromkeys(entry.topic for entry in CATALOGUE.values()))
ALL = "all"
GRAPH = "brain-graph"
CARD_WIDTH = 480  # two cards stand side by side in a window 1280 px wide


def build(brain: Brain, tab: gr.Tab, selection: gr.State) -> None:
    status = gr.HTML(elem_id="readout")
    with gr.Row(equal_height=True):
        topic = gr.Radio(
            TOPICS, value=TOPICS[0], label="Topic", show_label=False, scale=5, min_width=280
        )
        generate = gr.Button("Generate All", variant="primary", scale=1)
    with gr.Row(equal_height=True):
        titles = [(entry.title, name) for name, entry in CATALOGUE.items()]
        which = gr.Dropdown([("All, as one zip", ALL), *titles], value=ALL, label="Export", scale=2)
        formats = [(each.upper(), each) for each in FORMATS]
        file_format = gr.Radio(formats, value=FORMATS[0], label="Format", scale=3, min_width=280)
        save = gr.Button("Export", scale=1)
    saved = gr.HTML(elem_id="exported")
    columns, cards = {}, {}
    with gr.Row():
        for name in CATALOGUE:
            with gr.Column(min_width=CARD_WIDTH, visible=False) as columns[name]:
                cards[name] = gr.HTML(elem_id=f"figure-{name}")
                if name == GRAPH:
                    edges = gr.Slider(0, 1, EDGE_THRESHOLD, step=0.05, label="Edge threshold")

    def observe(chosen: Selection, edge: float | None) -> Observation:
        edge = EDGE_THRESHOLD if edge is None else edge  # its number box may be blank
        return Observation(brain, **chosen.question(), edge_threshold=edge)

    def show(chosen: Selection, edge: float, wanted: str | None) -> dict[Any, Any]:
        """A refusal takes the place of the figures, so that stale ones never pass for new."""
        try:
            seen = observe(chosen, edge)
            drawing, verdict = draw(seen, _names(seen, wanted)), _status(seen, chosen)
        except BabyAIError as error:
            drawing, verdict = Drawing({}, {}), _refusal(error)
        shown = {name: _card(drawing, name) for name in CATALOGUE}
        return (
            {status: verdict, saved: ""}
            | {cards[name]: card for name, card in shown.items()}
            | {columns[name]: gr.Column(visible=bool(card)) for name, card in shown.items()}
        )

    @explained
    def show_graph(chosen: Selection, edge: float) -> str:
        return _card(draw(observe(chosen, edge), [GRAPH]), GRAPH)

    @explained
    def export(chosen: Selection, edge: float, name: str, kind: str) -> Iterator[str]:
        seen = observe(chosen, edge)
        drawing = draw(seen, None if name == ALL else [name])
        if not drawing.figures:
            raise InputError(f"There is nothing to export. {next(iter(drawing.hints.values()))}")
        yield hint("Exporting…" if kind == "html" else "Printing; each figure takes a moment…")
        try:
            written = export_run(seen, drawing.figures, kind, zipped=name == ALL)
        except BabyAIError as error:
            yield _refusal(error)
            return
        note = f"A copy and the run log are in mem/, beside the brain. {written.note or ''}"
        yield download_link(written.paths[0], f"Download {written.paths[0].name}") + hint(note)

    private: dict[str, Any] = {"api_visibility": "private", "trigger_mode": "always_last"}
    drawing = private | {"outputs": [status, saved, *cards.values(), *columns.values()]}
    drawing |= {"inputs": [selection, edges, topic], "show_progress_on": status}
    drawing |= {"concurrency_id": "figures", "concurrency_limit": 1}  # answers keep their order
    gr.on([tab.select, topic.input], show, **drawing)
    generate.click(lambda: None, None, topic, **private).then(show, **drawing)
    edges.change(show_graph, [selection, edges], cards[GRAPH], show_progress="hidden", **private)
    save.click(export, [selection, edges, which, file_format], saved, api_visibility="private")


def _names(seen: Observation, topic: str | None) -> list[str]:
    """Without a topic, all. Nobody is asked for a reading of a sense that was never added."""
    names = [name for name, entry in CATALOGUE.items() if topic in (None, entry.topic)]
    return [name for name in names if name != "why-senses" or seen.brain.added_senses]


def _status(seen: Observation, chosen: Selection) -> str:
    if not seen.stimuli:
        return hint("Choose a picture or record a word on the Teach tab: the figures follow them.")
    items = [tray.latest.caption for tray in (chosen.pictures, chosen.recordings) if tray.latest]
    sources = ", ".join([*items, *chosen.readings])
    posteriors = escape(json.dumps(seen.answer.as_dict(), indent=1, ensure_ascii=False))
    return (
        f'<p role="status">{escape(readout(seen.answer))}</p>'
        f"{hint(f'Following the Teach tab: {sources}.')}"
        '<details><summary class="hint">The answer as JSON</summary>'
        f'<pre style="overflow: auto">{posteriors}</pre></details>'
    )


def _refusal(error: BabyAIError) -> str:
    return f'<p role="alert">{escape(str(error))}</p>'


def _card(drawing: Drawing, name: str) -> str:
    entry = CATALOGUE[name]
    if name in drawing.figures:
        return frame(drawing.figures[name], name) + hint(entry.caption)
    if name in drawing.hints:
        return f'<div class="card"><b>{entry.title}</b>{hint(drawing.hints[name])}</div>'
    return ""
