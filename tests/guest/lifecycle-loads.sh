#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Loading the module, using the card and unloading it leaves nothing behind. The slab allocator
# keeps the stack of each live object, and frames of a module that has gone have no name.
# One kernel will do.
# shellcheck disable=SC2317 # the guest calls these functions by name

# shellcheck source=tests/guest.sh
. "$(dirname "$0")/../guest.sh"

# How many live objects were allocated from within the module.
objects() {
	# KASAN holds freed objects back, until their cache is shrunk.
	echo 1 | tee /sys/kernel/slab/kmalloc-*/shrink >/dev/null
	cat /sys/kernel/debug/slab/kmalloc-*/alloc_traces | awk -v RS= '
		/\[crest\]|0xffffffff[a-f]/ { n += $1 } END { print n + 0 }'
}

# All else that the module takes: names, numbers, interrupts, address space and DMA mappings.
holdings() {
	grep -h crest /proc/{devices,interrupts,iomem}
	find /dev /sys/class /sys/bus/pci/drivers -maxdepth 1 -name 'crest*'
	grep -E '\[crest\]|^[^ ]+ +[0-9]+ 0xffffffff|pci_iomap' /proc/vmallocinfo | cut -d ' ' -f 1
	awk '/ map: / { n += substr($NF, 6) } / unmap: / { n -= substr($NF, 15) }
		END { print n + 0, "bytes mapped" }' /sys/kernel/tracing/trace
}

# cycle COUNT
cycle() {
	local i

	for ((i = 0; i < $1; i++)); do
		insmod "$CREST_MODULE" &&
			crest tx --engine /dev/crest0 /tmp/bits -o /dev/null 2>/dev/null &&
			rmmod crest || return
	done
}

steps() {
	local tracing=/sys/kernel/tracing loads=10

	[ "${CREST_TEST_FULL:-}" != 1 ] || loads=50
	echo $loads >loads
	head -c 64 /dev/urandom >/tmp/bits
	# The first load fills caches of the kernel's own.
	cycle 1
	echo 16384 >$tracing/buffer_size_kb
	echo 1 | tee $tracing/events/iommu/{map,unmap}/enable >/dev/null

	objects >objects.before
	holdings >holdings.before
	record cycles cycle $loads
	objects >objects.after
	holdings >holdings.after

	insmod "$CREST_MODULE"
	objects >objects.loaded
	holdings >holdings.loaded
	record sound guest_is_sound
}

in_guest steps --no-load --iommu --append 'slub_debug=U,kmalloc-*'
succeeded "$(<loads) loads, each with a job, and unloads" cycles
is "they leave no name, interrupt, address space or DMA mapping" \
	"$(<holdings.after)" "$(<holdings.before)"
like "a loaded module does show those" "$(<holdings.loaded)" 'crest0.*[1-9][0-9]* bytes mapped'
diag "objects: $(<objects.before) before, $(<objects.after) after, $(<objects.loaded) when loaded"
ok "they leave no object for each load" \
	test $(($(<objects.after) - $(<objects.before))) -lt $(($(<loads) * 3 / 4))
ok "a loaded module does show objects" test "$(<objects.loaded)" -gt "$(<objects.after)"
succeeded "no page is left pinned, and a job succeeds" sound
finish
