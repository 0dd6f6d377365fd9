// SPDX-License-Identifier: MIT
/*
 * However its input and output are cut, a stream gives what one call gives for the whole.
 * Arguments name the engines to use in place of the soft ones.
 */
#include <math.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "burst.h"

#define ROUNDS 12
#define SYMBOL_SIZE sizeof(float[2])
#define RING_JOBS 8 /* that a stream keeps on their way, with a few workers */
#define CYCLING "used=50 pilots=-21=1,7=-1,21=1 polarity=1,1,-1 cp=16,8,8,8,8 "
#define BITS "used=51 mod=qpsk cp=16,12 window=6" /* 102 to a block */

static const char *const soft_engines[] = {
	"soft,threads=0",
	"soft,threads=1,depth=1",
	"soft,threads=3",
};

static const char *const profiles[] = {
	"fft=64",
	CYCLING "mod=64qam oversample=4 window=4",
	CYCLING "oversample=4 scheme=slm,u=3 output=ci16 gain=-3",
	CYCLING "oversample=4 scheme=pts,v=2,side=2 window=8 input=cf32",
	"fft=45 cp=5 mod=bpsk oversample=8 output=ci8",
	"fft=256 used=151 cp=18 oversample=4 window=3 cfr=target=8",
	"fft=256 used=150 oversample=4 cfr=target=8,evm=5 input=cf32",
	CYCLING "mod=64qam oversample=4 window=4 scheme=spr,p=3 scramble=2147483640",
	/* Less than a byte in a block; then in a whole job. */
	"fft=32 tones=1..3 mod=bpsk cp=4,3 window=2 oversample=4",
	"fft=16384 tones=1..3 mod=bpsk cp=9,8 window=2 oversample=4",
};

/* A stream, its input, and what must come of that. */
struct run {
	struct crest_profile *profile;
	const struct crest_shape *shape;
	struct crest_stream *stream;
	const struct crest_stream_info *info;
	struct crest_stream_setup setup;
	const uint8_t *input, *output;
	size_t input_size, output_size, written, read;
	struct crest_block *records;
	uint64_t blocks, records_written;
	struct crest_result result;
	uint8_t *scratch;
	bool finished;
};

static void free_stream(void *stream)
{
	crest_stream_free(stream);
}

static struct crest_stream *open_stream(struct crest_profile *profile,
					const struct crest_stream_setup *setup)
{
	struct crest_stream *stream;

	assert_done(crest_stream_new(&stream, profile, setup, &unit_error));
	unit_defer(free_stream, stream);
	return stream;
}

/* From 0 to @most, and as often of one order of magnitude as of another. */
static size_t draw_size(size_t most)
{
	return unit_draw((most >> unit_draw(64 - __builtin_clzll(most | 1))) + 1);
}

static bool has(const struct run *run, uint64_t flag)
{
	return run->setup.flags & flag;
}

static bool takes_bits(const struct run *run)
{
	return !strcmp(run->shape->input, "bits");
}

static bool takes_records(const struct run *run)
{
	return has(run, CREST_STREAM_RECEIVE) &&
	       (has(run, CREST_STREAM_RECORDS) || run->shape->needs_records);
}

/* Of the end that is not samples. */
static uint64_t block_bits(const struct run *run)
{
	bool bits = has(run, CREST_STREAM_RECEIVE) ? !has(run, CREST_STREAM_SYMBOLS) :
						     takes_bits(run);

	return bits ? run->shape->bits : 8 * SYMBOL_SIZE * run->shape->symbols;
}

static size_t samples_size(const struct run *run, uint64_t blocks)
{
	return crest_profile_samples(run->profile, run->setup.first_block, blocks) *
	       run->shape->sample_size;
}

/* Where a transmitter's @index-th block starts in its input. */
static uint64_t first_bit(const struct run *run, uint64_t index)
{
	return run->setup.bit_offset + (index + has(run, CREST_STREAM_LEAD_IN)) * block_bits(run);
}

