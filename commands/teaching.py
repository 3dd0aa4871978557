"""Teach, ask, correct and listen."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from commands.options import (
    AsJson,
    BrainPath,
    CueText,
    Images,
    Label,
    Senses,
    Voices,
    assignment,
    given,
    open_brain,
    print_json,
    progress_bar,
)
from errors import InputError

if TYPE_CHECKING:
    from brain import Brain
    from speech.self_evaluation import SelfEvaluation
    from speech.speech_controls import Method

commands = typer.Typer()


@commands.command()
def enrol(
    context: typer.Context,
    label: Annotated[str | None, typer.Argument(help="The concept's name.")] = None,
    images: Images = None,
    voices: Voices = None,
    senses: Senses = None,
    cue: CueText = None,
    folder: Annotated[
        Path | None, typer.Option(help="A folder of <label>/<files>; with LABEL, of its files.")
    ] = None,
    brain_file: BrainPath = None,
) -> None:
    """Teach a concept, or a folder of them. --image, --voice and --sense may repeat."""
    brain = open_brain(context, brain_file)
    if folder is not None:
        if images or voices or senses or cue:
            raise InputError("--folder stands alone. Teach the other examples in a second command.")
        with progress_bar() as progress:
            course = brain.enrol_folder(folder, progress, label=label)
        print(course.sentence, *(f"Skipped: {each.reason}" for each in course.skipped), sep="\n")
    elif label is not None:
        _rebuild(brain, images, voices)
        lesson = brain.enrol(label, **given(images, voices, senses, cue))
        print(lesson.sentence)
        if lesson.conflict:
            print(f"Note: {lesson.conflict.question}")
    elif senses and len(senses) == 1 and not (images or voices or cue):
        print(brain.enrol_table(*assignment(senses[0], "--sense", "taste=file.csv")).sentence)
    else:
        raise InputError("Name the concept, as in: babyai enrol cup --image cup.jpg")


@commands.command()
def recognise(
    context: typer.Context,
    images: Images = None,
    voices: Voices = None,
    senses: Senses = None,
    cue: CueText = None,
    temperature: Annotated[float | None, typer.Option(help="T, for this question.")] = None,
    threshold: Annotated[float | None, typer.Option(help="τ, for this question.")] = None,
    top_k: Annotated[int | None, typer.Option(help="How many concepts to list.")] = None,
    as_json: AsJson = False,
    brain_file: BrainPath = None,
) -> None:
    """Name a picture, a word, a reading, or several of them together."""
    brain = open_brain(context, brain_file)
    _rebuild(brain, images, voices)
    answer = brain.recognise(
        **given(images, voices, senses, cue),
        temperature=temperature,
        threshold=threshold,
        top_k=top_k,
    )
    if as_json:
        print_json(answer.as_dict())
        return
    print(answer.sentence)
    for label, probability in (*answer.scores.items(), ("(unknown)", answer.unknown)):
        print(f"  {probability:6.1%}  {label}")


@commands.command()
def confirm(
    context: typer.Context,
    label: Label,
    images: Images = None,
    voices: Voices = None,
    senses: Senses = None,
    cue: CueText = None,
    brain_file: BrainPath = None,
) -> None:
    """Say that this is the concept, which reinforces it."""
    brain = open_brain(context, brain_file)
    print(brain.confirm(label, **given(images, voices, senses, cue)).sentence)


@commands.command()
def reject(
    context: typer.Context,
    label: Label,
    images: Images = None,
    voices: Voices = None,
    senses: Senses = None,
    cue: CueText = None,
    brain_file: BrainPath = None,
) -> None:
    """Say that this is not the concept."""
    open_brain(context, brain_file).reject(label, **given(images, voices, senses, cue))
    print(f"I will not call that “{label}” again.")


@commands.command()
def speak(
    context: typer.Context,
    label: Label,
    out: Annotated[Path | None, typer.Option(help="The WAV file; else one in mem/.")] = None,
    method: Annotated[str | None, typer.Option(help="harmonic, sines or griffin-lim.")] = None,
    pitch: Annotated[float, typer.Option(help="A factor.")] = 1.0,
    formant: Annotated[float, typer.Option(help="A factor.")] = 1.0,
    tilt: Annotated[float, typer.Option(help="dB a decade; above 0 is duller.")] = 0.0,
    speed: Annotated[float, typer.Option(help="A factor.")] = 1.0,
    practise: Annotated[bool, typer.Option("--practise", help="First tune the voice.")] = False,
    brain_file: BrainPath = None,
) -> None:
    """Say a concept's name into a WAV file."""
    brain, renderer = open_brain(context, brain_file), cast("Method | None", method)
    if practise:
        practice = brain.practise(label, method=renderer)
        print(f"Before practice: {_errors(practice.before)}. After: {_errors(practice.after)}.")
    speech = brain.speak(
        label, method=renderer, pitch=pitch, formant=formant, tilt=tilt, speed=speed
    )
    path = speech.save(out) if out else brain.save_speech(label, speech)
    print(f"Saved {path}: {_errors(brain.listen_back(label, speech))}.")


def _rebuild(brain: "Brain", images: Images, voices: Voices) -> None:
    """Show the progress, if the environment has chosen an encoder that the brain has not used."""
    from senses import HEARING, VISION

    with progress_bar() as progress:
        for sense, files in (VISION, images), (HEARING, voices):
            if files:
                brain.recogniser().gallery(sense, progress)


def _errors(heard: "SelfEvaluation") -> str:
    return f"spectral error {heard.spectral_error:.1f} dB², MCD {heard.mcd_db:.2f} dB"
