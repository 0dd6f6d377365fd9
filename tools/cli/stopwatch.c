// SPDX-License-Identifier: MIT
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>

#include "report/message.h"
#include "report/progress.h"
#include "stopwatch.h"

#define MAX_MEMORY (256U << 20) /* for the jobs that are out at once */
/* Jobs go round this much input: a search's time depends on its data. */
#define POOL_SIZE (1U << 20)
#define MAX_LATENCIES 1000000
#define ALIGNMENT 64

struct rig {
	const struct workload *load;
	unsigned int batches; /* out at once */
	uint8_t *outputs, *pool;
	size_t output_size, input_size; /* of a job */
	uint64_t sent, dropped; /* jobs */
	uint64_t deadline_ns; /* of the next, or 0 */
};

static int make_rig(struct rig *rig, struct crest_buffer **buffer)
{
	const struct workload *load = rig->load;
	const struct crest_engine_info *info = crest_engine_describe(load->engine);
	const struct crest_shape *shape = crest_profile_shape(load->profile);
	uint64_t output = roundup(load->job_blocks * shape->max_block_samples * shape->sample_size,
				  ALIGNMENT);
	struct crest_error error;
	unsigned short seed[3] = { 1 };
	unsigned int jobs;
	size_t words;

	/* Workers run one batch while the other is reaped and sent again. */
	rig->batches = info->workers && info->depth > 1 ? 2 : 1;
	jobs = rig->batches * load->batch;
	if (jobs > info->depth)
		return refuse("--batch %u puts %u jobs in a queue of depth=%u; use a smaller batch",
			      load->batch, jobs, info->depth);
	if (output > MAX_MEMORY / jobs)
		return refuse("--job-blocks %" PRIu64 " with --batch %u needs over %u MiB of "
			      "samples; use fewer blocks or a smaller batch",
			      load->job_blocks, load->batch, MAX_MEMORY >> 20);
	rig->output_size = output;
	rig->input_size = howmany((load->job_blocks + !!shape->window) * shape->bits, 8);
	words = howmany(POOL_SIZE + rig->input_size, sizeof(uint32_t));
	if (crest_buffer_new(buffer, load->engine, jobs * output + words * sizeof(uint32_t),
			     &error))
		return fail_library(&error);
	rig->outputs = crest_buffer_data(*buffer);
	rig->pool = rig->outputs + jobs * output;
	for (size_t i = 0; i < words; i++)
		((uint32_t *)rig->pool)[i] = jrand48(seed);
	return 0;
}

static int send(struct rig *rig, unsigned int count)
{
	const struct workload *load = rig->load;
	bool window = crest_profile_shape(load->profile)->window;
	struct crest_job jobs[STOPWATCH_MAX_BATCH];
	struct crest_error error;
	int taken;

	if (!count)
		return 0;
	for (unsigned int i = 0; i < count; i++, rig->sent++)
		jobs[i] = (struct crest_job){
			.input = rig->pool + rig->sent * rig->input_size % POOL_SIZE,
			.input_size = rig->input_size,
			.output = rig->outputs +
				  rig->sent % (rig->batches * load->batch) * rig->output_size,
			.output_size = rig->output_size,
			.blocks = load->job_blocks,
			.first_block = rig->sent * load->job_blocks,
			.flags = window && rig->sent ? CREST_LEAD_IN : 0,
			.deadline_ns = rig->deadline_ns,
		};
	taken = crest_submit(load->profile, jobs, count, &error);
	if (taken < 0)
		return fail_library(&error);
	return (unsigned int)taken < count ? fail("the engine's queue is full") : 0;
}

static int reap(struct rig *rig, unsigned int count)
{
	struct crest_result results[STOPWATCH_MAX_BATCH];
	struct crest_engine *engine = rig->load->engine;
	struct crest_error error;

	while (count) {
		int got = crest_reap(engine, results, count, count, -1, &error);

		if (got < 0 && got != -EINTR)
			return fail_library(&error);
		for (int i = 0; i < got; i++, count--)
			if (results[i].status == -ETIME)
				rig->dropped++;
			else if (results[i].status)
				return fail("%s: %s", crest_engine_describe(engine)->name,
					    results[i].message);
	}
	return 0;
}

/* Keep the engine busy until @end, and with at least one batch for every part of the memory. */
static int stream(struct rig *rig, double end)
{
	unsigned int batch = rig->load->batch, out;
	int ret = 0;

	for (out = 0; !ret && out < rig->batches; out++)
		ret = send(rig, batch);
	while (!ret && out) {
		ret = reap(rig, batch);
		if (!ret && now_seconds() < end)
			ret = send(rig, batch);
		else
			out--;
	}
	return ret;
}

static double cpu_seconds(void)
{
	return (double)clock() / CLOCKS_PER_SEC;
}

static int time_stream(struct rig *rig, struct throughput *throughput)
{
	const struct workload *load = rig->load;
	struct crest_counters before, after;
	uint64_t first = rig->sent;
	struct crest_error error;
	double start, cpu;
	int ret;

	if (crest_engine_counters(load->engine, &before, &error))
		return fail_library(&error);
	start = now_seconds();
	cpu = cpu_seconds();
	ret = stream(rig, start + load->seconds);
	throughput->cpu_seconds = cpu_seconds() - cpu;
	throughput->seconds = now_seconds() - start;
	if (ret)
		return ret;
	if (crest_engine_counters(load->engine, &after, &error))
		return fail_library(&error);

	throughput->jobs = rig->sent - first;
	throughput->blocks = throughput->jobs * load->job_blocks;
	throughput->samples =
		crest_profile_samples(load->profile, first * load->job_blocks, throughput->blocks);
	throughput->calls = after.enters - before.enters;
	throughput->interrupts = after.interrupts - before.interrupts;
	return 0;
}

static int rising(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static int time_jobs(struct rig *rig, struct latency *latency)
{
	double *times = malloc(MAX_LATENCIES * sizeof(*times));
	double end = now_seconds() + rig->load->seconds, done;
	size_t count = 0;
	int ret;

	if (!times)
		return fail_memory();
	do {
		double start = now_seconds();

		if (rig->load->deadline_us)
			rig->deadline_ns = start * 1e9 + rig->load->deadline_us * 1e3;
		ret = send(rig, 1) ?: reap(rig, 1);
		done = now_seconds();
		times[count++] = done - start;
	} while (!ret && done < end && count < MAX_LATENCIES);

	qsort(times, count, sizeof(*times), rising);
	*latency = (struct latency){
		.jobs = count,
		.dropped = rig->dropped,
		.median = times[(count - 1) / 2],
		.p99 = count < 100 ? NAN : times[count - 1 - count / 100],
		.worst = times[count - 1],
	};
	free(times);
	return ret;
}

int stopwatch_run(const struct workload *load, struct throughput *throughput,
		  struct latency *latency)
{
	struct crest_buffer *buffer = NULL;
	struct rig rig = { .load = load };
	int ret = make_rig(&rig, &buffer);

	/* The first round pays for the page faults. */
	ret = ret ?: stream(&rig, 0);
	ret = ret ?: time_stream(&rig, throughput);
	ret = ret ?: time_jobs(&rig, latency);
	crest_buffer_free(buffer);
	return ret;
}
