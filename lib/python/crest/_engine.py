# SPDX-License-Identifier: MIT
"""An engine and what is made on it, safe against threads, close() and fork()."""
from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

from ._calls import c_string, created
from ._native import lib

Result = TypeVar("Result")
Self = TypeVar("Self", bound="Owner")


def _end(process: int, engine: Any, frees: list[Callable[[], None]]) -> None:
    if process == os.getpid():
        for free in frees:
            free()
        lib.crest_close(engine)


class Owner:
    """Has an engine to itself, which one thread uses at a time."""

    def __init__(self, engine: str | None) -> None:
        self._process = os.getpid()
        self._lock = threading.RLock()
        self._busy = False
        self._frees: list[Callable[[], None]] = []  # of what must end before the engine
        self._engine = created("engine", lib.crest_open, c_string(engine))
        self._end = weakref.finalize(self, _end, self._process, self._engine, self._frees)
        self._end.atexit = False  # a daemon thread may still be in a call

    def _locked(self, work: Callable[..., Result], *arguments: Any) -> Result:
        if self._process != os.getpid():
            raise ValueError(f"this {type(self).__name__} was made before fork(); make another")
        with self._lock:
            if not self._end.alive:
                raise ValueError(f"this {type(self).__name__} is closed; make another")
            if self._busy:
                raise ValueError(f"this {type(self).__name__} is in a call; wait for its end")
            try:
                self._busy = True
                return work(*arguments)
            finally:
                self._busy = False

    def close(self) -> None:
        """Free the engine now. A ``with`` block does this too, as does the garbage collector."""
        if self._process == os.getpid():
            with self._lock:
                if self._end.alive:
                    self._locked(self._end)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled; make another")

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()
