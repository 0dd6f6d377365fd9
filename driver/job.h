/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_JOB_H
#define CREST_JOB_H

#include "../uapi/crest_regs.h"

struct crest_clock;
struct crest_file;

/* A range of a job; with no buffer, one that is left out. */
struct crest_job_range {
	struct crest_buffer *buffer;
	u32 offset;
	u32 length;
};

/**
 * struct crest_job - a job, from submission to completion
 * @user_data: for the completion
 * @refusal: why the driver refused it; CREST_STATUS_OK if it went to the card
 * @blocks: how many it asks for
 * @has_deadline: so the card may drop it
 * @cancelled: likewise
 * @profile: held while the card may use it
 * @range: likewise
 */
struct crest_job {
	u64 user_data;
	enum crest_status refusal;
	u32 blocks;
	bool has_deadline;
	bool cancelled;
	struct crest_profile *profile;
	struct crest_job_range range[CREST_RANGES];
};

/* How a job ended: the fields of struct crest_completion, checked. */
struct crest_result {
	u32 status;
	u32 blocks;
	u32 peak;
	u64 saturated;
	u64 time_ns;
	u64 bytes_in;
	u64 bytes_out;
};

bool crest_job_prepare(struct crest_job *job, struct crest_file *file, const struct crest_sqe *sqe,
		       struct crest_clock *clock, struct crest_descriptor *descriptor);
void crest_job_read_result(const struct crest_job *job, const struct crest_completion *completion,
			   struct crest_result *result);
void crest_job_finish(struct crest_job *job);

#endif /* CREST_JOB_H */
