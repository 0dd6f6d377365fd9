// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "arena.h"

#define HUGE_PAGE (2 << 20)

static bool overflow(struct dp_arena *arena)
{
	arena->full = true;
	return dp_fail(arena->error, CREST_STATUS_OVER_LIMIT, "the profile needs more than %u MiB",
		       DP_MAX_MEMORY >> 20);
}

/* Each allocation starts with a link to the one before. */
void *dp_alloc(struct dp_arena *arena, uint64_t count, size_t size)
{
	uint64_t bytes = (count * size / DP_SCRATCH_ALIGN + 2) * DP_SCRATCH_ALIGN;
	void **link;

	if (count > DP_MAX_MEMORY || arena->memory + bytes > DP_MAX_MEMORY) {
		overflow(arena);
		return NULL;
	}
	link = aligned_alloc(DP_SCRATCH_ALIGN, bytes);
	if (!link) {
		dp_fail(arena->error, CREST_STATUS_NO_MEMORY, "out of memory");
		return NULL;
	}
	memset(link, 0, bytes);
	*link = arena->allocations;
	arena->allocations = link;
	arena->memory += bytes;
	return (char *)link + DP_SCRATCH_ALIGN;
}

void dp_arena_free(struct dp_arena *arena)
{
	while (arena->allocations) {
		void **link = arena->allocations;

		arena->allocations = *link;
		free(link);
	}
}

size_t dp_reserve(struct dp_arena *arena, size_t size)
{
	size_t offset = arena->scratch;

	arena->scratch += dp_round_up(size, DP_SCRATCH_ALIGN);
	return offset;
}

void dp_reserve_work(struct dp_arena *arena, size_t size)
{
	arena->work = MAX(arena->work, size);
}

bool dp_reserve_finish(struct dp_arena *arena, size_t *place)
{
	*place = dp_reserve(arena, arena->work);
	return arena->scratch <= DP_MAX_MEMORY || overflow(arena);
}

/* Small pages fall unevenly on the cache's sets, which costs a large block up to a fifth. */
void *dp_scratch_new(size_t size)
{
	void *scratch;

	if (size <= HUGE_PAGE / 2)
		return aligned_alloc(DP_SCRATCH_ALIGN, size);
	size = dp_round_up(size, HUGE_PAGE);
	scratch = aligned_alloc(HUGE_PAGE, size);
	if (scratch)
		madvise(scratch, size, MADV_HUGEPAGE);
	return scratch;
}
