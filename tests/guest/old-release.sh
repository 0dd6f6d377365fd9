#!/bin/bash
# SPDX-License-Identifier: MIT
# Kernels: stock
#
# Release 0.1.0, built from its own source, beside this tree: its programs run unchanged on today's
# library, driver and card, and today's programs on its driver and card.
# shellcheck disable=SC2317 # ok and in_guest call functions by their names

. "$(dirname "$0")/../guest.sh"

RELEASE=0.1.0
COMMIT=f811c4b1c61dd692a3cc41cf7702067de4fd8ab7
# It never changes, so its build is kept for the next run.
OLD=$BUILD/crest-$RELEASE

unset MAKEFLAGS MFLAGS MAKELEVEL

old_source() {
	if [ -n "${CREST_TEST_OLD_SOURCE:-}" ]; then
		gzip -dc "$CREST_TEST_OLD_SOURCE"
	elif ! git -C "$TOP" archive --prefix="crest-$RELEASE/" $COMMIT; then
		echo "This tree lacks the history of release $RELEASE. In a shallow clone, run" \
			"'git fetch --unshallow'. Without git, set CREST_TEST_OLD_SOURCE to the" \
			"absolute path of crest-$RELEASE.tar.gz." >&2
		return 1
	fi
}

# Renamed into place, so that the folder is there only if it is whole.
unpack_old() {
	[ ! -d "$OLD" ] || return 0
	old_source >old.tar && rm -rf "$OLD.new" && mkdir "$OLD.new" &&
		tar -xf old.tar -C "$OLD.new" "crest-$RELEASE" &&
		mv "$OLD.new/crest-$RELEASE" "$OLD" && rmdir "$OLD.new"
}

# That release knew one Debian. It gets today's tools for the guest, and today's spelling of its
# calls to QEMU and to the kselftest harness.
port_old() {
	local card=$OLD/qemu-device

	if grep -q __test_passed "$("$TOP/tools/vm/kernel" tools)/tools/testing/selftests/kselftest_harness.h"; then
		sed -i 's/_metadata->passed/__test_passed(_metadata)/' "$OLD/tests/kselftest/fixture.h" || return
	fi
	cp -r "$TOP"/tools/{vm,crest-vm} "$OLD/tools" &&
		cp "$TOP/tests/qtest/meson.build" "$OLD/tests/qtest" &&
		cp "$TOP"/qemu-device/{compat.h,meson.build} "$card" &&
		sed -i -e 's|"hw/pci/pci.h"|"compat.h"|' -e '\|"hw/qdev-properties.h"|d' \
			-e 's/^static Property/static CrestProperty/' -e 's/DEFINE_PROP_END_OF_LIST(),/CREST_PROPERTIES_END/' \
			-e 's/klass, void \*data/klass, CrestClassData *data/' \
			-e 's/dc->reset = \(.*\);/device_class_set_legacy_reset(dc, \1);/' "$card"/{crest.h,pci.c}
}

# as_old COMMAND...: with that release's build folder and flags. A later compiler may warn of it.
as_old() {
	env -u CC -u CFLAGS -u CPPFLAGS -u LDFLAGS -u LDLIBS WERROR= CREST_BUILD="$OLD/build" "$@"
}

# The kselftest of the library's costs links it statically. Linked with the shared one, it can be
# given today's.
build_old() {
	local tests=("$OLD"/tests/kselftest/*_test.c) objects=$OLD/build/obj/tests/kselftest

	tests=("${tests[@]/#"$OLD"/build}")
	port_old && as_old make -s -j "$(nproc)" -C "$OLD" all "${tests[@]%.c}" &&
		as_old "$OLD/tools/crest-vm" --build-only &&
		mkdir kselftest && cp "$OLD"/build/tests/kselftest/*_test kselftest &&
		find "$objects" -name '*.o' ! -name '*_test.o' -exec cc -o kselftest/cost_test \
			"$objects/cost_test.o" -L"$OLD/build" -Wl,--no-as-needed -lcrest -lm -pthread {} +
}

# A guest sees the current folder, but of the two trees perhaps only its own.
gather() {
	mkdir old new &&
		cp "$OLD"/build/{crest,examples/simple,examples/streaming} old &&
		cp "$(as_old "$OLD/tools/vm/module")" old &&
		cp "$BUILD"/{crest,libcrest.so.0,examples/simple,examples/streaming,examples/stream} new &&
		cp "$("$TOP/tools/vm/module")" new
}

# tx FOLDER: in.bin's samples, from jobs with a lead-in and a bit offset
tx() {
	"$1/crest" tx --preset lte1.4 --used 70 --mod 64qam --window 4 --scheme slm,u=4,side=4 \
		--cfr target=7 - -o - <in.bin
}

# send NAME FOLDER: that folder's programs, on the card
send() {
	export CREST_ENGINE=card
	record "$1-simple" "$2/simple"
	record "$1-streaming" "$2/streaming" <in.bin
	record "$1-tx" tx "$2"
	record "$1-selftest" "$2/crest" selftest
	record "$1-info" "$2/crest" info --json
	unset CREST_ENGINE
}

# swap_driver FOLDER
swap_driver() {
	rmmod crest && insmod "$1/crest.ko"
}

on_new_card() {
	local program

	export LD_LIBRARY_PATH=$PWD/new
	record loaded ldd old/simple old/streaming kselftest/cost_test
	send old-new-new old
	for program in kselftest/*; do
		record "${program##*/}" "$program"
	done
	swap_driver old && send new-old-new new
}

