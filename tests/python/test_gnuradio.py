# SPDX-License-Identifier: MIT
"""The GNU Radio blocks, in real flowgraphs with no display."""
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import crest
import gr_crest
import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, digital, gr

TOOLS = Path(__file__).resolve().parents[2] / "tools/gnuradio"
EXAMPLES = sorted(TOOLS.glob("examples/*.grc"))
PATIENCE = 120  # seconds; only a failure waits so long

# Blocks of 100 bits end inside bytes, and have 80, 72, 72, 80, ... samples.
GRID = "fft=64 used=50 cp=16,8,8"
PROFILES = [GRID, GRID + " oversample=2 window=4 scheme=slm,u=4,side=2",
            GRID + " mod=16qam cfr=target=6,power=-1"]
CFR = ["--target", 6, "--power", 0, "--rate", "1M", "--bands", "0:600k"]


def reducer():
    return gr_crest.Reducer(6, power=0, rate=1e6, bands=[(0, 600e3)])


def payload(count):
    return np.random.default_rng(1).integers(0, 256, count, np.uint8)


def noise(count):
    return np.random.default_rng(2).normal(0, 0.5 ** 0.5, 2 * count).astype("f4").view("c8")


def command(verb, data, *options, profile=""):
    for word in profile.split():
        options += ("--" + word,)
    return subprocess.run(["crest", verb, *map(str, options), "-", "-o", "-"], check=True,
                          input=data.tobytes(), stdout=subprocess.PIPE, timeout=PATIENCE).stdout


def wait(top):
    waiter = threading.Thread(target=top.wait, daemon=True)
    waiter.start()
    waiter.join(PATIENCE)
    if waiter.is_alive():
        top.stop()
        pytest.fail("the flowgraph did not end")


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Graph:
    """Data through a chain of blocks. Each tag's value is the place that it starts from."""

    def __init__(self, data, *chain, tags=(), repeat=False, source=None):
        marks = [gr.python_to_tag((place, pmt.intern("mark"), pmt.from_long(place),
                                   pmt.intern("test"))) for place in tags]
        vector = blocks.vector_source_b if data.dtype == np.uint8 else blocks.vector_source_c
        self.source, self.chain = source or vector(data.tolist(), repeat, 1, marks), chain
        bytes_out = chain[-1].output_signature().sizeof_stream_item(0) == 1
        self.type = np.uint8 if bytes_out else np.complex64
        self.sink = blocks.vector_sink_b() if bytes_out else blocks.vector_sink_c()
        self.top = gr.top_block()
        self.top.connect(self.source, *chain, self.sink)

    def run(self, *most):
        self.top.start(*most)
        wait(self.top)
        return self

    def again(self):
        self.source.rewind()
        self.sink.reset()
        return self.run()

    def data(self):
        return np.array(self.sink.data(), self.type)

    def bytes(self):
        return self.data().tobytes()

    def tags(self):
        assert all((str(tag.key), str(tag.srcid)) == ("mark", "test") for tag in self.sink.tags())
        return sorted((pmt.to_long(tag.value), tag.offset) for tag in self.sink.tags())


class Gate(gr.sync_block):
    """A source that pauses at ``limit``, and tags the sample on each side of the pause."""

    def __init__(self, data, limit):
        super().__init__("gate", None, [np.complex64])
        self.data, self.limit, self.pause, self.passed = data, limit, limit, 0

    def rewind(self):
        self.passed = 0

    def work(self, input_items, output_items):
        part = self.data[self.passed:self.limit][:len(output_items[0])]
        output_items[0][:len(part)] = part
        for place in self.pause - 1, self.pause:
            if 0 <= place - self.passed < len(part):
                self.add_item_tag(0, self.nitems_written(0) + place - self.passed,
                                  pmt.intern("mark"), pmt.from_long(place), pmt.intern("test"))
        self.passed += len(part)
        if not len(part):
            time.sleep(0.005)
        return len(part) or -(self.passed == len(self.data))


@pytest.mark.parametrize("count", [1, 13, 20001])
@pytest.mark.parametrize("profile", PROFILES)
def test_bytes_are_the_commands(profile, count):
    data = payload(count)
    sent = Graph(data, gr_crest.Modulator(profile)).run()
    assert sent.bytes() == command("tx", data, profile=profile)
    received = Graph(sent.data(), gr_crest.Demodulator(profile)).run()
    assert received.bytes() == command("rx", sent.data(), profile=profile)
    assert received.bytes()[:count] == data.tobytes()


def test_symbols_are_the_commands():
    data = noise(1234)
    sent = Graph(data, gr_crest.Modulator(fft=64, used=50, cp=[16, 8, 8], symbols=True)).run()
    assert sent.bytes() == command("tx", data, "--in-format=cf32", "--pad", profile=GRID)
    received = Graph(sent.data(), gr_crest.Demodulator(GRID, symbols=True)).run()
    assert received.bytes() == command("rx", sent.data(), "--out-format=cf32", profile=GRID)


