"""Score a learner as people use it: in rooms, with things in hand, in ordinary talk.

    python -m benchmarks.everyday DATA
    python -m benchmarks.everyday DATA at_webcam in_sentence --seed 1
    python -m benchmarks.everyday DATA in_hand --learner benchmarks.peer:Peer

No question comes with a cue, and the settings are the same for every task. Tasks that say
"composed" join real pictures or recordings by program; the others are as they were taken.
benchmarks/scoring.py defines the measures.
"""

import random
from pathlib import Path

import numpy as np
import soundfile
from PIL import Image, ImageFilter
from scipy.signal import fftconvolve

from benchmarks.scoring import QUESTIONS, Episode, Example, Pool, Question, read_pool, split
from benchmarks.yardstick import Task, Tasks, main, read_16k

FRAME = (640, 424)
SCENES = "objects outlines rooms"
TASKS = {
    "in_hand": Task(5, "cartons"),
    "belongings": Task(16, "belongings"),
    "at_webcam": Task(12, SCENES),
    "next_day": Task(12, SCENES),
    "held_up": Task(6, SCENES),
    "faces_in_rooms": Task(10, "rooms"),
    "other_light": Task(6, "objects"),
    "characters": Task(15, "characters"),
    "many_words": Task(4, "words"),
    "other_speaker": Task(8, "words"),
    "across_room": Task(6, "words"),
    "in_sentence": Task(6, "words"),
    "said_thrice": Task(6, "words"),
    "not_words": Task(4, "words sounds"),
}


def paste(scene: Image.Image, cut: Image.Image, x: float, y: float) -> Image.Image:
    """Lay a cut-out on the scene, with its middle at these shares. Returns its mask there."""
    corner = round(x * scene.width - cut.width / 2), round(y * scene.height - cut.height / 2)
    mask = Image.new("L", scene.size)
    scene.paste(cut, corner, cut)
    mask.paste(cut.getchannel("A"), corner)
    return mask