/* The whole of a transmitter's input, through one crest_transmit(). */
static void transmit_whole(struct run *run)
{
	uint64_t lead_in = has(run, CREST_STREAM_LEAD_IN), symbols = run->shape->symbols;
	size_t padded = howmany(first_bit(run, run->blocks), 8);
	struct crest_job job = {
		.input = memcpy(unit_zeros(padded), run->input, MIN(padded, run->input_size)),
		.input_size = padded,
		.output_size = samples_size(run, run->blocks),
		.records_size = run->blocks * sizeof(*job.records),
		.blocks = run->blocks,
		.first_block = run->setup.first_block,
		.bit_offset = run->setup.bit_offset,
		.flags = lead_in ? CREST_LEAD_IN : 0,
		.result = &run->result,
	};

	if (run->setup.mask) {
		uint64_t period = run->setup.mask_size / symbols;
		uint64_t skip = (job.first_block - lead_in) % period * symbols;
		uint8_t *mask;

		job.mask_size = (run->blocks + lead_in) * symbols;
		job.mask = mask = unit_alloc(job.mask_size);
		for (size_t i = 0; i < job.mask_size; i++)
			mask[i] = run->setup.mask[(skip + i) % run->setup.mask_size];
	}
	run->output = job.output = unit_alloc(job.output_size);
	run->output_size = job.output_size;
	run->records = job.records = unit_alloc(job.records_size);
	assert_done(crest_transmit(run->profile, &job, &unit_error));
}

static void draw_mask(struct run *run)
{
	size_t size = (size_t)(1 + unit_draw(5)) * run->shape->symbols;
	uint8_t *mask = unit_alloc(size);

	for (size_t i = 0; i < size; i++)
		mask[i] = !unit_draw(4);
	run->setup.mask = mask;
	run->setup.mask_size = size;
}

/* A transmitter of about @blocks, set up at random. It is not started. */
static struct run draw_sender(struct crest_profile *profile, uint64_t blocks)
{
	struct run run = { .profile = profile, .shape = crest_profile_shape(profile) };
	struct crest_stream_setup *setup = &run.setup;
	size_t unit = takes_bits(&run) ? 1 : SYMBOL_SIZE;
	uint64_t bits;

	if (unit_draw(2)) {
		setup->first_block = 1 + unit_draw(9) + ((uint64_t)unit_draw(2) << 40);
		setup->flags = unit_draw(3) ? CREST_STREAM_LEAD_IN : 0;
	}
	setup->bit_offset = takes_bits(&run) && unit_draw(2) ? unit_draw(8) : 0;
	if (*run.shape->cfr && unit_draw(4))
		draw_mask(&run);
	run.input_size = first_bit(&run, blocks) / 8;
	if (unit_draw(2)) {
		size_t missing = unit * draw_size(block_bits(&run) / 8 / unit);

		setup->flags |= CREST_STREAM_PAD;
		run.input_size -= MIN(run.input_size, missing);
	}
	run.input = takes_bits(&run) ? unit_random_bytes(run.input_size) :
				       (void *)unit_random_floats(run.input_size / sizeof(float));

	bits = 8 * run.input_size - MIN(8 * run.input_size, first_bit(&run, 0));
	run.blocks = howmany(bits, block_bits(&run));
	if (!unit_draw(3)) {
		setup->blocks = run.blocks + 1 - draw_size(run.blocks);
		run.blocks = MIN(run.blocks, setup->blocks);
	}
	transmit_whole(&run);
	return run;
}

/* A receiver of what @sent makes, which may be cut short. */
static struct run draw_listener(const struct run *sent)
{
	struct run run = {
		.profile = sent->profile,
		.shape = sent->shape,
		.setup.first_block = sent->setup.first_block,
		.setup.flags = CREST_STREAM_RECEIVE,
		.input = sent->output,
		.input_size = sent->output_size,
		.records = sent->records,
		.blocks = sent->blocks,
	};
	struct crest_reception whole = {
		.samples = run.input,
		.samples_size = run.input_size,
		.first_block = run.setup.first_block,
	};
	void *output;

	run.setup.flags |= unit_draw(3) ? 0 : CREST_STREAM_SYMBOLS;
	run.setup.flags |= unit_draw(3) ? 0 : CREST_STREAM_RECORDS;
	if (run.blocks && unit_draw(2)) {
		run.blocks--;
		run.input_size -=
			1 + draw_size(run.input_size - samples_size(&run, run.blocks) - 1);
	}
	run.output_size = howmany(run.blocks * block_bits(&run), 8);
	run.output = output = unit_alloc(run.output_size);
	whole.blocks = run.blocks;
	if (takes_records(&run)) {
		whole.records = run.records;
		whole.records_size = run.blocks * sizeof(*run.records);
	}
	if (has(&run, CREST_STREAM_SYMBOLS)) {
		whole.symbols = output;
		whole.symbols_size = run.output_size;
	} else {
		whole.bits = output;
		whole.bits_size = run.output_size;
	}
	assert_done(crest_receive(run.profile, &whole, &unit_error));
	return run;
}

