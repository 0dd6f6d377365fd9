# SPDX-License-Identifier: MIT

# A yardstick gets the best that the compiler has for this CPU, or all of that but AVX-512.
YARDSTICKS := $(foreach name,yardstick clipper,$(B)/tests/bench/$(name) $(B)/tests/bench/$(name)-avx2)

$(filter %-avx2,$(YARDSTICKS)): private YARDSTICK_CFLAGS = -mno-avx512f
$(filter $(B)/tests/bench/yardstick%,$(YARDSTICKS)): tests/bench/yardstick.c
$(filter $(B)/tests/bench/clipper%,$(YARDSTICKS)): tests/bench/clipper.c
$(YARDSTICKS):
	$(call quiet,CC)
	$(Q)$(CC) -O3 -march=native -ffast-math $(YARDSTICK_CFLAGS) $(CREST_CFLAGS) $^ -lfftw3f -lm -o $@

$(B)/tests/bench/peak: tests/bench/peak.c
	$(call quiet,CC)
	$(Q)$(CC) -O2 -march=native -ffp-contract=fast $(CREST_CFLAGS) $^ -o $@

$(B)/tests/bench/subframe $(B)/tests/bench/ending: $(B)/%: $(B)/obj/%.o $(B)/libcrest.a
	$(link)

$(B)/obj/tests/bench/link.o: OBJ_CFLAGS = -Ilib/kit
$(B)/obj/tests/bench/link.o $(B)/tests/bench/link: private PACKAGES = $(KIT_PACKAGES)
$(B)/tests/bench/link: private CREST_LIBS += -lliquid
$(B)/tests/bench/link: $(B)/obj/tests/bench/link.o $(B)/libcrestkit.a $(B)/libcrest.a
	$(link)

.PHONY: bench

bench: ## measure the speed, on an idle machine; or only T='yardstick arithmetic presets waveforms receiver latency dvbt2 link python savings threads sizes guest sharing'
	@tools/deps build bench
	@tests/bench/run $(T)
