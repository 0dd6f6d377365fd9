/* SPDX-License-Identifier: MIT */
/* A file to write. A regular one is replaced whole or not at all; others are written in place. */
#ifndef KIT_OUTPUT_H
#define KIT_OUTPUT_H

#include <jansson.h>
#include <limits.h>
#include <stdio.h>

#include "input.h"
#include "litter.h"

struct output {
	const char *name; /* for messages; NULL while closed */
	FILE *file;
	bool standard; /* it is standard output, by whatever name */
	bool in_place;
	bool existed;
	struct stat status; /* of the file if it existed, else of its folder */
	char target[PATH_MAX]; /* with links followed */
	char temporary[PATH_MAX + 32];
	struct litter litter; /* tracked while @temporary exists */
	enum { UNDO_NOTHING, UNDO_EXCHANGE, UNDO_REMOVE, UNDO_IMPOSSIBLE } undo; /* of a commit */
};

/* "-" is standard output. The structure must not move until it is closed. */
int output_open(struct output *output, const char *path);
/* Drop whatever was not committed. Safe on one that is zeroed or closed. */
void output_close(struct output *output);

int output_write(struct output *output, const void *data, size_t size);
/* Pass on what was printed to @output->file, and report any error in that. */
int output_flush(struct output *output);

/* Finish all of a run's outputs, and only then put all or none in place. Closed ones are skipped. */
int output_commit(struct output *const *outputs, size_t count);

/*
 * The same at the end of a call, whose watch gets the @report between the two steps. It takes over
 * that, and returns 1 if one of the outputs is standard output.
 */
int output_conclude(struct output *const *outputs, size_t count, json_t *report, char **text);

/* Refuse to write over an input, or twice to one file. Either may be closed. */
int output_check_input(const struct output *output, const struct input *input);
int output_check_other(const struct output *output, const struct output *other);

#endif /* KIT_OUTPUT_H */
