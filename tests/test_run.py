import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import run

SOURCE = Path(run.__file__)


class Machine:
    """Stands in for venv, pip and the installed commands, and notes what was asked of them."""

    def __init__(self):
        self.environments, self.installs, self.ran = [], [], None
        self.pip = lambda: 0

    def call(self, command, **_):
        if "venv" in command:
            self.environments.append(command)
            Path(run._tool("python")).parent.mkdir(parents=True, exist_ok=True)
            Path(run._tool("python")).touch()
            return 0
        self.installs.append(command[-1])
        Path(run._tool("babyai")).touch()
        return self.pip()

    def become(self, command):
        self.ran = [Path(command[0]).stem, *command[1:]]
        return 0


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "my projéct"
    root.mkdir()
    for name in ("run.py", "pyproject.toml", "requirements.txt"):
        shutil.copy(SOURCE.parent / name, root)
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.chdir(tmp_path)
    return root


@pytest.fixture
def machine(project, monkeypatch):
    machine = Machine()
    monkeypatch.setattr(subprocess, "call", machine.call)
    monkeypatch.setattr(run, "_works", lambda command: Path(command[0]).exists())
    monkeypatch.setattr(run, "_become", machine.become)
    return machine


@pytest.mark.parametrize("windows", [False, True])
def test_installs_once(machine, monkeypatch, capsys, windows):
    monkeypatch.setattr(run, "WINDOWS", windows)
    assert run.main([]) == run.main([]) == 0
    assert (len(machine.environments), machine.installs) == (1, ["."])
    assert machine.ran == ["babyai", "--open"]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("name", ["requirements.txt", "pyproject.toml"])
def test_installs_again_after_a_change_and_keeps_extras(machine, project, name):
    run.main(["install", "words", "faces"])
    with (project / name).open("a", encoding="utf-8") as file:
        file.write("\n")
    run.main([])
    assert machine.installs == [".[faces,words]"] * 2


def test_installs_again_after_the_folder_moves(machine, project, monkeypatch):
    run.main([])
    monkeypatch.setattr(run, "ROOT", project.rename(project.with_name("moved")))
    run.main([])
    assert len(machine.installs) == 2


def test_rebuilds_an_environment_whose_python_has_gone(machine):
    run.main([])
    Path(run._tool("python")).unlink()
    run.main([])
    assert "--clear" in machine.environments[1]


def test_an_interrupted_install_is_quiet_and_is_repeated(machine, capsys):
    def interrupt():
        raise KeyboardInterrupt

    run.main([])
    machine.pip = interrupt
    assert run.main(["install", "faces"]) == 130
    machine.pip = lambda: 0
    run.main([])
    assert machine.installs == [".", ".[faces]", "."]
    assert "Traceback" not in capsys.readouterr().err


def test_a_failed_install_runs_nothing(machine, capsys):
    machine.pip = lambda: 1
    assert run.main([]) == 1
    assert machine.ran is None
    assert "install failed" in capsys.readouterr().err


def test_an_unknown_extra_lists_the_known(machine, capsys):
    assert run.main(["install", "wings"]) == 1
    assert "faces" in capsys.readouterr().err
    assert not machine.installs


def test_runs_the_tests_from_the_project(machine, project):
    run.main(["test", "-k", "dtw"])
    assert machine.installs == [".[test]"]
    assert machine.ran == ["python", "-m", "pytest", "-n", "2", "--dist", "loadfile", "-k", "dtw"]
    assert Path.cwd() == project


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        ("--port 7861", "--open --port 7861"),
        ("--port=7861", "--open --port=7861"),
        ("--open", "--open"),
        ("--help", "--help"),
        ("list --json", "list --json"),
        ("--brain b.json list", "--brain b.json list"),
        ("--brain=b.json list", "--brain=b.json list"),
    ],
)
def test_only_the_app_opens_the_browser(machine, typed, passed):
    run.main(typed.split())
    assert machine.ran == ["babyai", *passed.split()]


def test_passes_on_the_exit_code_from_the_users_folder(machine, project, tmp_path):
    run.main([])
    babyai = Path(run._tool("babyai"))
    babyai.unlink()
    shutil.copy(sys.executable, babyai) if os.name == "nt" else babyai.symlink_to(sys.executable)
    (tmp_path / "script.py").write_text("raise SystemExit(7)", encoding="utf-8")
    assert subprocess.run([sys.executable, project / "run.py", "script.py"]).returncode == 7


def test_an_old_python_is_told_what_is_needed(monkeypatch, capsys):
    ast.parse(SOURCE.read_text(encoding="utf-8"), feature_version=(3, 6))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 9, 6))
        assert run.main([]) == 1
    assert "needs Python 3.11 or later, and this is 3.9.6" in capsys.readouterr().err
