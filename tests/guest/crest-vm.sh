#!/bin/bash
# SPDX-License-Identifier: MIT
#
# tools/crest-vm itself: streams, statuses, shared files and the machine's options.

# shellcheck source=tests/tap.sh
. "$(dirname "$0")/../tap.sh"

for usage in '--cards 17' '--cards x' '--memory 2' '--kernel old' '--timeout 0'; do
	# shellcheck disable=SC2086 # an option and its value
	run crest-vm $usage -- true
	like "$usage is bad usage" "$status $stderr" "^2 .*${usage% *}.*${usage#* }"
done

mkdir "a folder, 'odd'"
cd "a folder, 'odd'" || exit
head -c 3000000 /dev/urandom >input
cat >script <<'END'
cat
printf '%s|' "$@" >/dev/stderr
touch "$CREST_BUILD/from-guest" 2>/dev/null && echo writable >host
ls /dev | grep crest >before
modprobe crest
ls /dev | grep crest >after
cat /proc/cmdline >cmdline
ls /sys/class/iommu >iommu
sleep 1000 &
exit 42
END
status=0
# shellcheck disable=SC2016 # it must reach the guest as it is
crest-vm --timeout 300 --no-load --cards 2 --iommu --append crest_test.word=1 --log log -- \
	bash script 'a b' '$HOME' '' "'" <input >output 2>errors || status=$?
is "the exit status passes, though a child is left" "$status" 42
ok "binary data passes through standard input and output" cmp input output
is "arguments and standard error pass as they are" "$(tail -n 1 errors)" "a b|\$HOME||'|"
ok "the host's other folders are read-only" test ! -e host -a ! -e "$BUILD/from-guest"
is "--no-load leaves the module out" "$(cat before)" ""
is "modprobe loads it, for both cards" "$(xargs <after)" "crest0 crest1"
like "--append reaches the kernel" "$(cat cmdline)" 'crest_test\.word=1'
is "--iommu gives an IOMMU" "$(cat iommu)" dmar0
ok "--log has the kernel's log" grep -q 'Linux version' log

run crest-vm --timeout 300 -- sh -c 'echo "<4>WARNING: a test" >/dev/kmsg; dmesg -C'
like "a kernel warning fails the run, and is shown" "$status $stderr" '^125 .*WARNING: a test'

run crest-vm --timeout 300 -- sh -c 'echo b >/proc/sysrq-trigger'
like "a guest that ends early fails the run" "$status $stderr" '^125 .*ended before'

run crest-vm --timeout 1 -- sleep 1000
is "--timeout ends the guest" "$status" 124

run crest-vm --timeout 300 --device-opts no-such=1 -- true
like "QEMU's refusal is passed on" "$status $stderr" '^125 .*no-such'

finish
