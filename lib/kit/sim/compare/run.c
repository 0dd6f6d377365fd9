// SPDX-License-Identifier: MIT
/* Each thread has its own engine, and takes one scheme through one stretch of blocks at a time. */
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "meter.h"
#include "kit/measure/reduction.h"
#include "kit/profiles.h"
#include "kit/link/pump.h"

/* A stretch, in samples made and in samples examined; and how many each thread should get. */
#define STRETCH_SAMPLES (1U << 22)
#define STRETCH_WORK (1U << 29)
#define STRETCHES_A_THREAD 4
/* The close measures take at least this much of a run, in groups that are spread over it. */
#define PROBE_SAMPLES (1U << 21)
#define PROBE_BLOCKS 1024
#define CALIBRATION_TONES (1U << 17) /* they give the power within 0.01 dB */
#define GAIN_TONES (1U << 14) /* enough for a gain that only an EVM is measured by */
#define MAX_CARD_THREADS 16
#define NS_A_SECOND 1000000000
#define JOIN_NS (NS_A_SECOND / 10)

struct worker {
	struct run *run;
	pthread_t thread;
	struct crest_engine *engine, *cpu;
	struct crest_profile *senders[MAX_SCHEMES + 1], *receivers[MAX_SCHEMES + 1];
	struct meter *meter;
	struct distortion *distortion;
	unsigned int entry; /* that it is sending */
	double measuring; /* seconds of CPU */
};

struct pass {
	uint64_t first, end;
	unsigned int every_block, probed; /* what to measure */
	const char *unit; /* of its progress */
};

struct run {
	struct comparison *comparison;
	struct worker *workers;
	unsigned int worker_count;
	uint64_t probe_step; /* in groups */
	struct pass pass;
	uint64_t stretch;
	atomic_uint_fast64_t next_task, done;
	atomic_int status; /* -EINTR once the caller has asked to stop */
	struct crest_error failure; /* the first */
	pthread_mutex_t lock; /* of the entries' tallies */
};

static double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec + now.tv_nsec * 1e-9;
}

/* A clock that runs while the worker's engine does. */
static double engine_seconds(const struct worker *worker)
{
	struct crest_counters counters = { 0 };

	if (!crest_engine_describe(worker->engine)->is_card ||
	    worker->run->comparison->entries[worker->entry].distorter.kind)
		return cpu_seconds() - worker->measuring;
	/* If the card is gone, so is the run. */
	crest_engine_counters(worker->engine, &counters, NULL);
	return counters.busy_ns * 1e-9;
}

static unsigned int measures(const struct worker *worker, uint64_t block)
{
	const struct run *run = worker->run;
	unsigned int what = run->pass.every_block;

	if (worker->entry >= run->comparison->question.scheme_count)
		return 0;
	if (run->pass.probed && block / GROUP_BLOCKS % run->probe_step == 0)
		what |= run->pass.probed;
	return what && run->comparison->question.amplifier ? what | MEASURE_AMPLIFIED : what;
}

static void drain(struct worker *worker)
{
	struct run *run = worker->run;

	pthread_mutex_lock(&run->lock);
	meter_drain(worker->meter, &run->comparison->entries[worker->entry].tally);
	pthread_mutex_unlock(&run->lock);
}

static struct sent sent_at(const struct worker *worker, const struct crest_piece *piece, uint64_t n)
{
	const struct entry *entry = &worker->run->comparison->entries[worker->entry];
	const struct crest_profile *profile = worker->senders[worker->entry];
	uint64_t bits = worker->run->comparison->symbols ?
				8 * COMPLEX_SIZE * entry->shape->symbols :
				entry->shape->bits;

	return (struct sent){
		.entry = entry,
		.receiver = worker->receivers[worker->entry],
		.index = piece->first_block + n,
		.samples = (const float complex *)piece->data +
			   crest_profile_samples(profile, piece->first_block, n),
		.count = crest_profile_samples(profile, piece->first_block + n, 1),
		.record = &piece->records[n],
		.input = piece->input,
		.bit_offset = piece->bit_offset + n * bits,
	};
}

static int measure(struct worker *worker, const struct sent *sent, unsigned int what)
{
	int ret = meter_add(worker->meter, sent, what);

	if ((sent->index + 1) % GROUP_BLOCKS == 0)
		drain(worker);
	return ret;
}

/* Keep the first failure, from whichever thread. */
static void end_run(struct run *run, int ret)
{
	int none = 0;

	if (atomic_compare_exchange_strong(&run->status, &none, ret))
		run->failure = *kit_cause();
}

