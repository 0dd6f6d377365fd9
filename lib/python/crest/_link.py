# SPDX-License-Identifier: MIT
"""One end of a link, which makes frames or finds them."""
from __future__ import annotations

import json
from typing import Any, NamedTuple

import numpy as np

from ._arrays import TYPES, Array, as_floats, from_floats
from ._calls import Struct, Watch, call, created
from ._native import ffi, lib

PIECE = 1 << 18  # bytes; more would only wait in a copy
STATES = {lib.CREST_LINK_WHOLE: "whole", lib.CREST_LINK_DAMAGED: "damaged",
          lib.CREST_LINK_MISSING: "missing"}
# Always the same text, as Python remembers each one that it has shown.
SATURATED = "samples saturated, which may damage their frames; lower the gain"


class Frame(NamedTuple):
    """A frame that was sent or received."""

    #: Its place in the transmission, from 0.
    number: int
    #: ``whole``; or ``damaged`` or ``missing``, and zeros stand for its bytes.
    state: str
    #: Where it starts among the samples: in a receiver to within a prefix, and for a missing
    #: frame where the next one that was found does.
    sample: int
    #: Where it starts in the whole output: in samples, or from a receiver in bytes.
    start: int
    #: Its length there.
    size: int


def check_framing(frame: int, **others: object) -> None:
    """Refuse a bad size, and any of the other arguments that is set."""
    if not (isinstance(frame, (int, np.integer)) and 0 < frame < 1 << 63):
        raise ValueError(f"frame={frame!r}: use a whole number of blocks, from 1 up")
    for name, given in others.items():
        if given:
            raise ValueError(f"{name} does not go with frame={frame}; leave one of them out")


class Link:
    """A receiver, or with an engine a transmitter, which must be freed before that engine."""

    def __init__(self, text: str, frame: int, engine: Any = None, gives: str = "bits") -> None:
        self._receives, self._gives = engine is None, gives
        setup = Struct("link_setup", profile=text, frame=frame,
                       flags=lib.CREST_LINK_RECEIVE if self._receives else 0)
        self._pointer = created("link", lib.crest_link_new, engine or ffi.NULL, setup.pointer)
        self._given = 0

    def free(self) -> None:
        lib.crest_link_free(self._pointer)

    def run(self, data: Array | None, last: bool, watch: Watch) -> tuple[Array, list[Frame]]:
        """Add any input; give the output that is ready, and its frames."""
        parts = [np.empty(0, np.uint8) if self._receives else
                 from_floats(np.empty(0, np.complex64), self._gives)[0]]
        frames: list[Frame] = []
        if data is not None:
            step = PIECE // data.itemsize
            for start in range(0, len(data), step):
                part = data[start:start + step]
                source = ffi.from_buffer(as_floats(part) if self._receives else part)
                call(lib.crest_link_write, self._pointer, source, len(source))
                self._drain(parts, frames, watch)
        if last:
            call(lib.crest_link_finish, self._pointer)
            self._drain(parts, frames, watch)
            if self._receives and not self.report()["frames"]:
                watch.warnings.append("no frame was found; give the transmitter's profile, and "
                                      "check that it had frame=")
        return np.concatenate(parts), frames

    def _drain(self, parts: list[Array], frames: list[Frame], watch: Watch) -> None:
        piece = ffi.new("struct crest_link_piece *")
        while watch.listen(lib.crest_link_next, self._pointer, piece):
            made: Array = np.frombuffer(ffi.buffer(piece.data, piece.size)[:], np.uint8)
            if not self._receives:
                made, saturated = from_floats(made.view(TYPES["cf32"]), self._gives)
                if saturated and SATURATED not in watch.warnings:
                    watch.warnings.append(SATURATED)
            parts.append(made)
            frames.append(Frame(piece.number, STATES[piece.state], piece.sample, self._given,
                                len(parts[-1])))
            self._given += len(parts[-1])

    def report(self) -> dict[str, Any]:
        text = ffi.new("char **")
        try:
            call(lib.crest_link_report, self._pointer, text)
            fields: dict[str, Any] = json.loads(ffi.string(text[0]))
            return fields
        finally:
            lib.free(text[0])


def receive_frames(text: str, frame: int, samples: Array,
                   watch: Watch) -> tuple[bytes, dict[str, Any]]:
    link = Link(text, frame)
    try:
        payload, frames = link.run(samples, True, watch)
        report = link.report()
    finally:
        link.free()
    report["lost"] = [each for each in frames if each.state != "whole"]
    if lost := report["damaged"] + report["missing"]:
        watch.warnings.append(f"{lost} of {report['frames']} frames were lost")
    return payload.tobytes(), report