static void start(struct run *run)
{
	assert_done(crest_stream_new(&run->stream, run->profile, &run->setup, &unit_error));
	run->info = crest_stream_describe(run->stream);
	run->scratch = unit_alloc(run->output_size + 1);
}

static void check_counts(const struct run *run)
{
	uint64_t whole = run->info->blocks_written, bits = 8 * run->written, used;

	if (has(run, CREST_STREAM_RECEIVE)) {
		assert_int_equal(samples_size(run, whole) + run->info->left_over, run->written);
		assert_true(samples_size(run, whole + 1) > run->written);
		return;
	}
	used = MIN(bits, first_bit(run, 0));
	assert_int_equal(whole,
			 MIN((bits - used) / block_bits(run), run->setup.blocks ?: UINT64_MAX));
	if (whole && whole == run->setup.blocks)
		assert_int_equal(run->info->left_over, 0);
	else if (bits >= first_bit(run, 0))
		assert_int_equal(run->info->left_over, howmany(bits - first_bit(run, whole), 8));
	else
		assert_int_equal(run->info->left_over, run->written);
}

static void write_some(struct run *run, size_t size, bool in_place)
{
	const void *data = run->input + run->written;

	size = MIN(size, run->input_size - run->written);
	if (in_place) {
		void *place;
		size_t room = crest_stream_space(run->stream, &place);

		if (!room)
			return;
		/* All of the place is the program's, however little it then writes. */
		memset(place, UNIT_POISON, room);
		size = MIN(size, room);
		data = memcpy(place, data, size);
	}
	assert_done(crest_stream_write(run->stream, data, size, &unit_error));
	run->written += size;
	check_counts(run);
}

static void write_records(struct run *run, uint64_t count)
{
	if (!takes_records(run))
		return;
	count = MIN(count, run->blocks - run->records_written);
	assert_done(crest_stream_write_records(run->stream, run->records + run->records_written,
					       count, &unit_error));
	run->records_written += count;
}

static void check_output(struct run *run, const void *data, size_t size)
{
	check(size <= run->output_size - run->read, "the output has over %zu bytes",
	      run->output_size);
	check(!memcmp(data, run->output + run->read, size), "%zu bytes from %zu on differ", size,
	      run->read);
	run->read += size;
}

static bool read_some(struct run *run, size_t size)
{
	ptrdiff_t got = crest_stream_read(run->stream, run->scratch, size, &unit_error);

	assert_done(got);
	assert_true((size_t)got <= size);
	check_output(run, run->scratch, got);
	return got;
}

static void check_source(const struct run *run, const struct crest_piece *piece, uint64_t index)
{
	uint64_t from = first_bit(run, index), bits;

	if (has(run, CREST_STREAM_RECEIVE)) {
		size_t skip = samples_size(run, index);

		assert_null(piece->records);
		assert_false(piece->blocks &&
			     memcmp(piece->input, run->input + skip,
				    samples_size(run, index + piece->blocks) - skip));
		return;
	}
	assert_false(memcmp(piece->records, run->records + index,
			    piece->blocks * sizeof(*run->records)));
	bits = MIN(piece->blocks * block_bits(run), 8 * run->input_size - from);
	unit_assert_bits(piece->input, piece->bit_offset, run->input, from, MIN(bits, 64));
	unit_assert_bits(piece->input, piece->bit_offset + bits - 1, run->input, from + bits - 1,
			 1);
}

static bool take_piece(struct run *run)
{
	uint64_t index = run->info->blocks;
	struct crest_piece piece;
	int ret = crest_stream_next(run->stream, &piece, &unit_error);

	if (ret == -EINVAL) {
		unit_assert_words(unit_error.message, "unread|crest_stream_read()");
		return read_some(run, strtoul(unit_error.message, NULL, 10));
	}
	assert_done(ret);
	if (!ret)
		return false;
	/* The piece outlasts a write. */
	if (!run->finished && !unit_draw(4) && run->written < run->input_size) {
		write_some(run, draw_size(run->input_size), unit_draw(2));
		assert_done(crest_stream_flush(run->stream, &unit_error));
	}
	assert_int_equal(piece.first_block, run->setup.first_block + index);
	assert_int_equal(piece.blocks, run->info->blocks - index);
	assert_true(piece.blocks <= run->info->job_blocks);
	check_source(run, &piece, index);
	check_output(run, piece.data, piece.size);
	return true;
}

