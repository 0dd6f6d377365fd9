// SPDX-License-Identifier: MIT
/* The datapath's receivers, on what it transmits. */
#include <math.h>
#include <sys/param.h>

#include "rig.h"

#define BLOCKS 19
#define MANY_BLOCKS 2000
#define FIRST_BLOCK 7
#define RANDOM_PROFILES 150

static const char *const profiles[] = {
	"fft=8 mod=bpsk",
	"used=37 mod=bpsk mapping=wifi cp=5,4,4",
	"fft=45 mod=256qam oversample=3 cp=9,7 window=5 gain=7",
	"fft=2048 used=1200 mod=1024qam oversample=2 cp=160,144 output=ci16",
	"used=52 pilots=-21=1,21=-1 polarity=1,-1 mod=16qam mapping=wifi output=ci8",
	"tones=31,32,-31,0,63,7 mod=64qam oversample=4",
	"scheme=tpfdm,k=8 mod=64qam",
	"fft=128 used=60 scheme=tpfdm,k=5 mod=16qam oversample=2",
	"used=52 scheme=tpfdm,k=4",
	"repeat=4 mod=64qam",
	"real mod=64qam oversample=2",
	"real fft=45 repeat=2 scheme=slm,side=3",
	"scheme=slm mod=64qam",
	"used=51 scheme=slm,u=5,w=2,side=2 cp=16,12 window=6 pilots=7=j",
	"scheme=pts mod=16qam",
	"fft=360 used=200 scheme=pts,v=5,u=11,side=9 mod=256qam",
	"scheme=pts,v=3,partition=adjacent,side=2 oversample=2",
	"scheme=tpfdm,k=4,twiddle=0 used=52",
	"scheme=dft used=37 mod=64qam",
	"mod=4096qam",
	"used=37 mod=4096qam mapping=wifi",
	"used=37 mod=pi2bpsk mapping=wifi",
	"used=51 repeat=3 mod=pi2bpsk scheme=lcpts,rest=3,side=6",
	"half-shift fft=45 cp=9,7 window=5 oversample=3 mod=256qam",
	"half-shift tones=-18..18 mod=pi2bpsk scheme=dft,shape=0.28 output=ci16",
	"scheme=dht mod=16qam",
	"scheme=wht mod=256qam",
	"scheme=slm,set=hadamard,side=2",
	"scheme=pts,partition=comb,side=3",
	"scheme=lcpts,rest=3 used=40",
	"scheme=lcpts,side=6 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"repeat=4 scheme=twostage mod=16qam",
	"scheme=spr,p=5 mod=bpsk",
	"scheme=spr,w=4,at=63/0/7",
	"scheme=spr,p=31,w=4,search=greedy mod=64qam mapping=wifi",
	"scheme=spr,p=3 mod=1024qam mapping=wifi",
	"scheme=ti mod=16qam",
	"real scheme=ti,a=1.5",
	"scheme=tr mod=64qam",
	"fft=624 used=600 oversample=2 mod=256qam",
	"fft=127 cp=9 oversample=3 scheme=slm,side=2 mod=64qam",
	"real fft=83 mod=16qam",
	"fft=4099 used=4093 scheme=dft mod=1024qam",
};

/* Each has a prefix that holds an echo. */
static const char *const echo_profiles[] = {
	"cp=4 mod=64qam gain=-6",
	"fft=45 used=30 cp=3,4 oversample=2 mod=16qam",
	"cp=4 scheme=tpfdm,k=4 mod=16qam",
	"cp=4 scheme=slm,side=2 mod=16qam",
	"cp=4 scheme=pts mod=16qam",
	"cp=4 scheme=tpfdm,k=8,twiddle=0 mod=16qam",
	"cp=4 scheme=tpfdm,k=4,twiddle=0 repeat=2 real tones=1..24",
	"cp=4 scheme=dft mod=16qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"cp=4 scheme=dft,shape=0.28 mod=16qam repeat=2",
	"cp=4 scheme=dht mod=16qam mapping=wifi",
	"cp=4 scheme=dht used=45 repeat=3",
	"cp=4 scheme=wht repeat=2 mod=16qam",
	"cp=4 scheme=slm,set=hadamard,side=3 real",
	"cp=4 scheme=pts,partition=mseq,side=3 mod=16qam",
	"cp=4 scheme=pts,partition=comb mod=16qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"cp=4 scheme=lcpts,rest=2 used=40 repeat=2 mod=16qam",
	"cp=4 scheme=lcpts,rest=3,side=6 mod=16qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"cp=4 scheme=twostage,side=4 repeat=4 mod=64qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"cp=4 scheme=twostage repeat=3 real tones=1..30",
	"cp=4 scheme=spr,p=4,w=4 mod=16qam mapping=wifi used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"cp=4 scheme=spr,search=greedy real mod=16qam",
	"cp=4 scheme=ti mod=16qam repeat=2 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"cp=4 scheme=ti real mod=64qam",
	"cp=4 scheme=tr,r=8 mod=16qam repeat=2 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
};

