# SPDX-License-Identifier: MIT
"""Frames, in whole signals and in streams."""
import sys
from pathlib import Path

import crest
import numpy as np
import pytest

sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))
from impair import Channel  # noqa: E402

GRID = "fft=64 used=52 cp=16 mod=16qam"
OPTIONS = "--fft 64 --used 52 --cp 16 --mod 16qam --frame 10"
SIZE = 10 * 52 * 4 // 8 - 4  # bytes in a frame, less its CRC


@pytest.fixture
def link():
    return crest.Profile(GRID)


@pytest.mark.filterwarnings("ignore:.*saturated")
@pytest.mark.parametrize("keys", [
    {}, {"output": "ci16"}, {"output": "ci8"}, {"output": "ci16", "gain": 0},
    {"scheme": "slm,side=4", "scramble": 9, "oversample": 2, "window": 4}, {"cfr": "target=7"}])
def test_samples_are_the_commands(keys, command, rng):
    payload, profile = rng.bytes(9000), crest.Profile(GRID, **keys)
    Path("in.bin").write_bytes(payload)
    words = [f"--{key.replace('output', 'out-format')}={value}" for key, value in keys.items()]
    told = command(f"tx {OPTIONS} in.bin -o out.raw --out-format cf32", *words)
    whole = profile.transmit(payload, frame=10)
    assert whole.tobytes() == Path("out.raw").read_bytes()
    with crest.Transmitter(profile, frame=10) as stream:
        parts = [stream.write(payload[:1]), stream.flush(), stream.write(payload[1:]),
                 stream.finish()]
        assert stream.report().items() <= told.items()
        last, = stream.frames
    assert np.array_equal(np.concatenate(parts), whole)
    assert last == (told["frames"] - 1, "whole", last.start, len(whole) - last.size, len(parts[3]))
    if "gain" not in keys:
        assert profile.receive(whole, frame=10) == payload


@pytest.mark.filterwarnings("error::crest.CrestWarning")
def test_bytes_and_report_are_the_commands(link, command, rng):
    payload = rng.bytes(20 * SIZE + 7)
    heard = Channel(snr=35)(link.transmit(payload, frame=10))
    heard.tofile("heard.cf32")
    told = command(f"rx {OPTIONS} heard.cf32 -o out.bin")
    back, report = link.receive(heard, frame=10, report=True)
    assert back == payload and report.pop("lost") == []
    assert report.items() <= told.items()
    assert (report["offset_tones"], report["clock_ppm"]) == pytest.approx((2.3, 20), rel=0.25)
    with crest.Receiver(link, frame=10) as stream:
        parts, frames = [], []
        for piece in np.array_split(heard, 37):
            parts.append(stream.write(piece))
            frames += stream.frames
        assert not len(stream.finish()) and stream.report() == report
    assert np.concatenate(parts).tobytes() == payload
    assert [(each.number, each.start) for each in frames] == [(n, n * SIZE) for n in range(21)]
    assert [each.sample for each in frames] == pytest.approx(
        1234.5 + report["samples_per_frame"] * np.arange(21), abs=16)


def test_no_frame_is_lost_silently(link, rng):
    payload = rng.bytes(4 * SIZE + 9)
    sent = link.transmit(payload, frame=10)
    length = crest.Receiver(link, frame=10).report()["samples_per_frame"]
    with pytest.warns(crest.CrestWarning, match="lacks its end|1 of 3 frames"):
        assert link.receive(sent[:2 * length], frame=10) == payload[:2 * SIZE]
    sent[2 * length - 300:3 * length] = 0
    with pytest.warns(crest.CrestWarning, match="2 of 5 frames were lost") as warned:
        back, report = link.receive(sent, frame=10, report=True)
    assert back == payload[:SIZE] + bytes(2 * SIZE) + payload[3 * SIZE:]
    assert [(each.number, each.state, each.start, each.size) for each in report["lost"]] == [
        (1, "damaged", SIZE, SIZE), (2, "missing", 2 * SIZE, SIZE)]
    with pytest.warns(crest.CrestWarning, match="damaged or missing") as streamed:
        crest.Receiver(link, frame=10).write(sent)
    assert warned[0].filename == streamed[0].filename == __file__


def test_no_frame_at_all_is_told(link, wave):
    with pytest.warns(crest.CrestWarning, match="no frame was found"):
        assert link.receive(wave, frame=10) == b""
    with pytest.warns(crest.CrestWarning, match="no frame was found"):
        assert not len(crest.Receiver(link, frame=10).finish())


def test_a_stream_ends(link):
    with crest.Transmitter(link, frame=10) as stream:
        assert link.receive(stream.finish(), frame=10) == b""
        with pytest.raises(ValueError, match="finished"):
            stream.write(b"a")
    with pytest.raises(ValueError, match="closed"):
        stream.report()


@pytest.mark.parametrize("wrong, message", [
    (lambda p: p.transmit(b"a", frame=0), "frame=0"),
    (lambda p: p.transmit(b"a", frame=2.5), "frame=2.5"),
    (lambda p: p.transmit(np.ones(52), frame=4), "symbols does not go"),
    (lambda p: p.transmit(b"a", frame=4, first_block=1), "first_block does not go"),
    (lambda p: p.receive([1j], frame=4, channel=np.ones(64)), "channel does not go"),
    (lambda p: p.receive([1j], report=True), "add frame="),
    (lambda p: p.receive([np.nan], frame=4), "finite"),
    (lambda p: crest.Transmitter(p, frame=4, records=True), "records does not go"),
    (lambda p: crest.Transmitter(p, frame=4).write(np.ones(52)), "takes bits"),
    (lambda p: crest.Transmitter(p, frame=4, scheme="slm"), "side="),
    (lambda p: crest.Receiver(p, frame=10**9), "frame"),
    (lambda p: crest.Receiver(p, frame=4).write([1j], records=[0]), "own choices"),
    (lambda p: crest.Receiver(p).report(), "frame="),
])
def test_bad_requests(link, wrong, message):
    with pytest.raises(ValueError, match=message):
        wrong(link)


@pytest.mark.parametrize("first, last", [(1, 0.5), (0.5, 1), (1, 0.3j)])
def test_an_echo_may_end_with_the_prefix(link, rng, first, last):
    payload = rng.bytes(10 * SIZE)
    channel = Channel(snr=35, delay=100, ppm=0, taps=(first, *[0] * 15, last))
    back, report = link.receive(channel(link.transmit(payload, frame=10)), frame=10, report=True)
    assert back == payload and report["evm_percent"] < 3


def test_a_recording_brings_its_frame(command):
    Path("in.bin").write_bytes(b"message")
    command(f"tx {OPTIONS} in.bin -o framed.sigmf-meta")
    command("tx in.bin -o plain.sigmf-meta")
    framed = crest.read("framed.sigmf-meta")
    assert (framed.frame, crest.read("plain.sigmf-meta").frame) == (10, None)
    assert crest.Profile(framed.profile).receive(framed, frame=framed.frame) == b"message"


@pytest.mark.filterwarnings("error::crest.CrestWarning")
def test_a_transmitter_warns_of_saturation(rng):
    with crest.Transmitter(GRID, frame=10, output="ci16") as stream:
        stream.write(rng.bytes(3 * SIZE))
    with crest.Transmitter(GRID, frame=10, output="ci16", gain=0) as stream:
        with pytest.warns(crest.CrestWarning, match="saturated") as told:
            stream.write(rng.bytes(3 * SIZE))
    assert len(told) == 1
