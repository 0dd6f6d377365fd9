// SPDX-License-Identifier: MIT
/* Bits, and samples with no header. */
#include "harness.h"
#include "report/message.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const formats[] = { "bits", "cf32", "cf64", "ci8", "ci16", "ci32" };
	const char *path = fuzz_file(data, size);

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		fuzz_source(path, formats[i], NULL);
	return 0;
}