/* Each sends every symbol on two tones or more. */
static const char *const repeated[] = {
	"repeat=2 mod=64qam",
	"repeat=4 scheme=twostage,side=4 mod=64qam",
	"repeat=2 scheme=ti mod=16qam",
	"repeat=3 scheme=tr real",
};

static const char *const precoded[] = {
	"cp=4 input=cf32 scheme=tpfdm,k=4",	"cp=4 input=cf32 scheme=tpfdm,k=8,twiddle=0",
	"cp=4 input=cf32 scheme=dft used=52",	"cp=4 input=cf32 scheme=dht",
	"cp=4 input=cf32 scheme=dht used=37",	"cp=4 input=cf32 scheme=wht",
	"cp=4 input=cf32 scheme=dft,shape=0.4",
};

struct loop {
	const struct rig *rig;
	struct reference ref;
	struct dp_job job;
	struct dp_reception rx;
};

static void loop_open(struct loop *loop, void **state)
{
	const struct rig *rig = rig_open(state);

	*loop = (struct loop){ .rig = rig,
			       .job = { .first_block = FIRST_BLOCK, .blocks = BLOCKS } };
	ref_init(&loop->ref, &rig->params);
	rig_fill(rig, &loop->job);
	rig_transmit(rig, &loop->job);
	loop->rx = (struct dp_reception){
		.first_block = FIRST_BLOCK,
		.blocks = BLOCKS,
		.samples = loop->job.data[CREST_RANGE_OUTPUT],
		.records = rig->shape->needs_records ? loop->job.data[CREST_RANGE_RECORDS] : NULL,
		.bits = unit_alloc(howmany(BLOCKS * rig->shape->bits, 8)),
		.symbols = unit_alloc(BLOCKS * rig->shape->symbols * sizeof(float[2])),
		.choices = unit_alloc(BLOCKS * sizeof(uint64_t)),
	};
}

static enum crest_status receive(const struct loop *loop)
{
	memset(loop->rig->scratch, UNIT_POISON, dp_plan_traits(loop->rig->plan)->scratch);
	return dp_receive(loop->rig->plan, loop->rig->scratch, &loop->rx);
}

static void check_bits(const struct loop *loop)
{
	assert_int_equal(receive(loop), CREST_STATUS_OK);
	unit_assert_bits(loop->rx.bits, loop->rx.bit_offset, loop->job.data[CREST_RANGE_INPUT], 0,
			 BLOCKS * loop->ref.bits);
}

static void check_symbols(const struct loop *loop)
{
	static const double tolerances[] = {
		[CREST_FORMAT_CF32] = 2e-5,
		[CREST_FORMAT_CI16] = 2e-3,
		[CREST_FORMAT_CI8] = 0.1,
	};
	const struct crest_record *records = loop->job.data[CREST_RANGE_RECORDS];
	const float complex *got = (const float complex *)loop->rx.symbols;
	bool uses_choice = loop->rig->shape->needs_records || loop->ref.side_count ||
			   loop->rx.records;

	for (uint32_t block = 0; block < BLOCKS; block++) {
		const double complex *sent = ref_symbols(&loop->ref, &loop->job, block);

		assert_int_equal(loop->rx.choices[block], uses_choice ? records[block].choice : 0);
		for (uint32_t i = 0; i < loop->ref.symbols; i++)
			assert_near(cabs(*got++ - sent[i]), 0,
				    tolerances[loop->rig->desc->output_format]);
	}
}

static void round_trip(void **state)
{
	struct loop loop;

	loop_open(&loop, state);
	check_bits(&loop);
	check_symbols(&loop);
}