@pytest.mark.parametrize("count, most", [(1, 100), (777, 7), (9001, 100), (150001, 1 << 20)])
def test_reduced_samples_are_the_commands(count, most):
    data = noise(count)
    graph = Graph(data, reducer()).run(most)
    assert len(graph.data()) == count
    assert graph.bytes() == command("cfr", data, *CFR)


def test_empty_input():
    chain = gr_crest.Modulator(GRID), reducer(), gr_crest.Demodulator(GRID)
    assert Graph(payload(0), *chain).run().bytes() == b""
    assert [block.error for block in chain] == [None] * 3


def test_samples_after_the_last_block_are_left_out():
    graph = Graph(noise(80 + 72 + 71), gr_crest.Demodulator(GRID), tags=[80, 152]).run()
    assert len(graph.data()) == 25
    assert graph.tags() == [(80, 12)]


def test_reducer_keeps_tags_on_their_samples():
    places = [0, 1, 1, 4095, 4096, 65536, 70000]
    assert Graph(noise(70001), reducer(), tags=places).run().tags() == [(n, n) for n in places]


@pytest.mark.parametrize("block, symbols, data, moves", [
    (gr_crest.Modulator, False, payload(30001),
     [(0, 0), (12, 0), (13, 80), (25, 152), (38, 224), (30000, 800 * 224)]),
    (gr_crest.Modulator, True, noise(151), [(49, 0), (50, 80), (150, 224)]),
    (gr_crest.Demodulator, False, noise(400 * 224),
     [(0, 0), (79, 0), (80, 12), (152, 25), (224, 37), (400 * 224 - 1, 14987)]),
    (gr_crest.Demodulator, True, noise(304), [(79, 0), (80, 50), (223, 100), (303, 150)]),
])
def test_tags_go_to_the_start_of_their_block(block, symbols, data, moves):
    graph = Graph(data, block(GRID, symbols=symbols), tags=[place for place, _ in moves])
    assert graph.run().tags() == moves


def test_a_pause_is_not_the_end_and_neither_is_a_lock():
    data = noise(60001)
    gate = Gate(data, 40000)
    with crest.Reducer(6, power=0, rate=1e6, bands=[(0, 600e3)]) as stream:
        ready = len(stream.write(data[:gate.limit])) + len(stream.flush())
    assert ready
    graph = Graph(data, reducer(), source=gate)
    graph.top.start()
    try:
        until(lambda: graph.sink.nitems_read(0) == ready)
        graph.top.lock()
        graph.top.unlock()
    finally:
        gate.limit = len(data)
        wait(graph.top)
    assert graph.bytes() == command("cfr", data, *CFR)
    # unlock() makes the sink count from 0 again.
    assert graph.tags() == [(39999, 39999 - ready), (40000, 40000 - ready)]


def test_a_second_run_starts_afresh():
    graph = Graph(payload(1001), gr_crest.Modulator(GRID), reducer(), gr_crest.Demodulator(GRID),
                  tags=[25])
    first = graph.run().bytes()
    assert first[:1001] == payload(1001).tobytes()
    assert graph.again().bytes() == first
    assert graph.tags() == [(25, 25)]


def test_a_start_after_a_stop_starts_afresh():
    data = noise(60001)
    gate = Gate(data, 40000)
    graph = Graph(data, reducer(), source=gate)
    graph.top.start()
    try:
        until(lambda: graph.sink.nitems_read(0))
    finally:
        graph.top.stop()
        wait(graph.top)
    gate.limit = len(data)
    assert graph.again().bytes() == command("cfr", data, *CFR)


def test_an_end_downstream_ends_an_endless_source():
    graph = Graph(payload(100), gr_crest.Modulator(GRID), reducer(),
                  blocks.head(gr.sizeof_gr_complex, 5001), repeat=True)
    assert len(graph.run().data()) == 5001


def test_a_bad_sample_ends_the_stream():
    data, block = noise(1000), reducer()
    data[500] = np.nan
    graph = Graph(data, block).run()
    assert "finite" in str(block.error)
    graph.source.set_data(noise(1000).tolist())
    assert len(graph.again().data()) == 1000
    assert block.error is None


