import pytest
from typer.testing import CliRunner

from brain import Brain
from commands.teaching import commands
from errors import InputError
from starter.videos import write_lesson_video


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    path = tmp_path_factory.mktemp("videos") / "boat.mp4"
    write_lesson_video(path, "boat")
    return path


@pytest.fixture
def enrol(tmp_path):
    def run(*arguments):
        arguments = ["enrol", *map(str, arguments), "--brain", str(tmp_path / "brain.json")]
        return CliRunner().invoke(commands, arguments, catch_exceptions=False).stdout

    return run


def test_a_video_needs_no_typed_name(enrol, video, tmp_path):
    assert 'babyai rename "thing 1"' in enrol("--video", video)
    brain = Brain(tmp_path / "brain.json")
    assert set(brain.concept("thing 1").senses) == {"vision", "hearing"}
    brain.rename("thing 1", "boat")
    assert "Learnt more about “boat”" in enrol("--video", video)


def test_one_bad_video_teaches_nothing(enrol, video, tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        enrol("boat", "--video", video, "--video", tmp_path / "absent.mov")
    assert Brain(tmp_path / "brain.json").labels == []
