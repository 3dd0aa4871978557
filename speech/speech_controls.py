"""How a word is to be said: the user's controls, and the tuning that practice finds."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

import msgspec

from errors import SettingsError

Method = Literal["harmonic", "sines", "griffin-lim"]
METHODS: tuple[Method, ...] = get_args(Method)

CONTROL_RANGES = {
    "pitch": (0.25, 4.0),
    "formant": (0.5, 2.0),
    "speed": (0.25, 4.0),
    "tilt": (-24.0, 24.0),
}
TUNING_RANGES = {
    "gamma": (0.6, 1.4),
    "sharpness": (0.0, 1.5),
    "breath": (0.0, 1.0),
    "ramp_seconds": (0.002, 0.04),
}
EQUALISER_HZ = (100, 250, 450, 700, 1000, 1400, 1900, 2500, 3200, 4000, 5000, 6000)
EQUALISER_RANGE_DB = (-12.0, 12.0)


@dataclass(frozen=True, kw_only=True)
class Controls:
    """What the user asks of one utterance. Haider 2025, section 4.9.2."""

    method: Method | None = None  # None: settings.synthesiser
    pitch: float = 1.0  # a factor, as are formant and speed
    formant: float = 1.0
    speed: float = 1.0
    tilt: float = 0.0  # κ in dB a decade; above 0 is duller

    def __post_init__(self) -> None:
        _check_method(self.method)
        for name, limits in CONTROL_RANGES.items():
            _check_range(name, getattr(self, name), limits)


class Tuning(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Corrections for what a renderer does to a word. Haider 2025, section 4.9.5."""

    method: Method | None = None  # the renderer that it corrects; None: any
    gamma: float = 1.0  # the power to which amplitudes are raised
    sharpness: float = 0.0  # how much of the blur of averaging and rendering is undone
    breath: float = 0.2  # the share of noise in a voiced sound's highest bands
    ramp_seconds: float = 0.01  # attack and release
    equaliser_db: tuple[float, ...] = (0.0,) * len(EQUALISER_HZ)

    def __post_init__(self) -> None:
        _check_method(self.method)
        for name, limits in TUNING_RANGES.items():
            _check_range(name, getattr(self, name), limits)
        if len(self.equaliser_db) != len(EQUALISER_HZ):
            raise SettingsError(
                f"The equaliser needs {len(EQUALISER_HZ)} gains; got {len(self.equaliser_db)}."
            )
        for gain in self.equaliser_db:
            _check_range("equaliser gain", gain, EQUALISER_RANGE_DB)

    def for_method(self, method: Method) -> "Tuning":
        """This tuning, or the default one if it corrects another renderer's faults."""
        return self if self.method in (None, method) else Tuning()


def _check_method(method: str | None) -> None:
    if method is not None and method not in METHODS:
        raise SettingsError(
            f"The speech method must be one of {', '.join(METHODS)}; got {method!r}."
        )


def _check_range(name: str, value: object, limits: tuple[float, float]) -> None:
    low, high = limits
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise SettingsError(f"The speech {name} must be from {low:g} to {high:g}; got {value!r}.")
