# SPDX-License-Identifier: MIT
"""Calls into the two libraries: their texts, errors, warnings and reports."""
from __future__ import annotations

import errno
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._native import ffi, lib


class CrestWarning(UserWarning):
    """A call succeeded, but its result may not be what was meant."""


def string(pointer: Any) -> str:
    return os.fsdecode(ffi.string(pointer))


def c_string(text: str | os.PathLike[str] | None) -> Any:
    if text is None:
        return ffi.NULL
    data = os.fsencode(text)
    if b"\0" in data:
        raise ValueError(f"{text!r} has a null character; take it out")
    return ffi.new("char[]", data)


def call(function: Any, *arguments: Any) -> int:
    """Call a function whose last argument is a struct crest_error."""
    error = ffi.new("struct crest_error *")
    result: int = function(*arguments, error)
    if result >= 0:
        return result
    if -result in (errno.EINVAL, errno.EBADMSG):
        raise ValueError(string(error.message))
    raise OSError(-result, string(error.message))


def created(kind: str, function: Any, *arguments: Any) -> Any:
    place = ffi.new(f"struct crest_{kind} **")
    call(function, place, *arguments)
    return place[0]


def spelt(value: Any, separators: str = ",:") -> str:
    """A value as the command takes it. A list in a list, such as a band, has colons."""
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, complex):
        return f"{value.real}{value.imag:+}j"
    if isinstance(value, Mapping):
        return ",".join(f"{key_of(key)}={spelt(item, '/')}" for key, item in value.items())
    if isinstance(value, Iterable):
        return separators[0].join(spelt(item, separators[-1]) for item in value)
    return str(value)


def key_of(name: object) -> str:
    return str(name).replace("_", "-")


def profile_text(text: str, keys: Mapping[str, Any]) -> str:
    words = [text]
    for name, value in keys.items():
        if value is not None:
            if '"' in spelt(value):
                raise ValueError(f"{name}={value!r} has a quotation mark; take it out")
            words.append(f'{key_of(name)}="{spelt(value)}"')
    return " ".join(words)


class Struct:
    """A C structure, which keeps alive all that its fields point to. None leaves a field zero."""

    def __init__(self, kind: str, **fields: Any) -> None:
        self.pointer = ffi.new(f"struct crest_{kind} *")
        self._kept: list[Any] = []
        for name, value in fields.items():
            if value is not None:
                try:
                    setattr(self.pointer, name, self._converted(value))
                except (OverflowError, TypeError) as error:
                    raise ValueError(f"{name}={value!r}: {error}") from None

    def _converted(self, value: Any) -> Any:
        if isinstance(value, (str, os.PathLike)):
            value = c_string(value)
        elif isinstance(value, list):
            value = ffi.new("char *[]", [*map(self._converted, value), ffi.NULL])
        self._kept.append(value)
        return value.pointer[0] if isinstance(value, Struct) else value


class Watch:
    """Hears a call of the kit. Python runs while it does, so Ctrl-C can stop the call."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.raised: BaseException | None = None

    def listen(self, function: Any, *arguments: Any) -> int:
        """Keep the warnings for warn(): a filter may turn them into exceptions."""
        handle = ffi.new_handle(self)
        watch = ffi.new("struct crest_watch *", (lib.on_notice, lib.on_progress, handle))
        try:
            return call(function, *arguments, watch)
        finally:
            if self.raised:
                raise self.raised from None

    def warn(self, depth: int) -> None:
        """Blame the code that is ``depth`` calls above the caller."""
        for text in self.warnings:
            warnings.warn(text, CrestWarning, stacklevel=depth + 2)

    def call(self, function: Any, *arguments: Any) -> int:
        result = self.listen(function, *arguments)
        self.warn(3)
        return result


def _keep(kind: type[BaseException], raised: BaseException, traceback: Any) -> None:
    ffi.from_handle(traceback.tb_frame.f_locals["context"]).raised = raised


def on_notice(context: Any, is_warning: int, text: Any) -> None:
    if is_warning:
        ffi.from_handle(context).warnings.append(string(text))


def on_progress(context: Any, unit: Any, done: int, total: int) -> bool:
    return ffi.from_handle(context).raised is not None


ffi.def_extern(onerror=_keep)(on_notice)
ffi.def_extern(onerror=_keep, error=1)(on_progress)


def reported(function: Any, *arguments: Any) -> dict[str, Any]:
    """Call a function of the kit that gives a report."""
    report = ffi.new("char **")
    try:
        Watch().call(function, *arguments, report)
        fields: dict[str, Any] = json.loads(ffi.string(report[0]))
        return fields
    finally:
        lib.free(report[0])
