# SPDX-License-Identifier: MIT
"""For instruments.sh: `make` writes its files, and `read` opens Crest's with outside readers.

Beside each file NAME in good/ or warned/ lies want/NAME.cf32, the samples that it holds.
"""

import io
import re
import struct
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pmt
from gnuradio import blocks, gr
from scipy.io import wavfile

RATE, CARRIER = 2048000, 433920000
PAIRS: Any = (np.random.default_rng(1).integers(-100, 100, (15001, 2)) * 256).astype("<i2")
X = PAIRS @ [1, 1j] / 32768
DATA = PAIRS.tobytes()


def save(path: str, content: bytes | None, want: Any = X) -> None:
    if content is not None:
        Path(path).write_bytes(content)
    np.asarray(want, "c8").tofile(f"want/{Path(path).name}.cf32")


def chunk(name: bytes, content: bytes, size: int | None = None) -> bytes:
    size = len(content) if size is None else size
    return name + struct.pack("<I", size) + content + b"\0" * (len(content) % 2)


def riff(*chunks: bytes, size: int | None = None, kind: bytes = b"RIFF") -> bytes:
    return chunk(kind, b"WAVE" + b"".join(chunks), size)


def make_wav() -> None:
    wavfile.write("good/scipy.wav", RATE, PAIRS)
    save("good/scipy.wav", None)
    for name, options in {
        "u8": "-b 8",
        "extensible24": "-b 24",
        "i32": "-b 32",
        "f32": "-e float -b 32",
        "f64": "-e float -b 64",
        "rifx": "-B",
        "wave64": "-t w64",
        "real24": "-b 24 -c 1",
    }.items():
        path, real = f"good/{name}.wav", "real" in name
        effect = ["remix", "1"] if real else []
        subprocess.run(["sox", "-D", "good/scipy.wav", *options.split(), path, *effect], check=True)
        save(path, None, X.real if real else X)
    fmt = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, RATE, 4 * RATE, 4, 16))
    data, tags = chunk(b"data", DATA), chunk(b"LIST", b"INFOISFT\1\0\0\0x")
    ds64 = chunk(b"ds64", struct.pack("<QQQI", 72 + len(DATA) + len(tags), len(DATA), len(X), 0))
    large = chunk(b"data", DATA, 2**32 - 1)
    save("good/rf64.wav", riff(ds64, fmt, large, tags, size=2**32 - 1, kind=b"RF64"))
    save("good/chunks.wav", riff(chunk(b"JUNK", bytes(70001)), fmt, data, tags))
    save("good/tagged.wav", riff(fmt, data) + b"TAG" + bytes(125))
    auxi = bytes(32) + struct.pack("<I", CARRIER) + bytes(128)
    save("good/carrier-auxi.wav", riff(fmt, chunk(b"auxi", auxi), data))
    auxi = f'<?xml version="1.0"?><SDR-XML-Root RadioCenterFreq="{CARRIER}"/>'.encode("utf-16-le")
    save("good/carrier-xml.wav", riff(fmt, chunk(b"auxi", auxi), data))
    save("warned/zero.wav", riff(fmt, chunk(b"data", DATA + b"\1", 0), size=0))
    save("warned/stale.wav", riff(fmt, chunk(b"data", DATA, 4000), size=4036))
    save("bad/cut.wav", riff(fmt, data)[:4046])
    save("bad/raw.wav", DATA)
    wavfile.write("bad/four.wav", RATE, np.c_[PAIRS, PAIRS])
    wavfile.write("bad/nan.wav", RATE, np.array([[0, 0], [0, np.nan]], "f4"))
    subprocess.run("sox good/scipy.wav -e ima-adpcm bad/adpcm.wav".split(), check=True)
    with open("wrapped.wav", "wb") as file:
        file.write(riff(fmt, chunk(b"data", b"", 400), size=436 + len(tags)))
        file.seek(2**32 + 400, 1)
        file.write(tags)


def checksum(data: bytes) -> int:
    return 0xA50F74FF ^ int(np.bitwise_xor.reduce(np.frombuffer(data, "<u4")))


