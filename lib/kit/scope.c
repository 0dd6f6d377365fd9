// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdarg.h>

#include "scope.h"
#include "text/fail.h"
#include "text/scan.h"

#define MAX_LINE (2 * PATH_MAX)

static _Thread_local struct scope *current;

int scope_enter(struct scope *scope, const struct crest_watch *watch)
{
	*scope = (struct scope){ .watch = watch, .outer = current };
	current = scope;
	scope->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
	if (!scope->locale)
		return kit_fail_memory();
	scope->callers_locale = uselocale(scope->locale);
	return watch ? kit_check_reserved(crest_watch, watch) : 0;
}

int scope_leave(struct scope *scope, int ret, struct crest_error *error)
{
	if (scope->locale) {
		uselocale(scope->callers_locale);
		freelocale(scope->locale);
	}
	current = scope->outer;
	if (ret < 0 && error) {
		*error = scope->error;
		error->code = ret;
	}
	return ret;
}

void scope_fail(int code, const char *format, ...)
{
	char line[MAX_LINE];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	error_set(current ? &current->error : NULL, code, "%s", line);
}

void scope_notice(bool is_warning, const char *format, ...)
{
	const struct crest_watch *watch = current ? current->watch : NULL;
	struct crest_error harmless;
	char line[MAX_LINE];
	va_list args;

	if (!watch || !watch->notice)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	error_set(&harmless, 0, "%s", line);
	uselocale(current->callers_locale);
	watch->notice(watch->context, is_warning, harmless.message);
	uselocale(current->locale);
}

const struct crest_error *kit_cause(void)
{
	static const struct crest_error none;

	return current ? &current->error : &none;
}

void kit_stage(const char *unit, uint64_t total)
{
	current->unit = unit;
	current->total = total;
	kit_progress(0);
}

void kit_progress(uint64_t done)
{
	const struct crest_watch *watch = current->watch;

	if (!watch || !watch->progress)
		return;
	uselocale(current->callers_locale);
	if (watch->progress(watch->context, current->unit, done, current->total))
		current->stopped = true;
	uselocale(current->locale);
}

bool kit_stopped(void)
{
	return current->stopped;
}

int kit_finished(const char *report, bool wrote_stdout)
{
	const struct crest_watch *watch = current->watch;
	int stop;

	if (!watch || !watch->finished)
		return 0;
	uselocale(current->callers_locale);
	stop = watch->finished(watch->context, report, wrote_stdout);
	uselocale(current->locale);
	return stop ? kit_fail_stopped() : 0;
}

int kit_check_zero(const char *type, const uint64_t *words, size_t count)
{
	if (all_zero(words, count))
		return 0;
	return kit_refuse(
		"struct %s has reserved words set: start it as zeros, or use a later libcrestkit",
		type);
}

int kit_choose(const char *flag, const char *text, const char *const *names, unsigned int *index)
{
	int found = text ? scan_name(flag, text, name_in_array, names, &current->error) :
			   (int)*index;

	if (found < 0)
		return found;
	*index = found;
	return 0;
}