@pytest.mark.parametrize("make, message", [
    (lambda: gr_crest.Modulator("fft=64 used=64"), "only 63 tones"),
    (lambda: gr_crest.Modulator(engine="abacus"), "abacus"),
    (lambda: gr_crest.Modulator(output="ci16"), "output="),
    (lambda: gr_crest.Demodulator(mod="7qam"), "7qam"),
    (lambda: gr_crest.Demodulator(output="ci16"), "ci16"),
    (lambda: gr_crest.Demodulator(scheme="slm"), "side="),
    (lambda: gr_crest.Modulator(GRID, frame=-1), "frame=-1"),
    (lambda: gr_crest.Demodulator(GRID, frame=4, symbols=True), "symbols does not go with frame"),
    (lambda: gr_crest.Reducer(6, power=0, bands="wide"), "wide"),
    (lambda: gr_crest.Reducer(6, power=0, engine="abacus"), "abacus"),
])
def test_bad_parameters_raise_at_once(make, message):
    with pytest.raises(ValueError, match=message):
        make()


LINK = "fft=64 used=52 cp=16 mod=16qam oversample=2 scheme=slm,side=4 scramble=7"


def channel(noise_voltage):
    """2.3 tones and 20 ppm off."""
    return channels.channel_model(noise_voltage, 2.3 / 128, 1 + 20e-6,
                                  [1, 0, 0, 0, 0, 0, 0.4j, *[0] * 11, -0.2], 1)


def tags_of(graph, key):
    return [(tag.offset, pmt.to_python(tag.value)) for tag in graph.sink.tags()
            if str(tag.key) == key]


def test_a_file_crosses_the_channel_model_as_integers():
    data = payload(20000)
    sent = command("tx", data, "--frame=40", "--out-format=ci16", profile=LINK)
    top, sink = gr.top_block(), blocks.vector_sink_s()
    top.connect(blocks.vector_source_s(np.pad(np.frombuffer(sent, "i2"), 2468).tolist()),
                blocks.interleaved_short_to_complex(False, False, 2 ** 15), channel(0.003),
                blocks.complex_to_interleaved_short(False, 2 ** 14), sink)
    top.start()
    wait(top)
    heard = np.array(sink.data(), "i2")
    assert command("rx", heard, "--frame=40", "--in-format=ci16", profile=LINK) == data.tobytes()


