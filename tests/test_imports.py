import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from babyai_imports import MOVED, NEEDED, install

ROOT = Path(__file__).parents[1]


def run(code, folder, *flags):
    """Run a user's script, with the checkout on the path as an install would put it."""
    (folder / "script.py").write_text(code)
    command = [sys.executable, *flags, "script.py"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


@pytest.mark.parametrize("old", MOVED)
def test_a_released_name_gives_the_very_module_that_moved(old):
    install()
    assert importlib.import_module(old) is importlib.import_module(MOVED[old])
    assert importlib.import_module(old).__name__ == MOVED[old]


def test_a_users_own_module_keeps_a_name_that_moved(tmp_path):
    (tmp_path / "labels.py").write_text("MINE = 'mine'")
    code = "from brain import Brain; import labels; print(labels.MINE, Brain().labels)"
    assert run(code, tmp_path).stdout.strip() == "mine []"


def test_a_plain_folder_does_not_hide_a_released_name(tmp_path):
    (tmp_path / "answers").mkdir()
    code = "import brain; from answers import percent; print(percent(0.5))"
    assert run(code, tmp_path).stdout.strip() == "50%"


@pytest.mark.parametrize("name", ["config", "memory"])
@pytest.mark.parametrize("first", ["", "import {name}; "])
def test_a_file_in_the_way_is_named(tmp_path, name, first):
    (tmp_path / f"{name}.py").write_text("")
    error = run(first.format(name=name) + "from brain import Brain", tmp_path).stderr
    assert f"{name}.py is in the way" in error
    assert f"my_{name}" in error


def test_every_name_that_brain_imports_is_checked(tmp_path):
    code = f"""import sys, brain
for name, module in sys.modules.items():
    if str(getattr(module, "__file__", "")).startswith({str(ROOT)!r} + "/" + name):
        print(name)"""
    imported = set(run(code, tmp_path).stdout.split()) - {"brain", "babyai_imports"}
    assert {"config", "memory"} <= imported <= set(NEEDED)
