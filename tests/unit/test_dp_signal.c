// SPDX-License-Identifier: MIT
/* The datapath's samples, records and choices, against the reference. */
#include <math.h>
#include <stdio.h>
#include <sys/param.h>

#include "rig.h"

#define SAMPLE_TOLERANCE 3e-6 /* of the block's peak amplitude */
#define POWER_TOLERANCE 1e-5
#define SEARCH_TOLERANCE 1e-4
#define REFERENCE_SAMPLES 100000 /* about what the reference computes for one case */
#define MAX_BLOCKS 37 /* two vectors of blocks side by side, and some left over */
#define RANDOM_PROFILES 90

static const char *const profiles[] = {
	/* Sizes */
	"fft=8",
	"fft=9",
	"fft=10",
	"fft=12",
	"fft=15",
	"fft=16",
	"fft=25",
	"fft=27",
	"fft=32",
	"fft=45",
	"fft=60",
	"fft=64",
	"fft=96",
	"fft=128",
	"fft=243",
	"fft=256",
	"fft=512",
	"fft=625",
	"fft=1024",
	"fft=1200",
	"fft=1536",
	"fft=2048 used=1200 oversample=4",
	"fft=3375 oversample=2",
	"fft=4096",
	"fft=32768 peak-oversample=1",
	"fft=65536 used=40000 peak-oversample=1",
	/* Sizes with a prime factor over 5 and, from 37 on, over 31 */
	"fft=11",
	"fft=77 oversample=3",
	"fft=91 scheme=pts,v=3",
	"fft=624 used=600 oversample=2",
	"fft=37",
	"fft=127 cp=9 scheme=slm",
	"fft=148 oversample=4 cp=7,5 window=3",
	"fft=43 oversample=3 peak-oversample=5 output=ci16",
	"real fft=83 oversample=2 scheme=slm,u=4",
	"fft=74 scheme=tpfdm,k=37",
	"fft=41 scheme=dft",
	"fft=47 scheme=dht",
	"fft=67 used=64 scheme=wht",
	"fft=53 used=48 repeat=4 scheme=twostage",
	"fft=59 scheme=pts,v=3,side=2 pilots=7=1",
	"fft=61 scheme=spr,p=4",
	"fft=71 scheme=ti mod=16qam",
	"fft=73 scheme=tr,r=8",
	/* Mappings */
	"mod=bpsk",
	"mod=16qam",
	"mod=64qam",
	"mod=256qam",
	"mod=1024qam",
	"mod=bpsk mapping=wifi",
	"mod=qpsk mapping=wifi",
	"mod=16qam mapping=wifi",
	"mod=64qam mapping=wifi",
	"mod=256qam mapping=wifi",
	"mod=1024qam mapping=wifi",
	"mod=4096qam",
	"fft=512 used=301 mod=4096qam mapping=wifi",
	"mod=pi2bpsk",
	"used=37 mod=pi2bpsk mapping=wifi",
	"used=45 repeat=3 mod=pi2bpsk scheme=slm,u=4",
	"used=37 mod=bpsk",
	"fft=512 used=301 mod=64qam",
	"fft=512 used=301 mod=1024qam",
	"input=cf32",
	"fft=300 used=151 input=cf32",
	/* Tones and pilots */
	"tones=5",
	"tones=0..60:4",
	"tones=31,32,-31,0,63,7",
	"fft=15 tones=-7,7,9,1",
	"used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1,1,-1 cp=16 mapping=wifi",
	"pilots=0=0.5-2j,32=j,-1=0",
	"used=20 pilots=30=1 polarity=-1",
	/* Oversampling */
	"oversample=2",
	"oversample=3",
	"oversample=4",
	"oversample=7",
	"fft=16 oversample=32",
	"peak-oversample=1",
	"oversample=2 peak-oversample=16",
	"fft=45 oversample=3",
	"fft=256 oversample=8 used=200",
	/* Prefixes, windows and formats */
	"cp=1",
	"cp=64",
	"cp=10,9,0,3 oversample=2",
	"cp=16 window=1",
	"cp=16 window=16",
	"cp=64 window=64 oversample=2",
	"fft=45 cp=7,5,6 window=4 oversample=3",
	"fft=512 cp=40,36 window=9 oversample=4 gain=-3",
	"gain=12.5",
	"output=ci16",
	"output=ci8",
	"output=ci16 gain=0 cp=5",
	"output=ci8 gain=-3 cp=7,6 window=5 oversample=2",
	"fft=1024 output=ci16 gain=-4 oversample=2 cp=73",
	"output=ci16 gain=100",
	/* The uplink */
	"half-shift",
	"half-shift fft=15 cp=15,4",
	"half-shift fft=45 cp=7,5,6 window=4 oversample=3 output=ci16",
	"half-shift cp=8 oversample=4 scheme=pts,side=3",
	"half-shift fft=128 tones=-36..35 cp=10,9,9 oversample=2 window=4 scheme=dft",
	"tones=-18..18 mod=pi2bpsk scheme=dft,shape=0.28",
	"repeat=2 mod=16qam scheme=dft,shape=0.45",
	/* Repeated and real */
	"repeat=4 mod=16qam",
	"used=48 repeat=3 input=cf32",
	"repeat=2 scheme=tpfdm,k=4",
	"repeat=2 scheme=slm,side=2",
	"repeat=4 scheme=pts",
	"real",
	"real fft=45 oversample=3 cp=5 window=3",
	"real fft=512 oversample=4 mod=64qam output=ci16",
	"real tones=2..25 pilots=30=j scheme=tpfdm,k=4",
	"real scheme=slm,side=2",
	"real fft=256 scheme=pts",
	/* tpfdm */
	"scheme=tpfdm,k=1",
	"scheme=tpfdm,k=2",
	"scheme=tpfdm,k=8 mod=16qam",
	"scheme=tpfdm,k=64",
	"scheme=tpfdm,k=4 oversample=4 cp=16 window=4",
	"scheme=tpfdm,k=4 tones=0..60:4",
	"scheme=tpfdm,k=3 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1 cp=16",
	"fft=60 scheme=tpfdm,k=5",
	"fft=45 scheme=tpfdm,k=9 input=cf32",
	"fft=2048 used=1200 scheme=tpfdm,k=12",
	"fft=1024 scheme=tpfdm,k=16",
	"used=52 scheme=tpfdm,k=4",
	"used=37 scheme=tpfdm,k=37",
	/* slm */
	"scheme=slm",
	"scheme=slm,u=1",
	"scheme=slm,u=3,w=2",
	"scheme=slm,u=33,seed=99",
	"scheme=slm,side=2",
	"scheme=slm,u=8,side=5 mod=64qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1 cp=16",
	"scheme=slm,u=4 peak-oversample=1",
	"scheme=slm,u=4 oversample=3 input=cf32",
	"scheme=slm,u=4 oversample=2 cp=16,12 window=8 output=ci16",
	"fft=75 scheme=slm,u=6",
	"fft=8 scheme=slm",
	"fft=1024 used=600 mod=16qam oversample=4 scheme=slm,side=4",
	"fft=1536 used=900 scheme=slm,u=4",
	"fft=16 scheme=slm,u=3000",
	"scheme=slm,u=5 peak-oversample=7",
	"fft=256 scheme=slm oversample=8 peak-oversample=2",
	/* pts */
	"scheme=pts,v=1",
	"fft=32 scheme=pts,v=7,side=6",
	"fft=32 scheme=pts,v=12,w=2",
	"fft=16 scheme=pts,v=16,u=2000",
	"scheme=pts,v=64,u=20",
	"fft=512 scheme=pts,partition=interleaved mod=bpsk",
	"scheme=pts oversample=4 peak-oversample=3",
	"scheme=pts",
	"scheme=pts,v=2,w=2",
	"scheme=pts,partition=adjacent",
	"scheme=pts,partition=interleaved",
	"scheme=pts,v=8,w=2,seed=5",
	"scheme=pts,v=5",
	"used=50 scheme=pts,v=3,partition=adjacent",
	"scheme=pts,v=16,u=40",
	"scheme=pts,v=6,w=2,u=7,partition=interleaved,side=2",
	"scheme=pts,side=3 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1 cp=16",
	"scheme=pts,v=3,side=7 oversample=2 cp=8 window=8 mod=16qam",
	"scheme=pts peak-oversample=1 input=cf32",
	"fft=135 scheme=pts,v=3",
	"fft=8 scheme=pts",
	"fft=1024 used=600 oversample=4 scheme=pts,side=6",
	"scheme=pts,partition=mseq used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"fft=8 scheme=pts,v=8,w=2,partition=mseq",
	"fft=256 real scheme=pts,partition=mseq,side=3",
	"scheme=pts,partition=comb,side=3 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"scheme=pts,v=2,partition=comb,rest=1",
	"scheme=pts,partition=comb,rest=6",
	"fft=8 scheme=pts,partition=comb,rest=2",
	"fft=512 real repeat=3 scheme=pts,v=8,u=30,partition=comb,rest=3",
	"fft=2048 used=1702 scheme=pts,partition=comb",
	/* lcpts */
	"scheme=lcpts",
	"scheme=lcpts,v=1",
	"scheme=lcpts,v=2,w=2,rest=1",
	"scheme=lcpts,rest=6",
	"scheme=lcpts,v=8,w=2,rest=2",
	"scheme=lcpts,side=6,rest=3 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"fft=8 scheme=lcpts,rest=2",
	"fft=128 scheme=lcpts,v=64,u=20 repeat=2 input=cf32",
	"scheme=lcpts,rest=2 peak-oversample=1",
	"scheme=lcpts,rest=3 used=20 oversample=3 peak-oversample=5",
	"fft=2048 used=1702 scheme=lcpts,w=2 oversample=4",
	/* Precoders */
	"scheme=tpfdm,k=8,twiddle=0",
	"scheme=tpfdm,k=1,twiddle=0",
	"scheme=tpfdm,k=24,twiddle=0 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"fft=128 used=111 scheme=tpfdm,k=37,twiddle=0",
	"scheme=dft",
	"scheme=dft tones=3",
	"scheme=dft used=37 input=cf32",
	"fft=1024 tones=-240..239 scheme=dft",
	"scheme=dht",
	"scheme=dht tones=3,9",
	"scheme=dht repeat=3 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"scheme=dht real fft=90 mod=16qam mapping=wifi",
	"scheme=dht used=37",
	"scheme=wht",
	"scheme=wht tones=3",
	"fft=360 used=256 scheme=wht repeat=2",
	"scheme=wht real tones=5..20",
	/* Searches in slices, on all of the peak grid's phases or on two */
	"fft=256 used=200 scheme=slm,side=3 pilots=-21=1,7=j polarity=1,-1 oversample=4",
	"fft=256 scheme=slm,u=40 peak-oversample=3",
	"fft=512 real scheme=slm,u=8 peak-oversample=2",
	"fft=256 used=9 scheme=slm,u=9 peak-oversample=8",
	"fft=256 used=200 scheme=pts,side=3 pilots=-21=1,7=j polarity=1,-1 oversample=4",
	"fft=256 scheme=pts,v=6,w=2 peak-oversample=5",
	"fft=256 scheme=pts,v=10,w=2",
	"fft=512 scheme=pts,partition=comb peak-oversample=1",
	"fft=512 scheme=lcpts,v=4,w=2",
	/* Too many samples for a table of the tones */
	"fft=1024 used=20 scheme=spr,p=4,w=4 mod=16qam pilots=-3=1",
	"fft=256 used=40 scheme=ti mod=16qam",
	/* Hadamard patterns and twostage */
	"scheme=slm,set=hadamard",
	"scheme=slm,set=hadamard,u=70,side=4 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"scheme=twostage",
	"fft=128 repeat=4 scheme=twostage,u=8",
	"repeat=3 scheme=twostage,w=2,side=3 mod=16qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"real repeat=7 scheme=twostage,side=3 input=cf32",
	"repeat=64 scheme=twostage",
	/* spr */
	"scheme=spr mod=16qam",
	"scheme=spr,p=1 mod=bpsk",
	"scheme=spr,p=5 mod=bpsk mapping=wifi",
	"scheme=spr,w=4,at=31/0/-17/15 mod=16qam peak-oversample=1",
	"scheme=spr,p=3,w=4 mod=1024qam mapping=wifi used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"fft=16 scheme=spr,p=11",
	"fft=8 scheme=spr",
	"real scheme=spr,p=4,w=4 mod=64qam",
	"scheme=spr,p=4 input=cf32",
	"scheme=spr,p=12,w=4,search=greedy mod=64qam used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"scheme=spr,p=62,search=greedy",
	"real scheme=spr,p=31,w=4,search=greedy mod=16qam mapping=wifi",
	/* ti */
	"scheme=ti mod=16qam",
	"fft=8 scheme=ti",
	"scheme=ti peak-oversample=1 input=cf32",
	"scheme=ti,a=1.25 real mod=64qam",
	"scheme=ti repeat=2 mod=1024qam mapping=wifi used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"fft=45 scheme=ti oversample=3 tones=7",
	/* tr */
	"scheme=tr",
	"scheme=tr,r=2",
	"fft=128 scheme=tr,r=64,seed=3",
	"fft=128 scheme=tr,r=32,set=hadamard",
	"scheme=tr,at=19/-20/5/-3,amp=2 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1",
	"scheme=tr,r=4,amp=0",
	"real repeat=3 scheme=tr,r=4 mod=16qam",
	"fft=9 scheme=tr,r=8 input=cf32",
	"fft=1024 used=600 oversample=4 scheme=tr",
};

