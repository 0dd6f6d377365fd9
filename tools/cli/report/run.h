/* SPDX-License-Identifier: MIT */
/* A call of the kit that writes files. They replace the old ones only once its report is out. */
#ifndef CLI_RUN_H
#define CLI_RUN_H

#include "command.h"
#include "report.h"

struct run {
	/* NULL, or what adds the command's own fields to the report. */
	void (*amend)(const struct run *run, json_t **report);
	void (*print)(const struct run *run, const json_t *report, FILE *out); /* unless --json */

	const struct call *call;
	struct crest_engine *engine; /* NULL, or the one that the command line asks for */
	double start;
	int status; /* of printing */
	/* The call's last three arguments. */
	char *text;
	struct crest_watch watch;
	struct crest_error error;
};

/* @run has only its functions set, and must not move. After a failure it needs no end. */
int run_begin(struct run *run, const struct call *call, bool needs_engine);
/* Of the call that returned @ret. Gives an exit status, and with @report also that. */
int run_end(struct run *run, int ret, json_t **report);

/* An amend: "seconds". */
void run_add_time(const struct run *run, json_t **report);

#endif
