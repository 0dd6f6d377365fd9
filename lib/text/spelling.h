/* SPDX-License-Identifier: MIT */
/* Finding what a misspelt word was meant to be. Start with only @word set, and offer each name. */
#ifndef CREST_SPELLING_H
#define CREST_SPELLING_H

struct spelling {
	const char *word;
	const char *best; /* NULL while nothing is near */
	unsigned int distance;
};

void spelling_offer(struct spelling *spelling, const char *name);

#endif /* CREST_SPELLING_H */
