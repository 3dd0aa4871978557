"""Uploading a folder with its sub-folders, whose names Gradio's own upload drops."""

import os
import re
import shutil
from pathlib import Path

import gradio as gr

from errors import InputError
from tabs.shared import asset, served_folder, uploaded

_UNSAFE = re.compile(r'[\x00-\x1f<>:"\\|?*]' if os.name == "nt" else r"\x00")


def folder_picker(text: str, *, elem_id: str) -> gr.HTML:
    """A button. Give the `gr.EventData` of its `upload` event to `received_folder`."""
    return gr.HTML(text, html_template="", js_on_load=asset("folder.js"), elem_id=elem_id)


def received_folder(event: gr.EventData) -> Path:
    """The folder as it lay on the user's disk."""
    root = served_folder()
    for file in event.files:
        parts = [_UNSAFE.sub("_", part) for part in str(file["name"]).split("/")]
        if len(parts) < 2 or {"", ".", ".."} & set(parts):
            raise InputError(f"{file['name']} is not a file inside a folder. Choose a folder.")
        source, target = uploaded(file["path"]), root.joinpath(*parts)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
        except OSError as error:
            raise InputError(f"{file['name']} cannot be received: {error.strerror}.") from None
    if (folder := next(root.iterdir(), None)) is None:
        raise InputError("That folder has no files. Choose another.")
    return folder
