// SPDX-License-Identifier: MIT
/* A file of samples to one in another format. */
#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "copy.h"
#include "kit/advice.h"
#include "kit/formats/raw.h"
#include "kit/json.h"
#include "kit/scope.h"
#include "text/headroom.h"

#define PIECE_VALUES 8192
#define MAX_GAIN_DB 400
#define FAINT_COUNTS 16 /* a peak under this leaves a signal less than 25 dB over the rounding */

struct job {
	struct copy copy;
	double gain_db, peak_power;
	uint64_t samples;
	float values[PIECE_VALUES][2];
};

static void scale(struct job *job, size_t count)
{
	double gain = pow(10, job->gain_db / 20), peak = job->peak_power;

	for (size_t i = 0; i < count; i++) {
		double in_phase = job->values[i][0] * gain, quadrature = job->values[i][1] * gain;

		peak = MAX(peak, in_phase * in_phase + quadrature * quadrature);
		job->values[i][0] = in_phase;
		job->values[i][1] = quadrature;
	}
	job->peak_power = peak;
}

/* With no @sink it only finds the peak. */
static int pass(struct job *job, struct sink *sink, const char *unit)
{
	struct source *source = &job->copy.source;
	size_t got = 1;
	int ret = 0;

	job->peak_power = 0;
	kit_stage(unit, source->size / COMPLEX_SIZE);
	while (!ret && got) {
		ret = kit_stopped() ? kit_fail_stopped() :
				      source_read(source, job->values, sizeof(job->values), &got);
		if (ret || !got)
			break;
		scale(job, got / COMPLEX_SIZE);
		if (job->gain_db > 0 && sqrt(job->peak_power) > FLT_MAX)
			return kit_fail("--gain %g makes %s overflow a float; lower it",
					job->gain_db, source->input.name);
		if (sink)
			ret = sink_write(sink, job->values, got);
		kit_progress(source->given / COMPLEX_SIZE);
	}
	job->samples = source->given / COMPLEX_SIZE;
	return ret || job->samples ? ret : kit_fail("%s has no samples", source->input.name);
}

static int find_gain(struct job *job)
{
	struct source *source = &job->copy.source;
	const char *why = "--gain auto";
	int ret = source_rewind(source, why) ?: pass(job, NULL, "samples to find the gain");

	job->gain_db = safe_gain_db(0, job->peak_power);
	return ret ?: source_rewind(source, why);
}

static int check_request(const struct crest_converting *asked)
{
	if (asked->flags & ~(uint64_t)CREST_SEND_AUTO_GAIN)
		return kit_refuse("flags=%#" PRIx64 ": use CREST_SEND_AUTO_GAIN or 0",
				  asked->flags);
	if (!(fabs(asked->gain_db) <= MAX_GAIN_DB))
		return kit_refuse("--gain %g: use -%d to %d dB, or auto", asked->gain_db,
				  MAX_GAIN_DB, MAX_GAIN_DB);
	return kit_check_reserved(crest_converting, asked);
}

static void warn_if_faint(const struct job *job)
{
	const struct sample_type *type = job->copy.sink.type;

	if (type && type->kind != 'f' && job->peak_power > 0 &&
	    sqrt(job->peak_power) * raw_full_scale(type) < FAINT_COUNTS)
		kit_warn(
			"the peak is only %.1f dBFS, so the integers of %s lose much of the signal; add --gain auto",
			10 * log10(job->peak_power), job->copy.sink.output.name);
}

static json_t *report_of(const struct job *job)
{
	const struct sink *sink = &job->copy.sink;
	json_t *report = json_object();

	report_set(&report, "input", report_text(job->copy.source.input.name));
	report_set(&report, "in_format", report_text(job->copy.source.format->name));
	report_set(&report, "out_format", report_text(sink->format->name));
	report_set(&report, "samples", report_count(job->samples));
	report_set(&report, "rate", report_number(sink->recording.rate ?: NAN));
	report_set(&report, "carrier", report_number(sink->recording.carrier ?: NAN));
	report_set(&report, "gain_db", report_db(job->gain_db));
	report_set(&report, "peak_power_db", report_db(10 * log10(job->peak_power)));
	report_set(&report, "saturated", report_count(sink->saturated));
	return report;
}

static int convert(struct job *job, const struct crest_converting *asked, char **report)
{
	struct copy *copy = &job->copy;
	bool automatic = asked->flags & CREST_SEND_AUTO_GAIN;
	int ret = check_request(asked);

	job->gain_db = automatic ? 0 : asked->gain_db;
	ret = ret ?: copy_open_input(copy, "convert", "convert", &asked->input, &asked->output);
	ret = ret ?: copy_open_output(copy, &asked->output, copy->source.recording.rate);
	if (!ret && automatic)
		ret = find_gain(job);
	ret = ret ?: copy_add_gain(copy, job->gain_db);
	ret = ret ?: pass(job, &copy->sink, "samples");
	if (ret)
		return ret;
	advise_on_saturation(&(struct crest_stream_info){
		.saturated = copy->sink.saturated,
		.samples = job->samples,
		.peak_power = job->peak_power,
		.safe_gain_db = safe_gain_db(job->gain_db, job->peak_power),
	});
	warn_if_faint(job);
	return sink_conclude(&copy->sink, NULL, report_of(job), report);
}

int crest_convert(const struct crest_converting *converting, char **report,
		  const struct crest_watch *watch, struct crest_error *error)
{
	struct job *job = calloc(1, sizeof(*job));
	struct scope scope;
	int ret = scope_enter(&scope, watch);

	*report = NULL;
	if (!job)
		return scope_leave(&scope, kit_fail_memory(), error);
	ret = ret ?: convert(job, converting, report);
	copy_close(&job->copy);
	free(job);
	return scope_leave(&scope, ret, error);
}
