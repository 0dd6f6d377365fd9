// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "reduction.h"
#include "report/report.h"
#include "args/setup.h"

void reduction_add(struct reduction *reduction, const struct crest_block *records, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		reduction->missed += !!(records[i].flags & CREST_MISSED);
		reduction->error += records[i].evm * records[i].evm;
		reduction->worst = MAX(records[i].evm, reduction->worst);
	}
	reduction->blocks += count;
}

static double evm_percent(const struct reduction *reduction)
{
	return 100 * sqrt(reduction->error / reduction->blocks);
}

json_t *reduction_json(const struct reduction *reduction, const struct crest_shape *shape)
{
	if (!shape->target_power)
		return json_null();
	return json_pack("{so so so so so}", "target_power", report_number(shape->target_power),
			 "missed_blocks", report_count(reduction->missed), "evm_percent",
			 report_db(evm_percent(reduction)), "max_evm_percent",
			 report_db(100 * reduction->worst), "evm_limit_percent",
			 report_db(100 * shape->evm_limit));
}

void reduction_print(const struct reduction *reduction, const struct crest_shape *shape, FILE *out)
{
	if (*shape->cfr)
		report_line(out, "EVM", "%.2f%% rms; at most %.2f%% in a block, of %.4g%% allowed",
			    evm_percent(reduction), 100 * reduction->worst, 100 * shape->evm_limit);
	if (shape->target_power)
		report_line(out, "target", "missed by %" PRIu64 " of %" PRIu64 " blocks",
			    reduction->missed, reduction->blocks);
}

static int add_power(void *sum, const struct batch *batch)
{
	for (uint64_t i = 0; i < batch->blocks; i++)
		*(double *)sum += batch->records[i].mean_power;
	return 0;
}

int reduction_measure_power(struct transmission *transmission)
{
	const struct crest_shape *shape = crest_profile_shape(transmission->profile);
	const char *why = "--cfr without power=DB";
	struct transmission trial = *transmission;
	struct transmit_totals totals;
	double sum = 0;
	int ret;

	if (!*shape->cfr || strstr(shape->cfr, "power=") || !trial.source ||
	    format_is_bits(trial.source->format))
		return 0;
	ret = source_rewind(trial.source, why);
	ret = ret ?: setup_profile(&trial.profile, trial.engine, "%s cfr=", shape->text);
	if (ret)
		return ret;
	trial.consume = add_power;
	trial.context = &sum;
	ret = transmit_trial(&trial, why, "blocks to measure the power", &totals);
	/* Silence is under any target, and an overflow is reported by the run itself. */
	if (ret || !(sum > 0) || !isfinite(sum))
		return ret;
	return setup_profile(&transmission->profile, transmission->engine, "%s cfr=%s,power=%.4f",
			     shape->text, shape->cfr, 10 * log10(sum / totals.blocks));
}
