# SPDX-License-Identifier: MIT

UNIT_SRCS := $(wildcard tests/unit/test_*.c)
UNIT_SHARED := $(call objects,$(filter-out $(UNIT_SRCS),$(wildcard tests/unit/*.c)))
UNIT_TESTS := $(UNIT_SRCS:%.c=$(B)/%)

KSELFTEST_SRCS := $(wildcard tests/kselftest/*_test.c)
KSELFTEST_SHARED := $(call objects,$(filter-out $(KSELFTEST_SRCS),$(wildcard tests/kselftest/*.c)))
KSELFTESTS := $(KSELFTEST_SRCS:%.c=$(B)/%)

# Programs that the shell tests run.
CLI_HELPERS := $(patsubst %.c,$(B)/%,$(wildcard tests/cli/*.c))
GUEST_HELPERS := $(patsubst %.c,$(B)/%,$(wildcard tests/guest/*.c))

# Unit tests see every internal symbol, and take from the archives what they use.
$(B)/obj/kit.a: $(KIT_OBJS) $(B)/obj/kit.list
	$(archive)

$(B)/obj/lib.a: $(LIB_OBJS) $(DATAPATH_OBJS) $(call level_objects,wide) $(LIB_LIST)
	$(archive)

$(B)/obj/tests/unit/%.o: private PACKAGES = cmocka $(KIT_PACKAGES)
# cmocka 2 deprecates assertions whose successors cmocka 1 lacks. The spelling is cmocka's.
$(B)/obj/tests/unit/%.o: OBJ_CFLAGS = -DCMOCKA_DISABLE_DEPRECTATION_WARNINGS
$(UNIT_TESTS): private PACKAGES = cmocka $(KIT_PACKAGES)
$(UNIT_TESTS): $(B)/%: $(B)/obj/%.o $(UNIT_SHARED) $(B)/obj/kit.a $(B)/obj/lib.a
	$(link)

$(B)/kselftest/kselftest_harness.h:
	$(call quiet,GEN)
	$(Q)dir=$$(tools/vm/kernel tools) && cp "$$dir"/tools/testing/selftests/*.h $(@D)

$(call objects,$(wildcard tests/kselftest/*.c)): $(B)/kselftest/kselftest_harness.h
$(B)/obj/tests/kselftest/%.o: OBJ_CFLAGS = -isystem $(B)/kselftest
$(KSELFTESTS): $(B)/%: $(B)/obj/%.o $(KSELFTEST_SHARED) $(B)/libcrest.a
	$(link)

$(B)/obj/kselftest.a: $(KSELFTEST_SHARED)
	$(archive)

$(CLI_HELPERS): $(B)/%: $(B)/obj/%.o $(B)/libcrest.a
	$(link)

$(GUEST_HELPERS): $(B)/%: $(B)/obj/%.o $(B)/obj/kselftest.a $(B)/libcrest.a
	$(link)

.PHONY: check check-full check-unit check-cli check-qtest check-guest check-sanitizers lint tests
.PHONY: check-host check-python check-release check-ports record
.PHONY: $(addprefix $(B)/,cli-helpers guest-helpers matrix-helpers python)

$(B)/python: python
$(B)/cli-helpers: $(CLI_HELPERS)
$(B)/guest-helpers: $(GUEST_HELPERS) $(patsubst %,$(B)/tests/unit/test_lib_%,stream reducer limits lifetime cancel)

# The asm/ headers serve both widths. Debian's link to them comes with gcc-multilib, which would
# remove every cross compiler.
$(B)/matrix-helpers: $(patsubst %,$(B)/tests/kselftest/%_test,alignment job register)
	$(Q)$(MAKE) B=$(B)/m32 LEVELS=generic CFLAGS='-O2 -m32 -msse2 -mfpmath=sse' LDFLAGS= \
		CPPFLAGS='-idirafter /usr/include/$(shell $(CC) -print-multiarch)' \
		$(B)/m32/tests/guest/stream \
		$(patsubst %,$(B)/m32/tests/kselftest/%_test,alignment buffer ioctl job register stats)

tests: all $(UNIT_TESTS) $(KSELFTESTS) $(CLI_HELPERS) $(GUEST_HELPERS) ## build the tests and run none

# $(call on_kernels,NAMES): those, unless the user has named others
on_kernels = CREST_TEST_KERNEL='$(or $(CREST_TEST_KERNEL),$(1))'

check: ## the tests and linters, on Debian's own kernel and its newest; or only T='tests/cli/pipes.sh unit'
	@$(if $(T),,tools/deps)
	@$(call on_kernels,stock new) tests/run $(T)

check-full: ## those at their full length, on the debug kernel too, the sanitizers and the ports; or only T=
	@$(if $(T),,tools/deps && tools/deps ports)
	@$(call on_kernels,debug stock new) CREST_TEST_FULL=1 tests/run $(or $(T),all sanitizers ports)

check-host: ## the unit tests and the command's, which need neither a guest nor Debian
	@tools/deps build host
	@tests/run unit cli

check-unit: ## the unit tests
	@tests/run unit

check-cli: ## the command's tests, on the soft engine
	@tests/run cli

check-python: ## the tests of the Python package and the GNU Radio blocks, on the soft engine
	@tests/run python

check-qtest: ## the model's tests, with no driver
	@tests/run qtest

check-guest: ## the kselftests and the other tests that boot the guest
	@$(call on_kernels,stock new) tests/run kselftest guest

check-sanitizers: ## the library's and the command's tests under ASan, UBSan and TSan
	@tests/run sanitizers

check-release: ## the recorded interfaces, the fixtures, the installation, the packages and the manual
	@tests/run release

check-ports: ## the library's and the command's tests with clang, and for arm64 under qemu-user
	@tools/deps build check ports
	@TIMEOUT=$(or $(TIMEOUT),3600) tests/run ports

record: all ## add new interfaces to the record of those that must stay
	@tests/release/interfaces.sh --record

lint: ## the linters, on every file or on F='lib/engine tools/demo'
	@tools/lint $(F)

include tests/bench/bench.mk tests/fuzz/fuzz.mk tests/soak/soak.mk
