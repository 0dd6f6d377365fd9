/* SPDX-License-Identifier: MIT */
/* On top of cmocka: cases made from tables, memory that goes with its case, and seeded data. */
#ifndef CREST_UNIT_H
#define CREST_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* The library has a macro of this name. Use check() instead. */
#undef fail

#define UNIT_POISON 0xff /* as floats, NaN */
#define UNIT_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Add a case, which gets @state. */
void unit_add(CMUnitTestFunction test, const void *state, const char *name, ...)
	__attribute__((format(printf, 3, 4)));
int unit_run(void);

#define UNIT_CASE(test) unit_add(test, NULL, #test)
/* A case for each row of a table. A row is a string, or starts with one, which names it. */
#define UNIT_ROWS(test, rows)                               \
	for (size_t row = 0; row < UNIT_COUNT(rows); row++) \
	unit_add(test, &(rows)[row], #test ": %s", *(const char *const *)&(rows)[row])

/* Fail with a message. Unlike cmocka's assertions, it is known not to return. */
#define check(condition, ...)                      \
	do {                                       \
		if (!(condition)) {                \
			print_error(__VA_ARGS__);  \
			print_error("\n");         \
			_fail(__FILE__, __LINE__); \
			abort();                   \
		}                                  \
	} while (0)

#define assert_near(got, wanted, tolerance)                                                        \
	do {                                                                                       \
		double got_ = (got), wanted_ = (wanted);                                           \
		check(__builtin_fabs(got_ - wanted_) <= (tolerance), "%s is %.9g, not %.9g", #got, \
		      got_, wanted_);                                                              \
	} while (0)

/* @text holds each of @words, which stand between bars. */
void unit_assert_words(const char *text, const char *words);
void unit_assert_poison(const void *data, size_t size);
/* The first @count bits from bit @a_offset of @a are those from bit @b_offset of @b. */
void unit_assert_bits(const void *a, size_t a_offset, const void *b, size_t b_offset, size_t count);

/* Call @release when the case ends, however it ends; the last given goes first. */
void unit_defer(void (*release)(void *), void *object);
/* Poisoned memory that lasts for the case. A fault follows its last byte. */
void *unit_alloc(size_t size);
void *unit_zeros(size_t size);

/* splitmix64: a number under @limit. */
uint32_t unit_draw_from(uint64_t *state, uint32_t limit);
/* These restart from the same seed in each case. */
uint32_t unit_draw(uint32_t limit);
uint8_t *unit_random_bytes(size_t size);
/* From -1 to 1. */
float *unit_random_floats(size_t count);

/* Most significant first. */
static inline unsigned int unit_bit(const void *bytes, size_t index)
{
	return ((const uint8_t *)bytes)[index / 8] >> (7 - index % 8) & 1;
}

#endif