static void read_all(struct run *run)
{
	while (unit_draw(2) ? take_piece(run) : read_some(run, 1 + draw_size(run->output_size)))
		;
}

/* After a flush every whole block comes out, and then there is room. */
static void flush_and_read(struct run *run)
{
	uint64_t whole;
	void *place;

	assert_done(crest_stream_flush(run->stream, &unit_error));
	read_all(run);
	whole = run->info->blocks_written;
	if (takes_records(run) && run->records_written < whole)
		whole = run->records_written;
	else
		assert_true(crest_stream_space(run->stream, &place));
	assert_int_equal(run->info->blocks, whole);
	assert_int_equal(run->read, has(run, CREST_STREAM_RECEIVE) ? whole * block_bits(run) / 8 :
								     samples_size(run, whole));
}

/* Make some call, and return whether input is left. */
static bool step(struct run *run)
{
	unsigned int choice = unit_draw(16);

	if (choice < 8)
		write_some(run, draw_size(run->input_size + 1), choice % 2);
	else if (choice < 10)
		write_records(run, draw_size(run->blocks));
	else if (choice < 12)
		read_some(run, draw_size(run->output_size));
	else if (choice == 12)
		take_piece(run);
	else if (choice == 13)
		read_all(run);
	else if (choice == 14)
		assert_done(crest_stream_flush(run->stream, &unit_error));
	else
		flush_and_read(run);
	return run->written < run->input_size;
}

static void check_powers(const struct run *run)
{
	const struct crest_stream_info *info = run->info;
	double power = 0, peak_db;

	for (uint64_t i = 0; i < run->blocks; i++)
		power += run->records[i].mean_power;
	assert_int_equal(info->saturated, run->result.saturated);
	assert_near(info->peak_power, run->result.peak_power, 0);
	assert_near(info->mean_power, run->blocks ? power / run->blocks : 0, 0);
	peak_db = 10 * log10(info->peak_power) - run->shape->gain_db + info->safe_gain_db;
	if (info->peak_power)
		assert_near(peak_db, -0.105, 0.0051);
	else
		assert_near(info->safe_gain_db, run->shape->gain_db, 0);
}

static void finish(struct run *run)
{
	void *place;

	write_some(run, SIZE_MAX, false);
	write_records(run, UINT64_MAX);
	assert_done(crest_stream_finish(run->stream, &unit_error));
	run->finished = true;
	read_all(run);
	assert_int_equal(run->read, run->output_size);
	assert_int_equal(run->info->blocks, run->blocks);
	assert_int_equal(run->info->samples * run->shape->sample_size,
			 samples_size(run, run->blocks));
	assert_int_equal(crest_stream_space(run->stream, &place), 0);
	if (!has(run, CREST_STREAM_RECEIVE))
		check_powers(run);
	crest_stream_free(run->stream);
}

static void cut_at_random(struct run *run)
{
	start(run);
	while (step(run))
		;
	finish(run);
}

static uint64_t job_blocks(struct crest_profile *profile, uint64_t flags)
{
	struct crest_stream_setup setup = { .flags = flags };

	return crest_stream_describe(open_stream(profile, &setup))->job_blocks;
}

/* The state of a case. */
struct pair {
	const char *engine, *profile;
};

static void cuts_change_nothing_sent(void **state)
{
	const struct pair *pair = *state;
	struct crest_engine *engine = unit_engine(pair->engine);
	const struct crest_engine_info *info = crest_engine_describe(engine);
	struct crest_profile *profile = unit_profile(engine, pair->profile);
	uint64_t job = job_blocks(profile, 0);
	uint64_t ring = info->workers ? MIN(info->depth, RING_JOBS) : 1;
	struct run run = draw_sender(profile, (ring + 2) * job + 9);

	/* More than the ring holds, in one write. */
	start(&run);
	finish(&run);
	for (int round = 0; round < ROUNDS; round++) {
		run = draw_sender(profile, round ? draw_size(job + 9) : (ring + 2) * job + 9);
		cut_at_random(&run);
	}
}

