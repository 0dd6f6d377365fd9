# SPDX-License-Identifier: MIT
"""Finished waveforms: lower their peaks, and measure them."""
from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, Literal, Union, overload

import numpy as np

from ._arrays import FORMATS, Array
from ._calls import Struct, profile_text, reported, spelt
from ._engine import Owner
from ._files import Path, Samples, Spool, file_of, opened
from ._native import lib
from ._results import Measurement

Bands = Union[str, Sequence[Sequence[float]], None]


@overload
def cfr(samples: Samples, target: float, *, rate: float | None = ..., bands: Bands = ...,
        engine: str | None = ..., out: Array | None = ..., report: Literal[False] = ...,
        **keys: Any) -> Array: ...


@overload
def cfr(samples: Samples, target: float, *, rate: float | None = ..., bands: Bands = ...,
        engine: str | None = ..., out: Array | None = ..., report: Literal[True],
        **keys: Any) -> tuple[Array, dict[str, Any]]: ...


def cfr(samples: Samples, target: float, *, rate: float | None = None, bands: Bands = None,
        engine: str | None = None, out: Array | None = None, report: bool = False,
        **keys: Any) -> Array | tuple[Array, dict[str, Any]]:
    """Lower a waveform's peaks to ``target`` dB over its mean power, as ``crest cfr`` does.

    :param samples: an array, a :class:`Recording` or a file's name.
    :param bands: each carrier's centre and width, in hertz or else in shares of the rate. By
        default they are measured, as is ``power``.
    :param out: takes the result; it may be ``samples``. Pairs of int16 or int8 ask for that format.
    :param report: also give the fields of the command's JSON.
    :param keys: the command's other options, such as ``power``, ``guard`` and ``gain``.
    """
    wanted = FORMATS.get(out.dtype) if isinstance(out, np.ndarray) else None
    form = str(keys.pop("output", wanted or "cf32")).lower()
    if form not in ("cf32", "ci16", "ci8"):
        raise ValueError(f"output={form}: use cf32, ci16 or ci8")
    given = file_of(samples, "the array")
    rate = rate or given.pointer.rate or None
    text = profile_text("", {"target": target, "rate": rate, "bands": bands, **keys})
    with Owner(engine) as owner, Spool(form) as spool:
        asked = Struct("reducing", input=given, output=spool.file, profile=text)
        fields = reported(lib.crest_reduce, owner._engine, asked.pointer)
        result = spool.samples(fields["samples"], out)
    return (result, fields) if report else result


def measure(samples: Samples, *, reference: Samples | None = None, rate: float | None = None,
            bands: Bands = None, spacing: float | str | None = None, offset: int = 0,
            block: int | None = None, interpolate: int = 1, papr_reference: str | None = None,
            amplifier_out: Path | None = None) -> Measurement:
    """Measure peaks, spectrum and ACLR, as ``crest measure`` does; the options are its own.

    With the ``reference`` that was sent, it also measures the EVM and the amplifier's curves.
    """
    given = file_of(samples, "the array", rate)
    sent = None if reference is None else file_of(reference, "the reference", rate)
    with ExitStack() as stack:
        source = stack.enter_context(opened(given))
        asked = Struct(
            "measuring", offset=offset, block=block, interpolate=interpolate,
            papr_reference=papr_reference, amplifier_out=amplifier_out,
            bands=None if bands is None else spelt(bands),
            spacing=None if spacing is None else spelt(spacing),
            reference=None if sent is None else stack.enter_context(opened(sent)))
        fields = reported(lib.crest_measure, source, asked.pointer)
    return Measurement(fields)
