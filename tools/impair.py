#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Pass cf32 samples through echoes, a delay, another clock and carrier, and noise."""
from __future__ import annotations

import argparse
import cmath
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Samples = NDArray[np.complex64]

REACH = 32  # samples that the interpolator sees on each side
PHASES = 1 << 13  # between two samples; rounding to one costs less than -75 dB
CHUNK = 1 << 11
TAIL = 1000  # samples that the receiver goes on for
MAX_DELAY = 1e8
MAX_PPM = 1e5
MAX_DB = 300


def resampled(samples: Samples, times: NDArray[np.float64]) -> Samples:
    """The signal at these times, counted in samples; it is zero before and after."""
    distance = np.arange(1 - REACH, REACH + 1) - np.arange(PHASES)[:, None] / PHASES
    window = np.i0(8 * np.sqrt(1 - (distance / REACH) ** 2)) / np.i0(8)
    kernels = (np.sinc(distance) * window).astype(np.complex64)
    spans = sliding_window_view(np.pad(samples, 2 * REACH), 2 * REACH)
    result = np.empty(len(times), np.complex64)
    for start in range(0, len(times), CHUNK):
        whole, phase = np.divmod(np.rint(times[start:start + CHUNK] * PHASES).astype(int), PHASES)
        near = spans[np.clip(whole + REACH + 1, 0, len(spans) - 1)]
        result[start:start + CHUNK] = np.einsum("ij,ij->i", near, kernels[phase])
    return result


@dataclass(frozen=True)
class Channel:
    """Call it with samples. The defaults are the channel that the manual's figures use."""

    fft: int = 64
    offset: float = 2.3
    ppm: float = 20
    delay: float = 1234.5
    snr: float = 30
    taps: Sequence[complex] = (1, 0, 0, 0.4j, 0, 0, 0, 0, 0, -0.2)
    gain: float = 0
    seed: int = 1

    def __post_init__(self) -> None:
        for name, good, cure in (
                ("fft", self.fft > 0, "1 or more"),
                ("offset", math.isfinite(self.offset), "a finite number"),
                ("ppm", abs(self.ppm) <= MAX_PPM, f"{-MAX_PPM:g} to {MAX_PPM:g}"),
                ("delay", 0 <= self.delay <= MAX_DELAY, f"0 to {MAX_DELAY:g}"),
                ("snr", self.snr >= -MAX_DB, f"{-MAX_DB} or more"),
                ("taps", len(self.taps) and all(map(cmath.isfinite, self.taps)), "finite numbers"),
                ("gain", abs(self.gain) <= MAX_DB, f"{-MAX_DB} to {MAX_DB}"),
                ("seed", self.seed >= 0, "0 or more")):
            if not good:
                raise ValueError(f"--{name} {getattr(self, name)}: use {cure}")

    def __call__(self, sent: Samples) -> Samples:
        echoed = np.zeros(len(sent) + len(self.taps), np.complex64)
        for lag in np.flatnonzero(self.taps):
            echoed[lag:lag + len(sent)] += self.taps[lag] * sent
        step = 1 + self.ppm / 1e6
        ticks = np.arange(math.ceil(self.delay + len(echoed) / step) + TAIL, dtype=np.float64)
        heard = resampled(echoed, (ticks - self.delay) * step)
        heard *= np.exp(2j * np.pi * self.offset / self.fft * ticks)
        power = float(np.mean(np.abs(sent) ** 2, dtype=np.float64)) if len(sent) else 0
        noise = np.random.default_rng(self.seed).standard_normal(2 * len(heard), np.float32)
        heard += math.sqrt(power / 2) * 10 ** (-self.snr / 20) * noise.view(np.complex64)
        heard *= 10 ** (self.gain / 20)
        return heard


def taps(text: str) -> list[complex]:
    return [complex(word) for word in text.split(",")]


OPTIONS = {
    "fft": (int, "N", "samples in a block without its prefix: crest's --fft times --oversample"),
    "offset": (float, "TONES", "the carrier's error"),
    "ppm": (float, "P", "how much faster the transmitter's clock runs"),
    "delay": (float, "SAMPLES", "before the signal starts; it may have a fraction"),
    "snr": (float, "DB", "the input's mean power over the noise's, or inf"),
    "taps": (taps, "LIST", "the gain of each sample of delay, as in 1,0,0.4j"),
    "gain": (float, "DB", "of signal and noise alike"),
    "seed": (int, "S", "of the noise")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("input", type=Path, metavar="IN.cf32")
    parser.add_argument("output", type=Path, metavar="OUT.cf32")
    for field in fields(Channel):
        kind, value, meaning = OPTIONS[field.name]
        parser.add_argument(f"--{field.name}", type=kind, metavar=value,  # type: ignore[arg-type]
                            default=field.default, help=meaning)
    asked = vars(parser.parse_args())
    source, sink = asked.pop("input"), asked.pop("output")
    try:
        channel, data = Channel(**asked), source.read_bytes()
        if len(data) % np.dtype(np.complex64).itemsize:
            raise ValueError(f"{source}: {len(data)} bytes are not whole samples; give cf32")
        sink.write_bytes(channel(np.frombuffer(data, np.complex64)).data)
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()
