// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "tape.h"

#define MARGIN 4096 /* before a view, so that a small step back is free */
#define HELD (TAPE_VIEW + MARGIN)

static int start_again(struct tape *tape)
{
	tape->next = 0;
	if (tape->survey->copy)
		return spool_rewind(tape->survey->copy, 1);
	return source_rewind(tape->source, "--reference") ?:
		       source_skip(tape->source, tape->survey->offset);
}

static int read_on(struct tape *tape, float complex *samples, size_t count)
{
	struct spool *copy = tape->survey->copy;

	for (size_t got; count; count -= got, samples += got) {
		size_t size = count * COMPLEX_SIZE;
		int ret = copy ? spool_read(copy, samples, size, &got) :
				 source_read(tape->source, samples, size, &got);

		if (ret)
			return ret;
		if (!got)
			return kit_fail(
				"%s has shrunk while it was measured; wait until it is written",
				tape->source->input.name);
		got /= COMPLEX_SIZE;
		tape->next += got;
	}
	return 0;
}

static int load(struct tape *tape, int64_t first)
{
	int64_t kept = first >= tape->first ? MAX(tape->end - first, 0) : 0;
	int64_t from = MAX(first + kept, 0), to = MIN(first + HELD, tape_length(tape));
	int ret = from < to && from < tape->next ? start_again(tape) : 0;

	if (kept)
		memmove(tape->samples, tape->samples + (first - tape->first), kept * COMPLEX_SIZE);
	/* What is kept ends where reading stopped, so nothing is passed over beside it. */
	while (!ret && from < to && tape->next < from)
		ret = read_on(tape, tape->samples, MIN(from - tape->next, HELD));
	memset(tape->samples + kept, 0, (HELD - kept) * COMPLEX_SIZE);
	tape->first = first;
	tape->end = first + HELD;
	return ret || from >= to ? ret : read_on(tape, tape->samples + (from - first), to - from);
}

int tape_view(struct tape *tape, int64_t first, size_t count, const float complex **samples)
{
	int ret = 0;

	if (!tape->samples) {
		tape->samples = calloc(HELD, sizeof(*tape->samples));
		tape->next = INT64_MAX;
	}
	if (!tape->samples)
		return kit_fail_memory();
	if (first < tape->first || first + (int64_t)count > tape->end)
		ret = load(tape, first - MARGIN);
	*samples = tape->samples + (first - tape->first);
	return ret;
}

void tape_free(struct tape *tape)
{
	free(tape->samples);
}
