# SPDX-License-Identifier: MIT
"""Waveforms, files and comparisons give the command's results."""
from pathlib import Path

import crest
import numpy as np
import pytest


def without(report, *names):
    """And with fewer digits, as the command prints."""
    if isinstance(report, float):
        return float(f"{report:.15g}")
    if isinstance(report, list):
        return [without(item, *names) for item in report]
    if isinstance(report, dict):
        return {key: without(item, *names) for key, item in report.items() if key not in names}
    return report


@pytest.mark.parametrize("options, keys", [
    ("", {}),
    ("--rate 20M --bands 2.5M:3M --guard 0.3M", dict(rate=20e6, bands=[(2.5e6, 3e6)], guard=3e5)),
    ("--out-format ci16 --gain 6", dict(output="ci16", gain=6)),
])
def test_cfr(options, keys, command, wave):
    wave.tofile("in.cf32")
    wanted = command(f"cfr in.cf32 -o out.raw --target 6 {options}")
    samples, report = crest.cfr(wave, 6, report=True, **keys)
    assert samples.tobytes() == Path("out.raw").read_bytes()
    assert report["evm_percent"] == wanted["evm_percent"] > 1
    assert np.array_equal(crest.cfr(Path("in.cf32"), 6, **keys), samples)
    assert np.array_equal(crest.cfr(wave.astype(">c16"), 6, **keys), samples)


def test_cfr_in_place_and_as_a_stream(command, wave):
    wave.tofile("in.cf32")
    command("cfr in.cf32 -o out.cf32 --target 6 --power -28 --bands 0.125:0.15")
    with crest.Reducer(6, power=-28, bands=[(0.125, 0.15)]) as stream:
        parts = [stream.write(wave[:20001]), stream.flush()]
        assert sum(map(len, parts)) >= 20001 - stream.latency
        parts += [stream.write(wave[20001:]), stream.finish()]
    assert np.concatenate(parts).tobytes() == Path("out.cf32").read_bytes() != wave.tobytes()
    assert crest.cfr(wave, 6, power=-28, bands="0.125:0.15", out=wave) is wave
    assert wave.tobytes() == Path("out.cf32").read_bytes()


def test_measure(command, wave):
    lower = crest.cfr(wave, 6)
    crest.write("sent.cf32", wave)
    crest.write("lower.cf32", lower)
    wanted = command("measure lower.cf32 --reference sent.cf32 --rate 20M --interpolate 2")
    got = crest.measure(lower, reference=wave, rate=20e6, interpolate=2)
    assert without(got, "input") == without(wanted, "input", "seconds") and got["evm_percent"] > 1


@pytest.mark.parametrize("name, error", [("a.sigmf-meta", 0), ("a.npy", 0), ("a.csv", 0),
                                         ("a.cf64", 0), ("a.sc16", 2**-15)])
def test_files(name, error, command, wave):
    crest.write(name, wave.astype(complex), rate=2e6, carrier=1e9)
    back = crest.read(name)
    assert abs(np.asarray(back) - wave).max() <= error
    assert command(f"measure {name}")["samples"] == len(back) == len(wave)
    if "sigmf" in name:
        assert (back.rate, back.carrier, crest.measure(back)["rate"]) == (2e6, 1e9, 2e6)


@pytest.mark.parametrize("name", ["a.wav", "a.wv", "a.iq.tar", "a.sigmf", "a.mat", "a.npz"])
def test_files_with_a_rate(name, wave):
    crest.write(name, wave, rate=2e6)
    back = crest.read(name)
    assert back.rate == 2e6 and abs(back.samples - wave).max() <= 2**-15


def test_choice_within_a_file():
    np.savez("two.npz", sent=[1j, 2, 3], heard=[4j, 5, 6])
    with pytest.raises(ValueError, match="sent.*heard"):
        crest.read("two.npz")
    assert list(crest.read("two.npz", variable="heard").samples) == [4j, 5, 6]
    Path("four.csv").write_text("I_in,Q_in,I_out,Q_out\n1,2,3,4\n5,6,7,8\n")
    for columns in "I_out,Q_out", ["I_out", "Q_out"], (3, 4):
        assert list(crest.read("four.csv", columns=columns).samples) == [3 + 4j, 7 + 8j]


def test_a_recording_brings_its_profile(command):
    Path("in.bin").write_bytes(b"message")
    command("tx --preset wifi20 in.bin -o a.sigmf-meta --out-format ci16")
    recording = crest.read("a.sigmf-meta")
    assert crest.Profile(recording.profile).receive(recording).startswith(b"message")
    assert crest.read("in.bin", format="bits").samples.tobytes() == b"message"


def test_bad_files(command, wave, grid):
    with pytest.raises(FileNotFoundError, match="none.cf32"):
        crest.read("none.cf32")
    with pytest.warns(crest.CrestWarning, match="saturated"):
        crest.write("a.ci8", 100 * wave)
    before = Path("a.ci8").read_bytes()
    wave[9] = np.inf
    with pytest.raises(ValueError, match=r"\b9\b"):
        crest.write("a.ci8", wave)
    assert Path("a.ci8").read_bytes() == before
    np.save("turned.npy", grid.T)
    assert np.array_equal(crest.read("turned.npy", symbols=120), grid)


def test_compare(command, grid):
    wanted = command("compare --used 52 --blocks 40 --snr 3,6 --amplifier rapp,backoff=4 slm clip")
    got = crest.compare("slm", "clip", used=52, blocks=40, snr=[3, 6], amplifier="rapp,backoff=4")
    assert without(got, "blocks_per_second") == without(wanted, "blocks_per_second")
    np.save("grid.npy", grid)
    wanted = command("compare --fft 256 --used 120 --input grid.npy pts")
    got = crest.compare("pts", profile=crest.Profile(fft=256, used=120), input=grid.T)
    assert without(got, "blocks_per_second") == without(wanted, "blocks_per_second")
    with pytest.raises(ValueError, match="blocks=-1"):
        crest.compare(blocks=-1)


def test_slow_plots(wave, monkeypatch, tmp_path):
    monkeypatch.setenv("MPLBACKEND", "agg")
    figure = crest.compare("ofdm", "slm", blocks=200, snr=[3, 6]).plot(theory=True)
    assert [len(axes.lines) for axes in figure.axes] == [3, 2, 2]
    figure = crest.measure(crest.cfr(wave, 6), reference=wave).plot()
    assert [len(axes.lines) for axes in figure.axes] == [2, 2]
    figure.savefig(tmp_path / "curves.svg")
