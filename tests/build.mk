# SPDX-License-Identifier: MIT

UNIT_SRCS := $(wildcard tests/unit/test_*.c)
UNIT_SHARED := $(call objects,$(filter-out $(UNIT_SRCS),$(wildcard tests/unit/*.c)))
UNIT_TESTS := $(UNIT_SRCS:%.c=$(B)/%)

KSELFTEST_SRCS := $(wildcard tests/kselftest/*_test.c)
KSELFTEST_SHARED := $(call objects,$(filter-out $(KSELFTEST_SRCS),$(wildcard tests/kselftest/*.c)))
KSELFTESTS := $(KSELFTEST_SRCS:%.c=$(B)/%)

# Programs that the shell tests run.
HELPERS := $(patsubst %.c,$(B)/%,$(wildcard tests/cli/*.c tests/guest/*.c))

# Unit tests see every internal symbol, and take from the archives what they use.
$(B)/obj/cli.a: $(filter-out %/cli/main.o,$(CLI_OBJS)) $(CLI_LIST)
	$(archive)

$(B)/obj/lib.a: $(LIB_OBJS) $(DATAPATH_OBJS) $(call level_objects,wide) $(LIB_LIST)
	$(archive)

$(B)/obj/tests/unit/%.o: OBJ_CFLAGS = -Itools -Itools/cli
$(B)/obj/tests/unit/%.o: private PACKAGES = cmocka $(CLI_PACKAGES)
$(UNIT_TESTS): private PACKAGES = cmocka $(CLI_PACKAGES)
$(UNIT_TESTS): $(B)/%: $(B)/obj/%.o $(UNIT_SHARED) $(B)/obj/cli.a $(B)/obj/lib.a
	$(link)

$(B)/kselftest/kselftest_harness.h:
	$(call quiet,GEN)
	$(Q)dir=$$(tools/vm/kernel tools) && cp "$$dir"/tools/testing/selftests/*.h $(@D)

$(call objects,$(wildcard tests/kselftest/*.c)): $(B)/kselftest/kselftest_harness.h
$(B)/obj/tests/kselftest/%.o: OBJ_CFLAGS = -isystem $(B)/kselftest
$(KSELFTESTS): $(B)/%: $(B)/obj/%.o $(KSELFTEST_SHARED) $(B)/libcrest.a
	$(link)

$(HELPERS): $(B)/%: $(B)/obj/%.o $(B)/libcrest.a
	$(link)

.PHONY: check check-unit check-cli check-guest lint tests

tests: all $(UNIT_TESTS) $(KSELFTESTS) $(HELPERS) ## build the tests and run none

check: ## every test and linter; or only T='tests/cli/tx.sh tests/unit/test_fft.c'
	@$(if $(T),,tools/deps)
	@tests/run $(T)

check-unit: ## the unit tests
	@tests/run unit

check-cli: ## the command's tests, on the soft engine
	@tests/run cli

check-guest: ## the kselftests and the other tests that boot the guest
	@tests/run kselftest guest

lint: ## the linters, on every file or on F='lib/engine.c tools/demo'
	@tools/lint $(F)
