"""Score learning with no labels: a person shows things in a room and talks about them.

    python -m benchmarks.play DATA

Each of five things comes up in five moments. A moment is two frames and one utterance, in which
the thing's name stands among two of six small-talk words that go with every thing. Five more
moments are small talk in the empty room. After `sleep`, the brain gets new frames and new takes.

    bound     frames that get the name which that thing's word, and no other thing's, gets
    fooled    frames of other things, or of the empty room, that get a name
    invented  concepts an episode that no thing's word or frames call up
"""

import random
import tempfile
from collections import Counter
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks import scoring
from benchmarks.everyday import SCENES, Everyday

MOMENTS = 5
EPISODES = 8


class Play(Everyday):
    def episode(self, brain: Any, rng: random.Random) -> dict[str, float]:
        room, plain = rng.choice(sorted(self.data.glob("rooms/*/*"))), self.things(rng)
        pool = self._words(rng)[0]
        words = [rng.sample(pool[word], MOMENTS + 1) for word in rng.sample(sorted(pool), 11)]
        takes = dict(zip(dict(plain.lessons), words, strict=False))
        moments = [(thing, n) for thing in (*takes, None) for n in range(MOMENTS)]
        for thing, n in rng.sample(moments, len(moments)):
            said = [rng.choice(word) for word in rng.sample(words[5:], 2)]
            views: list[Path | None] = [None, None]
            if thing:
                said.insert(rng.randrange(3), takes[thing][n])
                views = [*rng.sample(sorted((self.data / "objects" / thing).iterdir()), 2)]
            frames = [self._frame(room, view, rng)["image"] for view in views]
            brain.experience(image=frames, **self._joined(said, (0.0, 0.25), rng))
        brain.sleep()
        names = {thing: brain.recognise(**own[-1]).label for thing, own in takes.items()}
        once = {name for name, count in Counter(names.values()).items() if name and count == 1}
        seen = [(t, brain.recognise(**e).label) for t, e in self._asked(plain, [room], rng)]
        used = {*names.values(), *(label for thing, label in seen if thing)}
        return {
            "bound": fmean(label in once and label == names[t] for t, label in seen if t),
            "fooled": fmean(label is not None for thing, label in seen if not thing),
            "invented": len(set(brain.labels) - used),
        }


def main() -> None:
    parser = scoring.command_line(__doc__)
    args = parser.parse_args()
    scoring.require_sets(parser, args.data, [*SCENES.split(), "words"])
    rng = random.Random(args.seed)
    with tempfile.TemporaryDirectory() as scratch:
        play = Play(args.data, 3, Path(scratch))
        rows = [play.episode(args.learner(), rng) for _ in range(args.episodes or EPISODES)]
    result = {key: fmean(row[key] for row in rows) for key in rows[0]}
    scoring.report("play", result, as_json=args.json)


if __name__ == "__main__":
    main()