struct trial {
	const struct rig *rig;
	struct reference ref;
	struct dp_job job;
	double complex *fine; /* a block on the peak grid */
	uint64_t least_saturated, most_saturated; /* a sample on the edge may count or not */
};

static double candidate_peak(const struct trial *trial, const double complex *symbols,
			     uint64_t block, uint64_t choice)
{
	const struct reference *ref = &trial->ref;

	ref_candidate(ref, symbols, block, choice, ref->peak_oversample, trial->fine);
	return ref_peak_power(trial->fine, ref->fft * ref->peak_oversample);
}

static void check_no_better(const struct trial *trial, const double complex *symbols,
			    uint64_t block, uint64_t choice, uint64_t step, uint64_t count)
{
	double peak = candidate_peak(trial, symbols, block, choice);

	for (uint64_t i = 0, other = choice % step; i < count; i++, other += step)
		check(other == choice || peak <= candidate_peak(trial, symbols, block, other) *
							 (1 + SEARCH_TOLERANCE),
		      "candidate %ju is lower than %ju", (uintmax_t)other, (uintmax_t)choice);
}

/* A greedy search is judged digit by digit, so that it may break a tie either way. */
static void check_choice(const struct trial *trial, const double complex *symbols, uint64_t block,
			 uint64_t choice)
{
	uint64_t radix = trial->ref.greedy_radix ?: trial->ref.candidates;

	for (uint64_t step = 1; step < trial->ref.candidates; step *= radix)
		check_no_better(trial, symbols, block, choice % (step * radix), step, radix);
}

