// SPDX-License-Identifier: MIT
/* A job, block by block: read the symbols, choose a candidate, frame its samples. */
#include "datapath/ofdm/carrier.h"
#include "datapath/ofdm/mapping.h"
#include "datapath/ofdm/receiver.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/solver/clip.h"
#include "transmit.h"

#define MOST_AHEAD (8U << 10) /* bytes */

static void read_input(struct dp_block *block, const struct dp_job *job, uint64_t n,
		       uint32_t blocks)
{
	const char *input = job->data[CREST_RANGE_INPUT];
	uint32_t count = block->plan->shape.symbols;

	if (block->plan->desc.input_format == CREST_FORMAT_BITS)
		dp_bits_map(block, job, n, blocks);
	else
		block->kernels->split(input + n * count * sizeof(struct dp_complex), blocks * count,
				      block->symbols);
}

/* The @n-th block of the job's input. */
static void read_symbols(struct dp_block *block, const struct dp_job *job, uint64_t n)
{
	const struct dp_ofdm *plan = block->plan;
	const uint8_t *mask = job->data[CREST_RANGE_MASK];
	uint32_t count = plan->shape.symbols;

	read_input(block, job, n, 1);
	block->mask = job->size[CREST_RANGE_MASK] ? mask + n * count : NULL;
	dp_repeat(block);
	if (plan->cfr)
		dp_cfr_classify(block);
}

/* With nothing to reshape it, the wave can be made straight into the output. */
static bool skips_wave(const struct dp_ofdm *plan)
{
	return plan->wave_is_output && !plan->scheme->refine && !plan->cfr;
}

static void take_only_candidate(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;

	/* With nothing to add to the data tones, they need no copy. */
	block->sent = block->plain;
	if (plan->scheme->candidate || plan->shape.pilot_tones) {
		dp_candidate(block, 0);
		dp_keep_spectrum(block);
	}
	block->choice = 0;
	block->offers = 1;
	block->lacks_wave = true;
}

static void make_wave(struct dp_block *block)
{
	if (!block->lacks_wave || skips_wave(block->plan))
		return;
	block->peak =
		block->kernels->synthesise(&block->plan->peak_synth, block->wave, block->sent);
	block->lacks_wave = false;
	dp_spend_wave(block);
}

/* Leaves the choice and its spectrum in @block, and unless that is skipped its wave and its peak. */
static void choose(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;

	dp_prepare(block);
	block->offers = 0;
	block->missed = block->lacks_wave = false;
	block->evm = block->added_power = 0;
	if (plan->shape.candidates > 1)
		plan->scheme->search(block);
	else
		take_only_candidate(block);
	make_wave(block);
	if (plan->scheme->refine)
		plan->scheme->refine(block);
	if (plan->cfr)
		dp_cfr_run(block);
}

/* The block without its prefix, as pairs of floats; returns the highest power. */
static float make_body(struct dp_block *block, void *pairs)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_synth *synth = &plan->peak_synth;

	if (block->lacks_wave) {
		block->peak =
			block->kernels->synthesise_pairs(synth, block->wave, block->sent, pairs);
		return block->peak;
	}
	if (plan->wave_is_output) {
		block->kernels->pairs(block->wave, synth->column.rows, pairs);
		return block->peak;
	}
	if (plan->output_synth.size) {
		synth = &plan->output_synth;
		block->kernels->synthesise(synth, block->wave, block->sent);
	}
	return block->kernels->interleave(synth, block->wave,
					  synth->size / (plan->shape.fft * plan->shape.oversample),
					  plan->gain, pairs);
}

/* As make_body(), with the turns that change no magnitude. */
static inline float make_turned_body(struct dp_block *block, void *pairs)
{
	float peak = make_body(block, pairs);

	dp_spend(block->pace, block->plan->fft_work * block->plan->shape.oversample);
	if (block->plan->half_shift || block->plan->desc.carrier_hz) {
		dp_half_shift_apply(block->plan, pairs);
		dp_carrier_apply(block, pairs);
	}
	return peak;
}

/* Fade in from the block before, and keep how this one would go on for the next. */
static void cross_fade(const struct dp_block *block, float *prefix, const float *body)
{
	const struct dp_ofdm *plan = block->plan;
	float *tail = dp_at(block, plan->tail);

	for (uint32_t i = 0; i < 2 * plan->fade_length; i++) {
		float rise = plan->fade[i / 2];

		prefix[i] = rise * prefix[i] + (1 - rise) * tail[i];
	}
	dp_continue(plan, tail, body, plan->fade_length);
}

/* Can the kernel write the body straight into the output? */
static bool writes_in_place(const struct dp_ofdm *plan)
{
	return plan->desc.output_format == CREST_FORMAT_CF32 && !plan->fade_length &&
	       !plan->output_synth.size && plan->peak_synth.width == plan->kernels->lanes;
}

/* Returns the bytes that the block takes in @output. */
static inline size_t emit(struct dp_block *block, char *output, struct dp_result *result)
{
	const struct dp_ofdm *plan = block->plan;
	size_t prefix = dp_prefix(plan, block->index) * plan->shape.oversample;
	size_t body = plan->shape.fft * plan->shape.oversample, pair = sizeof(struct dp_complex);
	size_t bytes = (prefix + body) * plan->shape.sample_size;
	char *frame = writes_in_place(plan) ? output : dp_at(block, plan->stage);
	float peak = make_turned_body(block, frame + prefix * pair);

	result->peak = MAX(peak, result->peak);
	if (prefix)
		dp_continue(plan, frame, frame + body * pair, prefix);
	if (frame == output)
		return bytes;

	cross_fade(block, (float *)frame, (float *)frame + 2 * prefix);
	if (plan->desc.output_format != CREST_FORMAT_CF32)
		result->saturated += block->kernels->quantise((float *)frame, prefix + body,
							      plan->shape.sample_size / 2);
	memcpy(output, frame, bytes);
	return bytes;
}

