// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "args/setup.h"
#include "progress.h"
#include "run.h"

void run_add_time(const struct run *run, json_t **report)
{
	report_set(report, "seconds", report_number(now_seconds() - run->start));
}

static int on_finished(void *context, const char *text, int wrote_stdout)
{
	json_t *report = json_loads(text, 0, NULL);
	FILE *out = wrote_stdout ? stderr : stdout;
	struct run *run = context;

	progress_clear();
	if (run->amend)
		run->amend(run, &report);
	if (!report)
		run->status = fail_memory();
	else if (run->call->json)
		run->status = report_print(json_incref(report), out);
	else
		run->print(run, report, out);
	json_decref(report);
	run->status = run->status ?: report_flush();
	return run->status;
}

int run_begin(struct run *run, const struct call *call, bool needs_engine)
{
	run->call = call;
	run->start = now_seconds();
	run->watch = terminal;
	run->watch.finished = on_finished;
	run->watch.context = run;
	return needs_engine ? setup_engine(&run->engine, call) : 0;
}

int run_end(struct run *run, int ret, json_t **report)
{
	json_t *taken = NULL;

	crest_close(run->engine);
	ret = run->status ?: report_take(&taken, ret, run->text, &run->error);
	if (report)
		*report = taken;
	else
		json_decref(taken);
	return ret;
}
