#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The driver in a kernel's tree, and that the debug kernel's checkers are heard.
# Kernels: debug

. "$(dirname "$0")/../tap.sh"

linux=$("$TOP/tools/vm/kernel" debug)

run "$TOP/tools/vm/add-driver" "$TMP"
like "add-driver refuses what is no kernel tree" "$status $stderr" '^1 .*not a source tree of Linux'
ok "a shadow of the tree is made" "$TOP/tools/vm/shadow-tree" "$linux/headers" tree
ok "add-driver takes it" "$TOP/tools/vm/add-driver" tree
touch tree/drivers/misc/crest/gone.c
ok "and takes it again" "$TOP/tools/vm/add-driver" tree
is "three files have one line each" \
	"$(cd tree && grep -ch crest drivers/misc/{Kconfig,Makefile} tools/testing/selftests/Makefile | xargs)" "1 1 1"
ok "a file that the driver no longer has is removed" test ! -e tree/drivers/misc/crest/gone.c
ok "the selftests build in the tree" env -u MAKEFLAGS make -C tree/tools/testing/selftests/drivers/crest

mkdir leak
echo 'obj-m := leak.o' >leak/Kbuild
cat >leak/leak.c <<'END'
#include <linux/module.h>
#include <linux/slab.h>

static int __init leak_some(void)
{
	for (int i = 0; i < 4; i++)
		if (!kzalloc(1000, GFP_KERNEL))
			return -ENOMEM;
	return 0;
}
module_init(leak_some);
MODULE_LICENSE("Dual MIT/GPL");
END
ok "a module that leaks builds" env -u MAKEFLAGS make -C "$linux/headers" M="$TMP/leak" modules

cat >script <<'END'
cat /proc/sys/kernel/tainted >tainted
tree/tools/testing/selftests/drivers/crest/stats_test >selftest 2>&1
echo $? >selftest.status
insmod leak/leak.ko
END
run crest-vm --kernel debug --memory 512M --cards 2 --timeout 900 -- bash script
is "the driver does not taint the kernel, as one from outside its tree would" "$(<tainted)" 0
is "a selftest from the tree passes" "$(<selftest.status)" 0
like "a leak fails the run, and is shown" "$status $stderr" '^125 .*unreferenced object.*comm "insmod"'

run crest-vm --kernel debug --memory 512M --timeout 900 -- sh -c 'echo off >/sys/kernel/debug/kmemleak'
like "so does a checker that is off" "$status $stderr" '^125 .*kmemleak is off'

is "the cache is as it was" "$(find "$linux" -newer "$linux/.done")" ""
finish
