"""Time BabyAI beside its peers, in one run. It needs the `faces` extra, for dlib.

    python benchmarks/benchmark.py DATA/faces DATA/commands

Each folder is laid out as <label>/<files>. Each concept gets three pictures and three recordings.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import librosa
import numpy as np

from brain import Brain
from config import Settings
from media import load_picture
from media.folders import ConceptFiles, scan
from plotly_viz_and_rec import Observation, draw
from senses import HEARING
from senses.encoders import chosen_encoder
from senses.pretrained.faces import embed_face
from senses.stimuli import listen

SIZES = (100, 1000)
SHOTS = 3
QUESTIONS = 30
USE = "import sys; from brain import Brain; Brain(sys.argv[1]).enrol('x', *sys.argv[2:])"
# A child starts with its parent's peak, so a small process has to stand between.
WATCH = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""

T = TypeVar("T")


def median_ms(job: Callable[[T], Any], inputs: Sequence[T]) -> float:
    """After one call that is not timed, which pays for imports and compilation."""
    job(inputs[0])
    times = []
    for each in inputs:
        start = time.perf_counter()
        job(each)
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


class Benchmark:
    def __init__(self, pictures: Path, voices: Path, scratch: Path) -> None:
        self.scratch, self.settings, self.rng = scratch, Settings(), np.random.default_rng(0)
        self.seen = [files.pictures for files in scan(pictures).concepts.values()]
        self.heard = [files.sounds for files in scan(voices).concepts.values()]
        self.lessons = [self._examples(index, SHOTS) for index in range(max(SIZES))]
        questions = [self._examples(index, 1) for index in range(QUESTIONS)]
        self.pictures = [each.pictures[0] for each in questions]
        self.voices = [each.sounds[0] for each in questions]

    def product(self) -> dict[int, dict[str, float]]:
        brain, timings = Brain(), {}
        for size in SIZES:
            for index in range(len(brain.labels), size):
                brain.enrol(
                    f"concept {index}", self.lessons[index].pictures, self.lessons[index].sounds
                )
            timings[size] = self._timings(brain.save_copy(self._file(size)))
        return timings

    def librosa_ms(self) -> float:
        def mfcc(path: Path) -> np.ndarray:
            return librosa.feature.mfcc(
                y=librosa.load(path, sr=16_000)[0], sr=16_000, n_mfcc=13, n_fft=512, hop_length=160
            )

        def nearest(path: Path) -> float:
            query = mfcc(path)
            return min(
                librosa.sequence.dtw(query, each, backtrack=False)[-1, -1] for each in examples
            )

        examples = [mfcc(path) for lesson in self.lessons[: SIZES[0]] for path in lesson.sounds]
        return median_ms(nearest, self.voices[:10])

    def dlib_ms(self) -> float:
        return median_ms(lambda path: embed_face(load_picture(path, self.settings)), self.pictures)

    def guides(self) -> dict[str, float]:
        encoder, brain = chosen_encoder(HEARING, self.settings), Brain(self._file(SIZES[0]))
        sounds = [listen(path, self.settings).sound for path in self.voices]
        seen = Observation(brain, self.pictures[0], self.voices[0])
        question = (
            "--brain",
            str(brain.path),
            "--image",
            str(self.pictures[0]),
            "--voice",
            str(self.voices[0]),
        )
        return {
            "features of a recording": median_ms(
                lambda sound: encoder.encode(listen(sound, self.settings)), sounds
            ),
            "helix figure": median_ms(lambda name: draw(seen, [name]), ["voice-helix"] * 9),
            "brain figure": median_ms(lambda name: draw(seen, [name]), ["brain-graph"] * 9),
            "babyai --help": median_ms(_babyai, [("--help",)] * 5),
            "babyai recognise": median_ms(_babyai, [("recognise", *question)] * 5),
        }

    def peak_megabytes(self) -> float:
        """Of a new process that opens the larger brain, recognises, learns and saves."""
        files = self._file(SIZES[1]), self.pictures[0], self.voices[0]
        python = sys.executable, "-c"
        peak = int(subprocess.check_output([*python, WATCH, *python, USE, *files]))
        return peak / (2**20 if sys.platform == "darwin" else 2**10)

    def _timings(self, path: Path) -> dict[str, float]:
        brain = Brain(path)
        return {
            "recognise a voice": median_ms(lambda voice: brain.recognise(voice=voice), self.voices),
            "recognise a picture": median_ms(brain.recognise, self.pictures),
            "load": median_ms(Brain, [path] * 3),
            "enrol and save": median_ms(
                lambda index: brain.enrol(
                    f"concept {index}", self.pictures[index], self.voices[index]
                ),
                range(9),
            ),
            "file in MB": path.stat().st_size / 1e6,
        }

    def _examples(self, index: int, count: int) -> ConceptFiles:
        pictures, sounds = (pool[index % len(pool)] for pool in (self.seen, self.heard))
        return ConceptFiles(
            *(
                [files[i] for i in self.rng.permutation(len(files))[:count]]
                for files in (pictures, sounds)
            )
        )

    def _file(self, size: int) -> Path:
        return self.scratch / f"{size}.json"


def _babyai(arguments: Sequence[str]) -> None:
    subprocess.run(
        [sys.executable, "-m", "commands.cli", *arguments], check=True, capture_output=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("pictures", type=Path)
    parser.add_argument("voices", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args.pictures, args.voices, Path(scratch))
        small, large = benchmark.product().values()
        print(f"{'ms':24}{SIZES[0]:>8}{SIZES[1]:>8}   ratio")
        for name in small:
            print(f"{name:24}{small[name]:8.1f}{large[name]:8.1f}{large[name] / small[name]:8.1f}")
        peers = {
            "librosa MFCC and DTW": (benchmark.librosa_ms(), small["recognise a voice"]),
            "dlib detect and embed": (benchmark.dlib_ms(), small["recognise a picture"]),
        }
        for name, (theirs, ours) in peers.items():
            print(f"{name:24}{theirs:8.1f}   {theirs / ours:.1f} times BabyAI's")
        for name, value in benchmark.guides().items():
            print(f"{name:24}{value:8.1f}")
        print(f"peak memory with {SIZES[1]} concepts: {benchmark.peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
