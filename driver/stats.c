// SPDX-License-Identifier: GPL-2.0-only
/* Counters, for CREST_IOCTL_STATS and sysfs. */

#include "card.h"
#include "job.h"

void crest_stats_add_job(struct crest_counters *counters, const struct crest_result *result)
{
	crest_count(counters, jobs, 1);
	crest_count(counters, failed_jobs, result->status != CREST_STATUS_OK);
	crest_count(counters, blocks, result->blocks);
	crest_count(counters, bytes_in, result->bytes_in);
	crest_count(counters, bytes_out, result->bytes_out);
	crest_count(counters, saturated, result->saturated);
	crest_count(counters, busy_ns, result->time_ns);
}

/* @counters are one file's. */
void crest_stats_read(struct crest_card *card, const struct crest_counters *counters,
		      struct crest_stats *stats)
{
	stats->jobs = crest_counter(counters, jobs);
	stats->failed_jobs = crest_counter(counters, failed_jobs);
	stats->blocks = crest_counter(counters, blocks);
	stats->bytes_in = crest_counter(counters, bytes_in);
	stats->bytes_out = crest_counter(counters, bytes_out);
	stats->saturated = crest_counter(counters, saturated);
	stats->busy_ns = crest_counter(counters, busy_ns);
	stats->enters = crest_counter(counters, enters);
	stats->interrupts = crest_counter(&card->counters, interrupts);
	stats->resets = crest_counter(&card->counters, resets);
}

struct crest_stat_attribute {
	struct device_attribute attr;
	unsigned int index;
};

static ssize_t crest_stat_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct crest_stat_attribute *stat = container_of(attr, struct crest_stat_attribute, attr);
	struct crest_card *card = container_of(dev, struct crest_card, dev);

	return sysfs_emit(buf, "%llu\n", (u64)atomic64_read(&card->counters.value[stat->index]));
}

#define CREST_STAT_ATTR(field)                                      \
	static struct crest_stat_attribute crest_stat_##field = {   \
		.attr = __ATTR(field, 0444, crest_stat_show, NULL), \
		.index = CREST_STAT(field),                         \
	}

CREST_STAT_ATTR(jobs);
CREST_STAT_ATTR(failed_jobs);
CREST_STAT_ATTR(blocks);
CREST_STAT_ATTR(bytes_in);
CREST_STAT_ATTR(bytes_out);
CREST_STAT_ATTR(saturated);
CREST_STAT_ATTR(busy_ns);
CREST_STAT_ATTR(enters);
CREST_STAT_ATTR(interrupts);
CREST_STAT_ATTR(resets);

static struct attribute *crest_stats_attrs[] = {
	&crest_stat_jobs.attr.attr,
	&crest_stat_failed_jobs.attr.attr,
	&crest_stat_blocks.attr.attr,
	&crest_stat_bytes_in.attr.attr,
	&crest_stat_bytes_out.attr.attr,
	&crest_stat_saturated.attr.attr,
	&crest_stat_busy_ns.attr.attr,
	&crest_stat_enters.attr.attr,
	&crest_stat_interrupts.attr.attr,
	&crest_stat_resets.attr.attr,
	NULL,
};

static const struct attribute_group crest_stats_group = {
	.name = "stats",
	.attrs = crest_stats_attrs,
};

const struct attribute_group *crest_stats_groups[] = { &crest_stats_group, NULL };
