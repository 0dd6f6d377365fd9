/* SPDX-License-Identifier: MIT */
/* What the fuzz targets share. They check with assert(). */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#undef NDEBUG
#include <assert.h>
#include <stdbool.h>

#include "kit/formats/format.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Put the bytes in a file in memory, and give its path. The next call replaces them. */
const char *fuzz_file(const uint8_t *data, size_t size);
/* Release it with free(). */
char *fuzz_text(const uint8_t *data, size_t size);

/* Read a file to its end in pieces of two sizes, which must give the same finite values. */
void fuzz_source(const char *path, const char *format, const struct grid *grid);
/* That, as samples, and as four symbols a block in each layout. */
void fuzz_array(const char *path, const char *format);

/* Whether a profile's text may ask for a grid that takes long to plan. */
bool fuzz_is_slow(const char *text);

#endif /* FUZZ_HARNESS_H */
