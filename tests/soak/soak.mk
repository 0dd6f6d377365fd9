# SPDX-License-Identifier: MIT

SOAK := $(B)/tests/soak/soak

$(SOAK): $(call objects,$(wildcard tests/soak/*.c)) $(B)/obj/kselftest.a $(B)/libdatapath.a
	$(link)

$(B)/guest-helpers tests: $(SOAK)

.PHONY: soak

soak: $(SOAK) ## inject FAULTS=1000000 faults under load, from SEED=1, on KERNEL=debug
	@CREST_TEST_KERNEL=$(or $(KERNEL),debug) tests/soak/run $(or $(FAULTS),1000000) $(or $(SEED),1)