/* Only the caller's thread has a watch. */
static void show_progress(struct run *run)
{
	kit_progress(howmany(run->done, run->comparison->entry_count));
	if (kit_stopped())
		end_run(run, -EINTR);
}

static int measure_block(struct worker *worker, const struct crest_piece *piece, uint64_t n,
			 unsigned int what)
{
	const struct sent sent = sent_at(worker, piece, n);

	return measure(worker, &sent, what);
}

/* A baseline's work counts as the engine's. */
static int consume_distorted(void *context, const struct crest_piece *piece)
{
	struct worker *worker = context;
	struct run *run = worker->run;
	struct entry *entry = &run->comparison->entries[worker->entry];
	int ret = 0;

	for (uint64_t n = 0; !ret && n < piece->blocks; n++) {
		struct sent sent = sent_at(worker, piece, n);
		unsigned int what = measures(worker, sent.index);
		struct crest_block record = *sent.record;

		sent.samples = distort(&entry->distorter, worker->distortion, sent.samples,
				       sent.count, !(sent.index % GROUP_BLOCKS), &record);
		if (what) {
			double start = cpu_seconds();

			ret = measure(worker, &sent, what);
			worker->measuring += cpu_seconds() - start;
		}
		pthread_mutex_lock(&run->lock);
		papr_add(entry->tally.papr, &record, 1);
		pthread_mutex_unlock(&run->lock);
	}
	run->done += piece->blocks;
	show_progress(run);
	return ret ?: run->status;
}

static int consume(void *context, const struct crest_piece *piece)
{
	struct worker *worker = context;
	struct run *run = worker->run;
	struct entry *entry = &run->comparison->entries[worker->entry];
	struct reduction reduction = { 0 };
	double start = cpu_seconds();
	int ret = 0;

	if (entry->shape->target_power)
		reduction_add(&reduction, piece->records, piece->blocks);
	for (uint64_t n = 0; !ret && n < piece->blocks; n++) {
		unsigned int what = measures(worker, piece->first_block + n);

		if (what)
			ret = measure_block(worker, piece, n, what);
		else
			n += GROUP_BLOCKS - 1 - (piece->first_block + n) % GROUP_BLOCKS;
	}
	pthread_mutex_lock(&run->lock);
	papr_add(entry->tally.papr, piece->records, piece->blocks);
	entry->tally.sums[SUM_MISSED] += reduction.missed;
	pthread_mutex_unlock(&run->lock);
	run->done += piece->blocks;
	show_progress(run);
	worker->measuring += cpu_seconds() - start;
	return ret ?: run->status;
}

/* A stretch of the user's symbols, with the block before it for the window. */
static int pump_symbols(const struct comparison *comparison, struct pump *pump)
{
	uint64_t first = pump->setup.first_block, lead_in = first > 0,
		 symbols = comparison->grid->symbols;
	const struct crest_file file = {
		.data = comparison->symbols + (first - lead_in) * symbols,
		.size = (pump->setup.blocks + lead_in) * symbols * COMPLEX_SIZE,
	};
	struct source source;
	int ret = source_open(&source, &file, &cf32_format, NULL);

	pump->source = &source;
	pump->setup.flags = lead_in ? CREST_STREAM_LEAD_IN : 0;
	ret = ret ?: pump_run(pump);
	pump->source = NULL;
	source_close(&source);
	return ret;
}

static int send_stretch(struct worker *worker, uint64_t first)
{
	struct run *run = worker->run;
	struct pump pump = {
		.profile = worker->senders[worker->entry],
		.seed = run->comparison->question.seed,
		.setup.first_block = first,
		.setup.blocks = MIN(run->stretch, run->pass.end - first),
		.consume = run->comparison->entries[worker->entry].distorter.kind ?
				   consume_distorted :
				   consume,
		.context = worker,
	};
	double start = engine_seconds(worker), seconds;
	int ret = run->comparison->symbols ? pump_symbols(run->comparison, &pump) : pump_run(&pump);

	seconds = engine_seconds(worker) - start;
	drain(worker);
	pthread_mutex_lock(&run->lock);
	run->comparison->entries[worker->entry].tally.seconds += seconds;
	pthread_mutex_unlock(&run->lock);
	return ret;
}

static void work(struct worker *worker)
{
	struct run *run = worker->run;
	unsigned int entries = run->comparison->entry_count;

	while (!run->status) {
		uint64_t task = run->next_task++;
		uint64_t first = run->pass.first + task / entries * run->stretch;
		int ret;

		if (first >= run->pass.end)
			break;
		worker->entry = task % entries;
		ret = send_stretch(worker, first);
		if (ret)
			end_run(run, ret);
	}
}

