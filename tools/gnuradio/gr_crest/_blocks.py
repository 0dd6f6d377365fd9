# SPDX-License-Identifier: MIT
"""The three blocks: which stream each runs, and where it puts a tag."""
from __future__ import annotations

from bisect import bisect_right
from typing import Any

import crest
import numpy as np

from ._pump import BATCH, Block
from ._tags import ReceivedTags, Tags

CPU = "soft,threads=0"


def _payload(grid: crest.Profile, symbols: bool) -> tuple[type, int]:
    """The type of an item, and how many eighths of one a block takes."""
    return (np.complex64, 8 * grid.symbols) if symbols else (np.uint8, grid.bits)


def _sizes(grid: crest.Profile, frame: int) -> dict[str, Any]:
    with crest.Receiver(grid, frame=frame) as receiver:
        return receiver.report()


class Modulator(Block):
    """Packed bytes, or with ``symbols`` those, to the samples of ``crest tx``.

    The profile, the engine and the keys are as for :class:`crest.Profile`. Zeros fill the last
    block. A tag goes to the first sample of the block in which its item starts, or with ``frame``
    to that of its frame.
    """

    def __init__(self, profile: str = "", *, symbols: bool = False, frame: int | None = None,
                 engine: str | None = None, **keys: Any) -> None:
        grid = crest.Profile(profile, engine=CPU, **keys)
        takes, eighths = _payload(grid, symbols)
        if frame is None:
            tags = Tags(lambda item: grid.samples(8 * item // eighths))
        else:
            sizes = _sizes(grid, frame)
            size, length = int(sizes["bytes_per_frame"]), int(sizes["samples_per_frame"])
            tags = Tags(lambda item: item // size * length)
        super().__init__(
            "crest_modulator", takes, np.complex64,
            lambda: crest.Transmitter(grid, symbols=symbols, pad=symbols, frame=frame,
                                      engine=engine),
            tags, 1 + BATCH * eighths // (8 * grid.samples(1)))


class Demodulator(Block):
    """Samples to the bytes of ``crest rx``, or with ``symbols`` to those.

    The first sample starts a block. A tag goes to the first item of its sample's block. Like the
    command, it runs on the CPU whatever ``engine`` says.

    With ``frame`` it finds frames anywhere, and tags the first byte of each as ``frame``.
    """

    def __init__(self, profile: str = "", *, symbols: bool = False, frame: int | None = None,
                 engine: str | None = None, **keys: Any) -> None:
        grid = crest.Profile(profile, engine=CPU, **keys)
        if grid.needs_records:
            raise ValueError("the receiver needs each block's choice, which the samples do not "
                             "carry; add side= to the scheme at both ends, as in slm,side=4")
        gives, eighths = _payload(grid, symbols)

        def place(item: int) -> int:
            return bisect_right(range(1, item + 1), item, key=grid.samples) * eighths // 8

        super().__init__(
            "crest_demodulator", np.complex64, gives,
            lambda: crest.Receiver(grid, symbols=symbols, frame=frame),
            Tags(place) if frame is None else ReceivedTags(_sizes(grid, frame)))

    @property
    def report(self) -> dict[str, Any] | None:
        """That of :meth:`crest.Receiver.report`, once this run has found a frame."""
        return self._pump.report


class Reducer(Block):
    """Lowers peaks to ``target`` dB over ``power``, as ``crest cfr`` does.

    The arguments are as for :class:`crest.Reducer`. Every sample and tag keeps its place.
    """

    def __init__(self, target: float, *, power: float, engine: str | None = None,
                 **keys: Any) -> None:
        super().__init__(
            "crest_reducer", np.complex64, np.complex64,
            lambda: crest.Reducer(target, power=power, engine=engine, **keys), Tags())