on_old_card() {
	export LD_LIBRARY_PATH=$PWD/new
	send new-old-old new
	record stream env CREST_ENGINE=card new/stream <in.bin
	swap_driver new && send new-new-old new
}

# ioctls TREE: how many it has
ioctls() {
	grep -c '^#define CREST_IOCTL_.* _IO' "$1/uapi/crest_abi.h"
}

# judge PROGRAMS-DRIVER-CARD: a card gives the bytes of its own release's soft engine
judge() {
	local programs driver card name

	IFS=- read -r programs driver card <<<"$1"
	name="$programs programs, $driver driver, $card card"
	recall "$1-simple"
	like "$name: simple.c gets its message back" "$status $stdout" '^0 .*received: Bits go in'
	ok "$name: streaming.c gives the right samples" same_bytes "$1-streaming" "$card-streaming.cf32"
	ok "$name: so does crest tx" same_bytes "$1-tx" "$card-tx.cf32"
	succeeded "$name: crest selftest passes" "$1-selftest"
	is "$name: the engine is the card" "$(field "$1-info" .engine)" /dev/crest0
	[ "$programs" = old ] || is "$name: it has the first operation and job flag" \
		"$(field "$1-info" '.operations[0], .job_flags[0]')" "transmit lead-in"
}

ok "the source of release $RELEASE is at hand" unpack_old || finish
ok "it builds" build_old || finish
ok "so do both drivers" gather || finish
is "it is that release" "$(old/crest --version)" "crest $RELEASE"

seq 20000 | head -c 60000 >in.bin
CREST_ENGINE=soft "$OLD/build/examples/streaming" <in.bin >old-streaming.cf32
CREST_ENGINE=soft "$BUILD/examples/streaming" <in.bin >new-streaming.cf32
for release in old new; do
	CREST_ENGINE=soft tx $release >$release-tx.cf32 2>/dev/null
done
old/crest tx --engine soft --preset lte20 --window 8 --cfr target=8 - -o - <in.bin >old-stream.cf32 2>/dev/null

in_guest on_new_card --cards 2 --device-opts faults=on --iommu
is "the old programs load today's library" "$(grep -cF "=> $(pwd -P)/new/libcrest.so.0" loaded.stdout)" 3
judge old-new-new
for program in kselftest/*; do
	recall "${program##*/}"
	if [[ $program == */ioctl_test ]]; then
		# It lists the ioctls of its day, and so must find each later one, and nothing else.
		is "the old ioctl_test misses only the later ioctls" \
			"$(grep -a '^not ok' <<<"$stdout" | cut -d ' ' -f 4) $(grep -ac 'Expected' <<<"$stdout$stderr")" \
			"card.unknown_requests_are_refused $(($(ioctls "$TOP") - $(ioctls "$OLD")))"
		continue
	fi
	like "the old ${program##*/} passes" "$status $(grep -a '^not ok\|^# Totals' <<<"$stdout")" \
		'^0 # Totals: pass:[1-9][0-9]* fail:0 ' || diag "$(grep -a -B 8 '^not ok' <<<"$stdout")" "$stderr"
done
judge new-old-new

# in_guest calls this in place of today's.
crest-vm() {
	as_old "$OLD/tools/crest-vm" "$@"
}
in_guest on_old_card
judge new-old-old
ok "a stream works there, with the samples of the old crest tx" same_bytes stream old-stream.cf32
judge new-new-old
finish
