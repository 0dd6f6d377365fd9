// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "profiles.h"

int kit_engine(struct crest_engine **engine, const char *spec)
{
	struct crest_error error;
	int ret = crest_open(engine, spec, &error);

	return ret ? kit_error(ret, "%s", error.message) : 0;
}

static int replace(typeof(crest_profile_new) *make, struct crest_profile **profile,
		   struct crest_engine *engine, const char *format, va_list args)
{
	struct crest_profile *made;
	struct crest_error error;
	char *text;
	int ret;

	if (vasprintf(&text, format, args) < 0)
		return kit_fail_memory();
	ret = make(&made, engine, text, &error);
	free(text);
	if (ret)
		return kit_error(ret, "%s", error.message);
	crest_profile_free(*profile);
	*profile = made;
	return 0;
}

int kit_profile(struct crest_profile **profile, struct crest_engine *engine, const char *format,
		...)
{
	va_list args;
	int ret;

	va_start(args, format);
	ret = replace(crest_profile_new, profile, engine, format, args);
	va_end(args);
	return ret;
}

int kit_reducer(struct crest_profile **profile, struct crest_engine *engine, const char *format,
		...)
{
	va_list args;
	int ret;

	va_start(args, format);
	ret = replace(crest_reducer_new, profile, engine, format, args);
	va_end(args);
	return ret;
}

int kit_set_power(struct crest_profile **profile, struct crest_engine *engine, double power_db)
{
	const struct crest_shape *shape = crest_profile_shape(*profile);

	return kit_profile(profile, engine, "%s cfr=%s,power=%.4f", shape->text, shape->cfr,
			   power_db);
}

int kit_usual_gain(struct crest_engine *engine, bool integers, double *gain_db)
{
	struct crest_profile *profile = NULL;
	int ret = integers ? kit_profile(&profile, engine, "output=ci16") : 0;

	*gain_db = profile ? crest_profile_shape(profile)->gain_db : 0;
	crest_profile_free(profile);
	return ret;
}
