/* SPDX-License-Identifier: MIT */
/* The cards that the driver has bound. */
#ifndef CLI_CARDS_H
#define CLI_CARDS_H

#include "crest.h"

struct cards {
	struct crest_card *at; /* to be freed, even after a failure */
	unsigned int count;
};

int cards_find(struct cards *cards);

#endif /* CLI_CARDS_H */
