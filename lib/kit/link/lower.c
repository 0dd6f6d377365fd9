// SPDX-License-Identifier: MIT
/* A file of samples to one with lower peaks. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include "copy.h"
#include "kit/advice.h"
#include "kit/json.h"
#include "kit/measure/finder.h"
#include "kit/measure/foresight.h"
#include "kit/measure/spending.h"
#include "kit/profiles.h"
#include "pump.h"

#define MAX_DENSITY_RANGE_DB 100
/* A run whose mean power is this far over what its start showed draws a warning. */
#define MISJUDGED_DB 1
#define MAX_POWER_DB 200 /* a reducer's */
#define ABSENT 1e-4 /* a band's density, over the highest */
/* So does one whose peak was this far over its measured power, and which took this much EVM. */
#define UNSTEADY_DB 15
#define UNSTEADY_EVM 0.2

struct job {
	const struct crest_reducing *asked;
	struct crest_engine *engine;
	struct copy copy;
	struct pump pump;
	const struct crest_shape *shape;
	struct foresight foresight;
	struct carriers carriers;
	struct spending spending;
};

static int take_profile(struct job *job)
{
	struct crest_error error;

	job->shape = crest_profile_shape(job->pump.profile);
	job->carriers = (struct carriers){ .count = 1, .at[0].width = 1 };
	if (*job->shape->bands &&
	    scan_carriers("bands", job->shape->bands, job->shape->rate, &job->carriers, &error))
		return kit_refuse("%s", error.message);
	return 0;
}

/* As it was asked for, before anything is measured. */
static int load_profile(struct job *job)
{
	char rate[40] = "";
	int ret;

	if (job->copy.source.recording.rate)
		snprintf(rate, sizeof(rate), "rate=%.17g", job->copy.source.recording.rate);
	ret = kit_reducer(&job->pump.profile, job->engine, "%s %s input=cf32 output=%s", rate,
			  job->asked->profile ?: "", job->copy.out_format->layout);
	return ret ?: take_profile(job);
}

static void print_bands(FILE *out, const struct carriers *carriers, double unit)
{
	for (unsigned int i = 0; i < carriers->count; i++)
		fprintf(out, "%s%.14g:%.14g", i ? "," : " bands=", carriers->at[i].centre * unit,
			carriers->at[i].width * unit);
}

/* Of each band's middle, which its neighbours' slopes do not reach. Returns the highest. */
static double find_densities(const struct job *job, double levels[MAX_CARRIERS])
{
	double highest = 0;

	for (unsigned int i = 0; i < job->carriers.count; i++) {
		const struct carrier *carrier = &job->carriers.at[i];

		levels[i] = spectrum_level(&job->foresight.spectrum,
					   (struct band){ carrier->centre, 0.9 * carrier->width });
		highest = fmax(highest, levels[i]);
	}
	return highest;
}

/* The first band with no signal in what was measured, counted from 1; or 0. */
static unsigned int absent_band(const struct job *job)
{
	double levels[MAX_CARRIERS], highest = find_densities(job, levels);

	for (unsigned int i = 0; i < job->carriers.count; i++)
		if (levels[i] <= ABSENT * highest)
			return i + 1;
	return 0;
}

static void print_densities(FILE *out, const struct job *job)
{
	double levels[MAX_CARRIERS], highest = find_densities(job, levels);

	for (unsigned int i = 0; highest > 0 && i < job->carriers.count; i++)
		fprintf(out, "%s%.2f", i ? "," : " densities=",
			fmax(10 * log10(levels[i] / highest), -MAX_DENSITY_RANGE_DB));
}

static int add_measured(struct job *job)
{
	const struct foresight *foresight = &job->foresight;
	struct carriers found;
	char *keys = NULL;
	size_t size;
	FILE *out = open_memstream(&keys, &size);
	int ret;

	if (!out)
		return kit_fail_memory();
	if (foresight->wants_power && foresight->power > 0)
		fprintf(out, " power=%.4f", 10 * log10(foresight->power));
	if (!*job->shape->bands && carriers_find(&foresight->spectrum, &found)) {
		job->carriers = found;
		print_bands(out, &found, job->shape->rate ?: 1);
	}
	if (job->carriers.count > 1 && foresight->wants_spectrum &&
	    !strstr(job->shape->text, " densities="))
		print_densities(out, job);
	ret = fclose(out) ?
		      kit_fail_memory() :
		      kit_reducer(&job->pump.profile, job->engine, "%s%s", job->shape->text, keys);
	free(keys);
	return ret ?: take_profile(job);
}

