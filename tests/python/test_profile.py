# SPDX-License-Identifier: MIT
"""Profiles and streams give the command's bytes."""
from pathlib import Path

import crest
import numpy as np
import pytest

GRID = "fft=256 used=120 mod=16qam cp=20,16 window=4"
PROFILES = [
    "preset=lte1.4 mod=64qam cfr=target=6 window=4",
    "preset=wifi20 scheme=slm,u=4 output=ci16",
    "fft=45 used=31 mod=bpsk cp=7,5 window=3 oversample=2 output=ci8",
    "preset=lte1.4-ul mod=pi2bpsk",
]


def flags(text):
    return " ".join("--" + word.replace("output=", "out-format=") for word in text.split())


def pieces(rng, data):
    return np.split(data, np.sort(rng.integers(0, len(data), 9)))


@pytest.fixture(params=[False, True], ids=["whole", "sliced"])
def slices(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(crest._profile, "SLICE_WORK", 1)


@pytest.mark.parametrize("text", PROFILES)
def test_bits_there_and_back(text, command, rng, slices):
    payload = rng.bytes(1501)
    Path("in.bin").write_bytes(payload)
    command(f"tx {flags(text)} in.bin -o out.raw --records records.csv")
    profile = crest.Profile(text)
    samples, records = profile.transmit(payload, records=True)
    assert samples.tobytes() == Path("out.raw").read_bytes()
    saved = np.genfromtxt("records.csv", delimiter=",", names=True)
    for name in records.dtype.names:
        assert np.allclose(records[name], saved[name], rtol=1e-5, atol=0)

    command(f"rx {flags(text).replace('--out-', '--in-')} out.raw -o back --records records.csv")
    back = profile.receive(samples, records=records)
    assert back == Path("back").read_bytes() and back.startswith(payload)
    assert profile.receive(samples, records=records["choice"].tolist()) == back


@pytest.mark.parametrize("text", PROFILES)
def test_streams_do_not_depend_on_the_cut(text, rng):
    payload = np.frombuffer(rng.bytes(1501), np.uint8)
    profile = crest.Profile(text)
    samples, records = profile.transmit(payload, records=True)
    with crest.Transmitter(profile, records=True) as stream:
        parts = [stream.write(piece) for piece in pieces(rng, payload)]
        assert np.array_equal(np.concatenate([*parts, stream.flush(), stream.finish()]), samples)
        assert np.array_equal(stream.records(), records) and not len(stream.records())
    with crest.Receiver(profile) as stream:
        parts = [stream.write(samples[:0], records if profile.needs_records else None)]
        parts += [stream.write(piece) for piece in pieces(rng, samples)]
        back = np.concatenate([*parts, stream.finish()]).tobytes()
    assert back == profile.receive(samples, records=records)


@pytest.mark.parametrize("keys", ["", "cfr=target=5", "cfr=target=5,power=-27",
                                  "scheme=ace,symbol-power=-23.98,rounds=9"])
def test_symbols_and_masks(keys, command, rng, grid, slices):
    mask = rng.random((4, 120)) < 0.2 if "cfr" in keys else None
    np.save("grid.npy", grid)
    np.save("mask.npy", mask)
    command(f"tx {flags(GRID)} {flags(keys)} grid.npy -o out.cf32 --records records.csv",
            *["--protect=mask.npy"] * (mask is not None))
    profile = crest.Profile(f"{GRID} {keys}")
    samples, records = profile.transmit(grid, mask=mask, records=True)
    assert samples.tobytes() == Path("out.cf32").read_bytes()
    assert np.allclose(records["evm"], np.genfromtxt("records.csv", delimiter=",")[1:, 4])
    moved = abs(profile.receive(samples, symbols=True) - grid) > 1e-5
    assert moved.any() == bool(keys) and (mask is None or not moved[4:8][mask].any())


def test_a_map_and_reserved_tones(command, grid):
    limits = np.repeat([3.5, 17.5, 0, np.inf], 30)
    np.save("grid.npy", grid)
    np.save("map.npy", limits)
    command(f"tx {flags(GRID)} --cfr target=5 --evm-map map.npy grid.npy -o map.cf32")
    profile = crest.Profile(GRID, cfr={"target": 5})
    assert profile.transmit(grid, evm_map=limits).tobytes() == Path("map.cf32").read_bytes()
    limits[7] = np.nan
    with pytest.raises(ValueError, match="^evm_map.npy.*symbol 7"):
        profile.transmit(grid, evm_map=limits)

    scheme = "tr,set=gradient,r=8,search=quick"
    command(f"tx --fft 256 --used 128 --scheme {scheme} grid.npy -o tr.cf32")
    samples = crest.Profile(fft=256, used=128, scheme=scheme).transmit(grid)
    assert samples.tobytes() == Path("tr.cf32").read_bytes()


def test_arrays_are_converted(grid, rng):
    profile = crest.Profile(GRID)
    wanted = profile.transmit(grid)
    unaligned = np.frombuffer(b"x" + grid.tobytes(), np.complex64, offset=1)
    for other in (grid.astype(">c16"), np.asfortranarray(grid), grid.T, grid.ravel(), unaligned,
                  np.repeat(grid, 2, axis=1)[:, ::2], grid.tolist(), grid.reshape(-1, 1)):
        assert np.array_equal(profile.transmit(other), wanted)
    assert np.array_equal(profile.transmit(np.sign(grid.real).astype(int)),
                          profile.transmit(np.sign(grid.real) + 0j))
    data = np.frombuffer(rng.bytes(240), np.uint8)
    for other in (data.tobytes(), bytearray(data), memoryview(np.repeat(data, 2).tobytes())[::2],
                  np.unpackbits(data).astype(bool)):
        assert np.array_equal(profile.transmit(other), profile.transmit(data))
    assert profile.receive(wanted.astype(">c16")[::-1][::-1]) == profile.receive(wanted)
    assert not len(profile.transmit(b"")) and profile.receive(wanted[:0]) == b""


def test_integers_keep_their_gain(rng):
    profile, payload = crest.Profile(GRID, output="ci16"), rng.bytes(120)
    pairs = profile.transmit(payload)
    assert profile.receive(pairs.astype(">i2")) == payload
    assert profile.receive(pairs @ [1, 1j] / 32768) == payload
    assert crest.Profile(GRID).receive(pairs) == payload


def test_out_and_first_block(grid):
    profile = crest.Profile(GRID, window=0, pilots={5: 1j}, polarity=[1, -1, -1], used=121)
    out = np.zeros(profile.samples(30), np.complex64)
    assert profile.transmit(grid, out=out) is out
    rest = profile.transmit(grid[5:], first_block=5)
    assert np.array_equal(rest, out[profile.samples(5):])
    assert np.allclose(profile.receive(rest, symbols=True, first_block=5), grid[5:], atol=1e-6)
    assert np.array_equal(profile.transmit(grid.ravel()[:-7], pad=True),
                          profile.transmit(np.append(grid.ravel()[:-7], [0] * 7)))


def test_a_known_channel_is_undone(grid, rng, slices):
    profile = crest.Profile(fft=256, used=120)
    gains = np.exp(2j * np.pi * rng.random((30, 256)))
    heard = np.fft.ifft(np.fft.fft(profile.transmit(grid).reshape(30, 256)) * gains).ravel()
    assert np.allclose(profile.receive(heard, symbols=True, channel=gains), grid, atol=1e-6)


def test_keys_take_python_values():
    profile = crest.Profile(tones=range(-3, 4), cp=np.array([4, 2]), half_shift=True, rate=1e6,
                            peak_oversample=np.int64(2), pilots={9: 1 - 1j}, carrier=None)
    assert profile.text == crest.Profile("tones=-3..3 cp=4,2 half-shift rate=1M "
                                         "peak-oversample=2 pilots=9=1-j").text
    assert (profile.symbols, profile.bits, profile.rate) == (7, 14, 1e6)


@pytest.mark.parametrize("words, mistake", [
    ("did you mean window", lambda p, g: crest.Profile(windo=3)),
    ("quotation mark", lambda p, g: crest.Profile(mod='qpsk" fft="8')),
    ("null character", lambda p, g: crest.Profile("fft=8\0 used=4")),
    ("encode", lambda p, g: p.transmit("text")),
    ("bits, bytes or symbols", lambda p, g: p.transmit(np.arange(120) % 2)),
    (r"shape \(30, 100\)", lambda p, g: p.transmit(g[:, :100])),
    ("pad=True", lambda p, g: p.transmit(g.ravel()[1:])),
    ("symbol 3 is", lambda p, g: p.transmit(np.where(np.arange(120) == 3, np.nan, g))),
    ("out must be", lambda p, g: p.transmit(g, out=np.zeros(p.samples(30), complex))),
    ("out must be", lambda p, g: p.transmit(g, out=np.zeros(9, np.complex64))),
    ("give Booleans", lambda p, g: p.transmit(g, mask=np.arange(120))),
    ("first_block=-1", lambda p, g: p.transmit(g, first_block=-1)),
    ("reshape", lambda p, g: p.receive(np.zeros(2000, np.int16))),
    ("less than a block", lambda p, g: p.receive(g[0])),
    ("record", lambda p, g: crest.Profile(scheme="slm").receive(g[0])),
    ("use cf32", lambda p, g: crest.cfr(g.ravel(), 7, output="cf64")),
    ("takes bits", lambda p, g: crest.Transmitter(p).write(g)),
])
def test_mistakes_are_named(words, mistake, grid):
    with pytest.raises(ValueError, match=words):
        mistake(crest.Profile(GRID), grid)
