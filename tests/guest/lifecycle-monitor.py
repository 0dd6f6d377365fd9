# SPDX-License-Identifier: MIT
"""Pass the file "request" to QEMU's monitor whenever a guest writes it, and wake the guest
whenever it sleeps. Prints a line for each wake-up."""
import pathlib
import socket
import time

PROMPT = b"(qemu) "


def answer(monitor):
    text = b""
    while not text.endswith(PROMPT):
        data = monitor.recv(4096)
        if not data:
            raise ConnectionError
        text += data
    return text


def ask(monitor, command):
    monitor.sendall(command.strip() + b"\n")
    return answer(monitor)


def serve(monitor):
    request = pathlib.Path("request")
    answer(monitor)
    while True:
        if request.exists():
            ask(monitor, request.read_bytes())
            request.unlink()
        if b"suspended" in ask(monitor, b"info status"):
            print("woken", flush=True)
            ask(monitor, b"system_wakeup")
        time.sleep(0.1)


with socket.socket(socket.AF_UNIX) as qemu:
    while qemu.connect_ex("monitor"):
        time.sleep(0.1)
    try:
        serve(qemu)
    except ConnectionError:
        pass
