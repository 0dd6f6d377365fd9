// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "spelling.h"

#define MAX_EDITS 2

/* Letters to add, drop, change or swap; anything over @budget comes as @budget + 1. */
static unsigned int edits(const char *a, const char *b, unsigned int budget)
{
	unsigned int best = budget;

	for (; *a && tolower((unsigned char)*a) == *b; a++)
		b++;
	if (!*a || !*b)
		return MIN(strlen(a) + strlen(b), budget + 1);
	if (!budget)
		return 1;
	for (int i = 0; i < 4; i++) {
		static const int from_a[] = { 1, 0, 1, 2 }, from_b[] = { 0, 1, 1, 2 };
		unsigned int rest;

		if (from_a[i] == 2 && (a[0] != b[1] || a[1] != b[0]))
			continue;
		rest = edits(a + from_a[i], b + from_b[i], budget - 1);
		best = MIN(best, rest);
	}
	return best + 1;
}

void spelling_offer(struct spelling *spelling, const char *name)
{
	size_t length = strlen(spelling->word);
	unsigned int budget = length > 4 ? MAX_EDITS : length > 1;
	unsigned int distance = edits(spelling->word, name, budget);
	/* An abbreviation, or a longer form: --over, --modulation. */
	size_t common = MIN(length, strlen(name));

	if (distance > budget && (common < 3 || strncasecmp(spelling->word, name, common)))
		return;
	if (!spelling->best || distance < spelling->distance) {
		spelling->best = name;
		spelling->distance = distance;
	}
}
