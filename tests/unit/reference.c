// SPDX-License-Identifier: MIT
/* The reference's grid, mapping and framing. */
#include <math.h>

#include "reference.h"

static const struct dp_option *find_option(const struct reference *ref, const char *name,
					   int64_t *value)
{
	const struct crest_profile_desc *desc = &ref->params->desc;
	const struct dp_scheme_info *info = dp_scheme_info(desc->scheme);

	for (unsigned int i = 0; i < info->option_count; i++) {
		if (desc->options.given >> i & 1 && !strcmp(info->options[i].name, name)) {
			*value = desc->options.value[i];
			return &info->options[i];
		}
	}
	return NULL;
}

int64_t ref_option(const struct reference *ref, const char *name, int64_t fallback)
{
	find_option(ref, name, &fallback);
	return fallback;
}

const char *ref_option_name(const struct reference *ref, const char *name, const char *fallback)
{
	int64_t value = 0;
	const struct dp_option *option = find_option(ref, name, &value);

	return option ? option->names[value] : fallback;
}

/* Split by the least prime factor. @roots has a turn in @size x @stride steps. */
static void transform(double complex *out, const double complex *in, size_t size, size_t stride,
		      const double complex *roots)
{
	size_t radix = 2, part;

	if (size == 1) {
		*out = *in;
		return;
	}
	while (size % radix)
		radix++;
	part = size / radix;
	for (size_t r = 0; r < radix; r++)
		transform(out + r * part, in + r * stride, part, stride * radix, roots);
	for (size_t k = 0; k < part; k++) {
		double complex column[radix];

		if (radix == 2) {
			double complex odd = out[part + k] * roots[k * stride];

			out[part + k] = out[k] - odd;
			out[k] += odd;
			continue;
		}
		for (size_t r = 0; r < radix; r++)
			column[r] = out[r * part + k];
		for (size_t bin = k; bin < size; bin += part) {
			out[bin] = 0;
			for (size_t r = 0; r < radix; r++)
				out[bin] += column[r] * roots[r * bin % size * stride];
		}
	}
}

/* Those of the last size and sign are kept: they take longer than a transform. */
static const double complex *roots_of(size_t size, int sign)
{
	static double complex *roots;
	static size_t kept_size;
	static int kept_sign;

	if (roots && size == kept_size && sign == kept_sign)
		return roots;
	free(roots);
	roots = calloc(size, sizeof(*roots));
	check(roots, "out of memory");
	for (size_t i = 0; i < size; i++)
		roots[i] = cexp(2 * M_PI * I * sign * i / size);
	kept_size = size;
	kept_sign = sign;
	return roots;
}

void ref_dft(double complex *values, size_t size, int sign, double scale)
{
	double complex *in = calloc(size, sizeof(*in));

	check(in, "out of memory");
	for (size_t i = 0; i < size; i++)
		in[i] = values[i] * scale;
	transform(values, in, size, 1, roots_of(size, sign));
	free(in);
}

static uint32_t bin_of(const struct reference *ref, int32_t tone)
{
	return (tone + ref->fft) % ref->fft;
}

static void lay_out_tones(struct reference *ref)
{
	const struct params *params = ref->params;
	uint32_t listed = params->tones.count ?: ref->real ? ref->fft / 2 - 1 : ref->fft;
	uint32_t *bins = unit_alloc(listed * sizeof(*bins)), count = 0;
	uint32_t side = ref_option(ref, "side", 0);
	bool *pilot = unit_zeros(ref->fft);

	for (uint32_t i = 0; i < params->pilot_count; i++)
		pilot[bin_of(ref, params->pilots[i].tone)] = true;
	for (uint32_t i = 0; i < listed; i++) {
		uint32_t bin = params->tones.count ? bin_of(ref, params->tones.at[i]) :
						     i + ref->real;

		if (!pilot[bin])
			bins[count++] = bin;
	}

	ref->data = bins;
	ref->side = unit_alloc(side * sizeof(*ref->side));
	for (uint32_t i = 0; i < count; i++) {
		if (ref->side_count < side && i == ref->side_count * count / side)
			ref->side[ref->side_count++] = bins[i];
		else
			ref->data[ref->data_count++] = bins[i];
	}
}

