// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "cards.h"
#include "report/message.h"

int cards_find(struct cards *cards)
{
	struct crest_error error;

	*cards = (struct cards){ 0 };
	/* A card may arrive between counting and listing. */
	for (;;) {
		int count = crest_card_list(cards->at, cards->count, &error);
		bool fits = (unsigned int)count <= cards->count;

		if (count < 0)
			return fail_library(&error);
		cards->count = count;
		if (fits)
			return 0;
		free(cards->at);
		cards->at = calloc(count, sizeof(*cards->at));
		if (!cards->at)
			return fail_memory();
	}
}
