// SPDX-License-Identifier: MIT
/*
 *   samples -> amplifier -> N bins -> channel -> N samples -> + noise -> crest_receive()
 *
 * The receiver of an oversampled signal keeps only its N bins, so the rest is dropped before the
 * noise is made. A bin then has the power of its symbol, and noise has one power on bins and samples.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "datapath/fft/transform.h"
#include "meter.h"
#include "kit/sim/noise.h"

/* Each holds N values. */
enum { SENT, AMPLIFIED, RESPONSE, SIGNAL, NOISE, RECEIVED, IDEAL, SYMBOLS, POINTS, VECTORS };

struct meter {
	const struct comparison *comparison;
	uint32_t fft, body;
	struct dp_transform *wide, *narrow;
	struct analyser *analyser;
	float complex *frame, *vectors[VECTORS];
	float complex *centring; /* turns a body so that its tones lie on the bins; NULL if they do */
	uint8_t *bits;

	struct moments moments;
	struct tally tally; /* without its PAPR */
};

static bool plan_centring(struct meter *meter, double offset)
{
	if (!offset)
		return true;
	meter->centring = calloc(meter->body, sizeof(*meter->centring));
	for (uint32_t i = 0; meter->centring && i < meter->body; i++)
		meter->centring[i] = cexp(-2 * M_PI * I * offset * i / meter->body);
	return meter->centring;
}

struct meter *meter_new(const struct comparison *comparison)
{
	const struct entry *entry = comparison->baseline;
	const struct crest_shape *shape = entry->shape;
	struct meter *meter = calloc(1, sizeof(*meter));
	bool good;

	if (!meter)
		return NULL;
	meter->comparison = comparison;
	meter->fft = shape->fft;
	meter->body = shape->fft * shape->oversample;
	meter->wide = dp_transform_new(meter->body);
	meter->narrow = dp_transform_new(meter->fft);
	meter->analyser = analyser_new(entry->tally.spectrum.size);
	meter->frame = calloc(shape->max_block_samples, sizeof(*meter->frame));
	meter->bits = calloc(shape->fft * shape->symbol_bits / 8 + 2, 1);
	good = meter->wide && meter->narrow && meter->analyser && meter->frame && meter->bits &&
	       plan_centring(meter, shape->tone_offset) &&
	       spectrum_init(&meter->tally.spectrum, entry->tally.spectrum.size);
	for (unsigned int i = 0; good && i < VECTORS; i++) {
		meter->vectors[i] = calloc(meter->fft, sizeof(*meter->frame));
		good = meter->vectors[i];
	}
	if (good)
		return meter;
	meter_free(meter);
	return NULL;
}

void meter_free(struct meter *meter)
{
	if (!meter)
		return;
	dp_transform_free(meter->wide);
	dp_transform_free(meter->narrow);
	analyser_free(meter->analyser);
	for (unsigned int i = 0; i < VECTORS; i++)
		free(meter->vectors[i]);
	free(meter->frame);
	free(meter->centring);
	free(meter->bits);
	tally_free(&meter->tally);
	free(meter);
}

/* It overwrites the frame. */
static void to_bins(struct meter *meter, float complex *bins, const float complex *samples,
		    size_t count)
{
	float complex *wide = meter->frame + count - meter->body;
	const float complex *body = samples + count - meter->body;
	float scale = sqrt(meter->fft) / meter->body;

	if (meter->centring) {
		for (uint32_t i = 0; i < meter->body; i++)
			wide[i] = body[i] * meter->centring[i];
		body = wide;
	}
	dp_transform_run(meter->wide, (float *)wide, (const float *)body, false);
	for (uint32_t bin = 0; bin < meter->fft; bin++)
		bins[bin] =
			wide[2 * bin < meter->fft ? bin : meter->body - meter->fft + bin] * scale;
}

static bool is_companded(const struct sent *sent)
{
	return sent->entry->distorter.kind == DISTORT_MULAW;
}

/* The expander needs all that the law spread, so its receiver samples with no filter. */
static void to_folded_bins(struct meter *meter, float complex *bins, const float complex *samples,
			   size_t count)
{
	size_t step = meter->body / meter->fft;
	float scale = 1 / sqrt(meter->fft);

	for (size_t i = 0; i < meter->fft; i++)
		bins[i] = samples[count - meter->body + i * step] *
			  (meter->centring ? meter->centring[i * step] : 1) * scale;
	dp_transform_run(meter->narrow, (float *)bins, (float *)bins, false);
}

