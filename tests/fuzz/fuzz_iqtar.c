// SPDX-License-Identifier: MIT
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_source(fuzz_file(data, size), "iqtar", NULL);
	return 0;
}
