"""Build and launch the app. Wiring only: each tab is a module of `tabs`."""

import signal
import sys
import time
import webbrowser
from contextlib import suppress
from importlib import import_module

import gradio as gr

from brain import Brain
from config import Settings
from errors import BabyAIError, DamagedBrainError
from media.outputs import clear_old
from tabs import recovery, server
from tabs.look import HEADING
from tabs.panels import panel
from tabs.selection import Selection
from tabs.warm_up import warm_up

# In order. Each is built by the module tabs/<its name in lower case>.py.
TABS = [
    "Teach",
    "Live",
    "Figures",
    "Memory",
    "Evaluate",
    "Labs",
    "Settings",
]


def build_app(brain: Brain, settings: Settings) -> gr.Blocks:
    with gr.Blocks(title="BabyAI", analytics_enabled=False) as app:
        selection = gr.State(Selection())
        panel("heading", HEADING)
        banner = recovery.banner()
        with gr.Tabs(overflow_behavior="wrap") as tabs:
            for name in TABS:
                with gr.Tab(name, id=name.lower()) as tab:
                    import_module(f"tabs.{name.lower()}").build(brain, tab, selection)
        recovery.watch(brain, settings, banner, [app.load, tabs.change])
    return app


def launch(settings: Settings, *, open_browser: bool = False) -> None:
    """Run the app until it is interrupted."""
    server.check_address(settings)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that uploads are deleted
    with suppress(KeyboardInterrupt), server.private_uploads():
        brain = recovery.open_brain(settings)
        with suppress(DamagedBrainError):  # the page will say so
            clear_old(brain.mem, days=settings.retention_days, now=time.time())
        warm_up(brain)
        with server.serving(build_app(brain, settings), settings) as address:
            print(
                f"BabyAI is at {address} with the brain {settings.brain_json.absolute()}",
                flush=True,
            )
            if open_browser:
                webbrowser.open(address)
            while True:
                time.sleep(1)


if __name__ == "__main__":
    try:
        launch(Settings())
    except (BabyAIError, OSError) as error:
        sys.exit(" ".join(str(error).splitlines()))