/* A carrier that starts late would get no error, and its peaks would stay. */
static int seek_absent_band(struct job *job)
{
	struct foresight *foresight = &job->foresight;
	bool asked = *job->shape->bands && foresight->wants_spectrum;
	unsigned int band = asked && !foresight->ended ? absent_band(job) : 0;

	if (!band)
		return 0;
	if (!S_ISREG(job->copy.source.input.status.st_mode)) {
		kit_warn("band %u has next to no signal in the first %u samples of %s; "
			 "if its carrier starts later, give --densities",
			 band, FORESIGHT_SAMPLES, job->copy.source.input.name);
		return 0;
	}
	foresight_free(foresight);
	*foresight = (struct foresight){ .wants_spectrum = true, .whole = true };
	return source_rewind(&job->copy.source, "measuring") ?:
							       foresee(foresight, &job->copy.source);
}

static int measure(struct job *job)
{
	struct foresight *foresight = &job->foresight;
	const char *text = job->shape->text;
	bool silent;
	int ret;

	foresight->wants_power = !strstr(text, " power=");
	foresight->whole = foresight->wants_power || !*job->shape->bands;
	foresight->wants_spectrum = !*job->shape->bands ||
				    (job->carriers.count > 1 && !strstr(text, " densities="));
	if (!foresight->wants_power && !foresight->wants_spectrum)
		return 0;
	ret = foresee(foresight, &job->copy.source);
	if (ret)
		return ret;
	silent = foresight->wants_power ?
			 !foresight->power :
			 !spectrum_level(&foresight->spectrum, (struct band){ 0, 1 });
	if (foresight->power > 0 && fabs(10 * log10(foresight->power)) > MAX_POWER_DB)
		return kit_fail("%s has a power of %.0f dBFS; scale it to within %d dB of 1, "
				"or if it is not %s, add --in-format",
				job->copy.source.input.name, 10 * log10(foresight->power),
				MAX_POWER_DB, job->copy.source.format->name);
	if (silent && !foresight->ended && foresight->whole)
		return kit_fail(
			"the first %u samples of %s are silent, and tell nothing of the signal; give --power and --bands, or save it to a file first",
			FORESIGHT_SAMPLES, job->copy.source.input.name);
	ret = seek_absent_band(job);
	if (ret)
		return ret;
	job->pump.ahead = (const char *)foresight->ahead;
	job->pump.ahead_size = foresight->count * COMPLEX_SIZE;
	return add_measured(job);
}

static int open_output(struct job *job)
{
	int ret = copy_open_output(&job->copy, &job->asked->output, job->shape->rate);

	job->copy.sink.encoded = job->shape->sample_size < COMPLEX_SIZE;
	return ret ?: copy_add_gain(&job->copy, job->shape->gain_db);
}

static int consume(void *context, const struct crest_piece *piece)
{
	struct job *job = context;

	spending_add(&job->spending, piece);
	return sink_write(&job->copy.sink, piece->data, piece->size);
}

static void warn_of_outcome(struct job *job)
{
	struct crest_stream_info *totals = &job->pump.totals;
	const struct spending *spending = &job->spending;
	double over = 10 * log10(totals->mean_power / job->shape->nominal_power);
	double before = 10 * log10(spending->peak_before / job->shape->nominal_power);

	totals->saturated += job->copy.sink.saturated;
	advise_on_saturation(totals);
	if (over > MISJUDGED_DB)
		kit_warn(
			"the mean power is %.2f dBFS, %.1f dB over that from which the target counts; give the right --power",
			10 * log10(totals->mean_power), over);
	else if (job->foresight.wants_power && before > UNSTEADY_DB &&
		 spending_evm(spending) > UNSTEADY_EVM)
		kit_warn("the peak was %.1f dB over the measured power, and the EVM is %.0f%%; "
			 "if these are bursts over noise, give their --power",
			 before, 100 * spending_evm(spending));
	if (spending->missed)
		kit_warn(
			"%" PRIu64
			" peak%s missed the target, by up to %.2f dB; raise it, or let --bands cover all of the signal",
			spending->missed, plural(spending->missed),
			10 * log10(spending->peak_after / job->shape->target_power));
}

