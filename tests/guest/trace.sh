#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The driver's tracepoints agree with its counters, and show a reset step by step.
# One kernel will do.
# shellcheck disable=SC2317 # the guest calls these functions by name

# shellcheck source=tests/guest.sh
. "$(dirname "$0")/../guest.sh"

steps() {
	local tracing=/sys/kernel/tracing card=/sys/class/crest/crest1

	head -c 20000 /dev/urandom >/tmp/bits
	echo 1 >$tracing/events/crest/enable
	record tx crest tx --engine /dev/crest1 /tmp/bits -o /dev/null
	cp $card/stats/{jobs,blocks} .
	grep -v '^#' $tracing/trace >jobs.trace

	: >$tracing/trace
	echo 1 >$card/device/reset
	basename "$(realpath $card/device)" >/sys/bus/pci/drivers/crest/unbind
	grep -v '^#' $tracing/trace >reset.trace
	record sound guest_is_sound
}

# values EVENT FIELD: one a line
values() {
	sed -nE "s/.* crest_$1: crest1 (.* )?$2=([-0-9]+).*/\2/p" jobs.trace
}

sum() {
	awk '{ n += $1 } END { print n + 0 }'
}

in_guest steps --cards 2
succeeded "a transmission is traced" tx
ok "it has jobs" test "$(<./jobs)" -gt 0
is "each is submitted" "$(values submit index)" "$(seq 0 $(($(<./jobs) - 1)))"
is "each is behind a doorbell" "$(values doorbell jobs | sum)" "$(<./jobs)"
is "each completes once" "$(values complete index)" "$(values submit index)"
is "with success" "$(values complete status | sort -u)" 0
is "the blocks are those counted" "$(values complete blocks | sum)" "$(<blocks)"
ok "interrupts are traced" grep -q 'crest_irq: crest1$' jobs.trace
is "so are making and destroying a queue, and loading and unloading a profile" \
	"$(values admin opcode | sort -u | xargs)" "2 3 5 6"
is "a reset and an unbind show their steps" \
	"$(sed -n 's/.* crest_state: crest1 //p' reset.trace | xargs)" "stop start gone"
succeeded "no page is left pinned, and a job succeeds" sound
finish
