# SPDX-License-Identifier: MIT
# shellcheck shell=bash disable=SC2034 # for add-card and qemu
#
# The checkout's files that go into a tree of QEMU.

# shellcheck source=tools/vm/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

CARD_FILES=(
	"$TOP"/qemu-device/* "$TOP"/uapi/crest_{abi,regs}.h "$TOP/lib/datapath/datapath.h"
	"$BUILD/libdatapath.a"
)
QTEST_FILES=(
	"$TOP"/tests/qtest/{*.[ch],meson.build} "$TOP"/tests/kselftest/{*.h,rig.c} "$TOP"/uapi/*.h
)
