#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Pipes: nothing waits for more input than its block, and a reader that leaves ends the run quietly.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

payload 48 >in.bin
crest tx --in-format bits in.bin -o in.cf32 >/dev/null
crest tx --in-format bits in.bin --gain -12 -o in.ci16 >/dev/null
numpy 'np.savetxt("in.csv", np.fromfile("in.cf32", "f4").reshape(-1, 2), "%+.6e", ",")'
mkfifo live

# in_step FILE BYTES ARGUMENT...: each of FILE's three blocks gives BYTES before the next is sent
in_step() {
	local size=$(($(stat -c %s "$1") / 3)) late=0

	: >out
	crest "${@:3}" - -o - <live >out &
	exec 3>live
	for block in 0 1 2; do
		dd if="$1" bs="$size" skip="$block" count=1 status=none >&3
		eventually has_size out $(($2 * (block + 1))) || late=1
		[ "$late" = 0 ] || break
	done
	exec 3>&-
	wait $! && return "$late"
}

for threads in 1 2; do
	ok "tx passes on each block of bits, with --threads $threads" in_step in.bin 512 tx --threads $threads
done
ok "and with a window" in_step in.bin 576 tx --cp 8 --window 4
ok "and as integers" in_step in.bin 128 tx --out-format ci8 --gain -12
ok "each block of symbols" in_step in.cf32 512 tx --in-format cf32
ok "rx passes on each block" in_step in.cf32 16 rx
ok "of integers too" in_step in.ci16 16 rx --in-format ci16
ok "and of text" in_step in.csv 16 rx --in-format csv

# A parent such as Python or systemd may leave SIGPIPE ignored.
for handling in default ignore; do
	for command in 'tx --scramble=1 --in-format=bits'{,' --threads 2 --out-format ci16',' --out-format csv'} rx; do
		run timeout 60 bash -c "env --$handling-signal=PIPE crest $command - -o - </dev/zero |
			head -c 1 >/dev/null; exit \${PIPESTATUS[0]}"
		is "$command ends quietly when its reader goes ($handling SIGPIPE)" "$status $stderr" "141 "
	done
done
finish
