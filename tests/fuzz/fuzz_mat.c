// SPDX-License-Identifier: MIT
/* Crest's own checks of a MAT file. What passes them goes to libmatio, which is not fuzzed here. */
#include "harness.h"
#include "kit/formats/library.h"
#include "kit/formats/arrays/mat.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input;
	uint64_t variables;

	if (library_load(LIB_MATIO, "the input"))
		return 0;
	input_open_memory(&input, "the input", data, size);
	if (!mat_check_outline(&input, &variables) && !mat_check_contents(&input))
		assert(variables <= size);
	return 0;
}
