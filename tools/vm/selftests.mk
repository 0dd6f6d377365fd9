# SPDX-License-Identifier: MIT
#
# The Makefile of Crest's selftests in a kernel tree. They need two cards.

CFLAGS += -O2 -Wall -pthread -D_GNU_SOURCE= -D_FILE_OFFSET_BITS=64
CFLAGS += -I../.. -I../../../../../include/uapi/misc
LDLIBS += -lm

TEST_GEN_PROGS := $(patsubst %.c,%,$(wildcard *_test.c))
LOCAL_HDRS := $(wildcard *.h)

include ../../lib.mk

$(TEST_GEN_PROGS): $(filter-out %_test.c,$(wildcard *.c))
