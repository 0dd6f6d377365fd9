#!/bin/bash
# SPDX-License-Identifier: MIT
#
# From `make install` to a user's job: DKMS builds the driver, udev loads it by the card's PCI ID,
# and the rule gives the card to the group.
# Kernels: stock new

. "$(dirname "$0")/../guest.sh"

PATH=$PATH:/usr/sbin:/sbin
unset MAKEFLAGS

# as_user GROUPS COMMAND...
as_user() {
	setpriv --reuid 65534 --regid 65534 --groups "$1" "${@:2}"
}

# overlay FOLDER: let files be added to a folder of the host's, which is read-only
overlay() {
	mkdir -p "/run/real$1" "/run/links$1"
	mount --bind "$1" "/run/real$1"
	ln -s "/run/real$1"/* "/run/links$1"
	mount --bind "/run/links$1" "$1"
}

steps() {
	local modules gid

	overlay /usr/lib
	overlay /etc
	rm -f /usr/lib/modules /etc/{group,gshadow,passwd,shadow}
	cp /run/real/etc/{group,passwd} /etc
	sed -i /^crest:/d /etc/group
	read -r _ name _ < <(grep '^g ' usr/lib/sysusers.d/crest.conf)
	gid=64123
	echo "$name:x:$gid:" >>/etc/group

	modules=/lib/modules/$(uname -r)
	install -D -t "$modules/updates" crest.ko*
	depmod 2>/dev/null
	install -D -t /run/udev/rules.d usr/lib/udev/rules.d/70-crest.rules
	install -m 755 usr/bin/crest /tmp
	unset MODPROBE_OPTIONS
	export SYSTEMD_IGNORE_CHROOT=1

	record before /tmp/crest list --json
	# The daemon is a link to udevadm, which the overlay may have broken.
	(exec -a systemd-udevd udevadm --daemon 2>/dev/null)
	udevadm trigger --action add --subsystem-match pci --attr-match device=0x10f0
	udevadm settle
	record node stat -c '%U %G %a' /dev/crest0
	record member as_user $gid /tmp/crest tx --random 100 --json
	record stranger as_user 65534 /tmp/crest tx --random 100
	udevadm control --exit
}

kernel=$("$TOP/tools/vm/kernel" "${CREST_TEST_KERNEL:-stock}")
# Other tests may be building there too, under make_target's lock.
ok "make install" flock "$BUILD/make.lock" make -s -C "$TOP" install \
	B="$(realpath -m --relative-base="$TOP" "$BUILD")" PREFIX=/usr DESTDIR="$TMP"
version=$(usr/bin/crest --version | cut -d ' ' -f 2)
mkdir dkms
# Under a name that no kernel of the host's has, DKMS makes no key to sign with. BTF needs pahole.
ok "DKMS builds the module for $(<"$kernel/release")" env MAKEFLAGS=CONFIG_DEBUG_INFO_BTF_MODULES= \
	dkms build "crest/$version" -k guest --kernelsourcedir "$kernel/headers" \
	--dkmstree "$TMP/dkms" --sourcetree "$TMP/usr/src" || finish
cp dkms/crest/"$version"/guest/*/module/crest.ko* .

in_guest steps --no-load
is "the card has no driver at first" "$(field before '.cards[].state')" no-driver
is "udev loads it, and gives the node to the group" "$(cat node.std*)" "root crest 660"
is "a member runs a job" "$(field member '.engine, .blocks')" "/dev/crest0 100"
says "a stranger is told how to join" stranger '^1 .*permission denied.*adduser USER crest'
finish
