# SPDX-License-Identifier: MIT
"""Crest's modulator, demodulator and peak reducer as blocks of GNU Radio 3.10."""
from ._blocks import Demodulator, Modulator, Reducer

__all__ = ["Demodulator", "Modulator", "Reducer"]