static void bits_go_to_any_offset(void **state)
{
	struct loop loop;

	loop_open(&loop, state);
	loop.rx.symbols = NULL;
	loop.rx.choices = NULL;
	for (uint32_t offset = 0; offset < 8; offset++) {
		size_t end = offset + BLOCKS * loop.ref.bits;

		loop.rx.bit_offset = offset;
		loop.rx.bits = unit_alloc(howmany(end, 8));
		check_bits(&loop);
		unit_assert_bits(loop.rx.bits, 0, "\xff", 0, offset);
		unit_assert_bits(loop.rx.bits, end, "", 0, -end % 8);
	}
}

static void *misalign(const void *data, size_t size)
{
	return memcpy(unit_alloc(size + 1), data, size);
}

static void buffers_may_have_any_alignment(void **state)
{
	struct dp_reception aligned;
	struct loop loop;
	size_t symbols_size;

	loop_open(&loop, state);
	symbols_size = BLOCKS * loop.ref.symbols * sizeof(float[2]);
	loop.rx.records = loop.job.data[CREST_RANGE_RECORDS];
	check_bits(&loop);
	aligned = loop.rx;
	loop.rx.samples = misalign(aligned.samples, loop.job.size[CREST_RANGE_OUTPUT]);
	loop.rx.records =
		misalign(loop.job.data[CREST_RANGE_RECORDS], loop.job.size[CREST_RANGE_RECORDS]);
	loop.rx.symbols = unit_alloc(symbols_size + 1);
	loop.rx.choices = unit_alloc(BLOCKS * sizeof(uint64_t) + 1);
	check_bits(&loop);
	assert_memory_equal(loop.rx.symbols, aligned.symbols, symbols_size);
	assert_memory_equal(loop.rx.choices, aligned.choices, BLOCKS * sizeof(uint64_t));
}

/* Pass the samples through two paths, the second one base sample late. Returns the response. */
static float *add_echo(const struct loop *loop, float complex direct, float complex echo,
		       float complex turn)
{
	const struct reference *ref = &loop->ref;
	float complex *samples = loop->job.data[CREST_RANGE_OUTPUT];
	float complex *response = unit_alloc(BLOCKS * ref->fft * sizeof(*response));

	for (uint32_t block = 0; block < BLOCKS; block++) {
		size_t size = ref_prefix(ref, FIRST_BLOCK + block) + ref->fft * ref->oversample;

		for (size_t i = size - 1; i >= ref->oversample; i--)
			samples[i] = direct * samples[i] + echo * samples[i - ref->oversample];
		for (uint32_t bin = 0; bin < ref->fft; bin++)
			response[block * ref->fft + bin] =
				direct + echo * cexp(-2 * M_PI * I * bin / ref->fft);
		samples += size;
		direct *= turn;
	}
	return (float *)response;
}

static void equalises_a_fixed_channel(void **state)
{
	struct loop loop;

	loop_open(&loop, state);
	loop.rx.channel = misalign(add_echo(&loop, -0.9F * I, 0.3F + 0.4F * I, 1),
				   loop.ref.fft * sizeof(float[2]));
	check_bits(&loop);
	check_symbols(&loop);
}

static void equalises_a_channel_for_each_block(void **state)
{
	struct loop loop;

	loop_open(&loop, state);
	loop.rx.channel = add_echo(&loop, 1, 0.5F, 0.6F + 0.8F * I);
	loop.rx.channel_varies = true;
	check_bits(&loop);
	check_symbols(&loop);

	loop.rx.noise = 1e-3F;
	check_bits(&loop);
}

static float *with_a_dead_tone(const struct loop *loop)
{
	float *response = add_echo(loop, 1, 0, 1);

	response[2 * loop->ref.data[1]] = 0;
	return response;
}

static void a_dead_tone_gives_no_nan(void **state)
{
	struct loop loop;

	loop_open(&loop, state);
	loop.rx.channel = with_a_dead_tone(&loop);
	for (int mmse = 0; mmse < 2; mmse++) {
		loop.rx.noise = mmse * 0.01F;
		assert_int_equal(receive(&loop), CREST_STATUS_OK);
		for (size_t i = 0; i < 2 * BLOCKS * loop.ref.symbols; i++)
			assert_true(isfinite(loop.rx.symbols[i]));
	}
}

static void a_copy_stands_in_for_a_dead_tone(void **state)
{
	struct loop loop;

	loop_open(&loop, state);
	loop.rx.channel = with_a_dead_tone(&loop);
	check_bits(&loop);
	check_symbols(&loop);
}

