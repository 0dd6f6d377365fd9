// SPDX-License-Identifier: MIT
/* Any archive: each member in order and by seeks, and then the whole as a SigMF archive. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "kit/formats/archive/archive.h"
#include "kit/scope.h"

/* A few bytes may stand for gigabytes, which only take time. */
#define LARGEST_MEMBER (1U << 18)

static int check_member(void *archive, const struct archive_member *member)
{
	static char whole[LARGEST_MEMBER + 1], part[INPUT_MAX_PEEK];
	struct input input;
	size_t size, got;
	int ret = 0;

	if (member->size > LARGEST_MEMBER)
		return 1;
	if (!archive_open_member(&input, archive, member) &&
	    !input_read(&input, whole, sizeof(whole), 1, &size)) {
		assert(size == member->size);
		for (size_t at = size; at; at /= 16) {
			assert(!input_seek(&input, at - 1));
			assert(!input_peek(&input, part, sizeof(part), &got));
			assert(got && !memcmp(part, whole + at - 1, got));
		}
		whole[size] = '\0';
		ret = fuzz_is_slow(whole);
	}
	input_close(&input);
	return ret;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input archive;
	struct scope scope;

	assert(!scope_enter(&scope, NULL));
	input_open_memory(&archive, "archive", data, size);
	if (archive_each(&archive, check_member, &archive) <= 0)
		fuzz_source(fuzz_file(data, size), "sigmf-archive", NULL);
	scope_leave(&scope, 0, NULL);
	return 0;
}