void ref_init(struct reference *ref, const struct params *params)
{
	const struct crest_profile_desc *desc = &params->desc;

	*ref = (struct reference){
		.params = params,
		.scheme = ref_scheme_find(dp_scheme_info(desc->scheme)->name),
		.fft = desc->fft,
		.oversample = desc->oversample,
		.peak_oversample = desc->peak_oversample,
		.real = desc->flags & CREST_PROFILE_REAL,
		.half_shift = desc->flags & CREST_PROFILE_HALF_SHIFT,
		.candidates = 1,
		.choice_bits = 1,
	};
	while (!desc->peak_oversample && ref->peak_oversample < 4)
		ref->peak_oversample += desc->oversample;
	ref->random = ref_option(ref, "seed", 1);
	lay_out_tones(ref);
	if (ref->scheme->setup)
		ref->scheme->setup(ref);
	ref->symbols = ref->data_count / desc->repeat;
	ref->bits = ref->symbols * desc->symbol_bits - ref->turning_count * ref->signs;
	while ((ref->candidates - 1) >> ref->choice_bits)
		ref->choice_bits++;
}

/* TS 38.211 5.1: every second bit, nested. */
static int level_3gpp(const uint8_t *bits, unsigned int count)
{
	int sign = 1 - 2 * bits[0];

	return count <= 1 ? sign : sign * ((1 << (count - 1)) - level_3gpp(bits + 2, count - 1));
}

/* IEEE 802.11: a Gray code of the level's place, from the lowest up. */
static int level_wifi(const uint8_t *bits, unsigned int count)
{
	int place = 0;

	for (unsigned int i = 0; i < count; i++)
		place = 2 * place + ((place & 1) ^ bits[i]);
	return 2 * place - ((1 << count) - 1);
}

static double complex qam(const uint8_t *bits, unsigned int count, bool wifi)
{
	unsigned int half = count / 2;
	double rms = sqrt(2 * ((1 << count) - 1) / 3.0);

	if (count == 1)
		return wifi ? level_wifi(bits, 1) : level_3gpp(bits, 1);
	if (wifi)
		return (level_wifi(bits, half) + I * level_wifi(bits + half, half)) / rms;
	return (level_3gpp(bits, half) + I * level_3gpp(bits + 1, half)) / rms;
}

/* Is this bit of a symbol a sign that stays positive, and is not taken from the input? */
static bool is_held(const struct reference *ref, uint32_t symbol, unsigned int bit)
{
	const struct crest_profile_desc *desc = &ref->params->desc;
	unsigned int q_sign = desc->mapping == CREST_MAPPING_WIFI ? desc->symbol_bits / 2 : 1;

	for (uint32_t i = 0; i < ref->turning_count; i++)
		if (ref->turning[i] == symbol)
			return !bit || (ref->signs == 2 && bit == q_sign);
	return false;
}

/* TS 38.211 5.2.1, a bit at a time; zeros if the profile does not scramble. */
static const uint8_t *gold(const struct crest_profile_desc *desc, uint64_t block, size_t count)
{
	uint8_t *x1 = unit_alloc(1631 + count), *x2 = unit_alloc(1631 + count);
	uint32_t c_init = (desc->scramble + block) % (1U << 31);

	if (!(desc->flags & CREST_PROFILE_SCRAMBLE))
		return memset(x1, 0, count);
	for (size_t n = 0; n < 31; n++) {
		x1[n] = !n;
		x2[n] = c_init >> n & 1;
	}
	for (size_t n = 0; n < 1600 + count; n++) {
		x1[n + 31] = x1[n + 3] ^ x1[n];
		x2[n + 31] = x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n];
		x1[n] ^= x2[n];
	}
	return x1 + 1600;
}

double complex *ref_symbols(const struct reference *ref, const struct dp_job *job, uint32_t index)
{
	const struct crest_profile_desc *desc = &ref->params->desc;
	double complex *symbols = unit_alloc(ref->symbols * sizeof(*symbols));
	const uint8_t *input = job->data[CREST_RANGE_INPUT];
	size_t at = job->bit_offset + (size_t)index * ref->bits;
	bool lead_in = job->flags & CREST_JOB_LEAD_IN;
	const uint8_t *sequence = gold(desc, job->first_block - lead_in + index, ref->bits);

	for (uint32_t i = 0; i < ref->symbols; i++) {
		uint8_t bits[16] = { 0 };
		float complex value;

		if (desc->input_format == CREST_FORMAT_CF32) {
			memcpy(&value, input + (index * ref->symbols + i) * sizeof(value),
			       sizeof(value));
			symbols[i] = value;
			continue;
		}
		for (unsigned int b = 0; b < desc->symbol_bits; b++) {
			if (is_held(ref, i, b)) {
				bits[b] = desc->mapping == CREST_MAPPING_WIFI;
				continue;
			}
			bits[b] = at / 8 < job->size[CREST_RANGE_INPUT] && unit_bit(input, at);
			bits[b] ^= *sequence++;
			at++;
		}
		symbols[i] = qam(bits, desc->symbol_bits, desc->mapping == CREST_MAPPING_WIFI);
		if (desc->flags & CREST_PROFILE_PI2)
			symbols[i] *= cexp(I * M_PI / 2 * (i % 2)) * (1 + I) / sqrt(2);
	}
	return symbols;
}