static int reduce_all(struct job *job)
{
	int ret = spending_init(&job->spending, job->shape, &job->carriers);

	job->pump.source = &job->copy.source;
	job->pump.consume = consume;
	job->pump.context = job;
	ret = ret ?: pump_run_stage(&job->pump, "frames");
	if (ret)
		return ret;
	if (!job->pump.totals.samples)
		return kit_fail("%s has no samples", job->copy.source.input.name);
	if (!isfinite(job->pump.totals.peak_power) || !isfinite(job->spending.energy))
		return kit_fail(
			"the power overflows a float; scale the input down, or lower --gain");
	warn_of_outcome(job);
	return 0;
}

static json_t *bands_json(const struct job *job)
{
	double unit = job->shape->rate ?: 1;
	json_t *bands = json_array();

	for (unsigned int i = 0; i < job->carriers.count; i++)
		report_append(&bands,
			      json_pack("{so so so}", "centre_hz",
					report_number(job->carriers.at[i].centre * unit),
					"width_hz", report_number(job->carriers.at[i].width * unit),
					"evm_percent",
					report_db(100 * spending_band_evm(&job->spending, i))));
	return bands;
}

static json_t *report_of(const struct job *job)
{
	const struct crest_stream_info *totals = &job->pump.totals;
	const struct spending *spending = &job->spending;
	const struct crest_shape *shape = job->shape;
	double power = shape->nominal_power;
	json_t *report = json_object();

	report_set(&report, "input", report_text(job->copy.source.input.name));
	report_set(&report, "engine", report_text(crest_engine_describe(job->engine)->name));
	report_set(&report, "profile", report_text(shape->text));
	report_set(&report, "samples", report_count(totals->samples));
	report_set(&report, "rate", report_number(shape->rate ?: NAN));
	report_set(&report, "power_db", report_db(spending->energy ? 10 * log10(power) : NAN));
	report_set(&report, "target_db", report_db(10 * log10(shape->target_power / power)));
	report_set(&report, "bands", bands_json(job));
	report_set(&report, "guard_hz", report_number(shape->guard));
	report_set(&report, "peak_oversample", report_count(shape->peak_oversample));
	report_set(&report, "peak_before_db", report_db(10 * log10(spending->peak_before / power)));
	report_set(&report, "peak_after_db", report_db(10 * log10(spending->peak_after / power)));
	report_set(&report, "missed_peaks", report_count(spending->missed));
	report_set(&report, "evm_percent", report_db(100 * spending_evm(spending)));
	report_set(&report, "gain_db", report_db(shape->gain_db));
	report_set(&report, "saturated", report_count(totals->saturated));
	report_set(&report, "latency_samples",
		   report_count(shape->max_block_samples + shape->margin));
	return report;
}

int crest_reduce(struct crest_engine *engine, const struct crest_reducing *reducing, char **report,
		 const struct crest_watch *watch, struct crest_error *error)
{
	struct job job = { .asked = reducing, .engine = engine };
	struct scope scope;
	int ret = scope_enter(&scope, watch);

	*report = NULL;
	ret = ret ?: kit_check_reserved(crest_reducing, reducing);
	ret = ret   ?:
		      copy_open_input(&job.copy, "cfr", "reduce", &reducing->input,
				      &reducing->output);
	ret = ret ?: load_profile(&job);
	ret = ret ?: open_output(&job);
	ret = ret ?: measure(&job);
	ret = ret ?: reduce_all(&job);
	ret = ret ?: sink_conclude(&job.copy.sink, NULL, report_of(&job), report);
	spending_free(&job.spending);
	foresight_free(&job.foresight);
	copy_close(&job.copy);
	crest_profile_free(job.pump.profile);
	return scope_leave(&scope, ret, error);
}
