"""Holding BLAS to one thread: on small products, its threads only wait for a busy core."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_limiting = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Also a decorator. The host's own setting is back afterwards.

    The limit is the whole process's, and only the thread that set it can lift it. So one caller
    at a time sets it, and the others share it for as long as it lasts.
    """
    if not _limiting.acquire(blocking=False):
        yield
        return
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        _limiting.release()


@cache
def _blas() -> ThreadpoolController:
    """Finding the libraries takes longer than an answer."""
    return ThreadpoolController().select(user_api="blas")