static void *work_beside(void *context)
{
	struct worker *worker = context;
	struct scope scope;
	int ret = scope_enter(&scope, NULL);

	if (ret)
		end_run(worker->run, ret);
	work(worker);
	scope_leave(&scope, 0, NULL);
	return NULL;
}

/* The watch can still stop a thread that is left with a slow stretch. */
static void join(struct run *run, pthread_t thread)
{
	struct timespec until;

	do {
		show_progress(run);
		clock_gettime(CLOCK_REALTIME, &until);
		until.tv_sec += (until.tv_nsec + JOIN_NS) / NS_A_SECOND;
		until.tv_nsec = (until.tv_nsec + JOIN_NS) % NS_A_SECOND;
	} while (pthread_timedjoin_np(thread, NULL, &until) == ETIMEDOUT);
}

/* Short enough that all schemes keep abreast, for the sake of a run that is interrupted. */
static uint64_t stretch_blocks(const struct run *run)
{
	const struct comparison *comparison = run->comparison;
	uint64_t blocks = STRETCH_SAMPLES / comparison->baseline->shape->max_block_samples /
			  (1 + comparison->snr_count);

	for (unsigned int i = 0; i < comparison->entry_count; i++)
		blocks = MIN(blocks, STRETCH_WORK / MAX(comparison->entries[i].shape->work, 1));
	blocks = MIN(blocks,
		     (run->pass.end - run->pass.first) / run->worker_count / STRETCHES_A_THREAD);
	return MAX(blocks / GROUP_BLOCKS, 1) * GROUP_BLOCKS;
}

static int run_pass(struct run *run, struct pass pass)
{
	unsigned int started = 1;
	sigset_t before;

	run->pass = pass;
	run->stretch = stretch_blocks(run);
	run->next_task = 0;
	run->done = 0;
	kit_stage(pass.unit, pass.end - pass.first);
	/* Signals stay with this thread. If threads run out, fewer do the work. */
	signals_hold(&before);
	while (started < run->worker_count && !pthread_create(&run->workers[started].thread, NULL,
							      work_beside, &run->workers[started]))
		started++;
	signals_release(&before);
	work(run->workers);
	while (--started)
		join(run, run->workers[started].thread);
	if (!run->status || run->status == -EINTR)
		return 0;
	return kit_error(run->status, "%s", run->failure.message);
}

static int run_first_blocks(struct run *run, uint64_t tones, unsigned int what)
{
	struct comparison *comparison = run->comparison;
	uint64_t blocks = howmany(tones, comparison->grid->symbols);

	return run_pass(run, (struct pass){ .end = MIN(blocks, comparison->question.blocks),
					    .every_block = what,
					    .unit = "blocks to calibrate" });
}

static int clear_tallies(struct comparison *comparison)
{
	int ret = 0;

	for (unsigned int i = 0; !ret && i < comparison->entry_count; i++) {
		struct tally *tally = &comparison->entries[i].tally;
		uint32_t size = tally->spectrum.size;

		tally_free(tally);
		ret = tally_init(tally, comparison->question.reference, size);
	}
	return ret;
}

/* Only a table turns the phase. */
static double complex gain_of(const struct comparison *comparison, const double *sums)
{
	double turn = comparison->amplifier.kind == AMPLIFIER_TABLE ? sums[SUM_DATA_TURN] : 0;

	return (sums[SUM_DATA_PRODUCT] + I * turn) / sums[SUM_DATA_TONES];
}

/* Take the levels from the run's first blocks, and start the tallies afresh. */
static int calibrate(struct run *run, uint64_t tones, unsigned int what)
{
	struct comparison *comparison = run->comparison;
	int ret = run_first_blocks(run, tones, what);

	for (unsigned int i = 0; !ret && i < comparison->entry_count; i++) {
		struct entry *entry = &comparison->entries[i];
		const double *sums = entry->tally.sums;

		if (!what)
			entry->power = papr_mean_power(entry->tally.papr);
		if (sums[SUM_BLOCKS]) {
			entry->gain = gain_of(comparison, sums);
			/* What a scheme leaks is the data's power too: its receiver takes it back. */
			entry->tone_power = sums[SUM_DATA_AMPLIFIED] *
					    (1 + sums[SUM_EMPTY_TONES] / sums[SUM_DATA_TONES]) /
					    sums[SUM_BLOCKS] / entry->shape->data_tones;
		}
	}
	return ret ?: clear_tallies(comparison);
}

