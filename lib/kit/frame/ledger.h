/* SPDX-License-Identifier: MIT */
/* Keeping each frame in its place, and the account of all of them. */
#ifndef KIT_LEDGER_H
#define KIT_LEDGER_H

#include "deframer.h"
#include "kit/json.h"

struct ledger {
	const struct layout *layout;
	uint8_t *zeros; /* for a frame */
	bool open; /* a transmission has started, and its last frame has not come */
	uint32_t expected; /* its next number */
	uint32_t place; /* the bytes of one of its full frames */
	const struct heard *waiting; /* NULL, or the frame that follows those that are owed */
	uint32_t owed;
	bool fills; /* zeros stand for it */
	uint64_t filled; /* frames given as zeros */
	bool warned;

	uint64_t whole, damaged, missing, blocks, bytes;
	double weight, signal, noise, error, sent, offset_tones, clock_weight, clock_ppm;
};

/* It needs freeing after a failure too. */
int ledger_init(struct ledger *ledger, const struct layout *layout);
void ledger_free(struct ledger *ledger);

/* Take a frame, which lasts until it has been given, with the @samples of the input so far. */
void ledger_add(struct ledger *ledger, const struct heard *heard, uint64_t samples);
/* False if there is nothing to give. */
bool ledger_give(struct ledger *ledger, struct crest_link_piece *piece);
/* The input has ended. */
void ledger_close(struct ledger *ledger);
void ledger_report(const struct ledger *ledger, json_t **report);

#endif
