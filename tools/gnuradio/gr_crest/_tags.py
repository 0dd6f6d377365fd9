# SPDX-License-Identifier: MIT
"""Where the input's tags go in the output. Places count from the start of the signal."""
from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import crest
import pmt
from gnuradio import gr

MOST_WAITING = 1 << 16  # a channel may bring tags for ever, and no frame


class Tags:
    """``place`` gives the output item for a tag's input item."""

    def __init__(self, place: Callable[[int], int] = lambda item: item) -> None:
        self._place = place
        self._placed: deque[tuple[int, Any]] = deque()

    def clear(self) -> None:
        self._placed.clear()

    def add(self, item: int, tag: Any) -> None:
        self._placed.append((self._place(item), tag))

    def note(self, frames: Iterable[crest.Frame]) -> None:
        """Hear of the frames in the output."""

    def before(self, end: int) -> Iterator[tuple[int, Any]]:
        while self._placed and self._placed[0][0] < end:
            yield self._placed.popleft()


class ReceivedTags(Tags):
    """Tags each frame, and holds the input's tags until a frame is found for them."""

    def __init__(self, sizes: dict[str, Any]) -> None:
        super().__init__()
        self._sizes = sizes
        self._waiting: deque[tuple[int, Any]] = deque(maxlen=MOST_WAITING)

    def clear(self) -> None:
        super().clear()
        self._waiting.clear()

    def add(self, item: int, tag: Any) -> None:
        self._waiting.append((item, tag))

    def _middle(self, frame: crest.Frame) -> float:
        """Its start would not do as a bound, being known only to within a prefix."""
        overhead = self._sizes["overhead_percent"] / 100
        share = overhead + (1 - overhead) * frame.size / self._sizes["bytes_per_frame"]
        return float(frame.sample + share * self._sizes["samples_per_frame"] / 2)

    def note(self, frames: Iterable[crest.Frame]) -> None:
        for frame in frames:
            if not frame.size:
                continue
            value = {"number": frame.number, "state": frame.state, "sample": frame.sample,
                     "size": frame.size}
            super().add(frame.start, gr.python_to_tag(
                (frame.start, pmt.intern("frame"), pmt.to_pmt(value), pmt.intern("crest"))))
            while (frame.state != "missing" and self._waiting
                   and self._waiting[0][0] < self._middle(frame)):
                super().add(frame.start, self._waiting.popleft()[1])
