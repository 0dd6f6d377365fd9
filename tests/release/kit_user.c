// SPDX-License-Identifier: MIT
/* A user of the installed libcrestkit: write a recording, and print the report on its peaks. */
#include <stdio.h>
#include <stdlib.h>

#include <crestkit.h>

int main(void)
{
	struct crest_sending sending = {
		.output.path = "kit.sigmf-meta",
		.profile = "preset=lte5 scheme=slm",
		.random = 14,
		.seed = 1,
	};
	struct crest_engine *engine;
	struct crest_source *source = NULL;
	struct crest_error error;
	char *sent = NULL, *measured = NULL;
	int failed = crest_open(&engine, "soft", &error) ||
		     crest_send(engine, &sending, &sent, NULL, &error) ||
		     crest_source_open(&source, &sending.output, NULL, &error) ||
		     crest_measure(source, NULL, &measured, NULL, &error);

	if (failed)
		fprintf(stderr, "%s\n", error.message);
	else
		puts(measured);
	free(measured);
	free(sent);
	crest_source_close(source);
	crest_close(engine);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
