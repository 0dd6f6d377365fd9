/* SPDX-License-Identifier: MIT */
/* What --protect and --evm-map name: the symbols that must stay exact, and each one's limit. */
#ifndef KIT_MASK_H
#define KIT_MASK_H

#include "crest.h"
#include "input.h"

#define MASK_EXACT 255 /* as a class; there are so many others */

struct mask {
	uint8_t *marks; /* for the caller to free: a byte for each symbol */
	uint64_t blocks;
	bool bytes; /* the file has no shape, and goes block after block */
	struct input file; /* no longer open, but no output may take its place */

	/* Of a map, whose marks are places in this rising list of percentages. */
	float limits[MASK_EXACT];
	unsigned int class_count;
};

int mask_read(struct mask *mask, const char *path, const struct crest_shape *shape,
	      unsigned int layout);
int map_read(struct mask *map, const char *path, const struct crest_shape *shape,
	     unsigned int layout);
/* Make exact in @map what @mask marks. Each goes on repeating with its own period. */
int map_protect(struct mask *map, const struct mask *mask, uint32_t symbols);

#endif
