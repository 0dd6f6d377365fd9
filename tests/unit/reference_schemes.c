// SPDX-License-Identifier: MIT
/* The reference's schemes. Their defaults stand here again, so that a changed one fails a test. */
#include <math.h>

#include "reference.h"

static bool option_is(const struct reference *ref, const char *name, const char *value)
{
	return !strcmp(ref_option_name(ref, name, ""), value);
}

static void dft_apply(const struct reference *ref, uint64_t choice __attribute__((unused)),
		      double complex *values)
{
	double a = (double)ref_option(ref, "shape", 0) / CREST_OPTION_UNIT;
	uint32_t count = ref->data_count;
	double complex in[count];

	memcpy(in, values, sizeof(in));
	for (uint32_t i = 0; i < count; i++)
		values[i] = in[i] - a * (in[(i + 1) % count] + in[(i + count - 1) % count]);
	ref_dft(values, count, -1, 1 / sqrt(count * (1 + 2 * a * a)));
}

static void times_matrix(double complex *values, uint32_t size,
			 double (*entry)(uint32_t row, uint32_t column, uint32_t size))
{
	double complex in[size];

	memcpy(in, values, sizeof(in));
	for (uint32_t row = 0; row < size; row++) {
		values[row] = 0;
		for (uint32_t column = 0; column < size; column++)
			values[row] += in[column] * entry(row, column, size);
	}
}

static double hartley(uint32_t row, uint32_t column, uint32_t size)
{
	double angle = 2 * M_PI * (row * column % size) / size;

	return (cos(angle) + sin(angle)) / sqrt(size);
}

static double walsh(uint32_t row, uint32_t column, uint32_t size)
{
	return (__builtin_popcount(row & column) % 2 ? -1 : 1) / sqrt(size);
}

static void dht_apply(const struct reference *ref, uint64_t choice __attribute__((unused)),
		      double complex *values)
{
	times_matrix(values, ref->data_count, hartley);
}

static void wht_apply(const struct reference *ref, uint64_t choice __attribute__((unused)),
		      double complex *values)
{
	times_matrix(values, ref->data_count, walsh);
}

