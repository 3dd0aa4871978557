"""Models of the companion papers, one in each lab. A lab is imported only when it is loaded."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from errors import InputError

if TYPE_CHECKING:
    from labs.lab import Lab

NAMES = ("extension", "cued-attention", "spiking", "surprise", "kalman-mi")


def load(name: str) -> "Lab[Any]":
    """The lab of that name, one of NAMES."""
    if name not in NAMES:
        raise InputError(f"There is no lab called {name!r}. Choose one of: {', '.join(NAMES)}.")
    return import_module(f"labs.{name.replace('-', '_')}").LAB
