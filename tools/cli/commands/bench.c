// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "args/flags.h"
#include "report/report.h"
#include "args/setup.h"
#include "stopwatch.h"
#include "text/scan.h"

#define MIN_SECONDS 0.001
#define MAX_SECONDS 3600

struct settings {
	double seconds;
	uint64_t job_blocks, batch, deadline;
	unsigned int out_format;
};

static int flag_seconds(const struct flag *flag, const char *text, void *field)
{
	double *seconds = field;

	if (read_number(text, seconds) && *seconds >= MIN_SECONDS && *seconds <= MAX_SECONDS)
		return 0;
	return refuse("--%s %s: use a number from %g to %d", flag->name, text, MIN_SECONDS,
		      MAX_SECONDS);
}

static const char *const formats[] = { "cf32", "ci16", "ci8", NULL };

static const struct flag flags[] = {
	{ "seconds", "S", "for the throughput, and as many for the latency",
	  FLAG(seconds, struct settings, seconds), .fallback = "1" },
	{ "job-blocks", "B", "blocks in a job; by default as many as tx takes",
	  FLAG(count, struct settings, job_blocks), .min = 1, .max = UINT32_MAX },
	{ "batch", "JOBS", "jobs that one call submits", FLAG(count, struct settings, batch),
	  .min = 1, .max = STOPWATCH_MAX_BATCH, .fallback = "4" },
	{ "deadline", "US", "drop a job that is sent alone after this many microseconds",
	  FLAG(count, struct settings, deadline), .min = 1, .max = MAX_SECONDS * 1000000ULL },
	{ "out-format", "cf32|ci16|ci8", "the samples that the engine writes",
	  FLAG(choice, struct settings, out_format), .names = formats, .fallback = "cf32" },
	{ 0 },
};

struct bench {
	struct workload load;
	struct throughput stream;
	struct latency latency;
	const struct crest_engine_info *engine;
	const struct crest_shape *shape;
};

static double a_second(const struct bench *bench, uint64_t count)
{
	return count / bench->stream.seconds;
}

/* The soft engine keeps no count of these. */
static double a_job(const struct bench *bench, uint64_t count)
{
	return bench->engine->is_card ? (double)count / bench->stream.jobs : NAN;
}

static double real_time_multiple(const struct bench *bench)
{
	double rate = bench->shape->rate * bench->shape->oversample;

	return rate ? a_second(bench, bench->stream.samples) / rate : NAN;
}

static json_t *latency_json(const struct latency *latency)
{
	json_t *report = json_object();

	report_set(&report, "jobs", report_count(latency->jobs));
	report_set(&report, "dropped", report_count(latency->dropped));
	report_set(&report, "median", report_number(latency->median * 1e6));
	report_set(&report, "p99", report_number(latency->p99 * 1e6));
	report_set(&report, "max", report_number(latency->worst * 1e6));
	return report;
}

static json_t *json_report(const struct bench *bench)
{
	const struct throughput *stream = &bench->stream;
	json_t *report = json_object();

	report_set(&report, "engine", report_text(bench->engine->name));
	report_set(&report, "simd", report_text(bench->engine->simd));
	report_set(&report, "workers", report_count(setup_workers(bench->engine)));
	report_set(&report, "profile", report_text(bench->shape->text));
	report_set(&report, "job_blocks", report_count(bench->load.job_blocks));
	report_set(&report, "batch", report_count(bench->load.batch));
	report_set(&report, "jobs", report_count(stream->jobs));
	report_set(&report, "blocks", report_count(stream->blocks));
	report_set(&report, "samples", report_count(stream->samples));
	report_set(&report, "seconds", report_number(stream->seconds));
	report_set(&report, "blocks_per_second", report_number(a_second(bench, stream->blocks)));
	report_set(&report, "samples_per_second", report_number(a_second(bench, stream->samples)));
	report_set(&report, "bits_per_second",
		   report_number(a_second(bench, stream->blocks * bench->shape->bits)));
	report_set(&report, "real_time_multiple", report_number(real_time_multiple(bench)));
	report_set(&report, "cpu_share", report_number(a_second(bench, 1) * stream->cpu_seconds));
	report_set(&report, "calls_per_job", report_number(a_job(bench, stream->calls)));
	report_set(&report, "interrupts_per_job", report_number(a_job(bench, stream->interrupts)));
	report_set(&report, "latency_us", latency_json(&bench->latency));
	return report;
}

