// SPDX-License-Identifier: MIT
#include "harness.h"
#include "kit/formats/records.h"

#define CANDIDATES 16

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* The size decides whether the rows or the blocks run out first. */
	size_t blocks = size % 2 ? size : 2;
	struct records_reader reader = {};
	int ret = records_open(&reader, fuzz_file(data, size), CANDIDATES);

	for (size_t i = 0; !ret && i < blocks; i++) {
		struct crest_block record;

		ret = records_read(&reader, &record, 1);
		assert(ret || record.choice < CANDIDATES);
	}
	if (!ret)
		records_finish(&reader);
	records_close(&reader);
	return 0;
}
