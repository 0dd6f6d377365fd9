// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "args/flags.h"
#include "kit/link/fit.h"
#include "kit/formats/mask.h"
#include "kit/measure/peaks.h"
#include "report/progress.h"
#include "kit/formats/records.h"
#include "kit/measure/reduction.h"
#include "report/report.h"
#include "args/setup.h"
#include "kit/link/pump.h"

struct settings {
	const char *output, *records, *protect, *in_format, *out_format;
	uint64_t random, seed;
	unsigned int reference, layout;
	bool pad;
};

static const struct flag flags[] = {
	{ "output", "FILE", "where the samples go; - is standard output",
	  FLAG(text, struct settings, output), .letter = 'o' },
	{ "records", "FILE.csv", "also write each block's choice, powers and EVM",
	  FLAG(text, struct settings, records) },
	{ "protect", "FILE", "symbols that --cfr must leave exact: a mask, which repeats",
	  FLAG(text, struct settings, protect) },
	{ "random", "BLOCKS", "send this many blocks of random bits",
	  FLAG(count, struct settings, random), .min = 1, .max = PAPR_MAX_BLOCKS },
	{ "seed", "S", "of the random bits", FLAG(count, struct settings, seed), .max = UINT64_MAX,
	  .fallback = "1" },
	{ "in-format", "FORMAT", "by default from the extension, or else bits",
	  FLAG(text, struct settings, in_format) },
	{ "out-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct settings, out_format) },
	{ "pad", NULL, "fill the last block of symbols with zeros",
	  FLAG(switch, struct settings, pad) },
	LAYOUT_FLAG(struct settings, layout),
	PAPR_REFERENCE_FLAG(struct settings, reference),
	{ 0 },
};

struct tx {
	const struct call *call;
	const struct settings *settings;
	const char *input; /* or NULL */
	const struct format *in_format, *out_format;
	struct transmission transmission;
	const struct crest_shape *shape;
	struct source source;
	struct sink sink;
	struct output records;
	struct papr *papr;
	struct mask mask;
	struct reduction reduction;
	struct progress progress;
	struct transmit_totals totals;
};

static int check_usage(struct tx *tx)
{
	const struct settings *settings = tx->settings;
	int ret;

	if (tx->input && settings->random)
		return refuse("%s and --random both give the data; keep one", tx->input);
	ret = format_pick(&tx->in_format, "--in-format", settings->in_format, tx->input,
			  &bits_format);
	if (!ret)
		ret = format_pick(&tx->out_format, "--out-format", settings->out_format,
				  settings->output, &cf32_format);
	if (ret)
		return ret;
	if (settings->random && !format_is_bits(tx->in_format))
		return refuse("--in-format %s: --random makes bits; leave it out",
			      settings->in_format);
	if (format_is_bits(tx->out_format))
		return refuse("--out-format bits: tx writes samples; use cf32");
	return 0;
}

static int load_profile(struct tx *tx)
{
	struct transmission *transmission = &tx->transmission;
	int ret = setup_engine(&transmission->engine, tx->call);
	double gain;

	/* The engine makes floats for ci32, and would not know to leave room for the peaks. */
	if (!ret)
		ret = setup_usual_gain(transmission->engine, format_has_integers(tx->out_format),
				       &gain);
	if (!ret)
		ret = setup_profile(&transmission->profile, transmission->engine,
				    "gain=%g %s input=%s output=%s", gain, tx->call->profile ?: "",
				    format_is_bits(tx->in_format) ? "bits" : "cf32",
				    tx->out_format->layout);
	if (!ret)
		tx->shape = crest_profile_shape(transmission->profile);
	return ret;
}

/* Say what is to be sent. What is measured on it first makes a new profile. */
static int set_data(struct tx *tx)
{
	const struct settings *settings = tx->settings;
	struct transmission *transmission = &tx->transmission;
	double gain;
	int ret = 0;

	transmission->source = tx->input ? &tx->source : NULL;
	transmission->seed = settings->seed;
	transmission->blocks = settings->random;
	if (settings->protect)
		ret = mask_read(&tx->mask, settings->protect, tx->shape, settings->layout);
	if (!ret && tx->mask.bytes && tx->mask.blocks > 1 &&
	    tx->source.grid.layout == LAYOUT_TONES_BY_BLOCKS)
		warn("the symbols are tones by blocks, but the bytes of %s are taken block "
		     "after block, as NumPy's mask.T.tofile() would write them",
		     settings->protect);
	transmission->mask = tx->mask.marks;
	transmission->mask_blocks = tx->mask.blocks;
	ret = ret ?: reduction_measure_power(transmission);
	if (!ret && tx->call->auto_gain)
		ret = gain_find(transmission, &gain) ?:
			      setup_profile(&transmission->profile, transmission->engine,
					    "%s gain=%.2f",
					    crest_profile_shape(transmission->profile)->text, gain);
	if (!ret)
		tx->shape = crest_profile_shape(transmission->profile);
	return ret;
}

static int open_files(struct tx *tx)
{
	const struct settings *settings = tx->settings;
	const struct grid grid = { .symbols = tx->shape->symbols,
				   .layout = settings->layout,
				   .pad = settings->pad };
	struct output *samples = &tx->sink.output;
	int ret = 0;

	if (!tx->input && !settings->random)
		return refuse(
			"nothing to send: name a file, - for standard input, or --random BLOCKS");
	if (tx->input && !settings->output)
		return refuse("no output: add -o FILE, or -o /dev/null for the report alone");

	if (tx->input)
		ret = source_open(&tx->source, tx->input, tx->in_format, &grid);
	ret = ret ?: set_data(tx);
	if (!ret && settings->output)
		ret = sink_open(&tx->sink, settings->output, tx->out_format, tx->shape, NULL);
	if (!ret && settings->records)
		ret = output_open(&tx->records, settings->records);
	if (!ret && samples->standard && isatty(STDOUT_FILENO))
		return refuse("samples would garble the terminal; redirect them, or use -o FILE");
	return ret ?: sink_check(&tx->sink, &tx->source, &tx->mask.file, &tx->records);
}

static int consume(void *context, const struct batch *batch)
{
	struct tx *tx = context;
	int ret = 0;

	papr_add(tx->papr, batch->records, batch->blocks);
	if (tx->shape->target_power)
		reduction_add(&tx->reduction, batch->records, batch->blocks);
	if (tx->sink.format)
		ret = sink_write(&tx->sink, batch->samples, batch->samples_size);
	ret = ret ?: sink_write_choices(&tx->sink, batch->records, batch->blocks);
	if (!ret && tx->records.file)
		ret = records_write(&tx->records, batch->records, batch->first_block,
				    batch->blocks);
	if (!ret)
		progress_update(&tx->progress, tx->papr->blocks);
	return ret;
}

static int commit(struct tx *tx)
{
	struct recording *recording = &tx->sink.recording;

	tx->totals.saturated += tx->sink.saturated;
	recording->profile = tx->shape->text;
	gain_warn(tx->shape, &tx->totals);
	recording->blocks = tx->totals.blocks;
	if (!tx->input)
		recording->payload_bits = tx->totals.blocks * tx->shape->bits;
	else if (format_is_bits(tx->in_format))
		recording->payload_bits = tx->source.given * 8;
	else
		recording->payload_symbols = tx->source.given / COMPLEX_SIZE;
	return sink_commit(&tx->sink, &tx->records);
}

static int send_all(struct tx *tx)
{
	const struct settings *settings = tx->settings;
	struct transmission *transmission = &tx->transmission;
	int ret;

	tx->papr = papr_new(settings->reference);
	if (!tx->papr)
		return fail_memory();
	transmission->consume = consume;
	transmission->context = tx;

	if (!format_is_bits(tx->in_format))
		say("%s is taken as frequency-domain symbols, %u a block", tx->source.input.name,
		    tx->shape->symbols);
	else if (tx->input && !settings->in_format)
		say("%s is taken as payload bits; if it holds symbols, name its --in-format",
		    tx->source.input.name);
	/* With no file at stake, a part of the run is still worth its report. */
	if (!settings->output && !settings->records)
		signals_defer();
	progress_start(&tx->progress, "blocks", transmit_length(transmission));
	ret = transmit(transmission, &tx->totals);
	progress_clear();
	if (ret)
		return ret;

	if (tx->input && !tx->totals.blocks)
		return fail("%s is empty: there is nothing to send", tx->source.input.name);
	if (!isfinite(tx->totals.peak_power) || !isfinite(papr_mean_power(tx->papr)))
		return fail("the power overflows a float; scale the input down, or lower --gain");
	if (signals_pending())
		say("interrupted after %" PRIu64 " of %" PRIu64 " blocks", tx->totals.blocks,
		    settings->random);
	return commit(tx);
}

static json_t *json_report(const struct tx *tx, const char *engine, double seconds)
{
	json_t *report = json_object();

	report_set(&report, "engine", report_text(engine));
	report_set(&report, "profile", report_text(tx->shape->text));
	report_set(&report, "blocks", report_count(tx->totals.blocks));
	report_set(&report, "samples", report_count(tx->totals.samples));
	report_set(&report, "bits_per_block", report_count(tx->shape->bits));
	report_set(&report, "symbols_per_block", report_count(tx->shape->symbols));
	report_set(&report, "saturated", report_count(tx->totals.saturated));
	report_set(&report, "gain_db", report_db(tx->shape->gain_db));
	report_set(&report, "peak_power_db", report_db(gain_peak_dbfs(&tx->totals)));
	report_set(&report, "seconds", report_number(seconds));
	report_set(&report, "papr_db", papr_json(tx->papr));
	report_set(&report, "reduction", reduction_json(&tx->reduction, tx->shape));
	return report;
}

static int print_report(const struct tx *tx, double seconds)
{
	const struct crest_engine_info *engine = crest_engine_describe(tx->transmission.engine);
	FILE *out = tx->sink.output.standard || tx->records.standard ? stderr : stdout;
	const struct transmit_totals *totals = &tx->totals;
	bool bits = format_is_bits(tx->in_format);

	if (tx->call->json)
		return report_print(json_report(tx, engine->name, seconds), out);
	report_line(out, "engine", "%s (%s)", engine->name, engine->simd);
	report_line(out, "scheme", "%s", tx->shape->scheme);
	report_line(out, "blocks", "%" PRIu64 " of %u %s", totals->blocks,
		    bits ? tx->shape->bits : tx->shape->symbols, bits ? "bits" : "symbols");
	report_line(out, "samples", "%" PRIu64, totals->samples);
	report_line(out, "time", "%.3f s, %.1f Msample/s", seconds,
		    totals->samples / seconds / 1e6);
	report_line(out, "peak", "%+.2f dBFS at a gain of %g dB", gain_peak_dbfs(totals),
		    tx->shape->gain_db);
	report_label(out, "PAPR");
	papr_print(tx->papr, out);
	fputc('\n', out);
	reduction_print(&tx->reduction, tx->shape, out);
	if (tx->shape->needs_records && tx->settings->output && !tx->settings->records &&
	    !tx->sink.recording.has_choices)
		report_line(out, "note",
			    "a receiver needs the choices: add --records, or side=S to the scheme");
	return 0;
}

static int run(const struct call *call)
{
	struct tx tx = {
		.call = call,
		.settings = call->settings,
		.input = call->operand_count ? call->operands[0] : NULL,
	};
	double start = now_seconds();
	int ret = check_usage(&tx);

	ret = ret ?: load_profile(&tx);
	ret = ret ?: open_files(&tx);
	ret = ret ?: send_all(&tx);
	ret = ret ?: print_report(&tx, now_seconds() - start);

	free(tx.papr);
	free(tx.mask.marks);
	output_close(&tx.records);
	sink_close(&tx.sink);
	source_close(&tx.source);
	crest_close(tx.transmission.engine);
	return ret;
}

const struct command tx_command = {
	.name = "tx",
	.summary = "turn bits or symbols into samples",
	.usage = "  crest tx [PROFILE] INPUT -o OUTPUT [--records FILE.csv]\n"
		 "  crest tx [PROFILE] --random BLOCKS [--seed S] [-o OUTPUT]\n",
	.about =
		"Turn a file into OFDM samples, and report their PAPR. Complex input is taken as\n"
		"frequency-domain symbols, and any other as bits. - is standard input or output.\n"
		"An existing output is replaced only once the run has succeeded.\n"
		"--gain auto reads the input twice, to put the highest peak just under full scale.\n",
	.examples =
		"  crest tx --fft 1024 --used 600 --cp 72 --mod 16qam message.txt -o signal.cf32\n"
		"  crest tx --fft 256 --scheme pts,v=4 --random 1e5 --json\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE | TAKES_AUTO_GAIN,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = 1,
	.run = run,
};
