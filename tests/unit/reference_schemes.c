// SPDX-License-Identifier: MIT
/* The reference's schemes. Their defaults stand here again, so that a changed one fails a test. */
#include <math.h>

#include "reference.h"

/* k short inverse transforms, interleaved in time, then back to tones. */
static void tpfdm_apply(const struct reference *ref, uint64_t choice __attribute__((unused)),
			double complex *values)
{
	uint32_t size = ref->data_count, k = ref_option(ref, "k", 1), length = size / k;
	double complex parts[size];

	memcpy(parts, values, sizeof(parts));
	for (uint32_t part = 0; part < k; part++) {
		ref_dft(parts + part * length, length, 1, 1 / sqrt(length));
		for (uint32_t i = 0; i < length; i++)
			values[i * k + part] = parts[part * length + i];
	}
	ref_dft(values, size, -1, 1 / sqrt(size));
}

static void new_phases(struct reference *ref, uint64_t rows, uint32_t columns)
{
	ref->candidates = rows;
	ref->columns = columns;
	ref->phases = unit_alloc(rows * columns * sizeof(*ref->phases));
	ref->column = unit_alloc(ref->data_count * sizeof(*ref->column));
}

static void set_phase(struct reference *ref, uint64_t row, uint32_t column, uint32_t digit,
		      uint32_t w)
{
	ref->phases[row * ref->columns + column] = cexp(2 * M_PI * I * digit / w);
}

static void phases_apply(const struct reference *ref, uint64_t choice, double complex *values)
{
	for (uint32_t i = 0; i < ref->data_count; i++)
		values[i] *= ref->phases[choice * ref->columns + ref->column[i]];
}

static void slm_setup(struct reference *ref)
{
	uint32_t w = ref_option(ref, "w", 4);

	new_phases(ref, ref_option(ref, "u", 16), ref->data_count);
	for (uint32_t i = 0; i < ref->data_count; i++)
		ref->column[i] = i;
	for (uint64_t row = 0; row < ref->candidates; row++)
		for (uint32_t i = 0; i < ref->data_count; i++)
			set_phase(ref, row, i, row ? unit_draw_from(&ref->random, w) : 0, w);
}

static void pts_partition(struct reference *ref, uint32_t v)
{
	const char *name = ref_option_name(ref, "partition", "random");
	bool adjacent = !strcmp(name, "adjacent"), random = !strcmp(name, "random");
	uint32_t count = ref->data_count;

	check(adjacent || random || !strcmp(name, "interleaved"), "no reference for %s", name);
	for (uint32_t i = 0; i < count; i++)
		ref->column[i] = adjacent ? i * v / count : i % v;
	for (uint32_t left = count; random && left > 1; left--) {
		uint32_t other = unit_draw_from(&ref->random, left), moved = ref->column[other];

		ref->column[other] = ref->column[left - 1];
		ref->column[left - 1] = moved;
	}
}

static void pts_setup(struct reference *ref)
{
	uint32_t v = ref_option(ref, "v", 4), w = ref_option(ref, "w", 4);
	uint32_t trials = ref_option(ref, "u", 0);

	new_phases(ref, trials ?: llround(pow(w, v - 1)), v);
	pts_partition(ref, v);
	for (uint64_t row = 0; row < ref->candidates; row++) {
		uint64_t digits = row;

		set_phase(ref, row, 0, 0, w);
		for (uint32_t part = 1; part < v; part++, digits /= w)
			set_phase(ref, row, part,
				  trials && row ? unit_draw_from(&ref->random, w) : digits % w, w);
	}
}

static const struct ref_scheme schemes[] = {
	{ "ofdm", NULL, NULL },
	{ "tpfdm", NULL, tpfdm_apply },
	{ "slm", slm_setup, phases_apply },
	{ "pts", pts_setup, phases_apply },
};

const struct ref_scheme *ref_scheme_find(const char *name)
{
	size_t i = 0;

	while (i < UNIT_COUNT(schemes) && strcmp(schemes[i].name, name))
		i++;
	check(i < UNIT_COUNT(schemes), "the scheme %s has no reference", name);
	return &schemes[i];
}
