"""Download what the `words` extra cannot bring in a package."""

import typer

commands = typer.Typer()


@commands.command()
def fetch() -> None:
    """Download Whisper tiny (151 MB) from Hugging Face, for the words ear. run.py does this too."""
    from senses.pretrained import whisper

    typer.echo(f"Whisper's model is in {whisper.fetch().parent}", err=True)
