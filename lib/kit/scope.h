/* SPDX-License-Identifier: MIT */
/*
 * The exported call that a thread is in. Whatever fails below it says why here and returns a
 * negative errno; notices and progress go to the caller's watch.
 */
#ifndef KIT_SCOPE_H
#define KIT_SCOPE_H

#include <errno.h>
#include <locale.h>

#include "crestkit.h"
#include "text/basics.h"

struct scope {
	const struct crest_watch *watch; /* or NULL */
	struct crest_error error;
	struct scope *outer; /* a watch may call the kit */
	locale_t locale, callers_locale;
	const char *unit;
	uint64_t total;
	bool stopped;
};

/* Leave it even after a failure. Leaving passes on @ret, and the reason if that is negative. */
int scope_enter(struct scope *scope, const struct crest_watch *watch);
int scope_leave(struct scope *scope, int ret, struct crest_error *error);

/* %m works in all of these. */
void scope_fail(int code, const char *format, ...) __attribute__((format(printf, 2, 3)));
void scope_notice(bool is_warning, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A macro, so that compilers see which value comes back. */
#define kit_error(code, ...)                    \
	({                                      \
		int code_ = (code);             \
		scope_fail(code_, __VA_ARGS__); \
		code_;                          \
	})
/* For a bad request, and for bad data. */
#define kit_refuse(...) kit_error(-EINVAL, __VA_ARGS__)
#define kit_fail(...) kit_error(-EBADMSG, __VA_ARGS__)
#define kit_fail_system(...) kit_error(errno > 0 && errno != EINVAL ? -errno : -EIO, __VA_ARGS__)
#define kit_fail_memory() kit_error(-ENOMEM, "out of memory")
/* Of a call of libcrest in a run, where the request is known to be good. */
#define kit_fail_library(error)                                                                   \
	kit_error((error)->code < 0 && (error)->code != -EINVAL ? (error)->code : -EBADMSG, "%s", \
		  (error)->message)
#define kit_fail_stopped() kit_error(-EINTR, "the caller stopped the run")
#define kit_warn(...) scope_notice(true, __VA_ARGS__)
#define kit_notice(...) scope_notice(false, __VA_ARGS__)

/* The last failure, to build on. */
const struct crest_error *kit_cause(void);

/* Start counting @total things, or with 0 an unknown number. */
void kit_stage(const char *unit, uint64_t total);
void kit_progress(uint64_t done);
/* Whether the watch has asked to stop. */
bool kit_stopped(void);

/* Give the watch the report of a run whose files are not yet in place; -EINTR if it objects. */
int kit_finished(const char *report, bool wrote_stdout);

int kit_check_zero(const char *type, const uint64_t *words, size_t count);
#define kit_check_reserved(type, structure) \
	kit_check_zero(#type, (structure)->reserved, ARRAY_SIZE((structure)->reserved))

/* The place of @text among @names, which end in NULL. With no text, @index stays. */
int kit_choose(const char *flag, const char *text, const char *const *names, unsigned int *index);

#endif
