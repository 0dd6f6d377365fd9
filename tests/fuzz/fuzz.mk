# SPDX-License-Identifier: MIT

FUZZ_CC ?= clang
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
fuzz_objects = $(patsubst %.o,%.fuzz.o,$(1))

FUZZ_SRCS := $(wildcard tests/fuzz/fuzz_*.c)
FUZZERS := $(FUZZ_SRCS:%.c=$(B)/%)
FUZZ_SHARED := $(call objects,$(filter-out $(FUZZ_SRCS),$(wildcard tests/fuzz/*.c)))

$(B)/obj/%.fuzz.o $(FUZZERS): private override CC = $(FUZZ_CC)
$(B)/obj/%.fuzz.o $(FUZZERS): private override CFLAGS = $(FUZZ_CFLAGS)
$(B)/obj/%.fuzz.o $(FUZZERS): private PACKAGES = $(CLI_PACKAGES)
# ASan takes long over the buffers of a full line, and no input would reach their ends.
$(B)/obj/%.fuzz.o: OBJ_CFLAGS = -Itools/cli -Ilib/kit -DCSV_MAX_LINE=1024U
$(B)/obj/%.fuzz.o: %.c $(FLAGS)
	$(compile)

$(B)/obj/fuzz.a: $(call fuzz_objects,$(FUZZ_SHARED) $(filter-out %/cli/main.o,$(CLI_OBJS)) \
		$(KIT_OBJS) $(LIB_OBJS) $(SCALAR_OBJS)) $(CLI_LIST) $(B)/obj/kit.list $(LIB_LIST)
	$(archive)

# The vector kernels read no user's text and are slow to instrument, so they come as they are.
$(FUZZERS): $(B)/%: $(B)/obj/%.fuzz.o $(B)/obj/fuzz.a $(B)/libdatapath.a
	$(link)

.PHONY: fuzz

fuzz: $(FUZZERS) $(B)/crest ## fuzz each reader for SECONDS=600, or only T='npy profile'
	@tests/fuzz/run $(or $(SECONDS),600) $(T)
