# SPDX-License-Identifier: MIT
"""The command's standard streams and exit status, between the host and the guest."""
import contextlib
import os
import select
import socket
import threading
from collections.abc import Callable

CHUNK = 1 << 16


class Streams:
    """A socket for each of the guest's serial ports. QEMU gets the other ends."""

    def __init__(self) -> None:
        self.mark = b"\xff" + os.urandom(16).hex().encode()
        self.ours: dict[str, socket.socket] = {}
        self.theirs: dict[str, socket.socket] = {}
        for name in ("stdin", "stdout", "stderr", "status"):
            self.ours[name], self.theirs[name] = socket.socketpair()
        self.write_error: OSError | None = None

    def still_boots(self, seconds: int | None) -> bool:
        """Wait that long at most for the guest to boot, or to end."""
        if not select.select([self.ours["status"]], [], [], seconds)[0]:
            return True
        self.ours["status"].recv(1)
        return False

    def relay(self, on_error: Callable[[], None]) -> int | None:
        """Copy the streams until the command has ended. Returns its status, or None
        if the guest ended first. on_error is called if the output cannot be written."""
        threading.Thread(target=self._send_input, daemon=True).start()
        outputs = [threading.Thread(target=self._copy_output, args=(name, fd, on_error), daemon=True)
                   for name, fd in (("stdout", 1), ("stderr", 2))]
        for thread in outputs:
            thread.start()
        for thread in outputs:
            thread.join()
        return self.status()

    def status(self) -> int | None:
        line = self.ours["status"].makefile().readline()
        return int(line) if line else None

    def _send_input(self) -> None:
        with contextlib.suppress(OSError):
            while not os.isatty(0) and (data := os.read(0, CHUNK)):
                self.ours["stdin"].sendall(data)
        with contextlib.suppress(OSError):
            self.ours["stdin"].shutdown(socket.SHUT_WR)

    def _copy_output(self, name: str, fd: int, on_error: Callable[[], None]) -> None:
        held = b""
        try:
            while held != self.mark and (data := self.ours[name].recv(CHUNK)):
                data = held + data
                # What may be the start of the mark waits for the next bytes.
                start = data.rfind(self.mark[:1])
                if start < 0 or not self.mark.startswith(data[start:]):
                    start = len(data)
                data, held = data[:start], data[start:]
                while data:
                    data = data[os.write(fd, data):]
        except OSError as error:
            self.write_error = error
            on_error()
