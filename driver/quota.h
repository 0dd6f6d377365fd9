/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_QUOTA_H
#define CREST_QUOTA_H

#include <linux/atomic.h>

/* What is left of one of a file's limits. */
struct crest_quota {
	atomic64_t left;
};

static inline void crest_quota_init(struct crest_quota *quota, s64 limit)
{
	atomic64_set(&quota->left, limit);
}

static inline bool crest_quota_take(struct crest_quota *quota, s64 amount)
{
	s64 left = atomic64_read(&quota->left);

	do {
		if (left < amount)
			return false;
	} while (!atomic64_try_cmpxchg(&quota->left, &left, left - amount));
	return true;
}

static inline void crest_quota_return(struct crest_quota *quota, s64 amount)
{
	atomic64_add(amount, &quota->left);
}

#endif /* CREST_QUOTA_H */
