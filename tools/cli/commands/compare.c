// SPDX-License-Identifier: MIT
#include <limits.h>
#include <strings.h>
#include <unistd.h>

#include "args/flags.h"
#include "plot/page.h"
#include "report/compared.h"
#include "signals.h"

#define QUOTE(word) #word
#define TEXT_OF(macro) QUOTE(macro)

#define USUAL_SEED 1

struct settings {
	struct crest_comparing job;
	const char *plot;
	bool csv, merge, pad, theory;
};

static const struct flag flags[] = {
	{ "blocks", "B",
	  "send this many through each scheme: by default " TEXT_OF(
		  USUAL_BLOCKS) ", or all of --input",
	  FLAG(count, struct settings, job.blocks), .min = 1, .max = PAPR_MAX_BLOCKS },
	{ "input", "FILE", "send this grid of symbols, in place of random bits",
	  FLAG(text, struct settings, job.input.path) },
	{ "in-format", "FORMAT", "of that file; by default from the extension, or else cf32",
	  FLAG(text, struct settings, job.input.format) },
	INPUT_FLAGS(struct settings, job.input),
	{ "pad", NULL, "fill its last block with zeros", FLAG(switch, struct settings, pad) },
	{ "seed", "S", "of the data, the channel and the noise",
	  FLAG(count, struct settings, job.seed), .max = UINT64_MAX,
	  .fallback = TEXT_OF(USUAL_SEED) },
	PAPR_REFERENCE_FLAG(struct settings, job.papr_reference),
	{ "snr", "LIST", "count errors at these Es/N0 on a data tone, in dB: 4,6.8 or 0..20:2",
	  FLAG(text, struct settings, job.snr) },
	{ "ebn0", "LIST", "or at these Eb/N0, of the data tones only",
	  FLAG(text, struct settings, job.ebn0) },
	{ "channel", "SPEC",
	  "awgn (the default), rayleigh, itu-indoor-a, tdl-a, tdl-b or tdl-c with spread=100ns, "
	  "or your taps: fixed,gains=1/0.5j or rayleigh,powers=0/-3, either with delays=0/1.5 in samples, ns or us",
	  FLAG(text, struct settings, job.channel) },
	{ "equaliser", "zf|mmse", "zero-forcing, or least mean square error",
	  FLAG(text, struct settings, job.equaliser), .fallback = "zf" },
	{ "amplifier", "SPEC",
	  "rapp,p=2,backoff=DB or clip,backoff=DB or table,file=FILE.csv,backoff=DB or iqclip,gamma=G",
	  FLAG(text, struct settings, job.amplifier) },
	{ "max-evm", "PERCENT", "rank the schemes by the back-off that each needs to meet this",
	  FLAG(text, struct settings, job.max_evm) },
	{ "min-aclr", "DB", "or this, or both; without backoff=, each is then sent at its own",
	  FLAG(text, struct settings, job.min_aclr) },
	{ "aclr-spacing", "HZ",
	  "to the next channel, in tones without --rate; by default --bandwidth, or width / 0.9",
	  FLAG(text, struct settings, job.aclr_spacing) },
	{ "max-papr", "DB", "name the scheme with the fewest errors among those under this PAPR",
	  FLAG(text, struct settings, job.max_papr) },
	{ "papr-level", "1e-1|...|1e-8|max", "where on the CCDF --max-papr applies",
	  FLAG(text, struct settings, job.papr_level), .fallback = "1e-3" },
	{ "plot", "FILE", "draw the curves into a .svg, .png or .pdf file",
	  FLAG(text, struct settings, plot) },
	{ "theory", NULL, "add the CCDF that theory gives plain OFDM to the picture",
	  FLAG(switch, struct settings, theory) },
	{ "csv", NULL, "print the curves as CSV", FLAG(switch, struct settings, csv) },
	{ "shard", "I/N", "run part I, from 1 to N, and print it as JSON for --merge",
	  FLAG(text, struct settings, job.shard) },
	{ "merge", NULL, "add up the shards in the files named, and run nothing",
	  FLAG(switch, struct settings, merge) },
	{ 0 },
};

static bool asks_anything(const struct call *call, const struct crest_comparing *job)
{
	return call->profile || job->shard || job->input.path ||
	       (job->blocks && job->blocks != USUAL_BLOCKS) || job->seed != USUAL_SEED ||
	       job->snr || job->ebn0 || job->channel || job->amplifier || job->max_evm ||
	       job->min_aclr || strcasecmp(job->equaliser, "zf") ||
	       strcasecmp(job->papr_reference, "run");
}

static int check_usage(const struct call *call, const struct settings *settings)
{
	if (settings->csv && (call->json || settings->job.shard))
		return refuse("--csv and %s both take standard output; keep one",
			      call->json ? "--json" : "--shard");
	if (settings->merge && asks_anything(call, &settings->job))
		return refuse(
			"--merge takes the run from its files; keep only options that shape the report");
	return settings->plot ? plot_check(settings->plot) : 0;
}

/* The numbers come first, so that a picture that fails loses nothing. */
static int present(json_t *result, const struct call *call)
{
	const struct settings *settings = call->settings;
	const struct plot plot = { .results = &result, .count = 1, .theory = settings->theory };
	int ret = 0;

	if (call->json || settings->job.shard) {
		ret = report_print(json_incref(result), stdout);
	} else if (settings->csv) {
		compare_print_csv(result, stdout);
	} else {
		compare_print_table(result, stdout);
		if (isatty(STDOUT_FILENO) && report_value(result, "blocks")) {
			putchar('\n');
			ret = plot_terminal(&plot, stdout);
		}
	}
	if (report_flush())
		return EXIT_FAILED;
	return settings->plot ? plot_file(&plot, settings->plot) ?: ret : ret;
}

static int run(const struct call *call)
{
	struct settings *settings = call->settings;
	struct crest_comparing *job = &settings->job;
	int ret = check_usage(call, settings);
	struct crest_error error;
	json_t *result;
	char *text;

	if (ret)
		return ret;
	job->flags = settings->pad ? CREST_SEND_PAD : 0;
	job->engine = call->engine;
	job->threads = call->threads;
	job->profile = call->profile;
	if (settings->merge) {
		job->merge = (const char *const *)call->operands;
	} else {
		job->schemes = (const char *const *)call->operands;
		signals_defer();
	}
	ret = crest_compare(job, &text, &terminal, &error);
	ret = report_take(&result, ret, text, &error) ?: present(result, call);
	json_decref(result);
	return ret;
}

const struct command compare_command = {
	.name = "compare",
	.summary = "set schemes side by side: PAPR, errors, spectrum and cost",
	.usage = "  crest compare [PROFILE] [--blocks B] [SCHEME...]\n"
		 "  crest compare --merge FILE...\n",
	.about = "Send the same random data through each scheme, and print what each gains and\n"
		 "costs. With no scheme named, take one of each kind that fits the grid. Beside\n"
		 "those of `crest schemes` there are clip,level=5,rounds=1 and mulaw,mu=4. Ctrl-C\n"
		 "prints what has been measured so far.\n",
	.examples =
		"  crest compare --fft 256 --used 200 --mod 16qam\n"
		"  crest compare --amplifier rapp,backoff=6 --ebn0 0..12:2 ofdm dft slm --plot a.svg\n"
		"  crest compare --preset lte5 --amplifier rapp --max-evm 8 ofdm dft slm\n"
		"  crest compare --cp 16 --rate 20e6 --channel itu-indoor-a --snr 25 \\\n"
		"      --max-papr 10 tpfdm,k={1,4,16,64}\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = UINT_MAX,
	.run = run,
};
