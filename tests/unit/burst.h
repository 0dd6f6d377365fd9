/* SPDX-License-Identifier: MIT */
/* The library's objects under test. They last for the case. */
#ifndef CREST_BURST_H
#define CREST_BURST_H

#include <errno.h>

#include "crest.h"
#include "unit.h"

/* Where every call of a test puts its error. */
extern struct crest_error unit_error;

#define assert_done(call) check((call) >= 0, "%s", unit_error.message)
/* The call returns @errno_code, and its message holds @words, as in unit_assert_words(). */
#define assert_fails(call, errno_code, words)                   \
	do {                                                    \
		unit_error = (struct crest_error){ 0 };         \
		assert_int_equal(-(call), errno_code);          \
		assert_int_equal(-unit_error.code, errno_code); \
		unit_assert_words(unit_error.message, words);   \
	} while (0)

struct crest_engine *unit_engine(const char *spec);
struct crest_profile *unit_profile(struct crest_engine *engine, const char *text);

/* Some blocks from block 0 on, with input that is the same for every burst of that length. */
struct burst {
	struct crest_engine *engine;
	struct crest_profile *profile;
	const struct crest_shape *shape;
	struct crest_job whole;
};

struct burst burst_new(const char *spec, const char *text, uint64_t blocks);
/* A new burst, sent in one job in the caller's thread. */
struct burst burst_sent(const char *text, uint64_t blocks, struct crest_result *result);
void burst_register(const struct burst *burst);
/* The job for up to @count blocks from @first on, cut as the manual says. */
struct crest_job burst_job(const struct burst *burst, uint64_t first, uint64_t count);
void burst_assert_same(const struct burst *a, const struct burst *b);

#endif
