"""Run a lab."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import labs
from commands.options import OutFolder, assignment, progress_bar

commands = typer.Typer()


@commands.command()
def lab(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(labs.NAMES)}.")],
    out: OutFolder,
    data: Annotated[Path | None, typer.Option(help="Your data; else generated stimuli.")] = None,
    changes: Annotated[
        list[str] | None, typer.Option("--set", help="A parameter, as key=value. May repeat.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The same as --set seed=N.")] = None,
) -> None:
    """Run a companion paper's model; writes report.html and results.json."""
    from config import Settings
    from figures.reports import write_report
    from media.archives import as_folder
    from media.outputs import check_writable

    chosen = labs.load(name)
    values = dict(assignment(text, "--set", "seed=1") for text in changes or [])
    check_writable(out)
    source = as_folder(data, Settings()) if data else nullcontext()
    with source as folder, progress_bar() as progress:
        report = chosen.run(values if seed is None else values | {"seed": seed}, folder, progress)
    print(report.summary, f"Wrote {write_report(report, out)}", sep="\n")