/* A symbol that is alone in its block meets no interference, so it must come back whole. */
static void mmse_has_no_bias(void **state)
{
	float complex *sent, *got;
	struct loop loop;
	size_t symbols;

	loop_open(&loop, state);
	symbols = loop.ref.symbols;
	sent = memset(loop.job.data[CREST_RANGE_INPUT], 0, loop.job.size[CREST_RANGE_INPUT]);
	for (size_t block = 0; block < BLOCKS; block++)
		sent[block * symbols + block] = 1;
	rig_transmit(loop.rig, &loop.job);
	loop.rx.channel = add_echo(&loop, 1, 0.7F * I, 0.6F + 0.8F * I);
	loop.rx.channel_varies = true;
	loop.rx.noise = 0.5F;
	assert_int_equal(receive(&loop), CREST_STATUS_OK);
	got = (float complex *)loop.rx.symbols;
	for (size_t block = 0; block < BLOCKS; block++)
		assert_near(cabsf(got[block * symbols + block] - 1), 0, 1e-5);
}

static void choices_must_be_given_and_in_range(void **state)
{
	struct crest_record *records;
	struct loop loop;

	loop_open(&loop, state);
	assert_true(loop.rig->shape->needs_records);
	records = loop.job.data[CREST_RANGE_RECORDS];
	records[BLOCKS - 1].choice = loop.ref.candidates;
	assert_int_equal(receive(&loop), CREST_STATUS_BAD_JOB);
	records[BLOCKS - 1].choice = 1ULL << 32;
	assert_int_equal(receive(&loop), CREST_STATUS_BAD_JOB);
	loop.rx.records = NULL;
	assert_int_equal(receive(&loop), CREST_STATUS_SHORT_RECORDS);
}

/* On a full grid, a wrong choice now and then leaves the side tones as clean as the true one. */
static void lcpts_tells_close_choices_apart(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_job job = { .blocks = MANY_BLOCKS };
	struct dp_reception rx = { .blocks = MANY_BLOCKS };

	rig_fill(rig, &job);
	rig_transmit(rig, &job);
	rx.samples = job.data[CREST_RANGE_OUTPUT];
	rx.bits = unit_alloc(job.size[CREST_RANGE_INPUT]);
	assert_int_equal(dp_receive(rig->plan, rig->scratch, &rx), CREST_STATUS_OK);
	unit_assert_bits(rx.bits, 0, job.data[CREST_RANGE_INPUT], 0,
			 MANY_BLOCKS * rig->shape->bits);
}

/* Side tones can spell a number that no candidate has. */
static void any_samples_give_a_valid_choice(void **state)
{
	struct loop loop;
	size_t size;

	loop_open(&loop, state);
	size = loop.job.size[CREST_RANGE_OUTPUT];
	for (int nan = 0; nan < 2; nan++) {
		loop.rx.samples = nan ? unit_alloc(size) : unit_random_floats(size / sizeof(float));
		assert_int_equal(receive(&loop), CREST_STATUS_OK);
		for (uint32_t block = 0; block < BLOCKS; block++)
			assert_in_range(loop.rx.choices[block], 0, loop.ref.candidates - 1);
	}
}

int main(void)
{
	static const char *const full[] = { "scheme=lcpts,v=2,side=2,rest=3",
					    "fft=256 scheme=lcpts,v=2,side=2" };
	static const char *const blind[] = { "scheme=slm,u=5", "scheme=pts", "scheme=lcpts",
					     "repeat=2 scheme=twostage" };
	static const char *const sided[] = { "scheme=slm,u=5,side=2 mod=1024qam",
					     "scheme=pts,v=6,u=9,side=4", "scheme=lcpts,u=9,side=4",
					     "repeat=2 scheme=twostage,u=5,side=2" };

	RIG_ROWS(round_trip, profiles);
	RIG_RANDOM(round_trip, RANDOM_PROFILES);
	RIG_ROWS(bits_go_to_any_offset, profiles);
	RIG_ROWS(buffers_may_have_any_alignment, profiles);
	RIG_ROWS(equalises_a_fixed_channel, echo_profiles);
	RIG_ROWS(equalises_a_channel_for_each_block, echo_profiles);
	RIG_ROWS(a_dead_tone_gives_no_nan, echo_profiles);
	RIG_ROWS(a_copy_stands_in_for_a_dead_tone, repeated);
	RIG_ROWS(mmse_has_no_bias, precoded);
	RIG_ROWS(choices_must_be_given_and_in_range, blind);
	RIG_ROWS(any_samples_give_a_valid_choice, sided);
	RIG_ROWS(lcpts_tells_close_choices_apart, full);
	return unit_run();
}
