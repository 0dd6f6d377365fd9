// SPDX-License-Identifier: MIT
/* The metadata, then a zero byte and the samples. The two files need names, so they are real. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "kit/scope.h"

#define META "fuzz.sigmf-meta"
#define DATA "fuzz.sigmf-data"

static void save(const char *path, const uint8_t *data, size_t size)
{
	FILE *file = fopen(path, "we");

	if (!file || fwrite(data, 1, size, file) != size || fclose(file))
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t length = strnlen((const char *)data, size), start = length + (length < size);
	char *text = fuzz_text(data, length);
	bool slow = fuzz_is_slow(text);
	struct scope scope;

	free(text);
	if (slow)
		return -1;
	save(META, data, length);
	save(DATA, data + start, size - start);
	assert(!scope_enter(&scope, NULL));
	fuzz_source(META, "sigmf", NULL);
	scope_leave(&scope, 0, NULL);
	remove(META);
	remove(DATA);
	return 0;
}