def make_wv() -> None:
    want = PAIRS @ [1, 1j] / 32767
    kind, clock = b"{TYPE: SMU-WV,%d}" % checksum(DATA), b"{CLOCK: 2.048e+06}"
    wave = b"{WAVEFORM-%d:#%s}" % (len(DATA) + 1, DATA)
    others = (
        b"{COMMENT:a {b} c: d-1}\r\n{LEVEL OFFS:3.1,0}{SAMPLES:15001}"
        b"{CONTROL LIST WIDTH4-12:#}{CLOCK:1}{}{EMPTYTAG-4: #   }"
        b"{MARKER LIST 1: " + b"0:1;" * 500 + b"}"
    )
    save("good/tags.wv", kind + clock + others + wave, want)
    save("good/spaced.wv", b"{TYPE:SMU-WV} " + clock + wave.replace(b":#", b": #", 1), want)
    save("late.wv", kind + wave + others + clock, want)
    save("warned/sum.wv", b"{TYPE: SMU-WV,7}" + clock + wave, want)
    save("warned/segments.wv", b"{TYPE:SMU-MWV}{MWV_SEGMENT_COUNT:2}" + clock + wave, want)
    save("bad/cut.wv", kind + clock + wave[:4017])
    save("bad/samples.wv", kind + b"{SAMPLES:20000}" + wave)
    save("bad/length.wv", kind + wave.replace(b"60005", b"40005", 1))
    save("bad/secret.wv", kind + b"{W" + wave[1:])
    save("bad/clock.wv", kind + b"{CLOCK:fast}" + wave)
    save("bad/list.wv", b"{TYPE:SMU-DL}")
    save("bad/audio.wv", b"wvpk" + DATA)


def record(
    path: str,
    source: Any,
    kind: Any = blocks.GR_FILE_FLOAT,
    cplx: bool = True,
    detached: bool = False,
    extras: Any = None,
) -> None:
    size, graph = source.output_signature().sizeof_stream_item(0), gr.top_block()
    extras = pmt.make_dict() if extras is None else extras
    sink = blocks.file_meta_sink(size, path, RATE, 1, kind, cplx, 1000, extras, detached)
    graph.connect(source, sink)
    graph.run()
    sink.close()


def tagged(*tags: tuple[int, str, Any]) -> Any:
    made = [gr.python_to_tag(dict(offset=at, key=pmt.intern(k), value=v)) for at, k, v in tags]
    return blocks.vector_source_c(X, False, 1, made)


def time_tag(at: int, late: int = 0) -> tuple[int, str, Any]:
    return at, "rx_time", pmt.make_tuple(pmt.from_uint64(9), pmt.from_double((at + late) / RATE))


