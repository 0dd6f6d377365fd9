# SPDX-License-Identifier: MIT
"""Runs a stream of the library inside a flowgraph."""
from __future__ import annotations

from collections.abc import Callable
from typing import Any

import crest
import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ._tags import Tags

Array = NDArray[Any]
Stream = crest.Transmitter | crest.Receiver | crest.Reducer

BATCH = 1 << 16  # samples; GNU Radio's own buffers would make jobs too small for the card
WORK_DONE = -1


class Pump(gr.basic_block):  # type: ignore[misc]
    """Writes what ``feeder`` gives to a stream, and passes on the output and the tags."""

    def __init__(self, name: str, feeder: Any, takes: type, gives: type,
                 make: Callable[[], Stream], tags: Tags, batch: int) -> None:
        super().__init__(name, [takes], [gives])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.error: Exception | None = None
        self.report: dict[str, Any] | None = None
        self._feeder, self._make, self._tags, self._batch = feeder, make, tags, batch
        self._stream: Stream | None = make()
        self._ready = self._stream.write(np.empty(0, takes))
        if self._ready.dtype != gives:
            raise ValueError("a block's samples are complex floats; leave output= out")
        self._run: Any = None
        self._taken = self._given = 0  # unlock() zeroes GNU Radio's own counts
        self._last = self._ended = False

    def start(self) -> bool:
        # unlock() also starts a block, but keeps its detail: then the signal goes on.
        if self._run is not None and self._run is not self.detail():
            self._end()
            self._ready, self.error, self._ended = self._ready[:0], None, False
            self._taken = self._given = 0
            self._tags.clear()
            self.report = None
        self._run, self._last = self.detail(), False
        return True

    def _end(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream, self._ended = None, True

    def _fed(self) -> bool:
        return bool(self._feeder.detail().done())

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # A block that asks for input after the last is ended with no further call. The feeder
        # is marked done before its buffer is, so this always sees the end in time.
        return [0 if len(self._ready) or self._ended or self._fed() else 1]

    def _noted(self, stream: Stream, output: Array) -> Array:
        if (stream.frames or self.report) and not isinstance(stream, crest.Reducer):
            self._tags.note(stream.frames)
            self.report = stream.report()
        return output

    def _take(self, items: Array) -> None:
        stream = self._stream = self._stream or self._make()
        if len(items):
            shift = self._taken - self.nitems_read(0)
            for tag in self.get_tags_in_window(0, 0, len(items)):
                self._tags.add(tag.offset + shift, tag)
            # Nothing tells a pause from a steady input, so no call leaves output in the engine.
            self._ready = np.concatenate([self._noted(stream, stream.write(items)), stream.flush()])
            self._taken += len(items)
            self.consume(0, len(items))
        elif self._last:
            self._ready = self._noted(stream, stream.finish())
            self._end()
        else:
            self._last = self._fed()  # items may have come since this call's were counted

    def _give(self, room: Array) -> int:
        count = min(len(self._ready), len(room))
        room[:count], self._ready = self._ready[:count], self._ready[count:]
        shift = self.nitems_written(0) - self._given
        self._given += count
        for place, tag in self._tags.before(self._given):
            self.add_item_tag(0, place + shift, tag.key, tag.value, tag.srcid)
        return count

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not len(self._ready) and not self._ended:
            try:
                self._take(input_items[0][:self._batch])
            except (ValueError, OSError, crest.CrestWarning) as error:
                # An exception would end this thread alone, and the flowgraph would hang.
                self.error = error
                self.logger.error(str(error))
                self._end()
        count = self._give(output_items[0])
        return WORK_DONE if self._ended and not count else count


class Block(gr.hier_block2):  # type: ignore[misc]
    """A pump behind a copy: Python cannot ask if an input is done, but can ask that of a block.

    ``batch`` is the most input items to take at once.
    """

    def __init__(self, name: str, takes: type, gives: type, make: Callable[[], Stream],
                 tags: Tags, batch: int = BATCH) -> None:
        size = np.dtype(takes).itemsize
        super().__init__(name, gr.io_signature(1, 1, size),
                         gr.io_signature(1, 1, np.dtype(gives).itemsize))
        feeder = blocks.copy(size)
        feeder.set_min_output_buffer(0, BATCH)
        self._pump = Pump(name, feeder, takes, gives, make, tags, batch)
        self.connect(self, feeder, self._pump, self)

    @property
    def error(self) -> Exception | None:
        """What ended the stream early in the last run, if anything did."""
        return self._pump.error
