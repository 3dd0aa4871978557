"""Time sleep against the length of its moments' sound, and against ten times as many moments.

    python -m benchmarks.sleep_speed DATA

The moments are those of `benchmarks.play`. The long sleep has ten of its episodes, so it has
several rooms and speakers, and more things to form.
"""

import argparse
import random
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.play import Play
from brain import Brain
from media import unpack_sound

EPISODES = (1, 10)  # of 30 moments each


class Sleepless(Brain):
    """Gathers the moments of several episodes."""

    def sleep(self, *_: Any, **__: Any) -> list[str]:
        return []


def timed_sleep(play: Play, episodes: int, rng: random.Random) -> tuple[float, str]:
    brain = Sleepless()
    for _ in range(episodes):
        play.episode(brain, rng)
    sounds = [unpack_sound(x.sound, brain.settings) for x in brain.memory.moments if x.sound]
    lasts = sum(len(sound.samples) / sound.sample_rate for sound in sounds)
    start = time.perf_counter()
    formed = Brain.sleep(brain)
    seconds = time.perf_counter() - start
    return seconds, (
        f"{len(sounds):3} moments: {seconds:5.1f} s, {seconds / lasts:.2f} of their "
        f"{lasts:.0f} s of sound; {len(formed)} concepts"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        play, rng = Play(parser.parse_args().data, 3, Path(scratch)), random.Random(0)
        timed_sleep(play, 1, rng)  # the first pays for compilation
        (short, few), (long, many) = (timed_sleep(play, count, rng) for count in EPISODES)
    print(few, many, f"Ten times the moments take {long / short:.1f} times the time", sep="\n")


if __name__ == "__main__":
    main()
