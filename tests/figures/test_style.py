import html
import json

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from figures.style import PALETTE, TITLE_COLUMNS, animate, empty, figure, plain, styled


def validated(fig):
    """The style skips Plotly's checks for speed, so they are made here."""
    return go.Figure(json.loads(fig.to_json()))


def test_plain_text_has_no_markup_and_reads_the_same():
    text = "<b>$x$</b> & %{y}"
    assert not set("<>$%") & set(plain(text))
    assert html.unescape(plain(text)) == text


def test_layout_options_merge_with_the_axis_titles():
    fig = validated(figure([{"y": [1, 2]}], title="Plot", x="Time", xaxis={"range": [0, 5]}))
    assert (fig.layout.xaxis.title.text, fig.layout.xaxis.range) == ("Time", (0, 5))
    assert fig.layout.template.layout.colorway == PALETTE


def test_a_long_title_wraps_and_gets_room():
    short, long = (figure([], title="word " * words).layout for words in (2, 20))
    assert max(map(len, long.title.text.split("<br>"))) <= TITLE_COLUMNS
    assert long.margin.t > short.margin.t


def test_styling_keeps_subplots():
    grid = make_subplots(1, 2, subplot_titles=["Left", "Right"]).add_scatter(y=[1], row=1, col=2)
    fig = validated(styled(grid, title="Plot"))
    assert fig.data[0].xaxis == "x2"
    assert [note.text for note in fig.layout.annotations] == ["Left", "Right"]


def test_an_empty_figure_says_why():
    assert validated(empty("No <cup> yet")).layout.annotations[0].text == "No &lt;cup&gt; yet"


def test_frames_move_the_chosen_trace_and_the_slider_names_them():
    still = figure([{"y": [1]}, {"type": "heatmap", "z": [[0]]}], title="Plot")
    frames = [[{"z": [[value]]}] for value in (0, 1)]
    fig = validated(animate(still, frames, labels=["a", "b"], prefix="Step ", traces=[1]))
    assert [(frame.traces, frame.data[0].type) for frame in fig.frames] == [((1,), "heatmap")] * 2
    steps = fig.layout.sliders[0].steps
    assert [(step.label, step.args[0][0]) for step in steps] == [("a", "0"), ("b", "1")]
    assert [frame.name for frame in fig.frames] == ["0", "1"]
    assert not still.frames