/* It must see the samples as they were sent, so it comes after the equaliser. */
static void equalise_and_expand(struct meter *meter, const struct sent *sent,
				struct crest_reception *reception)
{
	float complex *samples = meter->vectors[RECEIVED];
	const float complex *response = meter->vectors[RESPONSE];

	dp_transform_run(meter->narrow, (float *)samples, (float *)samples, false);
	for (uint32_t bin = 0; bin < meter->fft; bin++) {
		float strength = power_of(response[bin]) + reception->noise;

		samples[bin] *= strength > 0 ? conjf(response[bin]) / (strength * meter->fft) : 0;
	}
	dp_transform_run(meter->narrow, (float *)samples, (float *)samples, true);
	distorter_expand(&sent->entry->distorter, samples, meter->fft);
	reception->channel = NULL;
	reception->noise = 0;
}

/* Into the vector SIGNAL, through @response if there is one. */
static void to_samples(struct meter *meter, const float complex *bins,
		       const float complex *response)
{
	float complex *signal = meter->vectors[SIGNAL];
	float scale = 1 / sqrt(meter->fft);

	for (uint32_t bin = 0; bin < meter->fft; bin++)
		signal[bin] = (response ? bins[bin] * response[bin] : bins[bin]) * scale;
	dp_transform_run(meter->narrow, (float *)signal, (float *)signal, true);
}

static void add_tones(struct meter *meter, const struct crest_shape *shape,
		      const float complex *amplified)
{
	const float complex *bins = meter->vectors[SENT];
	double *sums = meter->tally.sums;

	/* The upper half of a real signal only mirrors the lower. */
	for (uint32_t bin = 0; bin < (shape->real ? (shape->fft + 1) / 2 : shape->fft); bin++) {
		float power = power_of(bins[bin]);

		sums[SUM_ALL_TONES] += power;
		if (shape->tone_map[bin] == CREST_TONE_EMPTY)
			sums[SUM_EMPTY_TONES] += power;
		if (shape->tone_map[bin] != CREST_TONE_DATA)
			continue;
		sums[SUM_DATA_TONES] += power;
		sums[SUM_DATA_AMPLIFIED] += power_of(amplified[bin]);
		sums[SUM_DATA_PRODUCT] += crealf(amplified[bin] * conjf(bins[bin]));
		sums[SUM_DATA_TURN] += cimagf(amplified[bin] * conjf(bins[bin]));
	}
	sums[SUM_BLOCKS]++;
}

/* One block, into the vectors SYMBOLS and POINTS. */
static int receive_block(struct meter *meter, const struct sent *sent,
			 struct crest_reception *reception)
{
	size_t size = meter->fft * sizeof(float complex);
	struct crest_error error;

	reception->samples_size = size;
	reception->records_size = reception->records ? sizeof(*reception->records) : 0;
	reception->channel_size = reception->channel ? size : 0;
	reception->symbols = (float *)meter->vectors[SYMBOLS];
	reception->symbols_size = size;
	reception->points = (float *)meter->vectors[POINTS];
	reception->points_size = size;
	reception->blocks = 1;
	reception->first_block = sent->index;
	return crest_receive(sent->receiver, reception, &error) ? kit_fail_library(&error) : 0;
}

/* With the choice known, and no noise. */
static int receive_clean(struct meter *meter, const struct sent *sent, const float complex *bins,
			 float complex gain)
{
	struct crest_reception reception = { .samples = meter->vectors[SIGNAL],
					     .records = sent->record };
	float complex inverse = 1 / gain;

	to_samples(meter, bins, NULL);
	for (uint32_t i = 0; i < meter->fft; i++)
		meter->vectors[SIGNAL][i] *= inverse;
	if (is_companded(sent))
		distorter_expand(&sent->entry->distorter, meter->vectors[SIGNAL], meter->fft);
	return receive_block(meter, sent, &reception);
}

/* Into the vector SYMBOLS: the block as it would be without cfr, whose error may pass a border. */
static int receive_unreduced(struct meter *meter, const struct sent *sent)
{
	const struct crest_shape *shape = sent->entry->shape;
	struct crest_block record;
	struct crest_reception reception = { .samples = meter->vectors[SIGNAL],
					     .records = &record };
	const struct crest_job job = {
		.input = sent->input,
		.input_size = (sent->bit_offset + shape->bits + 7) / 8,
		.bit_offset = sent->bit_offset,
		.output = meter->vectors[SIGNAL],
		.output_size = meter->fft * sizeof(float complex),
		.records = &record,
		.records_size = sizeof(record),
		.blocks = 1,
		.first_block = sent->index,
	};
	struct crest_error error;

	if (crest_transmit(sent->receiver, &job, &error))
		return kit_fail_library(&error);
	return receive_block(meter, sent, &reception);
}

