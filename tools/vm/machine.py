# SPDX-License-Identifier: MIT
"""What the guest is made of: QEMU's command line and the initramfs."""
import os
import pathlib
import re
import shlex
import shutil
from argparse import Namespace
from collections.abc import Iterator
from typing import NamedTuple

TOP = pathlib.Path(__file__).resolve().parents[2]
MAX_PORTS = 16
# The user's own start-up files expect a home folder that they can write.
SHELL = ["HISTFILE=", r"PS1=guest:\w\$ ", "bash", "--norc"]

# With erms or fsrm, Linux and libc fill and copy by `rep movsb`, which is emulated a byte at a time.
CPU = "max,la57=off,erms=off,fsrm=off"

KERNEL_ARGS = [
    "console=ttyS0", "panic=-1", "oops=panic", "printk.devkmsg=on",
    # The rest shortens the boot.
    "mitigations=off", "cryptomgr.notests", "no_timer_check", "tsc=reliable", "nowatchdog",
    "rcupdate.rcu_expedited=1", "audit=0", "8250.nr_uarts=1", "init_on_alloc=0",
]


class Parts(NamedTuple):
    """The lines that tools/vm/prepare prints."""
    build: str
    boot: str
    qemu: str
    module: str


def has_kvm() -> bool:
    """A /dev/kvm on a CPU that shows neither extension cannot run this guest."""
    flags = pathlib.Path("/proc/cpuinfo").read_text()
    return bool(re.search(r"\b(vmx|svm)\b", flags)) and os.access("/dev/kvm", os.R_OK | os.W_OK)


def clock_args() -> list[str]:
    """An emulated CPU's time-stamp counter is the host's, whose rate is half its BogoMIPS. On a
    busy host the guest fails to measure that rate, and may then hang before it starts init."""
    found = re.search(r"^bogomips\s*: ([\d.]+)", pathlib.Path("/proc/cpuinfo").read_text(), re.M)
    return [f"tsc_early_khz={round(float(found[1]) * 500)}"] if found and not has_kvm() else []


def escape(path: str | pathlib.Path) -> str:
    """A path as the value of one of QEMU's options."""
    return str(path).replace(",", ",,")


def environment(build: str) -> list[str]:
    """The command's. The guest's CPU is not the host's, so CREST_SIMD stays with the card."""
    env = {name: value for name, value in os.environ.items()
           if name in ("HOME", "LANG", "TERM", "TZ", "NO_COLOR") or name.startswith("CREST_")}
    env.pop("CREST_SIMD", None)
    env.update(CREST_BUILD=build, CREST_MODULE="/run/crest/crest.ko",
               MODPROBE_OPTIONS="-d /run/crest",
               PATH=f"{build}:/usr/sbin:/usr/bin:/sbin:/bin:{os.environ.get('PATH', '')}")
    return [f"{name}={value}" for name, value in env.items()]


def cpio_entry(name: str, data: bytes) -> bytes:
    """An executable file in the "newc" format."""
    path = name.encode() + b"\0"
    fields = (0, 0o100755, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(path), 0)
    header = b"070701" + b"".join(b"%08x" % field for field in fields) + path
    return b"".join(part + bytes(-len(part) % 4) for part in (header, data))


def initramfs(options: Namespace, parts: Parts, mark: bytes) -> bytes:
    """The cache's archive, followed by the files of this run. tools/vm/init reads them."""
    columns, rows = shutil.get_terminal_size()
    variables = dict(top=TOP, build=parts.build, module=parts.module, cwd=os.getcwd(),
                     rows=rows, columns=columns,
                     load="" if options.no_load else 1, terminal=1 if options.terminal else "")
    config = "".join(f"{name}={shlex.quote(str(value))}\n" for name, value in variables.items())
    config += shlex.join(["set", "--", *environment(parts.build), *(options.command or SHELL)])
    files = {"init": (TOP / "tools/vm/init").read_bytes(), "config": os.fsencode(config),
             "mark": mark, "crest.ko": pathlib.Path(parts.module).read_bytes(), "TRAILER!!!": b""}
    base = pathlib.Path(parts.boot, "base.cpio").read_bytes()
    return base + b"".join(cpio_entry(*file) for file in files.items())


def cards(options: Namespace) -> Iterator[str]:
    """Card N is cardN, in the hot-plug port portN; the spare ports follow."""
    if level := os.environ.get("CREST_SIMD"):
        yield from ("-global", f"crest.simd={level}")
    for n in range(options.cards + options.spare_ports):
        yield from ("-device", f"pcie-root-port,id=port{n},chassis=1,slot={n},addr={8 + n:x}")
        if n < options.cards:
            yield from ("-device", ",".join([f"crest,id=card{n},bus=port{n}", *options.device_opts]))


def ports(options: Namespace, sockets: dict[str, int]) -> Iterator[str]:
    """A serial port for each socket, under its name."""
    yield from ("-device", "virtio-serial-pci,max_ports=6")
    for name, fd in sockets.items():
        yield from ("-chardev", f"socket,id={name},fd={fd}")
        yield from ("-device", f"virtserialport,chardev={name},name={name}")
    if options.terminal:
        yield from ("-chardev", "stdio,id=shell,signal=off", "-device", "virtconsole,chardev=shell")


def command(options: Namespace, parts: Parts, initrd: pathlib.Path, log: pathlib.Path,
            sockets: dict[str, int], again: bool) -> list[str]:
    """QEMU's command line. A guest that is started again adds to the log."""
    kernel_args = [*KERNEL_ARGS, *clock_args(), "ignore_loglevel" if options.log else "loglevel=5"]
    share = "security_model=none,multidevs=remap"
    words = [
        parts.qemu, "-L", "/usr/share/seabios", "-L", "/usr/share/qemu", "-nodefaults",
        "-display", "none", "-no-reboot", "-M", "q35,kernel-irqchip=split,sata=off,smm=off,i8042=off",
        "-accel", "kvm" if has_kvm() else "tcg", "-cpu", CPU,
        "-smp", str(options.cpus), "-m", options.memory,
        "-global", "ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off",
    ]
    if options.iommu:
        words += ["-device", "intel-iommu,intremap=on"]
        kernel_args += ["intel_iommu=on", "iommu.strict=1"]
    if options.monitor:
        words += ["-chardev", f"socket,id=monitor,path={escape(options.monitor)},server=on,wait=off",
                  "-mon", "monitor"]
    return words + [
        "-kernel", f"{parts.boot}/kernel", "-initrd", str(initrd),
        "-append", " ".join(kernel_args + options.append),
        "-chardev", f"file,id=log,path={escape(log)}{',append=on' * again}", "-serial", "chardev:log",
        "-fsdev", f"local,id=host,path=/,readonly=on,{share}",
        "-device", "virtio-9p-pci,fsdev=host,mount_tag=host",
        "-fsdev", f"local,id=cwd,path={escape(os.getcwd())},{share}",
        "-device", "virtio-9p-pci,fsdev=cwd,mount_tag=cwd",
        *ports(options, sockets), *cards(options), *options.qemu_arg,
    ]