static void cuts_change_nothing_received(void **state)
{
	const struct pair *pair = *state;
	struct crest_profile *profile = unit_profile(unit_engine(pair->engine), pair->profile);
	uint64_t most = 3 * job_blocks(profile, CREST_STREAM_RECEIVE) + 9;

	for (int round = 0; round < ROUNDS; round++) {
		struct run sent = draw_sender(profile, round ? draw_size(most) : most);
		struct run run = draw_listener(&sent);

		cut_at_random(&run);
	}
}

/* Its jobs go through the queue too, and it must get its own result. */
static void submit_and_reap(struct crest_engine *engine, struct crest_profile *profile,
			    uint8_t *memory)
{
	struct crest_job job = {
		.input = memory,
		.input_size = 16,
		.output = memory + 16,
		.output_size = 64 * SYMBOL_SIZE,
		.blocks = 1,
		.user_data = 77,
	};
	struct crest_result results[2];

	if (unit_draw(2)) {
		assert_done(crest_transmit(profile, &job, &unit_error));
		return;
	}
	assert_int_equal(crest_submit(profile, &job, 1, &unit_error), 1);
	assert_int_equal(crest_reap(engine, results, 2, 2, -1, &unit_error), 1);
	assert_int_equal(results[0].user_data, 77);
}

static void streams_and_jobs_share_an_engine(void **state)
{
	struct crest_engine *engine = unit_engine(*state);
	struct crest_profile *first = unit_profile(engine, profiles[0]);
	struct crest_profile *second = unit_profile(engine, profiles[2]);
	struct crest_buffer *buffer;

	assert_done(crest_buffer_new(&buffer, engine, 4096, &unit_error));
	for (int round = 0; round < ROUNDS / 4; round++) {
		struct run runs[4] = { draw_sender(first, 5000), draw_sender(first, 300),
				       draw_sender(second, 300) };
		unsigned int left = UNIT_COUNT(runs);

		runs[3] = draw_listener(&runs[2]);
		for (unsigned int i = 0; i < left; i++)
			start(&runs[i]);
		while (left) {
			struct run *run = &runs[unit_draw(left)];

			if (!unit_draw(8))
				submit_and_reap(engine, first, crest_buffer_data(buffer));
			if (!step(run)) {
				finish(run);
				*run = runs[--left];
			}
		}
	}
}

static void assert_has_failed(struct crest_stream *stream, int code, const char *words)
{
	struct crest_piece piece;
	void *place;
	char byte;

	assert_fails(crest_stream_read(stream, &byte, 1, &unit_error), code, words);
	assert_fails(crest_stream_read(stream, &byte, 0, &unit_error), code, words);
	assert_fails(crest_stream_next(stream, &piece, &unit_error), code, words);
	assert_int_equal(piece.size, 0);
	assert_fails(crest_stream_write(stream, "", 1, &unit_error), code, words);
	assert_fails(crest_stream_write(stream, "", 0, &unit_error), code, words);
	assert_fails(crest_stream_write_records(stream, NULL, 0, &unit_error), code, words);
	assert_fails(crest_stream_flush(stream, &unit_error), code, words);
	assert_fails(crest_stream_finish(stream, &unit_error), code, words);
	assert_int_equal(crest_stream_finish(stream, NULL), -code);
	assert_int_equal(crest_stream_space(stream, &place), 0);
}

static void unreaped_jobs_fail_a_stream(void **state)
{
	struct burst burst = burst_new(*state, BITS, 1);
	struct crest_stream *stream = open_stream(burst.profile, NULL);
	struct crest_result result;

	burst_register(&burst);
	assert_int_equal(crest_submit(burst.profile, &burst.whole, 1, &unit_error), 1);
	assert_done(crest_stream_write(stream, "x", 1, &unit_error));
	assert_fails(crest_stream_finish(stream, &unit_error), EBUSY, "reap");
	assert_int_equal(crest_reap(burst.engine, &result, 1, 1, -1, &unit_error), 1);
	assert_has_failed(stream, EBUSY, "reap");
}

