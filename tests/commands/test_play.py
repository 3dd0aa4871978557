import pytest
from typer.testing import CliRunner

from brain import Brain
from commands.cli import app
from errors import InputError
from starter.videos import write_play_video


def test_play_watches_and_then_sleeps(tmp_path, monkeypatch):
    monkeypatch.setenv("BABYAI_MAX_EXAMPLES", "3")
    path, video = tmp_path / "brain.json", tmp_path / "toys.mp4"

    def play(*arguments):
        arguments = ["play", *map(str, arguments), "--brain", str(path)]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout

    write_play_video(video, things=("apple", "boat"), showings=3)
    with pytest.raises(InputError, match="Name a video"):
        play()
    with pytest.raises(InputError, match="does not exist"):
        play(video, tmp_path / "absent.mp4")
    assert Brain(path).waiting == 0
    assert "Kept 10 moments" in play(video, "--no-sleep")
    assert "Formed “thing 2” from 3 moments" in play()
    assert len(list(tmp_path.glob("mem/fig-sleep-*.html"))) == 1
    assert "Discarded 4 waiting moments" in play("--clear")
    assert Brain(path).labels == ["thing 1", "thing 2"]
