#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The options of tools/crest-vm that shape the machine, on the newer kernel.
# Kernels: new

# shellcheck source=tests/tap.sh
. "$(dirname "$0")/../tap.sh"

cat >script <<'END'
echo /dev/crest* >unloaded
modprobe crest
echo /dev/crest* >loaded
uname -r >release
cat /proc/cmdline >cmdline
ls /sys/class/iommu >iommu
nproc >cpus
grep -c '^1000.....-.*System RAM' /proc/iomem >high
echo ready
until [ -e /dev/crest1 ]; do sleep 0.1; done
END

# Once the guest is ready, plug a second card in.
plug() {
	read -r && /usr/bin/python3 -c '
import socket
monitor = socket.socket(socket.AF_UNIX)
monitor.connect("monitor")
monitor.sendall(b"device_add crest,id=card1,bus=port1\n")
while monitor.recv(4096):
    pass'
}

crest-vm --timeout 300 --kernel new --no-load --iommu --cpus 3 --memory 5G --spare-ports 1 \
	--monitor monitor --append crest_test.word=1 --log log -- bash script </dev/null | plug
is "a card added through --monitor appears in the spare port" "${PIPESTATUS[0]}" 0
is "--no-load leaves the module out" "$(<unloaded)" '/dev/crest*'
is "modprobe loads it" "$(<loaded)" /dev/crest0
ok "--kernel new is later than stock" dpkg --compare-versions "$(<release)" gt \
	"$(<"$("$TOP/tools/vm/kernel" stock)/release")"
like "--append reaches the kernel" "$(<cmdline)" 'crest_test\.word=1'
is "--iommu gives an IOMMU" "$(<iommu)" dmar0
is "--cpus sets the CPUs" "$(<cpus)" 3
is "--memory 5G puts some above 4 GiB" "$(<high)" 1
ok "--log has the kernel's log" grep -q 'Linux version' log

run "$TOP/tools/vm/module" --kdir "$("$TOP/tools/vm/kernel" new)/headers"
is "the module builds for a kernel that is named by its folder" \
	"$status $(PATH=$PATH:/usr/sbin modinfo -F vermagic "$stdout" | cut -d ' ' -f 1)" "0 $(<release)"

run crest-vm --timeout 300 --device-opts no-such=1 -- true
like "QEMU's refusal is passed on" "$status $stderr" '^125 .*no-such'
finish
