#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Build the qtest against QEMU's libqtest, and run it on this checkout's model.
# Arguments go to GLib's test runner: -l lists the cases, and -p PATH picks some.

# shellcheck source=tools/vm/common.sh
. "$(dirname "$0")/../../tools/vm/common.sh"

QTEST_QEMU_BINARY=./qemu-system-x86_64
export QTEST_QEMU_BINARY

qemu=$("$TOP/tools/vm/qemu" --qtest)
cd "${qemu%/*}" || exit
exec ./crest-test --tap "$@"