static void check_record(const struct trial *trial, const double complex *symbols, uint64_t block,
			 const struct crest_record *record)
{
	const struct reference *ref = &trial->ref;
	double peak, mean;

	assert_in_range(record->choice, 0, ref->candidates - 1);
	peak = candidate_peak(trial, symbols, block, record->choice);
	mean = ref_mean_power(trial->fine, ref->fft * ref->peak_oversample);
	assert_near(record->peak_power, peak, POWER_TOLERANCE * peak);
	assert_near(record->mean_power, mean, POWER_TOLERANCE * mean);
	for (size_t i = 0; i < UNIT_COUNT(record->reserved); i++)
		assert_int_equal(record->reserved[i], 0);
	check_choice(trial, symbols, block, record->choice);
}

/* Output sample @index is @wanted, as nearly as its format allows. */
static void check_sample(struct trial *trial, size_t index, double complex wanted, double tolerance)
{
	const void *output = trial->job.data[CREST_RANGE_OUTPUT];
	enum crest_format format = trial->rig->desc->output_format;
	double full = format == CREST_FORMAT_CI16 ? 32768 : 128, excess = -INFINITY;

	for (size_t i = 2 * index; i < 2 * index + 2; i++) {
		double part = i % 2 ? cimag(wanted) : creal(wanted);

		if (format == CREST_FORMAT_CF32) {
			assert_near(((const float *)output)[i], part, tolerance);
			continue;
		}
		assert_near(format == CREST_FORMAT_CI16 ? ((const int16_t *)output)[i] :
							  ((const int8_t *)output)[i],
			    fmin(fmax(part * full, -full), full - 1), 0.5 + tolerance * full);
		excess = fmax(excess, fabs(part + 0.5 / full) - 1);
	}
	trial->least_saturated += excess > tolerance;
	trial->most_saturated += excess > -tolerance;
}

