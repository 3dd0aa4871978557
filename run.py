"""Set BabyAI up in .venv beside this file, and run it.

python run.py                      the app, opened in your browser
python run.py ARGUMENTS            the babyai command; try --help
python run.py test [ARGUMENTS]     the tests; the arguments go to pytest
python run.py install [EXTRA ...]  optional parts, such as faces or words
"""

# ruff: noqa: UP036
# Only the standard library and Python 3.6's syntax, so that an old Python can say what is needed.

import hashlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = os.name == "nt"
INTERRUPTED = 130  # a shell's exit code for Ctrl-C


class SetupError(Exception):
    """The environment cannot be made ready."""


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):
        found = ".".join(map(str, sys.version_info[:3]))
        _say(f"BabyAI needs Python 3.11 or later, and this is {found}. Get it from python.org.")
        return 1
    try:
        return _dispatch(arguments)
    except (SetupError, OSError) as error:
        _say(str(error))
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _dispatch(arguments: "list[str]") -> int:
    command, rest = arguments[:1], arguments[1:]
    if command == ["install"]:
        _check_extras(rest)
        _prepare(rest)
        _say("BabyAI is ready. Start it with: python run.py")
        return 0
    if command == ["test"]:
        _prepare(["test"])
        os.chdir(ROOT)
        return _become([_tool("python"), "-m", "pytest", "-n", "2", "--dist", "loadfile", *rest])
    _prepare([])
    browser = ["--open"] if _starts_the_app(arguments) else []
    return _become([_tool("babyai"), *browser, *arguments])


def _starts_the_app(arguments: "list[str]") -> bool:
    """True for nothing but options and their values, such as --port 7861."""
    may_be_value = False
    for argument in arguments:
        is_option = argument.startswith("-")
        if argument in ("--open", "--help", "-h", "--version") or not (is_option or may_be_value):
            return False
        may_be_value = is_option and "=" not in argument
    return True


def _check_extras(extras: "list[str]") -> None:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    known = project["optional-dependencies"]
    for extra in extras:
        if extra not in known:
            raise SetupError(f"There is no extra named {extra!r}. Choose from: {', '.join(known)}.")


def _prepare(extras: "list[str]") -> None:
    """Install, unless the last install finished with these extras and nothing has changed."""
    fingerprint, (last_fingerprint, installed) = _fingerprint(), _read_record()
    wanted = sorted({*installed, *extras})
    is_intact = Path(_tool("python")).exists() and Path(_tool("babyai")).exists()
    if is_intact and (last_fingerprint, installed) == (fingerprint, wanted):
        return
    _say("Setting BabyAI up in .venv. The first time, this needs the internet and a few minutes.")
    _make_environment()
    _write_record("", installed)  # if this install is cut short, the next run starts it again
    target = f".[{','.join(wanted)}]" if wanted else "."
    pip = [_tool("python"), "-m", "pip", "install", "--disable-pip-version-check"]
    # Progress goes to standard error, so that the output of --json stays JSON.
    if subprocess.call([*pip, "--editable", target], cwd=ROOT, stdout=sys.stderr):
        raise SetupError(
            "The install failed; pip says why above. Check the network and run this again. "
            "To start afresh, delete the .venv folder."
        )
    _write_record(fingerprint, wanted)


def _make_environment() -> None:
    if _works([_tool("python"), "-m", "pip", "--version"]):
        return
    # An environment whose Python has gone, as after an upgrade, cannot be mended in place.
    clear = [] if _works([_tool("python"), "-c", ""]) else ["--clear"]
    if subprocess.call(
        [sys.executable, "-m", "venv", *clear, str(ROOT / ".venv")], stdout=sys.stderr
    ):
        raise SetupError(
            f"Could not make {ROOT / '.venv'}. Check that the folder is writable and, on Debian "
            "or Ubuntu, that the python3-venv package is installed."
        )


def _fingerprint() -> str:
    """Covers the folder's place too: an editable install breaks when the folder moves."""
    parts = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    return hashlib.sha256(b"\0".join([os.fsencode(ROOT), *parts])).hexdigest()


def _read_record() -> "tuple[str, list[str]]":
    try:
        record = json.loads(_record_path().read_text(encoding="utf-8"))
        return record["fingerprint"], record["extras"]
    except (OSError, ValueError, KeyError):
        return "", []


def _write_record(fingerprint: str, extras: "list[str]") -> None:
    record = {"fingerprint": fingerprint, "extras": extras}
    _record_path().write_text(json.dumps(record), encoding="utf-8")


def _record_path() -> Path:
    return ROOT / ".venv" / "babyai-install.json"


def _tool(name: str) -> str:
    return str(ROOT / ".venv" / (f"Scripts/{name}.exe" if WINDOWS else f"bin/{name}"))


def _works(command: "list[str]") -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _become(command: "list[str]") -> int:
    """Hand over to a command, so that it gets the signals and gives the exit code."""
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows has no true exec. Ctrl-C reaches the child as well: wait for it to shut down.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