static void a_failed_wait_leaves_no_result_to_others(void **state __attribute__((unused)))
{
	struct crest_engine *engine = unit_engine("soft,threads=1");
	struct crest_profile *slow = unit_profile(engine, "fft=1024 scheme=slm,u=512");
	struct run run = draw_sender(unit_profile(engine, BITS), 50);
	struct crest_stream *stream = open_stream(slow, NULL);
	size_t size = 4 * crest_stream_describe(stream)->job_blocks * 256;
	struct rlimit files;
	ptrdiff_t got;

	assert_done(crest_stream_write(stream, unit_zeros(size), size, &unit_error));
	assert_done(crest_stream_finish(stream, &unit_error));
	/* ppoll() refuses more descriptors than a process may have. */
	assert_false(getrlimit(RLIMIT_NOFILE, &files));
	assert_false(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 0, files.rlim_max }));
	do
		got = crest_stream_next(stream, &(struct crest_piece){ 0 }, NULL);
	while (got > 0);
	assert_false(setrlimit(RLIMIT_NOFILE, &files));
	assert_has_failed(stream, EINVAL, "cannot wait");

	cut_at_random(&run);
	transmit_whole(&run);
}

static struct crest_profile *local_profile(const char *text)
{
	return unit_profile(unit_engine("soft,threads=0"), text);
}

static const struct bad_setup {
	const char *words, *profile;
	struct crest_stream_setup setup;
} bad_setups[] = {
	{ "reserved", BITS, { .reserved[0] = 1 } },
	{ "flags=0x2|transmitter", BITS, { .flags = CREST_STREAM_SYMBOLS } },
	{ "flags=0x9|receiver", BITS, { .flags = CREST_STREAM_RECEIVE | CREST_STREAM_PAD } },
	{ "receiver|bit_offset", BITS, { .flags = CREST_STREAM_RECEIVE, .bit_offset = 1 } },
	{ "receiver|blocks", BITS, { .flags = CREST_STREAM_RECEIVE, .blocks = 1 } },
	{ "receiver|mask", BITS, { .flags = CREST_STREAM_RECEIVE, .mask_size = 51 } },
	{ "first_block|2^63", BITS, { .first_block = 1ULL << 63 } },
	{ "first_block=0|LEAD_IN", BITS, { .flags = CREST_STREAM_LEAD_IN } },
	{ "bit_offset=8", BITS, { .bit_offset = 8 } },
	{ "bit_offset=1|symbols", "input=cf32", { .bit_offset = 1 } },
	{ "mask_size=51", BITS, { .mask_size = 51 } },
	{ "mask_size=0", BITS, { .mask = (const uint8_t *)"" } },
	{ "mask_size=1|51", BITS, { .mask = (const uint8_t *)"", .mask_size = 1 } },
};

static void a_bad_setup_is_refused(void **state)
{
	const struct bad_setup *bad = *state;
	struct crest_profile *profile = local_profile(bad->profile);
	struct crest_stream *stream;

	assert_fails(crest_stream_new(&stream, profile, &bad->setup, &unit_error), EINVAL,
		     bad->words);
	assert_null(stream);
}

static void a_refused_call_does_no_harm(void **state __attribute__((unused)))
{
	struct run run = draw_sender(local_profile(BITS), 50);
	struct crest_stream *stream;

	start(&run);
	stream = run.stream;
	assert_fails(crest_stream_write(stream, NULL, 3, &unit_error), EINVAL, "NULL|3");
	assert_fails(crest_stream_read(stream, NULL, 3, &unit_error), EINVAL, "NULL|3");
	assert_fails(crest_stream_write_records(stream, run.records, 1, &unit_error), EINVAL,
		     "no records");
	finish(&run);

	stream = open_stream(run.profile, NULL);
	assert_done(crest_stream_write(stream, "x", 1, &unit_error));
	assert_done(crest_stream_finish(stream, &unit_error));
	assert_fails(crest_stream_write(stream, "x", 1, &unit_error), EINVAL, "finished");
	assert_int_equal(crest_stream_read(stream, unit_alloc(4096), 4096, &unit_error),
			 80 * SYMBOL_SIZE);
}

static void a_limit_too_large_to_reach_is_none(void **state __attribute__((unused)))
{
	struct crest_profile *profile = local_profile(BITS);

	for (unsigned int shift = 0; shift < 12; shift++) {
		struct run run = draw_sender(profile, 20);

		if (run.setup.blocks)
			continue;
		run.setup.blocks = (UINT64_MAX >> shift) + !!shift;
		cut_at_random(&run);
	}
}