static void check_job(struct trial *trial)
{
	const struct reference *ref = &trial->ref;
	const struct dp_job *job = &trial->job;
	const struct crest_record *records = job->data[CREST_RANGE_RECORDS];
	struct dp_result result = rig_transmit(trial->rig, job);
	size_t size = ref->fft * ref->oversample, done = 0;
	double complex *frame = unit_alloc(2 * size * sizeof(*frame)), *before = NULL;
	double highest = 0;

	for (uint32_t i = 0; i < job->blocks; i++) {
		double complex *body = unit_alloc(size * sizeof(*body));
		const double complex *symbols = ref_symbols(ref, job, i);
		uint64_t block = job->first_block + i;

		check_record(trial, symbols, block, &records[i]);
		ref_candidate(ref, symbols, block, records[i].choice, ref->oversample, body);
		highest = fmax(highest, ref_peak_power(body, size) * pow(ref_gain(ref), 2));
		ref_frame(ref, block, body, before, frame);
		for (size_t n = 0; n < ref_prefix(ref, block) + size; n++)
			check_sample(trial, done++, frame[n], SAMPLE_TOLERANCE * sqrt(highest));
		before = body;
	}
	assert_int_equal(dp_plan_samples(trial->rig->plan, job->first_block, job->blocks), done);
	assert_near(result.peak, highest, POWER_TOLERANCE * highest);
	assert_in_range(result.saturated, trial->least_saturated, trial->most_saturated);
}

