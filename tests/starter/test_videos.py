from collections import Counter

import numpy as np

from config import Settings
from media.video import load_video
from starter.babble import SMALL_TALK
from starter.videos import write_play_video


def test_the_play_video_shows_and_says_what_its_script_does(tmp_path):
    script = write_play_video(tmp_path / "play.mp4", things=["boat", "moon"], showings=2)
    video = load_video(tmp_path / "play.mp4", Settings(), max_frames=200)
    assert Counter(showing.thing for showing in script) == {"boat": 2, "moon": 2, None: 2}
    rate, room = video.sound.sample_rate, video.frames[0].astype(int)
    for showing in script:
        assert set(showing.words) - set(SMALL_TALK) == {showing.thing} - {None}
        start, end = (round(rate * seconds) for seconds in showing.span)
        assert video.sound.samples[start:end].std() > 0.02
        assert video.sound.samples[end : end + rate // 2].std() < 0.002
        frame = video.frames[np.searchsorted(video.times, np.mean(showing.span))]
        changed = (np.abs(frame - room).max(2) > 40).mean()
        assert (changed > 0.02) == (showing.thing is not None)
