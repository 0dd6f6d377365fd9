/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_STATS_H
#define CREST_STATS_H

#include <linux/atomic.h>
#include <linux/stddef.h>
#include <linux/sysfs.h>

#include "../uapi/crest_abi.h"

/* clang-format off */
/* Counters are numbered by their place in struct crest_stats. */
#define CREST_STAT_AT(offset) (((offset) - offsetof(struct crest_stats, jobs)) / sizeof(u64))
/* clang-format on */
#define CREST_STAT(field) CREST_STAT_AT(offsetof(struct crest_stats, field))

struct crest_counters {
	atomic64_t value[CREST_STAT_AT(sizeof(struct crest_stats))];
};

#define crest_count(counters, field, n) atomic64_add(n, &(counters)->value[CREST_STAT(field)])
#define crest_counter(counters, field) atomic64_read(&(counters)->value[CREST_STAT(field)])

struct crest_card;
struct crest_result;

extern const struct attribute_group *crest_stats_groups[];

void crest_stats_add_job(struct crest_counters *counters, const struct crest_result *result);
void crest_stats_read(struct crest_card *card, const struct crest_counters *counters,
		      struct crest_stats *stats);

#endif /* CREST_STATS_H */