static void start_window(struct dp_block *block, const struct dp_job *job)
{
	const struct dp_ofdm *plan = block->plan;
	size_t bytes = plan->fade_length * sizeof(struct dp_complex);

	if (!(job->flags & CREST_JOB_LEAD_IN)) {
		memset(dp_at(block, plan->tail), 0, bytes);
		return;
	}
	block->index = job->first_block - 1;
	read_symbols(block, job, 0);
	choose(block);
	make_turned_body(block, dp_at(block, plan->stage));
	dp_continue(plan, dp_at(block, plan->tail), dp_at(block, plan->stage), plan->fade_length);
}

#define PUT_FIELD(at, field, value)                                       \
	memcpy((at) + offsetof(struct crest_record, field),               \
	       &(__typeof__(((struct crest_record *)0)->field)){ value }, \
	       sizeof(((struct crest_record *)0)->field))

/* Field by field: copying a whole record that was just put together would stall the CPU. */
static inline void write_record(const struct dp_block *block, char *at)
{
	const struct dp_ofdm *plan = block->plan;
	float energy = block->kernels->energy(block->sent, plan->shape.fft);

	PUT_FIELD(at, choice, block->choice);
	PUT_FIELD(at, peak_power, block->peak);
	PUT_FIELD(at, mean_power, energy * plan->power_of_tone);
	PUT_FIELD(at, evm, block->evm);
	PUT_FIELD(at, added_power, block->added_power);
	PUT_FIELD(at, flags, block->missed ? CREST_RECORD_MISSED : 0);
}

/*
 * A small block is done too soon to hide the wait for each step's result. So some go through the first
 * steps together. This leaves their spectra in block->spare.
 */
static void prepare_batch(struct dp_block *block, const struct dp_job *job, uint64_t n,
			  uint32_t blocks)
{
	const struct dp_ofdm *plan = block->plan;

	read_input(block, job, n + !!(job->flags & CREST_JOB_LEAD_IN), blocks);
	for (size_t i = 0; i < blocks; i++) {
		struct dp_vec spectrum = dp_from(block->spare, i * dp_padded(plan->shape.fft));

		block->kernels->place(&plan->layout, spectrum,
				      dp_from(block->symbols, i * plan->shape.symbols));
		block->index = job->first_block + n + i;
		if (plan->shape.pilot_tones)
			dp_add_pilots(block, spectrum, 1);
	}
}

/* Where a job's next block goes. */
struct sink {
	char *output, *records;
	struct dp_result *result;
};

static inline void finish_block(struct dp_block *block, struct sink *sink)
{
	sink->output += emit(block, sink->output, sink->result);
	if (!sink->records)
		return;
	write_record(block, sink->records);
	sink->records += sizeof(struct crest_record);
}

static void run_batches(struct dp_block *block, const struct dp_job *job, struct sink *sink)
{
	const struct dp_ofdm *plan = block->plan;

	for (uint64_t n = 0; n < job->blocks; n += plan->batch) {
		uint32_t blocks = MIN(plan->batch, job->blocks - n);

		prepare_batch(block, job, n, blocks);
		for (size_t i = 0; i < blocks; i++) {
			block->index = job->first_block + n + i;
			block->sent = dp_from(block->spare, i * dp_padded(plan->shape.fft));
			block->lacks_wave = true;
			make_wave(block);
			finish_block(block, sink);
		}
	}
}

/* The search hides the wait for the output's memory, which another core may hold. */
static void fetch_ahead(const struct dp_ofdm *plan, char *output)
{
	size_t bytes = (size_t)plan->shape.fft * plan->shape.oversample * plan->shape.sample_size;

	for (size_t i = 0; i < MIN(bytes, MOST_AHEAD); i += DP_SCRATCH_ALIGN)
		__builtin_prefetch(output + i, 1);
}

static void run_blocks(struct dp_block *block, const struct dp_job *job, struct sink *sink)
{
	for (uint64_t n = 0; n < job->blocks; n++) {
		block->index = job->first_block + n;
		read_symbols(block, job, n + !!(job->flags & CREST_JOB_LEAD_IN));
		fetch_ahead(block->plan, sink->output);
		choose(block);
		finish_block(block, sink);
	}
}

static void run(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
		struct dp_result *result, struct dp_pace *pace)
{
	const struct dp_ofdm *ofdm = dp_ofdm_of(plan);
	struct sink sink = { .output = job->data[CREST_RANGE_OUTPUT], .result = result };
	struct dp_block block;

	/* All at once: another core may hold them, and would be asked for a line at a time. */
	if (job->size[CREST_RANGE_RECORDS])
		sink.records = memset(job->data[CREST_RANGE_RECORDS], 0,
				      job->blocks * sizeof(struct crest_record));
	dp_block_init(&block, ofdm, scratch, pace);
	dp_zero(block.plain, dp_padded(ofdm->shape.fft));
	if (ofdm->fade_length)
		start_window(&block, job);
	if (ofdm->batch > 1)
		run_batches(&block, job, &sink);
	else
		run_blocks(&block, job, &sink);
}

const struct dp_operation dp_operation_transmit = {
	.name = "transmit",
	.job_flags = CREST_JOB_LEAD_IN,
	.plan = dp_transmit_plan,
	.sizes = dp_transmit_sizes,
	.slice = dp_transmit_slice,
	.run = run,
};

enum crest_status dp_receive(const struct dp_plan *plan, void *scratch,
			     const struct dp_reception *reception)
{
	return dp_ofdm_receive(dp_ofdm_of(plan), scratch, reception);
}