def test_frames_cross_the_channel_model():
    data, receiver = payload(20000), gr_crest.Demodulator(LINK, frame=40)
    graph = Graph(data, gr_crest.Modulator(LINK, frame=40), channel(0.015), receiver,
                  tags=[0, 5000, 19999]).run()
    assert graph.bytes() == data.tobytes()
    report = receiver.report
    size = report["bytes_per_frame"]
    assert (report["offset_tones"], abs(report["clock_ppm"])) == pytest.approx((2.3, 20), rel=0.1)
    assert [(place, value["number"], value["state"]) for place, value in tags_of(graph, "frame")
            ] == [(n * size, n, "whole") for n in range(report["frames"])]
    assert tags_of(graph, "mark") == [(n // size * size, n) for n in (0, 5000, 19999)]


@pytest.mark.filterwarnings("ignore::crest.CrestWarning")
def test_lost_frames_are_tagged():
    with crest.Transmitter(LINK, frame=10) as stream:
        size, length = (stream.report()[unit + "_per_frame"] for unit in ("bytes", "samples"))
    data = payload(4 * size + 9)
    sent = Graph(data, gr_crest.Modulator(LINK, frame=10), tags=[size - 1, size]).run()
    assert sent.bytes() == command("tx", data, "--frame=10", profile=LINK)
    assert sent.tags() == [(size - 1, 0), (size, length)]
    samples = sent.data()
    samples[2 * length - 500:3 * length] = 0
    graph = Graph(samples, gr_crest.Demodulator(LINK, frame=10), tags=[2 * length]).run()
    for _ in range(2):
        assert [(place, value["state"]) for place, value in tags_of(graph, "frame")] == [
            (0, "whole"), (size, "damaged"), (2 * size, "missing"), (3 * size, "whole"),
            (4 * size, "whole")]
        assert tags_of(graph, "mark") == [(3 * size, 2 * length)]
        graph.again()


def test_slow_gnu_radios_own_ofdm_link():
    packets, size, target = 100, 96, 7
    data = payload((packets + 5) * size)  # the receiver stops short of the last ones
    counted = {row.tobytes() for row in data.reshape(-1, size)[:packets]}

    def transmitter():
        return (blocks.stream_to_tagged_stream(1, 1, size, "length"),
                digital.ofdm_tx(packet_length_tag_key="length", bps_payload=2),
                blocks.multiply_const_cc(0.05))

    sent = Graph(data, *transmitter()).run().data()
    power = 10 * np.log10(np.mean(np.abs(sent) ** 2))

    def link(*middle):
        # With no gaps the receiver misses some packets, even of a clean signal.
        gaps = digital.burst_shaper_cc([], 200, 400, False, "length")
        sender = *transmitter(), gaps, *middle
        tap, channel = blocks.vector_sink_c(), blocks.add_cc()
        graph = Graph(data, *sender, channel, digital.ofdm_rx(bps_payload=2))
        # The source of noise never ends, and is 30 dB under the signal.
        hiss = blocks.vector_source_c((noise(9973) * 10 ** (power / 20 - 1.5)).tolist(), True)
        graph.top.connect(hiss, (channel, 1))
        graph.top.connect(sender[-1], tap)
        received = graph.run().data().reshape(-1, size)
        good = {row.tobytes() for row in received} & counted
        assert len(tap.data()) >= len(sent)
        return len(good), 20 * np.log10(np.abs(tap.data()).max()) - power

    plain, high = link()
    reduced, low = link(gr_crest.Reducer(target, power=power, bands=[(0, 53 / 64)]))
    print(f"packets: {plain}, then {reduced}; peak: {high:.2f} dB, then {low:.2f}")
    assert reduced >= plain >= 0.9 * packets
    assert high > target + 2
    assert low == pytest.approx(target, abs=0.1)


WATCH = """
import sys, time
from PyQt5 import Qt
from gnuradio import blocks
from reducer import reducer

application = Qt.QApplication([])
top = reducer()
taps = [blocks.vector_sink_f(120), blocks.vector_sink_f(120)]
top.connect(top.ccdf_before, taps[0])
top.connect(top.ccdf_after, taps[1])
top.start()
top.show()
while min(tap.nitems_read(0) for tap in taps) < 50:
    application.processEvents()
    time.sleep(0.01)
top.stop()
top.wait()
print(*(sum(share > -8 for share in tap.data()[-120:]) / 10 for tap in taps))
"""


def run_in(folder, *words):
    paths = [os.path.abspath(path) for path in sys.path]
    env = dict(os.environ, HOME=str(folder), XDG_RUNTIME_DIR=str(folder),
               XDG_CACHE_HOME=str(folder), GRC_BLOCKS_PATH=str(TOOLS / "grc"),
               GR_CONF_GRC_GLOBAL_BLOCKS_PATH=str(folder / "stock"),
               QT_QPA_PLATFORM="offscreen", PYTHONPATH=os.pathsep.join(paths))
    done = subprocess.run(words, cwd=folder, env=env, text=True,
                          stdout=subprocess.PIPE, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout
    return done.stdout


LOOP = """
options:
  parameters: {id: loop_%(type)s, generate_options: no_gui, run_options: run}
  states: {coordinate: [0, 0], rotation: 0, state: enabled}
blocks:
- {name: source, id: blocks_file_source, states: &live {state: enabled},
   parameters: {file: in, type: %(type)s, repeat: 'False'}}
- {name: tx, id: crest_modulator, states: *live, parameters: &both {type: %(type)s,
   profile: 'fft=64 used=48 scheme="slm,side=2"'}}
- {name: cfr, id: crest_reducer, states: *live,
   parameters: {target: '20', rate: '0', engine: soft, keys: '{"gain": 0}'}}
- {name: rx, id: crest_demodulator, states: *live, parameters: *both}
- {name: sink, id: blocks_file_sink, states: *live, parameters: {file: out, type: %(type)s}}
connections:
- [source, '0', tx, '0']
- [tx, '0', cfr, '0']
- [cfr, '0', rx, '0']
- [rx, '0', sink, '0']
metadata: {file_format: 1}
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """One run of grcc, with few of GNU Radio's definitions, as it takes seconds to read all."""
    folder = tmp_path_factory.mktemp("grcc")
    (folder / "stock").mkdir()
    flowgraphs = LOOP + "".join(path.read_text() for path in EXAMPLES)
    for path in Path(gr.prefix(), "share/gnuradio/grc/blocks").glob("*.yml"):
        if ".domain" in path.suffixes or path.name.split(".")[0] in flowgraphs:
            (folder / "stock" / path.name).symlink_to(path)
    for kind in "byte", "complex":
        (folder / f"{kind}.grc").write_text(LOOP % {"type": kind})
    run_in(folder, "grcc", "-o", folder, *EXAMPLES, "byte.grc", "complex.grc")
    return folder


def test_slow_example_compiles_and_runs(compiled):
    before, after = map(float, run_in(compiled, sys.executable, "-c", WATCH).split()[-2:])
    assert before > 9
    assert after == pytest.approx(7, abs=0.2)


def test_slow_example_of_a_link_runs(compiled):
    shown = run_in(compiled, sys.executable, "link.py")
    assert shown.count("Key: frame") == shown.count("whole") == 11


@pytest.mark.parametrize("kind, data", [("byte", payload(230)), ("complex", noise(460))])
def test_slow_companion_passes_text_as_it_is(compiled, kind, data):
    data.tofile(compiled / "in")
    run_in(compiled, sys.executable, f"loop_{kind}.py")
    assert np.fromfile(compiled / "out", data.dtype) == pytest.approx(data, abs=1e-4)
