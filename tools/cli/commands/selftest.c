// SPDX-License-Identifier: MIT
#include "args/setup.h"
#include "report/report.h"

static void print_text(const json_t *report)
{
	const json_t *tests = json_object_get(report, "tests"), *test;
	size_t i, failed = 0;

	json_array_foreach(tests, i, test) {
		const char *fault = report_string(test, "fault");

		failed += !!*fault;
		if (*fault)
			printf("FAIL  %s: %s\n", report_string(test, "profile"), fault);
		else
			printf("ok    %s\n", report_string(test, "profile"));
	}
	printf("%s: %zu passed, %zu failed\n", report_string(report, "engine"),
	       json_array_size(tests) - failed, failed);
}

static int run(const struct call *call)
{
	struct crest_engine *engine;
	struct crest_error error;
	int ret = setup_engine(&engine, call);
	json_t *report;
	char *text;

	if (ret)
		return ret;
	ret = crest_selftest(engine, &text, &error);
	crest_close(engine);
	ret = report_take(&report, ret, text, &error);
	if (!ret && call->json)
		ret = report_print(json_incref(report), stdout);
	else if (!ret)
		print_text(report);
	if (!json_is_true(json_object_get(report, "passed")))
		ret = ret ?: EXIT_FAILED;
	json_decref(report);
	return ret;
}

const struct command selftest_command = {
	.name = "selftest",
	.summary = "check that an engine works",
	.usage = "  crest selftest [--engine NAME]\n",
	.about =
		"Stream random blocks through the engine with several profiles. The records must\n"
		"match the samples, the receiver must give back the bits, and the CPU must make\n"
		"the same signal one block at a time. The exit status is 1 if any of that fails.\n",
	.examples = "  crest selftest --engine card\n",
	.takes = TAKES_ENGINE | TAKES_THREADS,
	.run = run,
};
