"""Score a learner on portraits, things before a plain ground, and lone words.

    python -m benchmarks.yardstick DATA                     # every task, three examples a concept
    python -m benchmarks.yardstick DATA faces --shots 1
    python -m benchmarks.yardstick DATA speech              # needs pocketsphinx
    BABYAI_VISION_ENCODER=faces python -m benchmarks.yardstick DATA faces

The settings are the same for every task. benchmarks/scoring.py defines the measures.
"""

import random
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from PIL import Image, ImageEnhance
from scipy.signal import resample_poly

from benchmarks import scoring
from benchmarks.scoring import Episode, Example, MakeLearner, Pool, read_pool, split


class Task(NamedTuple):
    episodes: int
    sets: str  # the folders that it reads


TASKS = {
    "faces": Task(5, "faces"),
    "first_face": Task(30, "faces"),
    "things": Task(10, "objects"),
    "things_moved": Task(10, "objects"),
    "lookalikes": Task(2, "objects"),
    "own_voice": Task(9, "digits"),
    "noisy_voice": Task(9, "digits noise"),
    "any_voice": Task(9, "commands"),
    "both": Task(10, "objects commands"),
    "speech": Task(1, "digits"),  # always every speaker's first 15 takes
}


class Tasks:
    """One method a task; each draws one episode."""

    def __init__(self, data: Path, shots: int, scratch: Path) -> None:
        self.data, self.shots, self.scratch = data, shots, scratch

    def faces(self, rng: random.Random) -> Episode:
        """Half of the people are taught, the others are strangers."""
        pool = read_pool(self.data / "faces", "image")
        return split(pool, len(pool) // 2, self.shots, rng)

    def first_face(self, rng: random.Random) -> Episode:
        """A brain that knows one person meets that person and two strangers."""
        pool = read_pool(self.data / "faces", "image")
        return split({name: pool[name] for name in rng.sample(sorted(pool), 3)}, 1, self.shots, rng)

    def things(self, rng: random.Random) -> Episode:
        """One object of each kind, seen from other sides; five are taught."""
        pool = read_pool(self.data / "objects", "image")
        kinds = sorted({name[:-2] for name in pool})
        picked = [rng.choice([name for name in pool if name[:-2] == kind]) for kind in kinds]
        return split({name: pool[name] for name in picked}, 5, self.shots, rng)

    def things_moved(self, rng: random.Random) -> Episode:
        """As things, asked about nearer, off centre, tilted and in other light."""
        episode = self.things(rng)
        episode.questions = [(t, self._moved(e["image"], rng)) for t, e in episode.questions]
        return episode

    def lookalikes(self, rng: random.Random) -> Episode:
        """Twenty of forty objects are taught, five of each kind in all."""
        return split(read_pool(self.data / "objects", "image"), 20, self.shots, rng)

    def own_voice(self, rng: random.Random) -> Episode:
        """One speaker teaches six words and asks about ten."""
        return split(self._digits(rng), 6, self.shots, rng)

    def noisy_voice(self, rng: random.Random) -> Episode:
        """As own_voice, asked with pauses around the word and real noise 10 dB below it."""
        episode = self.own_voice(rng)
        episode.questions = [(t, self._noisy(e["voice"], rng)) for t, e in episode.questions]
        return episode

    def any_voice(self, rng: random.Random) -> Episode:
        """Six words, every recording of a word by another speaker."""
        return split(read_pool(self.data / "commands", "voice"), 6, self.shots, rng)

    def both(self, rng: random.Random) -> Episode:
        """Picture and word together: the objects of things_moved, the words of any_voice."""
        seen, heard = self.things_moved(rng), read_pool(self.data / "commands", "voice")
        names = sorted({name for name, _ in seen.lessons})
        words = rng.sample(sorted(heard), len(heard))
        takes = {n: rng.sample(heard[w], len(heard[w])) for n, w in zip(names, words, strict=False)}
        others = [take for word in words[len(names) :] for take in heard[word]]
        return Episode(
            [(name, e | takes[name].pop()) for name, e in seen.lessons],
            [(t, e | (takes[t].pop() if t else rng.choice(others))) for t, e in seen.questions],
        )

    def speakers(self) -> list[str]:
        return sorted({file.stem.split("_")[0] for file in self.data.glob("digits/*/*.wav")})

    def _digits(self, rng: random.Random) -> Pool:
        return read_pool(self.data / "digits", "voice", f"{rng.choice(self.speakers())}_*")

    def _moved(self, file: Path, rng: random.Random) -> Example:
        image = Image.open(file).rotate(rng.uniform(-10, 10), Image.Resampling.BICUBIC)
        side = round(image.width * rng.uniform(0.72, 0.86))
        margin = round(image.width * 0.07)
        x, y = (rng.randint(margin, max(margin, image.width - margin - side)) for _ in "xy")
        brightness = ImageEnhance.Brightness(image.crop((x, y, x + side, y + side)))
        out = self.scratch / f"{rng.getrandbits(64):x}.jpg"
        brightness.enhance(rng.uniform(0.6, 1.3)).save(out, quality=70)
        return {"image": out}

    def _noisy(self, file: Path, rng: random.Random) -> Example:
        word = read_16k(file)
        noise = np.resize(
            read_16k(rng.choice(sorted(self.data.glob("noise/*")))), len(word) + 12800
        )
        mix = noise * np.sqrt(np.mean(word**2) / np.mean(noise**2) / 10)
        mix[6400:-6400] += word
        out = self.scratch / f"{rng.getrandbits(64):x}.wav"
        soundfile.write(out, 0.5 * mix / np.abs(mix).max(), 16000)
        return {"voice": out}


def read_16k(file: Path) -> np.ndarray:
    samples, rate = soundfile.read(file)
    return resample_poly(samples, 16000, rate)


def score_speech(make_brain: MakeLearner, tasks: Tasks) -> dict[str, float]:
    """How often an independent listener understands the spoken names, and the teacher."""
    from pocketsphinx import Decoder

    words = sorted(folder.name for folder in (tasks.data / "digits").iterdir())
    listener = Decoder(samprate=16000, loglevel="FATAL", lm=None)
    listener.add_jsgf_string("words", f"#JSGF V1.0; grammar g; public <w> = {' | '.join(words)};")
    listener.activate_search("words")

    def understands(samples: np.ndarray, word: str) -> bool:
        padded = np.pad(0.5 * samples / np.abs(samples).max(), 3200)
        padded += np.random.default_rng(0).normal(0, 1e-4, len(padded))
        listener.start_utt()
        listener.process_raw((padded * 32767).astype("<i2").tobytes(), full_utt=True)
        listener.end_utt()
        return listener.hyp() is not None and listener.hyp().hypstr == word

    spoken, taught = [], []
    for speaker in tasks.speakers():
        for first in range(0, 15, 3):
            brain = make_brain()
            for index, word in enumerate(words):
                takes = sorted(tasks.data.glob(f"digits/{word}/{speaker}_*"))[first:][: tasks.shots]
                name = f"concept {index}"  # the label must not give the word away
                taught += [understands(read_16k(take), word) for take in takes]
                try:
                    for take in takes:
                        brain.enrol(name, voice=take)
                    speech = brain.speak(name)
                except ValueError:
                    spoken.append(False)
                    continue
                samples = resample_poly(speech.samples, 16000, speech.sample_rate)
                spoken.append(understands(samples, word))
    return {"understood": float(np.mean(spoken)), "teacher": float(np.mean(taught))}


def main(make_tasks: type[Tasks], known: Mapping[str, Task], description: str | None) -> None:
    parser = scoring.command_line(description)
    parser.add_argument("tasks", nargs="*", help=f"by default all of: {' '.join(known)}")
    parser.add_argument("--shots", type=scoring.positive, default=3, help="examples a concept")
    args = parser.parse_intermixed_args()
    names = args.tasks or list(known)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"There is no task called {unknown[0]}. Choose from {', '.join(known)}.")
    scoring.require_sets(parser, args.data, [x for name in names for x in known[name].sets.split()])
    with tempfile.TemporaryDirectory() as scratch:
        tasks = make_tasks(args.data, args.shots, Path(scratch))
        for name in names:
            if name == "speech":
                result = score_speech(args.learner, tasks)
            else:
                rng, draw = random.Random(args.seed), getattr(tasks, name)
                episodes = (draw(rng) for _ in range(args.episodes or known[name].episodes))
                result = scoring.score(args.learner, episodes)
            scoring.report(name, result, as_json=args.json)


if __name__ == "__main__":
    main(Tasks, TASKS, __doc__)
