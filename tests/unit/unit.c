// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "unit.h"

#define MAX_CASES 65536
#define MAX_NAME 200
#define SEED 2024

struct deferred {
	struct deferred *next;
	void (*release)(void *object);
	void *object;
};

static struct CMUnitTest cases[MAX_CASES];
static char names[MAX_CASES][MAX_NAME];
static size_t case_count;
static struct deferred *deferred;
static uint64_t random_state = SEED;

static int end_case(void **state __attribute__((unused)))
{
	while (deferred) {
		struct deferred *first = deferred;

		deferred = first->next;
		first->release(first->object);
		free(first);
	}
	random_state = SEED;
	return 0;
}

void unit_add(CMUnitTestFunction test, const void *state, const char *name, ...)
{
	va_list args;

	check(case_count < MAX_CASES, "raise MAX_CASES");
	va_start(args, name);
	vsnprintf(names[case_count], MAX_NAME, name, args);
	va_end(args);
	/* A name is part of a line of TAP. */
	for (char *c = names[case_count]; *c; c++)
		if (*c < ' ' || *c == '#')
			*c = ' ';
	cases[case_count] =
		(struct CMUnitTest){ names[case_count], test, NULL, end_case, (void *)state };
	case_count++;
}

int unit_run(void)
{
	return !!_cmocka_run_group_tests("cases", cases, case_count, NULL, NULL);
}

void unit_assert_words(const char *text, const char *words)
{
	while (*words) {
		size_t length = strcspn(words, "|");

		check(memmem(text, strlen(text), words, length), "'%.*s' is not in: %s",
		      (int)length, words, text);
		words += length + !!words[length];
	}
}

void unit_assert_poison(const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		check(((const uint8_t *)data)[i] == UNIT_POISON, "byte %zu was written", i);
}

void unit_assert_bits(const void *a, size_t a_offset, const void *b, size_t b_offset, size_t count)
{
	for (size_t i = 0; i < count; i++)
		check(unit_bit(a, a_offset + i) == unit_bit(b, b_offset + i),
		      "bit %zu of %zu differs", i, count);
}

void unit_defer(void (*release)(void *), void *object)
{
	struct deferred *entry = malloc(sizeof(*entry));

	check(entry, "out of memory");
	*entry = (struct deferred){ deferred, release, object };
	deferred = entry;
}

/* A mapping starts with its own size. */
static void unmap(void *mapping)
{
	munmap(mapping, *(size_t *)mapping);
}

void *unit_alloc(size_t size)
{
	size_t page = sysconf(_SC_PAGESIZE), usable = roundup(size + sizeof(size_t), page);
	char *mapping = mmap(NULL, usable + page, PROT_READ | PROT_WRITE,
			     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	check(mapping != MAP_FAILED && !mprotect(mapping + usable, page, PROT_NONE),
	      "cannot map %zu bytes", size);
	*(size_t *)mapping = usable + page;
	unit_defer(unmap, mapping);
	return memset(mapping + usable - size, UNIT_POISON, size);
}

void *unit_zeros(size_t size)
{
	return memset(unit_alloc(size), 0, size);
}

uint32_t unit_draw_from(uint64_t *state, uint32_t limit)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return ((z ^ z >> 31) >> 32) * limit >> 32;
}

uint32_t unit_draw(uint32_t limit)
{
	return unit_draw_from(&random_state, limit);
}

uint8_t *unit_random_bytes(size_t size)
{
	uint8_t *bytes = unit_alloc(size);

	for (size_t i = 0; i < size; i++)
		bytes[i] = unit_draw(256);
	return bytes;
}

float *unit_random_floats(size_t count)
{
	float *values = unit_alloc(count * sizeof(*values));

	for (size_t i = 0; i < count; i++)
		values[i] = unit_draw(1 << 24) / (float)(1 << 23) - 1;
	return values;
}
