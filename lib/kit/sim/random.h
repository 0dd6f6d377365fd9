/* SPDX-License-Identifier: MIT */
/* Seeded data that can be entered anywhere, so that no result depends on how a run is cut. */
#ifndef KIT_RANDOM_H
#define KIT_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/*
 * A seed names an endless stream of bytes, in which blocks follow each other as in a file.
 * Give @count of its words, from word @first on, in the same byte order on every machine.
 */
void random_fill(uint64_t *words, size_t count, uint64_t seed, uint64_t first);
/* The same by bytes, at any alignment. */
void random_bytes(void *data, size_t size, uint64_t seed, uint64_t first);

#endif /* KIT_RANDOM_H */
