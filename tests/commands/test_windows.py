"""What Windows does to arguments and output, brought about on any system."""

import io
import os
import sys
from types import SimpleNamespace

import pytest
import typer.core

from brain import Brain
from commands import cli


@pytest.fixture
def babyai(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "WINDOWS", True)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))

    def run(*arguments):
        pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
        monkeypatch.setattr(sys, "stdout", pipe)
        monkeypatch.setattr(sys, "argv", ["babyai", *arguments])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        assert not stop.value.code
        return pipe.buffer.getvalue().decode()

    return run


@pytest.mark.parametrize("label", ["*", "wh?", "$PATH", "%PATH%", "~", "杯子"])
def test_a_label_goes_in_and_comes_out_as_typed(babyai, tmp_path, label):
    (tmp_path / "who").touch()
    babyai("enrol", label, "--sense", "taste=0.5")
    assert Brain("brain.json").labels == [label]
    assert babyai("list").startswith(f"{label}\t")


def test_a_path_may_start_at_home(babyai, tmp_path, monkeypatch):
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path))
    Brain("mine.json").enrol("tea", senses={"taste": [0.5]})
    babyai("load", "~/mine.json")
    assert Brain("brain.json").labels == ["tea"]
