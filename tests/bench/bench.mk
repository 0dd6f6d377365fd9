# SPDX-License-Identifier: MIT

# The yardstick gets the best that the compiler has for this CPU, or all of that but AVX-512.
$(B)/tests/bench/yardstick-avx2: private YARDSTICK_CFLAGS = -mno-avx512f
$(B)/tests/bench/yardstick $(B)/tests/bench/yardstick-avx2: tests/bench/yardstick.c
	$(call quiet,CC)
	$(Q)$(CC) -O3 -march=native -ffast-math $(YARDSTICK_CFLAGS) $(CREST_CFLAGS) $< -lfftw3f -lm -o $@

.PHONY: bench

bench: ## measure the speed, on an idle machine; or only T='yardstick savings threads sizes guest'
	@tools/deps build bench
	@tests/bench/run $(T)