/* On the same first blocks, so that every shard finds the same. */
static int find_backoffs(struct run *run)
{
	struct comparison *comparison = run->comparison;
	int ret = backoff_start(comparison);

	for (bool more = true; !ret && more;) {
		ret = calibrate(run, GAIN_TONES, MEASURE_TONES) ?:
			      run_first_blocks(run, CALIBRATION_TONES, MEASURE_SIGNAL);
		more = !run->status && backoff_step(comparison);
		ret = ret ?: clear_tallies(comparison);
	}
	/* Half a search says nothing. */
	if (!ret && run->status)
		ret = backoff_start(comparison);
	backoff_settle(comparison);
	return ret;
}

static int equip(struct worker *worker, struct run *run, const struct crest_comparing *asked)
{
	const struct comparison *comparison = run->comparison;
	char *spec;
	int ret;

	worker->run = run;
	if (asprintf(&spec, "%s,threads=0", asked->engine ?: "") < 0)
		return kit_fail_memory();
	ret = kit_engine(&worker->engine, spec);
	free(spec);
	ret = ret ?: kit_engine(&worker->cpu, CALLER_ENGINE);
	for (unsigned int i = 0; !ret && i < comparison->entry_count; i++) {
		const char *text = comparison->entries[i].shape->text;

		ret = kit_profile(&worker->senders[i], worker->engine, "%s", text);
		ret = ret   ?:
			      kit_profile(
				      &worker->receivers[i], worker->cpu,
				      "%s oversample=1 cp=0 window=0 half-shift=off cfr=", text);
	}
	if (ret)
		return ret;
	worker->meter = meter_new(comparison);
	worker->distortion = distortion_new(comparison->baseline->shape);
	return worker->meter && worker->distortion ? 0 : kit_fail_memory();
}

static int hire(struct run *run, const struct crest_comparing *asked, uint64_t blocks)
{
	struct comparison *comparison = run->comparison;
	const struct crest_engine_info *info;
	uint64_t count = asked->threads;
	cpu_set_t cpus;
	int ret;

	if (!count)
		count = sched_getaffinity(0, sizeof(cpus), &cpus) ? CPU_SETSIZE : CPU_COUNT(&cpus);
	count = MIN(count, MAX(howmany(blocks, GROUP_BLOCKS), 1) * comparison->entry_count);
	run->workers = calloc(count, sizeof(*run->workers));
	if (!run->workers)
		return kit_fail_memory();
	ret = equip(&run->workers[run->worker_count++], run, asked);
	if (ret)
		return ret;
	info = crest_engine_describe(run->workers->engine);
	snprintf(comparison->engine_name, sizeof(comparison->engine_name), "%s", info->name);
	if (info->is_card)
		count = MIN(count, MAX_CARD_THREADS);
	while (!ret && run->worker_count < count)
		ret = equip(&run->workers[run->worker_count++], run, asked);
	return ret;
}

int compare_run(struct comparison *comparison, const struct crest_comparing *asked,
		uint64_t first_block, uint64_t end_block)
{
	const struct crest_shape *shape = comparison->baseline->shape;
	uint64_t probed = MAX(PROBE_SAMPLES / shape->max_block_samples, PROBE_BLOCKS);
	struct run run = {
		.comparison = comparison,
		.probe_step = MAX(comparison->question.blocks / probed, 1),
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	const struct pass pass = {
		.first = first_block,
		.end = end_block,
		.unit = "blocks",
		.every_block = comparison->snr_count ? MEASURE_ERRORS : 0,
		.probed = MEASURE_TONES | MEASURE_SIGNAL,
	};
	int ret = hire(&run, asked, end_block - first_block);

	/* The amplifier's drive comes first, since the tones' power depends on it. */
	if (!ret && comparison->question.amplifier)
		ret = calibrate(&run, CALIBRATION_TONES, 0);
	if (!ret && backoff_is_asked(&comparison->question))
		ret = find_backoffs(&run);
	if (!ret && (comparison->question.amplifier || comparison->snr_count))
		ret = calibrate(&run, CALIBRATION_TONES, MEASURE_TONES);
	ret = ret ?: run_pass(&run, pass);

	for (unsigned int i = 0; i < run.worker_count; i++) {
		meter_free(run.workers[i].meter);
		distortion_free(run.workers[i].distortion);
		crest_close(run.workers[i].engine);
		crest_close(run.workers[i].cpu);
	}
	free(run.workers);
	return ret;
}
