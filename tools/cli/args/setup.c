// SPDX-License-Identifier: MIT
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "setup.h"

int setup_engine_named(struct crest_engine **engine, const char *spec)
{
	struct crest_error error;

	return crest_open(engine, spec, &error) ? fail_request(&error) : 0;
}

int setup_engine(struct crest_engine **engine, const struct call *call)
{
	char *spec;
	int ret;

	if (!call->threads)
		return setup_engine_named(engine, call->engine);
	/* One thread is the caller's: a worker would only add wake-ups. */
	if (asprintf(&spec, "%s,threads=%" PRIu64, call->engine ?: "",
		     call->threads == 1 ? 0 : call->threads) < 0)
		return fail_memory();
	ret = setup_engine_named(engine, spec);
	free(spec);
	return ret;
}

int setup_profile(struct crest_profile **profile, struct crest_engine *engine, const char *format,
		  ...)
{
	struct crest_error error;
	va_list args;
	char *text;
	int ret;

	va_start(args, format);
	ret = vasprintf(&text, format, args);
	va_end(args);
	if (ret < 0)
		return fail_memory();
	ret = crest_profile_new(profile, engine, text, &error);
	free(text);
	return ret ? fail_request(&error) : 0;
}
