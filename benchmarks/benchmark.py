"""Time what sight_speed and hearing_speed leave: a large brain, portraits, figures and the command.

    python -m benchmarks.benchmark DATA/faces DATA/commands

It needs the `faces` extra, for dlib. Each folder is laid out as <label>/<files>. Twenty concepts
are taught, from three pictures and three recordings each; the larger brains are those and copies.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from arrays import shuffled
from benchmarks.costs import median_ms, write_enlarged
from brain import Brain
from config import Settings
from media import load_picture
from media.folders import scan
from plotly_viz_and_rec import Observation, draw
from senses import HEARING
from senses.encoders import chosen_encoder
from senses.pretrained.faces import embed_face
from senses.stimuli import listen

TAUGHT = 20
SIZES = (100, 1000)
SHOTS = 3


class Benchmark:
    def __init__(self, pictures: Path, voices: Path, scratch: Path) -> None:
        self.settings, rng = Settings(), np.random.default_rng(0)
        seen = [files.pictures for files in scan(pictures).concepts.values()]
        heard = [files.sounds for files in scan(voices).concepts.values()]
        brain, self.pictures, self.voices = Brain(), list[Path](), list[Path]()
        for index in range(TAUGHT):
            (picture, *shown), (voice, *said) = (
                shuffled(pool[index % len(pool)], rng) for pool in (seen, heard)
            )
            brain.enrol(f"concept {index}", shown[:SHOTS], said[:SHOTS])
            self.pictures.append(picture)
            self.voices.append(voice)
        self.files = [write_enlarged(brain, size, scratch / f"{size}.json") for size in SIZES]

    def at_size(self, path: Path) -> dict[str, float]:
        brain = Brain(path)
        return {
            "recognise a voice": median_ms(lambda voice: brain.recognise(voice=voice), self.voices),
            "recognise a portrait": median_ms(brain.recognise, self.pictures),
            "open the brain": median_ms(Brain, [path] * 3),
            "file in MB": path.stat().st_size / 1e6,
        }

    def dlib_ms(self) -> float:
        return median_ms(lambda path: embed_face(load_picture(path, self.settings)), self.pictures)

    def steps(self) -> dict[str, float]:
        encoder, brain = chosen_encoder(HEARING, self.settings), Brain(self.files[0])
        sounds = [listen(path, self.settings).sound for path in self.voices]
        seen = Observation(brain, self.pictures[0], self.voices[0])
        question = "--brain", self.files[0], "--image", self.pictures[0], "--voice", self.voices[0]
        return {
            "features of a recording": median_ms(
                lambda sound: encoder.encode(listen(sound, self.settings)), sounds
            ),
            "helix figure": median_ms(lambda name: draw(seen, [name]), ["voice-helix"] * 10),
            "brain figure": median_ms(lambda name: draw(seen, [name]), ["brain-graph"] * 10),
            "babyai --help": median_ms(_babyai, [("--help",)] * 6),
            "babyai recognise": median_ms(_babyai, [("recognise", *question)] * 4),
        }


def _babyai(arguments: Sequence[str | Path]) -> None:
    subprocess.run(
        [sys.executable, "-m", "commands.cli", *arguments], check=True, capture_output=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pictures", type=Path)
    parser.add_argument("voices", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args.pictures, args.voices, Path(scratch))
        small, large = map(benchmark.at_size, benchmark.files)
        print(f"{'ms':24}{SIZES[0]:>8}{SIZES[1]:>8}   ratio")
        for name in small:
            print(f"{name:24}{small[name]:8.1f}{large[name]:8.1f}{large[name] / small[name]:8.1f}")
        dlib, ours = benchmark.dlib_ms(), small["recognise a portrait"]
        print(f"{'dlib detect and embed':24}{dlib:8.1f}   {dlib / ours:.1f} times BabyAI's")
        for name, value in benchmark.steps().items():
            print(f"{name:24}{value:8.1f}")


if __name__ == "__main__":
    main()
