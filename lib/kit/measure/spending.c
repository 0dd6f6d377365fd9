// SPDX-License-Identifier: MIT
/*
 * The records give the energy of the signal and of the error exactly. Only how each is shared among
 * the bands comes from spectra, for which some of the frames are enough.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "spending.h"

#define MIN_SEGMENT 256
#define BINS_A_BAND 16
/* All of the first 2 * FRAMES_AN_OCTAVE frames are taken, and so many of each doubling after. */
#define FRAMES_AN_OCTAVE 8
#define MAX_STRIDE 1024

int spending_init(struct spending *spending, const struct crest_shape *shape,
		  const struct carriers *carriers)
{
	uint32_t size = MIN_SEGMENT;

	*spending = (struct spending){ .shape = shape, .carriers = carriers };
	if (carriers->count < 2)
		return 0;
	for (unsigned int i = 0; i < carriers->count; i++)
		while (size * carriers->at[i].width < BINS_A_BAND &&
		       size < shape->max_block_samples)
			size *= 2;
	spending->analyser = analyser_new(size);
	spending->frame = malloc((shape->max_block_samples + size) * sizeof(*spending->frame));
	if (spending->analyser && spending->frame &&
	    spectrum_init(&spending->signal.spectrum, size) &&
	    spectrum_init(&spending->errors.spectrum, size))
		return 0;
	return kit_fail_memory();
}

void spending_free(struct spending *spending)
{
	analyser_free(spending->analyser);
	free(spending->frame);
	free(spending->signal.spectrum.power);
	free(spending->errors.spectrum.power);
}

/* How many frames the next one stands for; 0 if it is passed over. */
static uint64_t next_weight(struct thinned *thinned)
{
	uint64_t index = thinned->frames++, stride = 1;

	while (stride < MAX_STRIDE && index >= 2 * FRAMES_AN_OCTAVE * stride)
		stride *= 2;
	return index % stride ? 0 : stride;
}

static float complex output_at(const struct crest_shape *shape, const void *samples, size_t i)
{
	const int16_t *words = samples;
	const int8_t *bytes = samples;

	if (shape->sample_size == sizeof(float complex))
		return ((const float complex *)samples)[i];
	if (shape->sample_size == sizeof(int16_t[2]))
		return (words[2 * i] + words[2 * i + 1] * I) * 0x1p-15f;
	return (bytes[2 * i] + bytes[2 * i + 1] * I) * 0x1p-7f;
}

/* Of the input, or with an @output of the error. */
static void add_frame(struct spending *spending, struct thinned *thinned,
		      const float complex *input, const void *output, size_t count)
{
	float weight = sqrtf(next_weight(thinned)), loss = exp10(-spending->shape->gain_db / 20);
	size_t least = thinned->spectrum.size;

	if (!weight)
		return;
	for (size_t i = 0; i < count; i++)
		spending->frame[i] =
			weight * (output ? output_at(spending->shape, output, i) * loss - input[i] :
					   input[i]);
	memset(spending->frame + count, 0, least * sizeof(*spending->frame));
	analyser_restart(spending->analyser);
	analyser_add(spending->analyser, &thinned->spectrum, spending->frame, MAX(count, least));
}

void spending_add(struct spending *spending, const struct crest_piece *piece)
{
	const float complex *input =
		(const float complex *)((const char *)piece->input + piece->bit_offset / 8);
	size_t length = spending->shape->max_block_samples, size = spending->shape->sample_size;

	for (size_t n = 0; n < piece->blocks; n++) {
		size_t first = n * length, count = MIN(piece->size / size - first, length);
		struct crest_frame record;

		memcpy(&record, &piece->records[n], sizeof(record));
		spending->energy += (double)record.mean_power * count;
		spending->error += (double)record.error_power * count;
		spending->peak_before = MAX(spending->peak_before, record.input_peak_power);
		spending->peak_after = MAX(spending->peak_after, record.peak_power);
		spending->missed += record.missed;
		if (spending->analyser && record.mean_power > 0)
			add_frame(spending, &spending->signal, input + first, NULL, count);
		if (spending->analyser && record.error_power > 0)
			add_frame(spending, &spending->errors, input + first,
				  (const char *)piece->data + first * size, count);
	}
}

double spending_evm(const struct spending *spending)
{
	return sqrt(spending->error / spending->energy);
}

static double share_of(const struct spectrum *spectrum, const struct carrier *carrier)
{
	return spectrum_level(spectrum, (struct band){ carrier->centre, carrier->width }) *
	       carrier->width / spectrum_level(spectrum, (struct band){ 0, 1 });
}

double spending_band_evm(const struct spending *spending, unsigned int band)
{
	const struct carrier *carrier = &spending->carriers->at[band];

	if (!spending->analyser || !spending->error)
		return spending_evm(spending);
	return spending_evm(spending) * sqrt(share_of(&spending->errors.spectrum, carrier) /
					     share_of(&spending->signal.spectrum, carrier));
}
