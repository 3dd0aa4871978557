"""Export the figures of one question."""

from pathlib import Path
from typing import Annotated

import typer

from commands.options import BrainPath, CueText, Senses, given, open_brain, progress_bar
from errors import InputError

commands = typer.Typer()


@commands.command()
def export(
    context: typer.Context,
    image: Annotated[Path | None, typer.Option(help="A picture.")] = None,
    voice: Annotated[Path | None, typer.Option(help="A recording of the word.")] = None,
    senses: Senses = None,
    cue: CueText = None,
    out: Annotated[Path | None, typer.Option(help="The folder to write to; else mem/.")] = None,
    file_format: Annotated[str, typer.Option("--format", help="html, png, svg or pdf.")] = "html",
    names: Annotated[
        list[str] | None,
        typer.Option("--figure", help="Only this one, such as voice-helix. May repeat."),
    ] = None,
    zipped: Annotated[bool, typer.Option("--zip", help="Write one zip file.")] = False,
    temperature: Annotated[float | None, typer.Option(help="T, for this question.")] = None,
    threshold: Annotated[float | None, typer.Option(help="τ, for this question.")] = None,
    edge_threshold: Annotated[
        float | None, typer.Option(help="The brain graph's weakest edge, from 0 to 1; else τ.")
    ] = None,
    brain_file: BrainPath = None,
) -> None:
    """Write the figures of a picture, a word or both, and a run log."""
    from figures.run_log import export_run
    from plotly_viz_and_rec import Observation, draw

    options = given(None, None, senses, cue)
    seen = Observation(
        open_brain(context, brain_file),
        image,
        voice,
        senses=options["senses"],
        cue=options["cue"],
        temperature=temperature,
        threshold=threshold,
        edge_threshold=edge_threshold,
    )
    drawing = draw(seen, names or None)
    if drawing.hints and (names or not drawing.figures):
        name, hint = next(iter(drawing.hints.items()))
        raise InputError(f"{name} cannot be drawn. {hint}")
    with progress_bar() as progress:
        written = export_run(
            seen, drawing.figures, file_format, folder=out, zipped=zipped, progress=progress
        )
    print(written.sentence)
    for name, hint in drawing.hints.items():
        print(f"Left out {name}: {hint}")