/* Bins from N/2 up lie below DC. */
static size_t padded_bin(const struct reference *ref, uint32_t bin, size_t size)
{
	return 2 * bin < ref->fft ? bin : size - ref->fft + bin;
}

static int32_t cycle(const struct list *list, uint64_t block, int32_t fallback)
{
	return list->count ? list->at[block % list->count] : fallback;
}

void ref_candidate(const struct reference *ref, const double complex *symbols, uint64_t block,
		   uint64_t choice, uint32_t oversample, double complex *samples)
{
	const struct params *params = ref->params;
	size_t size = (size_t)ref->fft * oversample;
	double complex values[ref->data_count], bins[ref->fft];

	for (uint32_t i = 0; i < ref->data_count; i++)
		values[i] = symbols[i % ref->symbols];
	if (ref->scheme->apply)
		ref->scheme->apply(ref, choice, values);

	memset(bins, 0, sizeof(bins));
	for (uint32_t i = 0; i < ref->data_count; i++)
		bins[ref->data[i]] = values[i];
	if (ref->scheme->finish)
		ref->scheme->finish(ref, choice, bins);
	for (uint32_t i = 0; i < ref->side_count; i++) {
		uint8_t bits[] = { choice >> 2 * i % ref->choice_bits & 1,
				   choice >> (2 * i + 1) % ref->choice_bits & 1 };

		bins[ref->side[i]] += qam(bits, 2, false);
	}
	for (uint32_t i = 0; i < params->pilot_count; i++) {
		const struct crest_pilot *pilot = &params->pilots[i];

		bins[bin_of(ref, pilot->tone)] +=
			(pilot->re + I * pilot->im) * cycle(&params->polarity, block, 1);
	}

	memset(samples, 0, size * sizeof(*samples));
	for (uint32_t bin = 0; bin < ref->fft; bin++)
		samples[padded_bin(ref, bin, size)] = bins[bin];
	ref_dft(samples, size, 1, 1 / sqrt(ref->fft));
	for (size_t i = 0; ref->real && i < size; i++)
		samples[i] = 2 * creal(samples[i]);
}

uint32_t ref_prefix(const struct reference *ref, uint64_t block)
{
	return cycle(&ref->params->prefixes, block, 0) * ref->oversample;
}

double ref_gain(const struct reference *ref)
{
	return pow(10, ref->params->desc.gain_db / 20.0);
}

/* The half shift, at this many output samples after a block's prefix. */
static double complex shift(const struct reference *ref, double time)
{
	return ref->half_shift ? cexp(I * M_PI * time / ref->fft / ref->oversample) : 1;
}

void ref_frame(const struct reference *ref, uint64_t block, const double complex *body,
	       const double complex *before, double complex *out)
{
	size_t size = (size_t)ref->fft * ref->oversample, prefix = ref_prefix(ref, block);
	size_t span = (size_t)ref->params->desc.window * ref->oversample;
	double gain = ref_gain(ref);

	for (size_t i = 0; i < prefix + size; i++) {
		out[i] = body[(size - prefix + i) % size] * shift(ref, (double)i - prefix);
		if (i + 1 < span) {
			double rise = pow(sin(M_PI * (i + 1) / (2 * span)), 2);

			out[i] = rise * out[i] +
				 (1 - rise) * (before ? before[i] * shift(ref, size + i) : 0);
		}
		out[i] *= gain;
	}
}

static double power(double complex sample)
{
	return creal(sample * conj(sample));
}

double ref_peak_power(const double complex *samples, size_t count)
{
	double peak = 0;

	for (size_t i = 0; i < count; i++)
		peak = fmax(peak, power(samples[i]));
	return peak;
}

double ref_mean_power(const double complex *samples, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += power(samples[i]);
	return sum / count;
}
