// SPDX-License-Identifier: MIT
#include <stdarg.h>
#include <stdio.h>

#include "refusal.h"

bool dp_fail(struct dp_error *error, enum crest_status status, const char *text, ...)
{
	va_list arguments;

	if (!error)
		return false;
	error->status = status;
	va_start(arguments, text);
	vsnprintf(error->message, sizeof(error->message), text, arguments);
	va_end(arguments);
	return false;
}