static void check_shape(const struct dp_shape *shape, const struct reference *ref)
{
	const struct params *params = ref->params;
	uint8_t *roles = unit_zeros(ref->fft);
	double power = ref->data_count + ref->side_count + ref->reserved_count;

	for (uint32_t i = 0; i < ref->data_count; i++)
		roles[ref->data[i]] = DP_TONE_DATA;
	for (uint32_t i = 0; i < ref->side_count; i++)
		roles[ref->side[i]] = DP_TONE_SIDE;
	for (uint32_t i = 0; i < ref->reserved_count; i++)
		roles[ref->reserved[i]] = DP_TONE_RESERVED;
	for (uint32_t i = 0; i < params->pilot_count; i++) {
		roles[(params->pilots[i].tone + ref->fft) % ref->fft] = DP_TONE_PILOT;
		power += pow(params->pilots[i].re, 2) + pow(params->pilots[i].im, 2);
	}
	assert_memory_equal(shape->roles, roles, ref->fft);
	assert_near(shape->nominal_power, power * (1 + ref->real) / ref->fft, 1e-6);
	assert_int_equal(shape->peak_oversample, ref->peak_oversample);
	assert_int_equal(shape->data_tones, ref->data_count);
	assert_int_equal(shape->side_tones, ref->side_count);
	assert_int_equal(shape->reserved_tones, ref->reserved_count);
	assert_int_equal(shape->pilot_tones, params->pilot_count);
	assert_int_equal(shape->symbols, ref->symbols);
	assert_int_equal(shape->bits, ref->bits);
	assert_int_equal(shape->candidates, ref->candidates);
	if (ref->candidates > 1)
		assert_int_equal(shape->choice_bits, ref->choice_bits);
}

