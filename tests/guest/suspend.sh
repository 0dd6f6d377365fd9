#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The machine sleeps while jobs run. That is the end of its 9p mounts and, on Linux 7.3, of its
# virtio ports. So the guest works from the initramfs, reports to the kernel's log and ends itself.

. "$(dirname "$0")/../tap.sh"

cat >sleeper <<'END'
exec >/dev/kmsg 2>&1
umount -l /host /unhidden
for device in /sys/bus/virtio/drivers/9pnet_virtio/virtio*; do
	echo ${device##*/} >${device%/*}/unbind
done
echo 0 >/sys/module/suspend/parameters/pm_test_delay
echo deep >/sys/power/mem_sleep
for depth in devices platform none; do
	echo $depth >/sys/power/pm_test
	/lifecycle reset /bin/busybox sh -c 'echo mem >/sys/power/state' && echo survived $depth
done
reboot -nf
END
cat >script <<'END'
root=/proc/1/root program=$CREST_BUILD/tests/guest/lifecycle
cp "$program" sleeper $root
ldd "$program" | grep -o '/[^ ]*' | xargs cp -L --parents -t $root
exec chroot $root /bin/busybox sh /sleeper
END

/usr/bin/python3 "$TOP/tests/guest/lifecycle-monitor.py" >wakeups &
relay=$!
# Boot the compressed kernel: QEMU would load an ELF one over the running one at the wake-up.
run crest-vm --timeout "${TIMEOUT:-1200}" --iommu --monitor monitor --device-opts workers=1 --log console \
	--qemu-arg=-kernel --qemu-arg="$("$TOP/tools/vm/kernel" "${CREST_TEST_KERNEL:-stock}")/vmlinuz" \
	-- bash script </dev/null
kill $relay 2>/dev/null

like "the guest ends itself, and its kernel logs no warning" "$status $stderr" '^125 .*ended before'
ok "suspend, as far as the devices" grep -q 'survived devices' console
ok "suspend, as far as the platform" grep -q 'survived platform' console
ok "suspend to RAM" grep -q 'survived none' console
is "the machine did sleep" "$(<wakeups)" woken
finish
