// SPDX-License-Identifier: MIT
/* A profile's text, through planning. Its canonical text must give the same profile again. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"

static void plan(typeof(crest_profile_new) *make, struct crest_engine *engine, const char *text)
{
	struct crest_profile *profile, *again;
	struct crest_error error = {};

	if (make(&profile, engine, text, &error)) {
		assert(error.code < 0 && *error.message);
		return;
	}
	text = crest_profile_shape(profile)->text;
	if (make(&again, engine, text, &error))
		abort();
	assert(!strcmp(text, crest_profile_shape(again)->text));
	crest_profile_free(again);
	crest_profile_free(profile);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = fuzz_text(data, size);
	struct crest_engine *engine;

	if (crest_open(&engine, "soft,threads=0", NULL))
		abort();
	if (!fuzz_is_slow(text))
		plan(crest_profile_new, engine, text);
	plan(crest_reducer_new, engine, text);
	crest_close(engine);
	free(text);
	return 0;
}
