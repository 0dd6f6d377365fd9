// SPDX-License-Identifier: MIT
#include <math.h>
#include <sys/param.h>

#include "reduction.h"
#include "kit/json.h"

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
