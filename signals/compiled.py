"""The one way in which this project compiles a loop."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit` with these options, free of the GIL, and cached on disk where that can be.

    In a read-only install with no writable home, each process compiles for itself.
    """

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, njit(cache=True, nogil=True, **options)(function))
        except RuntimeError:  # numba found no folder that it may write to
            return cast(Function, njit(nogil=True, **options)(function))

    return decorate
