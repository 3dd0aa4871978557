"""The Teach tab."""

import gradio as gr

from brain import Brain
from starter_set import write_starter_set
from tabs.selection import Item, Selection
from tabs.shared import explained, hint, served_folder, url_of


def build(brain: Brain, tab: gr.Tab, selection: gr.State) -> None:
    @explained
    def load_examples(held: Selection) -> str:
        examples = write_starter_set(served_folder())
        course = brain.enrol_folder(examples.lessons)
        for tray, paths in (held.pictures, examples.pictures), (held.recordings, examples.sounds):
            tray.choose([tray.add(Item(paths[0], url_of(paths[0]), paths[0].name))])
        return hint(course.sentence)

    gr.Button("Load the example set").click(load_examples, selection, gr.HTML(elem_id="reply"))
