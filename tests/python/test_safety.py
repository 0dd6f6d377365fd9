# SPDX-License-Identifier: MIT
"""Threads, signals, close(), fork() and memory."""
import copy
import gc
import os
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import crest
import numpy as np
import pytest

HEAVY = "fft=2048 scheme=tr,set=gradient"
LONG_CALLS = {
    "transmit": lambda: crest.Profile(HEAVY).transmit(bytes(range(256)) * 40000),
    "measured": lambda: crest.Profile(HEAVY).transmit(np.ones((4000, 2032), np.complex64)),
    "stream": lambda: crest.Transmitter(HEAVY).write(bytes(range(256)) * 40000),
    "frames": lambda: crest.Profile(HEAVY).transmit(bytes(10**7), frame=4),
    "link": lambda: crest.Transmitter(HEAVY, frame=4).write(bytes(10**7)),
    "compare": lambda: crest.compare("slm", blocks=10**11),
}


def test_threads_share_a_profile_until_it_closes(rng):
    profile, payload = crest.Profile(scheme="slm,side=4"), rng.bytes(1500)
    wanted = profile.transmit(payload)

    def work(index):
        if index == 30:
            profile.close()
        try:
            return np.array_equal(profile.transmit(payload), wanted)
        except ValueError as error:
            return str(error)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(60))) == {True, "this Profile is closed; make another"}
    profile.close()


@pytest.mark.parametrize("frame", [None, 4])
def test_a_child_cannot_use_or_free_what_it_inherits(frame):
    profile, stream = crest.Profile(), crest.Transmitter(frame=frame)
    wanted = profile.transmit(b"abc")
    child = os.fork()
    if not child:
        status = 1
        try:
            for call in (profile.transmit, stream.write):
                with pytest.raises(ValueError, match="fork"):
                    call(b"abc")
            profile.close()
            del stream, call
            gc.collect()
            status = not np.array_equal(crest.Profile().transmit(b"abc"), wanted)
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert np.array_equal(profile.transmit(b"abc"), wanted)


@pytest.mark.parametrize("name", LONG_CALLS)
def test_slow_ctrl_c_ends_a_long_call(name):
    """The timer can only fire in time if the interpreter's lock is free."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        LONG_CALLS[name]()
    signal.signal(signal.SIGINT, before)


def test_a_signal_handler_cannot_close_a_profile_in_its_call():
    profile = crest.Profile(HEAVY)
    before = signal.signal(signal.SIGALRM, lambda *_: profile.close())
    with pytest.raises(ValueError, match="in a call"):
        profile._locked(signal.raise_signal, signal.SIGALRM)
    signal.signal(signal.SIGALRM, before)
    assert len(profile.transmit(b"a")) == 2048


def test_no_copy_shares_an_engine():
    with pytest.raises(TypeError, match="make another"):
        copy.copy(crest.Profile())


def test_a_missing_card_is_an_os_error():
    with pytest.raises(OSError, match="crest99"):
        crest.Profile(engine="/dev/crest99")


def test_the_right_arrays_are_not_copied():
    profile = crest.Profile(fft=256)
    grid = np.ones((500, 256), np.complex64)
    out = profile.transmit(grid)
    tracemalloc.start()
    profile.transmit(grid, out=out)
    crest.measure(out[:50000])
    highest = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert highest < 50000 * 8


def test_objects_leave_no_thread_or_descriptor(wave):
    def held():
        gc.collect()
        return [len(os.listdir(f"/proc/self/{folder}")) for folder in ("fd", "task")]

    before = held()
    for _ in range(3):
        crest.Profile().transmit(b"a")
        crest.Transmitter().write(b"a")
        crest.Transmitter(frame=1).write(bytes(2000))
        crest.Receiver(frame=1).write(wave)
        crest.cfr(wave, 9)
        with pytest.raises(ValueError):
            crest.cfr(wave, -1)
    assert all(now <= then for now, then in zip(held(), before))