class Everyday(Tasks):
    def in_hand(self, rng: random.Random) -> Episode:
        """Cartons held before shop shelves, many of them alike. Half are taught."""
        taught, asked = (read_pool(self.data / "cartons", "image", p) for p in ("train*", "test*"))
        return self._across(taught, asked, len(taught) // 2, rng)

    def belongings(self, rng: random.Random) -> Episode:
        """Toys, bags and pets, photographed in several places. Half are taught."""
        pool = read_pool(self.data / "belongings", "image")
        return split(pool, len(pool) // 2, self.shots, rng)

    def at_webcam(self, rng: random.Random) -> Episode:
        """Composed: one person in one room shows things. The empty room is a stranger too."""
        room = rng.choice(sorted(self.data.glob("rooms/*/*")))
        return self._shown(room, [room], rng)

    def next_day(self, rng: random.Random) -> Episode:
        """Composed: as at_webcam, but asked where that person sits on other days."""
        room = rng.choice(sorted(self.data.glob("rooms/*/*")))
        return self._shown(room, sorted(set(room.parent.iterdir()) - {room}), rng)

    def held_up(self, rng: random.Random) -> Episode:
        """Composed: one lesson a thing, of 24 frames: the room, a long still view, then a turn."""
        room, plain = rng.choice(sorted(self.data.glob("rooms/*/*"))), self.things(rng)
        episode = Episode([], self._asked(plain, [room], rng))
        for name, example in dict(plain.lessons).items():
            turn = rng.sample(sorted(example["image"].parent.iterdir()), 3)
            views = [None] * 4 + [example["image"]] * 14 + turn + [example["image"]] * 3
            frames = [self._frame(room, view, rng)["image"] for view in views]
            episode.lessons.append((name, {"image": frames}))
        return episode

    def faces_in_rooms(self, rng: random.Random) -> Episode:
        """Snapshots of people in changing rooms and light. Half are taught."""
        pool = read_pool(self.data / "rooms", "image")
        return split(pool, len(pool) // 2, self.shots, rng)

    def other_light(self, rng: random.Random) -> Episode:
        """Composed: the yardstick's things, asked under a warmer or a cooler lamp."""
        episode = self.things(rng)
        episode.questions = [(t, self._tinted(e["image"], rng)) for t, e in episode.questions]
        return episode

    def characters(self, rng: random.Random) -> Episode:
        """Omniglot's runs: twenty letters of one alphabet, one example each, in another hand."""
        runs = sorted({folder.name[:5] for folder in (self.data / "characters").iterdir()})
        known, foreign = (sorted(self.data.glob(f"characters/{r}_*")) for r in rng.sample(runs, 2))
        return Episode(
            [(folder.name, {"image": folder / "lesson.png"}) for folder in known],
            [(folder.name, {"image": folder / "question.png"}) for folder in known]
            + [(None, {"image": folder / "question.png"}) for folder in foreign[:10]],
        )

    def many_words(self, rng: random.Random) -> Episode:
        """One speaker teaches thirty Arabic words and asks about forty."""
        return split(self._words(rng)[0], 30, self.shots, rng)

    def other_speaker(self, rng: random.Random) -> Episode:
        """One speaker teaches ten words, and another asks about twenty."""
        teacher, guest = self._words(rng)[:2]
        words = rng.sample(sorted(teacher), 20)
        return self._across({word: teacher[word] for word in words}, guest, 10, rng, asks=3)

    def across_room(self, rng: random.Random) -> Episode:
        """Composed: taught close to the microphone, asked through a room's echo."""
        episode = self._ten_words(rng)[0]
        episode.questions = [(t, self._echoed(e["voice"], rng)) for t, e in episode.questions]
        return episode

    def in_sentence(self, rng: random.Random) -> Episode:
        """Composed: the word is asked between two untaught words of the same speaker."""
        episode, fillers = self._ten_words(rng)
        episode.questions = [
            (t, self._joined([rng.choice(fillers), e, rng.choice(fillers)], (0.0, 0.25), rng))
            for t, e in episode.questions
        ]
        return episode

    def said_thrice(self, rng: random.Random) -> Episode:
        """Composed: each word is taught by one recording that holds all its takes."""
        episode = self._ten_words(rng)[0]
        takes: Pool = {}
        for word, example in episode.lessons:
            takes.setdefault(word, []).append(example)
        episode.lessons = [(w, self._joined(each, (0.3, 0.9), rng)) for w, each in takes.items()]
        return episode

    def not_words(self, rng: random.Random) -> Episode:
        """The strangers are barks, sneezes, clocks and engines. Refusing those is right."""
        episode = self._ten_words(rng)[0]
        sounds = rng.sample(sorted(self.data.glob("sounds/*/*")), 30)
        episode.questions = [each for each in episode.questions if each[0]]
        episode.questions += [(None, {"voice": sound}) for sound in sounds]
        return episode

    def _across(
        self, taught: Pool, asked: Pool, count: int, rng: random.Random, asks: int = QUESTIONS
    ) -> Episode:
        """Lessons come from one pool, and questions from another."""
        episode = Episode([], [])
        for rank, name in enumerate(rng.sample(sorted(taught), len(taught))):
            if rank < count:
                episode.lessons += [(name, e) for e in rng.sample(taught[name], self.shots)]
            questions = rng.sample(asked[name], min(asks, len(asked[name])))
            episode.questions += [(name if rank < count else None, e) for e in questions]
        return episode

    def _shown(self, classroom: Path, later: list[Path], rng: random.Random) -> Episode:
        plain = self.things(rng)
        lessons = [(name, self._frame(classroom, e["image"], rng)) for name, e in plain.lessons]
        return Episode(lessons, self._asked(plain, later, rng))

    def _asked(self, plain: Episode, rooms: list[Path], rng: random.Random) -> list[Question]:
        asked: list[Question] = [*plain.questions[::2], *[(None, {})] * 4]
        return [(t, self._frame(rng.choice(rooms), e.get("image"), rng)) for t, e in asked]

    def _frame(
        self,
        room: Path,
        thing: Path | None,
        rng: random.Random,
        sizes: tuple[float, float] = (0.4, 0.6),
        tilt: float = 0,
    ) -> Example:
        """The scene sways a little, and the thing's longer side is 40 to 60% of its height."""
        scene = Image.open(room).rotate(rng.uniform(-1.5, 1.5), Image.Resampling.BICUBIC)
        left, top, right, bottom = (rng.uniform(0.02, 0.05) for _ in range(4))
        box = np.array([left, top, 1 - right, 1 - bottom]) * (scene.size * 2)
        scene, mask = scene.resize(FRAME, Image.Resampling.BICUBIC, tuple(box)), None
        if thing:
            cut = self._cut_out(thing, tilt + rng.uniform(-15, 15), size := rng.uniform(*sizes))
            x, y = rng.uniform(0.25, 0.75), rng.uniform(0.4, 0.7)
            room_to_move = min(1, 2.5 * (1 - size))  # a close-up stays in the frame
            mask = paste(scene, cut, 0.5 + room_to_move * (x - 0.5), 0.5 + room_to_move * (y - 0.5))
        return self._exposed(scene, mask, rng.uniform(0.85, 1.15), rng)

    def _cut_out(self, thing: Path, degrees: float, size: float) -> Image.Image:
        cut: Image.Image = Image.open(thing)
        if is_photo := cut.mode != "RGBA":
            outline = Image.open(self.data / "outlines" / thing.parent.name / f"{thing.stem}.png")
            cut = cut.convert("RGBA")
            cut.putalpha(outline.convert("L").filter(ImageFilter.MinFilter(3)))
        cut = cut.rotate(degrees, Image.Resampling.BICUBIC, expand=not is_photo)
        cut = cut.crop(cut.getbbox())
        scale = size * FRAME[1] / max(cut.size)
        return cut.resize(
            (round(cut.width * scale), round(cut.height * scale)), Image.Resampling.BICUBIC
        )

    def _exposed(
        self, scene: Image.Image, mask: Image.Image | None, gain: float, rng: random.Random
    ) -> Example:
        """The thing's true mask is saved beside the picture, for fitting attention."""
        pixels = np.asarray(scene.filter(ImageFilter.GaussianBlur(0.8))) * gain
        example = self._photo(pixels + self._generator(rng).normal(0, 2, pixels.shape), rng)
        if mask:
            mask.reduce(4).save(example["image"].with_suffix(".png"))
        return example

    def _tinted(self, file: Path, rng: random.Random) -> Example:
        warmth = rng.choice((-1, 1)) * rng.uniform(0.5, 1)
        return self._photo(np.asarray(Image.open(file)) * np.array([1.14, 1, 0.8]) ** warmth, rng)

    def _photo(self, pixels: np.ndarray, rng: random.Random) -> Example:
        out = self.scratch / f"{rng.getrandbits(64):x}.jpg"
        Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(out, quality=80)
        return {"image": out}

    def _words(self, rng: random.Random) -> list[Pool]:
        """Each speaker's words, the speakers in a random order."""
        speakers = sorted({file.stem.split("_")[0] for file in self.data.glob("words/*/*")})
        rng.shuffle(speakers)
        return [read_pool(self.data / "words", "voice", f"{speaker}_*") for speaker in speakers]

    def _ten_words(self, rng: random.Random) -> tuple[Episode, list[Example]]:
        """Ten words taught and ten strangers; and takes of the twenty words that are left."""
        pool = self._words(rng)[0]
        words = rng.sample(sorted(pool), len(pool))
        episode = split({word: pool[word] for word in words[:20]}, 10, self.shots, rng)
        return episode, [take for word in words[20:] for take in pool[word]]

    def _echoed(self, file: Path, rng: random.Random) -> Example:
        """The echo dies away in 0.4 to 0.7 s, and is 5 dB stronger than the direct sound."""
        seconds = np.arange(round(16000 * rng.uniform(0.4, 0.7))) / 16000
        room = self._generator(rng).normal(size=len(seconds)) * 10 ** (-3 * seconds / seconds[-1])
        room[:80] = 0
        room *= 10 ** (5 / 20) / np.linalg.norm(room)
        room[0] = 1
        return self._recording(fftconvolve(read_16k(file), room), rng)

    def _joined(
        self, takes: list[Example], pause: tuple[float, float], rng: random.Random
    ) -> Example:
        parts = []
        for take in takes:
            samples = read_16k(take["voice"])
            power = np.convolve(samples**2, np.hanning(400), "same")
            loud = np.flatnonzero(power > power.max() / 1000)
            parts += [samples[loud[0] : loud[-1]], np.zeros(round(16000 * rng.uniform(*pause)))]
        return self._recording(np.concatenate(parts), rng)

    def _recording(self, samples: np.ndarray, rng: random.Random) -> Example:
        padded = np.pad(0.5 * samples / np.abs(samples).max(), 4800)
        out = self.scratch / f"{rng.getrandbits(64):x}.wav"
        soundfile.write(out, padded + self._generator(rng).normal(0, 5e-4, len(padded)), 16000)
        return {"voice": out}

    @staticmethod
    def _generator(rng: random.Random) -> np.random.Generator:
        return np.random.default_rng(rng.getrandbits(64))


if __name__ == "__main__":
    main(Everyday, TASKS, __doc__)