/* The points that the bits stand for; SYMBOLS is left with what was really sent. */
static int find_ideal(struct meter *meter, const struct sent *sent)
{
	bool reduced = sent->record->evm > 0 || sent->entry->distorter.kind;
	int ret;

	if (meter->comparison->symbols) {
		memcpy(meter->vectors[IDEAL], sent->input + sent->bit_offset / 8,
		       sent->entry->shape->symbols * sizeof(float complex));
		return receive_clean(meter, sent, meter->vectors[SENT], 1);
	}
	ret = reduced ? receive_unreduced(meter, sent) :
			receive_clean(meter, sent, meter->vectors[SENT], 1);

	memcpy(meter->vectors[IDEAL], meter->vectors[POINTS],
	       sent->entry->shape->symbols * sizeof(float complex));
	return ret || !reduced ? ret : receive_clean(meter, sent, meter->vectors[SENT], 1);
}

static void add_error(struct meter *meter, uint32_t symbols, enum sum sum)
{
	for (uint32_t i = 0; i < symbols; i++)
		meter->tally.sums[sum] +=
			power_of(meter->vectors[SYMBOLS][i] - meter->vectors[IDEAL][i]);
}

static int add_evm(struct meter *meter, const struct sent *sent, bool amplified)
{
	uint32_t symbols = sent->entry->shape->symbols;
	int ret;

	for (uint32_t i = 0; i < symbols; i++)
		meter->tally.sums[SUM_SYMBOLS] += power_of(meter->vectors[IDEAL][i]);
	add_error(meter, symbols, SUM_ERROR);
	if (!amplified)
		return 0;
	ret = receive_clean(meter, sent, meter->vectors[AMPLIFIED], sent->entry->gain);
	add_error(meter, symbols, SUM_ERROR_AMPLIFIED);
	return ret;
}

/* Both start at bit @first, and agree before it. */
static uint64_t count_bit_errors(const uint8_t *got, const uint8_t *wanted, uint32_t first,
				 uint32_t bits)
{
	uint32_t whole = (first + bits) / 8, spare = (first + bits) % 8;
	uint64_t errors = spare ? __builtin_popcount((got[whole] ^ wanted[whole]) >> (8 - spare)) :
				  0;

	for (uint32_t i = 0; i < whole; i++)
		if (got[i] != wanted[i])
			errors += __builtin_popcount(got[i] ^ wanted[i]);
	return errors;
}

static uint64_t count_symbol_errors(const struct meter *meter, const struct crest_shape *shape)
{
	uint64_t errors = 0;

	for (uint32_t i = 0; i < shape->symbols; i++)
		errors += meter->vectors[POINTS][i] != meter->vectors[IDEAL][i];
	return errors;
}

static int add_errors_at(struct meter *meter, const struct sent *sent, unsigned int point)
{
	const struct comparison *comparison = meter->comparison;
	const struct entry *entry = sent->entry;
	double noise = entry->tone_power / exp10(compare_snr_db(comparison, entry, point) / 10);
	const uint8_t *wanted = sent->input + sent->bit_offset / 8;
	uint64_t *counts = meter->tally.counts[point], bits, symbols;
	float complex *const *vectors = meter->vectors;
	struct crest_reception reception = {
		.samples = vectors[RECEIVED],
		.records = entry->shape->needs_records ? sent->record : NULL,
		.channel = (const float *)vectors[RESPONSE],
		.bits = meter->bits,
		.bits_size = entry->shape->bits / 8 + 2,
		.bit_offset = sent->bit_offset % 8,
		.noise = comparison->question.equaliser == MMSE ? noise : 0,
	};
	float deviation = sqrt(noise);
	int ret;

	for (uint32_t i = 0; i < meter->fft; i++)
		vectors[RECEIVED][i] = vectors[SIGNAL][i] + deviation * vectors[NOISE][i];
	if (is_companded(sent))
		equalise_and_expand(meter, sent, &reception);
	meter->bits[0] = wanted[0];
	ret = receive_block(meter, sent, &reception);
	bits = count_bit_errors(meter->bits, wanted, reception.bit_offset, entry->shape->bits);
	symbols = bits ? count_symbol_errors(meter, entry->shape) : 0;
	counts[BIT_ERRORS] += bits;
	counts[BIT_ERRORS_SQUARED] += bits * bits;
	counts[SYMBOL_ERRORS] += symbols;
	counts[SYMBOL_ERRORS_SQUARED] += symbols * symbols;
	return ret;
}

