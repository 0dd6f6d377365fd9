// SPDX-License-Identifier: MIT
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include "message.h"
#include "progress.h"
#include "signals.h"

void say(const char *format, ...)
{
	char line[2 * PATH_MAX];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);

	/* Names and values are the user's, and must not steer the terminal. */
	for (char *c = line; *c; c++)
		if ((unsigned char)*c < ' ' || *c == '\x7f')
			*c = '?';
	progress_clear();
	fprintf(stderr, "crest: %s\n", line);
}

static void on_notice(void *context __attribute__((unused)), int is_warning, const char *text)
{
	say("%s%s", is_warning ? "warning: " : "", text);
}

static int on_progress(void *context __attribute__((unused)), const char *unit, uint64_t done,
		       uint64_t total)
{
	progress_show(unit, done, total);
	return signals_pending();
}

const struct crest_watch terminal = { .notice = on_notice, .progress = on_progress };
