/* SPDX-License-Identifier: MIT */
/* Turning a file of samples of any length back into bits or symbols, in constant memory. */
#ifndef KIT_RECOVER_H
#define KIT_RECOVER_H

#include "kit/formats/format.h"
#include "kit/formats/records.h"

struct reception {
	struct crest_profile *profile;
	struct source *source;
	uint64_t offset; /* samples before the first block */
	struct records_reader *records; /* or NULL */
	bool recorded_choices; /* take them from the source instead */
	uint64_t limit; /* bytes to write, at most */
	struct sink *sink; /* its format decides between bits and symbols */
};

struct receive_totals {
	uint64_t blocks, samples;
	uint64_t trailing; /* samples after the last whole block */
};

int receive(const struct reception *reception, struct receive_totals *totals);

#endif /* KIT_RECOVER_H */