/* Every scheme and SNR meets the same channel and the same noise, which steadies their order. */
static int add_errors(struct meter *meter, const struct sent *sent, const float complex *bins)
{
	const struct comparison *comparison = meter->comparison;
	float complex *response = meter->vectors[RESPONSE];
	uint64_t seed = comparison->question.seed;
	int ret = 0;

	channel_draw(&comparison->channel, response, seed, sent->index);
	noise_fill(meter->vectors[NOISE], meter->fft, seed, NOISE_RECEIVER,
		   sent->index * meter->fft);
	to_samples(meter, bins, response);
	/* To a receiver, the amplifier's gain is a part of the channel. */
	for (uint32_t bin = 0; bin < meter->fft; bin++)
		response[bin] *= (float complex)sent->entry->gain;
	for (unsigned int point = 0; !ret && point < comparison->snr_count; point++)
		ret = add_errors_at(meter, sent, point);
	return ret;
}

/* Into the frame. */
static void amplify(struct meter *meter, const struct sent *sent)
{
	const struct amplifier *amplifier = &meter->comparison->amplifier;
	double power = sent->entry->power, sum = 0;

	/* A signal that is taken for stronger than it is gets more room. */
	if (backoff_is_asked(&meter->comparison->question))
		power *= exp10(sent->entry->backoff_db / 10) / pow(amplifier->limit, 2);
	amplifier_run(amplifier, power, meter->frame, sent->samples, sent->count);
	for (size_t i = 0; i < sent->count; i++)
		sum += power_of(meter->frame[i]);
	meter->tally.sums[SUM_POWER_AMPLIFIED] += sum;
}

int meter_add(struct meter *meter, const struct sent *sent, unsigned int what)
{
	typeof(to_bins) *analyse = is_companded(sent) ? to_folded_bins : to_bins;
	bool amplified = what & MEASURE_AMPLIFIED;
	const float complex *output = amplified ? meter->frame : sent->samples;
	float complex *bins = meter->vectors[amplified ? AMPLIFIED : SENT];
	int ret = 0;

	if (amplified)
		amplify(meter, sent);
	if (what & MEASURE_SIGNAL) {
		moments_add(&meter->moments, sent->samples, sent->count);
		analyser_add(meter->analyser, &meter->tally.spectrum, output, sent->count);
	}
	analyse(meter, bins, output, sent->count);
	if (amplified)
		analyse(meter, meter->vectors[SENT], sent->samples, sent->count);
	if (what & MEASURE_TONES)
		add_tones(meter, sent->entry->shape, bins);
	if (what & (MEASURE_SIGNAL | MEASURE_ERRORS))
		ret = find_ideal(meter, sent);
	if (!ret && what & MEASURE_SIGNAL)
		ret = add_evm(meter, sent, amplified);
	if (!ret && what & MEASURE_ERRORS)
		ret = add_errors(meter, sent, bins);
	return ret;
}

/* Floats of like size add up in a double with no rounding, and so in any order. */
static void drain_sums(double *to, double *from, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		to[i] += (float)from[i];
		from[i] = 0;
	}
}

void meter_drain(struct meter *meter, struct tally *tally)
{
	struct tally *own = &meter->tally;

	if (meter->moments.samples)
		drain_sums(tally->spectrum.power, own->spectrum.power, own->spectrum.size);
	own->sums[SUM_SAMPLES] = meter->moments.samples;
	own->sums[SUM_POWER] = meter->moments.power;
	own->sums[SUM_POWER_CUBED] = meter->moments.power_cubed;
	meter->moments = (struct moments){ 0 };
	drain_sums(tally->sums, own->sums, SUMS);
	analyser_restart(meter->analyser);
	for (unsigned int point = 0; point < meter->comparison->snr_count; point++) {
		for (unsigned int i = 0; i < COUNTS; i++) {
			tally->counts[point][i] += own->counts[point][i];
			own->counts[point][i] = 0;
		}
	}
}
