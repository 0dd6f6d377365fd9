/* SPDX-License-Identifier: MIT */
/* The two files of a run that turns samples into samples, and keeps what is said of them. */
#ifndef KIT_COPY_H
#define KIT_COPY_H

#include "kit/formats/format.h"

struct copy {
	struct source source;
	struct sink sink;
	const struct format *out_format;
	struct crest_engine *engine; /* or NULL */
	struct crest_profile *recorded; /* NULL, or the transmitter's with the run's gain added */
};

/* @copy starts as zeros, and needs closing in any case. @command and @verb are for messages. */
int copy_open_input(struct copy *copy, const char *command, const char *verb,
		    const struct crest_file *input, const struct crest_file *output);
int copy_open_output(struct copy *copy, const struct crest_file *output, double rate);
/* So that a recording of tx can still be received. */
int copy_add_gain(struct copy *copy, double gain_db);
void copy_close(struct copy *copy);

#endif
