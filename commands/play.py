"""Learn with no labels."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from commands.options import BrainPath, open_brain, progress_bar
from errors import InputError

if TYPE_CHECKING:
    from brain import Brain

commands = typer.Typer()


@commands.command()
def play(
    context: typer.Context,
    videos: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="VIDEO...",
            help="MP4, MOV or WebM files in which things are shown and talked about; by default "
            "at most 120 seconds and 200 MB each. With none, it sleeps on what is waiting.",
        ),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Also watch the generated example video.")
    ] = False,
    sleep: Annotated[bool, typer.Option(help="With --no-sleep, the moments wait.")] = True,
    clear: Annotated[bool, typer.Option("--clear", help="Discard the waiting moments.")] = False,
    brain_file: BrainPath = None,
) -> None:
    """Watch videos with no labels, then sleep: what recurs with a word becomes a concept."""
    from recognition.answers import counted

    brain = open_brain(context, brain_file)
    if clear:
        if videos or example:
            raise InputError("--clear stands alone. Play the videos in a second command.")
        waiting = brain.waiting
        brain.clear_moments()
        print(f"Discarded {counted(waiting, 'waiting moment')}.")
        return
    if videos or example:
        print(f"Kept {counted(_watch(brain, videos or [], example=example), 'moment')}.")
    elif not brain.waiting:
        raise InputError("Name a video, as in: babyai play toys.mp4, or try: babyai play --example")
    if sleep:
        _sleep(brain)
    if brain.waiting:
        print(f"Waiting for the next sleep: {counted(brain.waiting, 'moment')}.")


def _watch(brain: "Brain", videos: list[Path], *, example: bool) -> int:
    from starter.videos import write_play_video

    with progress_bar() as progress, tempfile.TemporaryDirectory() as scratch:
        if example:
            progress(0, "Filming the example")
            videos = [*videos, Path(scratch) / "example.mp4"]
            write_play_video(videos[-1])
        return brain.watch(videos, progress)


def _sleep(brain: "Brain") -> None:
    from figures.exports import export
    from figures.sleep import bindings

    with progress_bar() as progress:
        formed = brain.sleep(progress)
    sleep = brain.last_sleep
    assert sleep is not None
    print(sleep.sentence, *(each.sentence for each in sleep.discoveries), sep="\n")
    if formed:
        print(f'To give one a name: babyai rename "{formed[0]}" NAME')
    if sleep.discoveries:
        print(export({"sleep": bindings(sleep)}, brain.mem).sentence)
