/* SPDX-License-Identifier: MIT */
/* What --protect names: the symbols that --cfr must leave exact. */
#ifndef KIT_MASK_H
#define KIT_MASK_H

#include "crest.h"
#include "input.h"

struct mask {
	uint8_t *marks; /* for the caller to free: a byte for each symbol */
	uint64_t blocks;
	bool bytes; /* the file has no shape, and goes block after block */
	struct input file; /* no longer open, but no output may take its place */
};

int mask_read(struct mask *mask, const char *path, const struct crest_shape *shape,
	      unsigned int layout);

#endif /* KIT_MASK_H */
