# SPDX-License-Identifier: MIT
import json
import subprocess

import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run crest in an empty folder, and give its report."""
    def run(line, *words):
        return json.loads(subprocess.check_output(["crest", *line.split(), *words, "--json"]))

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture
def grid(rng):
    """30 blocks of 16-QAM on 120 tones, far from unit power."""
    return (rng.choice([-3, -1, 1, 3], (30, 120, 2)) @ [0.02, 0.02j]).astype(np.complex64)


@pytest.fixture
def wave(rng):
    """A burst off centre, and weak."""
    spectrum = np.zeros(20000, complex)
    spectrum[1000:4000] = rng.normal(size=(3000, 2)) @ [1, 1j]
    return np.pad(10 * np.fft.ifft(spectrum), (3000, 1001)).astype(np.complex64)