def make_grmeta() -> None:
    extras = pmt.dict_add(pmt.make_dict(), pmt.intern("rx_freq"), pmt.from_double(CARRIER))
    for key, value in dict(a=np.ones(3, "c8"), b=(1, "two", 3j), c={"d": [2**40, None]}).items():
        extras = pmt.dict_add(extras, pmt.intern(key), pmt.to_pmt(value))
    tags = time_tag(0), (1500, "burst", pmt.PMT_T), time_tag(4200)
    record("good/carrier-inline.dat", tagged(*tags), extras=extras)
    record("good/carrier-detached.dat", tagged(*tags), detached=True, extras=extras)
    shorts = blocks.vector_source_s(PAIRS.ravel().tolist(), False, 2)
    record("good/short.dat", shorts, blocks.GR_FILE_SHORT)
    octets = blocks.vector_source_b((PAIRS // 256 % 256).ravel().tolist(), False, 2)
    record("good/byte.dat", octets, blocks.GR_FILE_BYTE)
    ints = blocks.vector_source_i((PAIRS.astype(int) << 16).ravel().tolist(), False, 2)
    record("good/int.dat", ints, blocks.GR_FILE_INT)
    doubles = blocks.vector_source_b(X.view("u1").tolist(), False, 16)
    record("good/double.dat", doubles, blocks.GR_FILE_DOUBLE)
    record("warned/gap.dat", tagged(time_tag(0), time_tag(2500, late=2048)))
    record("warned/rate.dat", tagged((2500, "rx_rate", pmt.from_double(1e6))))
    for path in [*Path("good").glob("*.dat"), *Path("warned").glob("*.dat")]:
        save(str(path), None)
    record("good/real.dat", blocks.vector_source_f(X.real), cplx=False)
    save("good/real.dat", None, X.real)
    record("bad/type.dat", blocks.vector_source_f(X.real))
    whole = Path("good/short.dat").read_bytes()
    at = whole.rindex(b"bytes\x0b") + 6
    save("warned/killed.dat", whole[:at] + bytes(8) + whole[at:][8:] + b"\1")
    save("bad/cut.dat", whole[:550])
    save("foreign.cf32", X.astype("c8").tobytes())
    Path("foreign.cf32.hdr").write_text("ENVI\nsamples = 15001\n" * 20)


def iqtar(data: Any, order: int = 1, prologue: str = "", **changes: Any) -> bytes:
    fields = dict(Samples=len(X), Clock=RATE, Format="complex", DataType="float32")
    fields |= dict(DataFilename="a&amp;b.bin", PreviewData="<Samples>1</Samples>") | changes
    body = "".join(f"<{name}>\n {text} </{name}>" for name, text in fields.items())
    xml = f"{prologue}<RS_IQ_TAR_FileFormat>{body}</RS_IQ_TAR_FileFormat>".encode()
    members, file = [("a.xml", xml), ("a.xslt", b"<"), ("./a&b.bin", data.tobytes())], io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in members[::order]:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def make_iqtar() -> None:
    x, polar = X.astype("c8"), np.c_[abs(X) * 4, np.angle(X)]
    user = f'<RohdeSchwarz><CenterFrequency unit="Hz">{CARRIER}</CenterFrequency></RohdeSchwarz>'
    save("good/carrier.iq.tar", iqtar(x, UserData=user))
    save("good/int16.iq.tar", iqtar(PAIRS, -1, DataType="int16", ScalingFactor=2**-15))
    save("good/unscaled.iq.tar", iqtar((PAIRS // 256).astype("i1"), DataType="int8"), X * 128)
    save("good/real.iq.tar", iqtar(x.real * 2, Format="real", ScalingFactor=0.5), X.real)
    save("good/polar.iq.tar", iqtar(polar, Format="polar", DataType="float64", ScalingFactor=0.25))
    save("warned/two.iq.tar", iqtar(np.c_[x, x[::-1]], NumberOfChannels=2))
    save("bad/cut.iq.tar", iqtar(x[:1000]))
    save("bad/type.iq.tar", iqtar(x, DataType="int12"))
    save("bad/name.iq.tar", iqtar(x, DataFilename="other"))
    save("bad/nan.iq.tar", iqtar(np.r_[x[:7], np.inf, x[8:]].astype("c8"), ScalingFactor=2))
    save("bad/entity.iq.tar", iqtar(x, prologue='<!DOCTYPE a [<!ENTITY b "c">]>'))
    save("bad/large.iq.tar", iqtar(x, Comment=" " * 2**22))


def make() -> None:
    for folder in "good", "warned", "bad", "want":
        Path(folder).mkdir()
    make_wav()
    make_wv()
    make_grmeta()
    make_iqtar()


def read() -> None:
    x, rate, carrier = np.fromfile("out.cf32", "c8"), 7680000, 2.4e9
    parts = x.view("f4").reshape(-1, 2).astype(float)

    assert wavfile.read("out.wav")[0] == rate
    assert np.array_equal(wavfile.read("out.wav")[1], np.rint(parts * 32768))
    raw = subprocess.check_output("sox out.wav -t s16 -".split())
    assert raw == Path("out.wav").read_bytes()[44:]

    head, data = Path("out.wv").read_bytes().split(b"{WAVEFORM-%d:#" % (4 * len(x) + 1))
    tags = dict(re.findall("{(.*?):(.*?)}", head.decode()))
    assert data == np.rint(parts * 32767).astype("<i2").tobytes() + b"}"
    assert head.startswith(b"{TYPE: SMU-WV,%d}" % checksum(data[:-1]))
    assert (float(tags["CLOCK"]), int(tags["SAMPLES"])) == (rate, len(x))
    assert all(name == f"EMPTYTAG-{len(text)}" for name, text in tags.items() if "-" in name)
    levels = -10 * np.log10([np.mean(abs(x) ** 2), np.max(abs(x) ** 2)])
    assert np.allclose([float(text) for text in tags["LEVEL OFFS"].split(",")], levels, atol=1e-3)

    with tarfile.open("out.iq.tar") as archive:
        archive.extractall("unpacked")
    fields = {at.tag: at.text or "" for at in ElementTree.parse("unpacked/samples.xml").iter()}
    assert Path("unpacked", fields["DataFilename"]).read_bytes() == x.tobytes()
    numbers = [float(fields[name]) for name in ("Samples", "Clock", "CenterFrequency")]
    assert numbers == [len(x), rate, carrier]
    assert (fields["Format"], fields["DataType"]) == ("complex", "float32")

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.file_meta_source("out.dat"), sink)
    graph.run()
    assert np.array_equal(sink.data(), x)
    tags = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in sink.tags()}
    assert (tags[0, "rx_rate"], tags[0, "rx_freq"]) == (rate, carrier)
    times = {at: sum(value) for (at, key), value in tags.items() if key == "rx_time"}
    assert len(times) > 1 and all(abs(time * rate - at) < 0.01 for at, time in times.items())


{"make": make, "read": read}[sys.argv[1]]()