static void symbols_must_end_with_a_block(void **state __attribute__((unused)))
{
	struct crest_profile *profile = local_profile("input=cf32");
	struct crest_stream_setup padded = { .flags = CREST_STREAM_PAD }, one = { .blocks = 1 };
	struct crest_stream *streams[] = { open_stream(profile, NULL),
					   open_stream(profile, &padded),
					   open_stream(profile, &one) };
	const void *zeros = unit_zeros(4096);

	assert_done(crest_stream_write(streams[0], zeros, 67 * SYMBOL_SIZE, &unit_error));
	assert_fails(crest_stream_finish(streams[0], &unit_error), EINVAL, "block 1|3 of its 64");
	assert_has_failed(streams[0], EINVAL, "CREST_STREAM_PAD");
	assert_done(crest_stream_write(streams[1], zeros, 515, &unit_error));
	assert_fails(crest_stream_finish(streams[1], &unit_error), EINVAL, "inside a symbol|515");
	assert_done(crest_stream_write(streams[2], zeros, 515, &unit_error));
	assert_done(crest_stream_finish(streams[2], &unit_error));
}

static void a_receiver_needs_sound_records(void **state __attribute__((unused)))
{
	struct crest_profile *profile = local_profile("scheme=slm,u=4");
	struct crest_stream_setup setup = { .flags = CREST_STREAM_RECEIVE, .first_block = 5 };
	struct crest_stream *few = open_stream(profile, &setup),
			    *bad = open_stream(profile, &setup);
	const struct crest_block records[] = { { .choice = 3 }, { .choice = 4 } };
	const void *samples = unit_zeros(1024);
	char bits[64];

	assert_fails(crest_stream_write_records(few, NULL, 1, &unit_error), EINVAL, "NULL");
	assert_done(crest_stream_write_records(few, records, 1, &unit_error));
	assert_done(crest_stream_write(few, samples, 1024, &unit_error));
	assert_done(crest_stream_finish(few, &unit_error));
	assert_int_equal(crest_stream_read(few, bits, sizeof(bits), &unit_error), 16);
	assert_has_failed(few, EINVAL, "block 6 has no record");

	assert_done(crest_stream_write_records(bad, records, 2, &unit_error));
	assert_done(crest_stream_write(bad, samples, 1024, &unit_error));
	assert_has_failed(bad, EINVAL, "a choice is not among the 4");
}

static void add_engine(const char *engine, struct pair *pairs)
{
	for (size_t i = 0; i < UNIT_COUNT(profiles); i++) {
		pairs[i] = (struct pair){ engine, profiles[i] };
		unit_add(cuts_change_nothing_sent, &pairs[i], "cuts_change_nothing_sent: %s: %s",
			 engine, profiles[i]);
		unit_add(cuts_change_nothing_received, &pairs[i],
			 "cuts_change_nothing_received: %s: %s", engine, profiles[i]);
	}
	unit_add(streams_and_jobs_share_an_engine, engine, "streams_and_jobs_share_an_engine: %s",
		 engine);
	unit_add(unreaped_jobs_fail_a_stream, engine, "unreaped_jobs_fail_a_stream: %s", engine);
}

int main(int argc, char **argv)
{
	const char *const *engines = argc > 1 ? (const char *const *)argv + 1 : soft_engines;
	size_t count = argc > 1 ? (size_t)argc - 1 : UNIT_COUNT(soft_engines);
	struct pair pairs[count][UNIT_COUNT(profiles)];

	for (size_t i = 0; i < count; i++)
		add_engine(engines[i], pairs[i]);
	if (argc > 1)
		return unit_run();
	UNIT_CASE(a_failed_wait_leaves_no_result_to_others);
	for (size_t i = 0; i < UNIT_COUNT(bad_setups); i++)
		unit_add(a_bad_setup_is_refused, &bad_setups[i], "a_bad_setup_is_refused: %s",
			 bad_setups[i].words);
	UNIT_CASE(a_refused_call_does_no_harm);
	UNIT_CASE(a_limit_too_large_to_reach_is_none);
	UNIT_CASE(symbols_must_end_with_a_block);
	UNIT_CASE(a_receiver_needs_sound_records);
	return unit_run();
}