/* k short inverse transforms, interleaved in time, then back to tones. */
static void tpfdm_apply(const struct reference *ref, uint64_t choice __attribute__((unused)),
			double complex *values)
{
	uint32_t size = ref->data_count, k = ref_option(ref, "k", 1), length = size / k;
	double complex parts[size];

	memcpy(parts, values, sizeof(parts));
	if (!ref_option(ref, "twiddle", 1)) {
		/* Simplified: each k neighbours are transformed, and spread over the band. */
		for (uint32_t group = 0; group < length; group++) {
			ref_dft(parts + group * k, k, -1, 1 / sqrt(k));
			for (uint32_t i = 0; i < k; i++)
				values[i * length + group] = parts[group * k + i];
		}
		return;
	}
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

static void random_phases(struct reference *ref, uint32_t columns)
{
	uint32_t w = ref_option(ref, "w", 4);

	new_phases(ref, ref_option(ref, "u", 16), columns);
	for (uint64_t row = 0; row < ref->candidates; row++)
		for (uint32_t i = 0; i < columns; i++)
			set_phase(ref, row, i, row ? unit_draw_from(&ref->random, w) : 0, w);
}

static void slm_setup(struct reference *ref)
{
	random_phases(ref, ref->data_count);
	ref->column = unit_alloc(ref->data_count * sizeof(*ref->column));
	for (uint32_t i = 0; i < ref->data_count; i++)
		ref->column[i] = i;
	for (uint64_t row = 0; option_is(ref, "set", "hadamard") && row < ref->candidates; row++)
		for (uint32_t i = 0; i < ref->data_count; i++)
			set_phase(ref, row, i, __builtin_popcount(row & i), 2);
}

static void twostage_setup(struct reference *ref)
{
	uint32_t copies = ref->params->desc.repeat;

	random_phases(ref, ref->data_count / copies + copies);
}

static void twostage_apply(const struct reference *ref, uint64_t choice, double complex *values)
{
	const double complex *row = ref->phases + choice * ref->columns;

	for (uint32_t i = 0; i < ref->data_count; i++) {
		uint32_t copy = i / ref->symbols;

		values[i] = (copy % 2 ? -conj(values[i]) : values[i]) * row[i % ref->symbols] *
			    row[ref->symbols + copy];
	}
}

static uint32_t *shuffled(struct reference *ref, uint32_t count)
{
	uint32_t *order = unit_alloc(count * sizeof(*order));

	for (uint32_t i = 0; i < count; i++)
		order[i] = i;
	for (uint32_t left = count; left > 1; left--) {
		uint32_t other = unit_draw_from(&ref->random, left), moved = order[other];

		order[other] = order[left - 1];
		order[left - 1] = moved;
	}
	return order;
}

/* Write a shift register's output until it is back at its start; returns the period. */
static uint32_t run_register(uint8_t *out, uint32_t taps, uint32_t size)
{
	uint32_t state = 1, period = 0;

	do {
		out[period++] = state & 1;
		state = state >> 1 | (__builtin_parity(state & taps) ? size / 2 : 0);
	} while (state != 1);
	return period;
}

/* From the first m-sequence of size - 1 bits, at the shift that decimation by 2 leaves alone. */
static uint32_t *m_partition(uint32_t size, uint32_t v)
{
	uint32_t *parts = unit_zeros(size * sizeof(*parts)), period = size - 1, shift = 0;
	uint8_t *m = unit_alloc(size);

	for (uint32_t taps = 1; run_register(m, taps, size) != period;)
		taps += 2;
	for (uint32_t i = 0; i < period; i++) {
		if (m[(shift + i) % period] != m[(shift + 2 * i) % period]) {
			shift++;
			i = 0;
		}
	}
	for (uint32_t i = 0; i < period; i++)
		for (uint32_t bit = 0; 1U << bit < v; bit++)
			parts[1 + i] |= m[(shift + i + bit) % period] << bit;
	return parts;
}

static void pts_partition(struct reference *ref, uint32_t v)
{
	uint32_t count = ref->data_count, period = 0, *table = NULL;
	bool adjacent = option_is(ref, "partition", "adjacent");

	if (option_is(ref, "partition", "mseq"))
		period = ref->fft;
	else if (option_is(ref, "partition", "comb"))
		period = 1U << ref_option(ref, "rest", 5);
	else if (!adjacent && !option_is(ref, "partition", "interleaved"))
		table = shuffled(ref, count);
	if (period)
		table = m_partition(period, v);
	ref->column = unit_alloc(count * sizeof(*ref->column));
	for (uint32_t i = 0; i < count; i++) {
		if (table)
			ref->column[i] = table[period ? ref->data[i] % period : i] % v;
		else
			ref->column[i] = adjacent ? i * v / count : i % v;
	}
}

static void weightings(struct reference *ref, uint32_t v)
{
	uint32_t w = ref_option(ref, "w", 4), trials = ref_option(ref, "u", 0);

	new_phases(ref, trials ?: llround(pow(w, v - 1)), v);
	for (uint64_t row = 0; row < ref->candidates; row++) {
		uint64_t digits = row;

		set_phase(ref, row, 0, 0, w);
		for (uint32_t part = 1; part < v; part++, digits /= w)
			set_phase(ref, row, part,
				  trials && row ? unit_draw_from(&ref->random, w) : digits % w, w);
	}
}

static void pts_setup(struct reference *ref)
{
	pts_partition(ref, ref_option(ref, "v", 4));
	weightings(ref, ref_option(ref, "v", 4));
}

static void lcpts_setup(struct reference *ref)
{
	ref->column = m_partition(ref->fft, ref_option(ref, "v", 4));
	weightings(ref, ref_option(ref, "v", 4));
}

/* The early stages leave the transforms of the residue classes, in bit-reversed order. */
static void lcpts_finish(const struct reference *ref, uint64_t choice, double complex *bins)
{
	uint32_t classes = 1U << ref_option(ref, "rest", 5), size = ref->fft / classes;
	const double complex *row = ref->phases + choice * ref->columns;
	double complex values[size];

	for (uint32_t place = 0; place < classes; place++) {
		uint32_t residue = 0;

		for (uint32_t bit = 1; bit < classes; bit *= 2)
			residue = 2 * residue + !!(place & bit);
		for (uint32_t i = 0; i < size; i++)
			values[i] = bins[residue + i * classes];
		ref_dft(values, size, 1, 1.0 / size);
		for (uint32_t i = 0; i < size; i++)
			values[i] *= row[ref->column[place * size + i]];
		ref_dft(values, size, -1, 1);
		for (uint32_t i = 0; i < size; i++)
			bins[residue + i * classes] = values[i];
	}
}

/* The place among the data tones of the option at's entry @index. */
static uint32_t named_place(const struct reference *ref, uint32_t index)
{
	uint32_t bin = (ref->params->scheme_tones.at[index] + ref->fft) % ref->fft, place = 0;

	while (ref->data[place] != bin)
		place++;
	return place;
}

static void spr_setup(struct reference *ref)
{
	uint32_t named = ref->params->scheme_tones.count, p = named ?: ref_option(ref, "p", 8);
	uint32_t w = ref_option(ref, "w", 2);

	ref->turning = unit_alloc(p * sizeof(*ref->turning));
	ref->turning_count = p;
	ref->signs = w / 2;
	ref->candidates = 1ULL << p * ref->signs;
	ref->greedy_radix = option_is(ref, "search", "greedy") ? w : 0;
	for (uint32_t i = 0; i < p; i++)
		ref->turning[i] = named ? named_place(ref, i) : i * ref->data_count / p;
}

static void spr_apply(const struct reference *ref, uint64_t choice, double complex *values)
{
	uint32_t w = 1U << ref->signs;

	for (uint32_t i = 0; i < ref->turning_count; i++, choice /= w)
		values[ref->turning[i]] *= cexp(2 * M_PI * I * (choice % w) / w);
}

static double option_number(const struct reference *ref, const char *name)
{
	return (double)ref_option(ref, name, CREST_OPTION_UNIT) / CREST_OPTION_UNIT;
}

static void ti_setup(struct reference *ref)
{
	ref->columns = ref->real ? 4 : 8;
	ref->candidates = 1 + ref->columns * ref->data_count;
}

static void ti_apply(const struct reference *ref, uint64_t choice, double complex *values)
{
	static const double complex moves[] = { 1, -1, I, -I, 1 + I, 1 - I, -1 + I, -1 - I };
	double points = 1 << ref->params->desc.symbol_bits;
	double step = option_number(ref, "a") * 2 * sqrt(points) / sqrt(2 * (points - 1) / 3);

	if (choice)
		values[(choice - 1) / ref->columns] += step * moves[(choice - 1) % ref->columns];
}

/* Each doubling is (A A; A B), where B is -A or else A's conjugate transpose. */
static void tr_matrix(struct reference *ref, size_t r)
{
	bool hadamard = option_is(ref, "set", "hadamard");
	double complex *a;

	new_phases(ref, r, r);
	a = ref->phases;
	a[0] = 1;
	a[1] = hadamard ? 1 : -1;
	a[r] = hadamard ? 1 : I;
	a[r + 1] = hadamard ? -1 : -I;
	for (size_t n = 2; n < r; n *= 2) {
		for (size_t i = 0; i < n * n; i++) {
			size_t y = i / n, x = i % n;

			a[y * r + n + x] = a[(n + y) * r + x] = a[y * r + x];
			a[(n + y) * r + n + x] = hadamard ? -a[y * r + x] : conj(a[x * r + y]);
		}
	}
}

static void tr_setup(struct reference *ref)
{
	uint32_t named = ref->params->scheme_tones.count, r = named ?: ref_option(ref, "r", 16);
	uint32_t count = ref->data_count, *order = shuffled(ref, count);
	bool *taken = unit_zeros(count);

	ref->reserved = unit_alloc(r * sizeof(*ref->reserved));
	for (uint32_t i = 0; i < r; i++)
		taken[named ? named_place(ref, i) : order[i]] = true;
	for (uint32_t i = 0; i < named; i++)
		ref->reserved[ref->reserved_count++] = ref->data[named_place(ref, i)];
	ref->data_count = 0;
	for (uint32_t i = 0; i < count; i++) {
		if (!taken[i])
			ref->data[ref->data_count++] = ref->data[i];
		else if (!named)
			ref->reserved[ref->reserved_count++] = ref->data[i];
	}
	tr_matrix(ref, r);
}

static void tr_finish(const struct reference *ref, uint64_t choice, double complex *bins)
{
	double amplitude = option_number(ref, "amp");

	for (uint32_t i = 0; i < ref->reserved_count; i++)
		bins[ref->reserved[i]] = amplitude * ref->phases[choice * ref->columns + i];
}

static const struct ref_scheme schemes[] = {
	{ "ofdm", NULL, NULL, NULL },
	{ "tpfdm", NULL, tpfdm_apply, NULL },
	{ "dft", NULL, dft_apply, NULL },
	{ "dht", NULL, dht_apply, NULL },
	{ "wht", NULL, wht_apply, NULL },
	{ "slm", slm_setup, phases_apply, NULL },
	{ "twostage", twostage_setup, twostage_apply, NULL },
	{ "pts", pts_setup, phases_apply, NULL },
	{ "lcpts", lcpts_setup, NULL, lcpts_finish },
	{ "spr", spr_setup, spr_apply, NULL },
	{ "ti", ti_setup, ti_apply, NULL },
	{ "tr", tr_setup, NULL, tr_finish },
};

const struct ref_scheme *ref_scheme_find(const char *name)
{
	size_t i = 0;

	while (i < UNIT_COUNT(schemes) && strcmp(schemes[i].name, name))
		i++;
	check(i < UNIT_COUNT(schemes), "the scheme %s has no reference", name);
	return &schemes[i];
}