static void print_report(const struct bench *bench, FILE *out)
{
	const struct throughput *stream = &bench->stream;
	const struct latency *latency = &bench->latency;

	report_line(out, "engine", "%s (%s)", bench->engine->name, bench->engine->simd);
	report_line(out, "scheme", "%s", bench->shape->scheme);
	report_line(out, "jobs", "%" PRIu64 " of %" PRIu64 " block%s, in batches of %u",
		    stream->jobs, bench->load.job_blocks, plural(bench->load.job_blocks),
		    bench->load.batch);
	report_line(out, "throughput", "%.0f blocks/s, %.2f Msample/s, %.2f Mbit/s",
		    a_second(bench, stream->blocks), a_second(bench, stream->samples) / 1e6,
		    a_second(bench, stream->blocks * bench->shape->bits) / 1e6);
	if (bench->shape->rate)
		report_line(out, "real time", "%.3g times, at %g Msample/s",
			    real_time_multiple(bench),
			    bench->shape->rate * bench->shape->oversample / 1e6);
	report_line(out, "CPU", "%.1f%% of one", 100 * a_second(bench, 1) * stream->cpu_seconds);
	if (bench->engine->is_card)
		report_line(out, "a job costs", "%.3f system calls, %.3f interrupts",
			    a_job(bench, stream->calls), a_job(bench, stream->interrupts));
	report_label(out, "latency");
	fprintf(out, "median %.1f us, ", latency->median * 1e6);
	if (!isnan(latency->p99))
		fprintf(out, "99%% %.1f us, ", latency->p99 * 1e6);
	fprintf(out, "worst %.1f us, of %" PRIu64 " job%s alone\n", latency->worst * 1e6,
		latency->jobs, plural(latency->jobs));
	if (bench->load.deadline_us)
		report_line(out, "dropped", "%" PRIu64 " of those, after %" PRIu64 " us",
			    latency->dropped, bench->load.deadline_us);
}

/* As many as a stream puts in a job. */
static int find_job_blocks(struct workload *load)
{
	struct crest_stream *stream;
	struct crest_error error;

	if (crest_stream_new(&stream, load->profile, NULL, &error))
		return fail_library(&error);
	load->job_blocks = crest_stream_describe(stream)->job_blocks;
	crest_stream_free(stream);
	return 0;
}

static int measure(struct bench *bench, const struct call *call)
{
	const struct settings *settings = call->settings;
	struct workload *load = &bench->load;
	int ret = setup_profile(&load->profile, load->engine, "%s input=bits output=%s",
				call->profile ?: "", formats[settings->out_format]);

	if (ret)
		return ret;
	bench->engine = crest_engine_describe(load->engine);
	bench->shape = crest_profile_shape(load->profile);
	load->job_blocks = settings->job_blocks;
	load->batch = settings->batch;
	load->seconds = settings->seconds;
	load->deadline_us = settings->deadline;
	ret = load->job_blocks ? 0 : find_job_blocks(load);
	return ret ?: stopwatch_run(load, &bench->stream, &bench->latency);
}

static int run(const struct call *call)
{
	struct bench bench = { 0 };
	int ret = setup_engine(&bench.load.engine, call) ?: measure(&bench, call);

	if (!ret && call->json)
		ret = report_print(json_report(&bench), stdout);
	else if (!ret)
		print_report(&bench, stdout);
	crest_close(bench.load.engine);
	return ret;
}

const struct command bench_command = {
	.name = "bench",
	.summary = "measure an engine's throughput and latency",
	.usage = "  crest bench [PROFILE] [--job-blocks B] [--batch JOBS] [--seconds S]\n",
	.about =
		"Keep the engine busy with jobs of random bits, for the throughput. Then send one\n"
		"job at a time, for the latency from submitting it to having its result. With a\n"
		"preset or --rate, the report has the multiple of real time.\n",
	.examples = "  crest bench --preset lte20 --mod 64qam --cfr target=8\n"
		    "  crest bench --preset wifi20 --job-blocks 1 --batch 32 --threads 1\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.run = run,
};