static void matches_the_reference(void **state)
{
	/* The block's number must not be cut to 32 bits on its way to the lists. */
	struct trial trial = { .rig = rig_open(state),
			       .job = { .first_block = (1ULL << 40) + 3, .bit_offset = 3 } };
	size_t fine, tried;

	ref_init(&trial.ref, &trial.rig->params);
	check_shape(trial.rig->shape, &trial.ref);

	fine = trial.ref.fft * trial.ref.peak_oversample;
	trial.fine = unit_alloc(fine * sizeof(*trial.fine));
	tried = (size_t)trial.ref.greedy_radix * trial.ref.turning_count ?: trial.ref.candidates;
	trial.job.blocks = MIN(REFERENCE_SAMPLES / (fine * tried) + 2, MAX_BLOCKS);
	rig_fill(trial.rig, &trial.job);
	check_job(&trial);
}

static void assert_finite(const float *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		check(isfinite(values[i]), "value %zu is %g", i, values[i]);
}

/* With no signal, every candidate ties. The receiver gets silence, and a dead channel too. */
static void zeros_give_no_nan(void **state)
{
	struct rig *rig = memcpy(unit_alloc(sizeof(*rig)), *state, sizeof(*rig));
	size_t length = strlen(rig->text) + 64;
	char *text = unit_alloc(length);
	struct dp_job job = { .blocks = 1 };
	struct dp_reception rx = { .blocks = 1 };

	snprintf(text, length, "%s scramble=off input=cf32 output=cf32", rig->text);
	rig->text = text;
	rig_open((void **)&rig);
	rig_fill(rig, &job);
	memset(job.data[CREST_RANGE_INPUT], 0, job.size[CREST_RANGE_INPUT]);
	assert_true(isfinite(rig_transmit(rig, &job).peak));
	assert_finite(job.data[CREST_RANGE_OUTPUT], job.size[CREST_RANGE_OUTPUT] / sizeof(float));
	rx.records = job.data[CREST_RANGE_RECORDS];
	assert_true(isfinite(rx.records->peak_power + rx.records->mean_power));
	assert_in_range(rx.records->choice, 0, rig->shape->candidates - 1);

	if (!rig->shape->needs_records)
		rx.records = NULL;
	rx.samples = unit_zeros(job.size[CREST_RANGE_OUTPUT]);
	rx.symbols = unit_alloc(job.size[CREST_RANGE_INPUT]);
	for (int round = 0; round < 3; round++) {
		rx.channel = round ? unit_zeros(rig->shape->fft * sizeof(float[2])) : NULL;
		rx.noise = round == 2 ? 0.1F : 0;
		assert_int_equal(dp_receive(rig->plan, rig->scratch, &rx), CREST_STATUS_OK);
		assert_finite(rx.symbols, 2 * rig->shape->symbols);
	}
}

/* Points from the standards' own tables, so that the reference is held to something too. */
static void maps_known_points(void **state)
{
	const struct rig *rig = rig_open(state);
	bool wifi = rig->desc->mapping == CREST_MAPPING_WIFI;
	struct dp_job job = { .blocks = 1 };
	const float *sample;

	rig_fill(rig, &job);
	*(uint8_t *)job.data[CREST_RANGE_INPUT] = 0x2c; /* 001 011 */
	rig_transmit(rig, &job);
	sample = job.data[CREST_RANGE_OUTPUT];
	assert_near(sample[0] * sqrt(64 * 42), wifi ? -5 : 7, 1e-5);
	assert_near(sample[1] * sqrt(64 * 42), wifi ? -3 : 1, 1e-5);
}

int main(void)
{
	static const char *const one_tone[] = { "tones=0 mod=64qam",
						"tones=0 mod=64qam mapping=wifi" };

	RIG_ROWS(maps_known_points, one_tone);
	RIG_ROWS(matches_the_reference, profiles);
	RIG_RANDOM(matches_the_reference, RANDOM_PROFILES);
	RIG_RANDOM(zeros_give_no_nan, RANDOM_PROFILES);
	return unit_run();
}
