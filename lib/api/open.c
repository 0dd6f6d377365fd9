// SPDX-License-Identifier: MIT
/* Choosing, opening and closing an engine. */
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "engine/engine.h"
#include "text/scan.h"

#define QUOTE(major, minor, patch) #major "." #minor "." #patch
#define VERSION(major, minor, patch) QUOTE(major, minor, patch)
#define DEFAULT_DEPTH 64
#define DEFAULT_RETRIES 10
#define MAX_RETRIES 1000
#define MAX_THREADS 1024

struct engine_spec {
	char text[PATH_MAX];
	const char *name, *simd;
	struct engine_options options;
};

const char *crest_version(void)
{
	return VERSION(CREST_LIB_MAJOR, CREST_LIB_MINOR, CREST_LIB_PATCH);
}

static unsigned int cpu_count(void)
{
	cpu_set_t set;

	if (!sched_getaffinity(0, sizeof(set), &set))
		return CPU_COUNT(&set);
	return MIN(MAX(sysconf(_SC_NPROCESSORS_ONLN), 1), MAX_THREADS);
}

static int parse_option(struct engine_spec *spec, char **rest, struct crest_error *error)
{
	enum { THREADS, DEPTH, RETRIES, SIMD, PRIORITY };
	static const char *const names[] = {
		"threads", "depth", "retries", "simd", "priority", NULL
	};
	static const char *const priorities[CREST_QUEUE_PRIORITIES + 1] = {
		[CREST_QUEUE_NORMAL] = "normal",
		[CREST_QUEUE_LOW] = "low",
		[CREST_QUEUE_HIGH] = "high",
	};
	const char *text;
	int index = scan_option("engine", rest, name_in_array, names, &text, error);
	int64_t value = 0;
	int ret = 0;

	if (index < 0)
		return index;
	switch (index) {
	case THREADS:
		ret = scan_integer(names[index], text, 0, MAX_THREADS, &value, error);
		spec->options.threads = value;
		break;
	case DEPTH:
		ret = scan_integer(names[index], text, 1, INT32_MAX, &value, error);
		spec->options.depth = value;
		break;
	case RETRIES:
		ret = scan_integer(names[index], text, 0, MAX_RETRIES, &value, error);
		spec->options.retries = value;
		break;
	case SIMD:
		spec->simd = text;
		break;
	case PRIORITY:
		ret = scan_name(names[index], text, name_in_array, priorities, error);
		spec->options.priority = MAX(ret, 0);
		ret = MIN(ret, 0);
		break;
	}
	return ret;
}

static int parse_spec(struct engine_spec *spec, const char *text, struct crest_error *error)
{
	const char *named = *text && *text != ',' ? "" : secure_getenv("CREST_ENGINE") ?: "";
	struct dp_error refusal;
	char *rest = spec->text;

	if (snprintf(spec->text, sizeof(spec->text), "%s%s", named, text) >= PATH_MAX)
		return refuse(error, "the engine's name is too long: use under %d bytes", PATH_MAX);
	spec->name = take_part(&rest, ',');
	spec->simd = secure_getenv("CREST_SIMD");
	spec->options.threads = spec->options.cpus = cpu_count();
	spec->options.depth = DEFAULT_DEPTH;
	spec->options.retries = DEFAULT_RETRIES;
	spec->options.priority = CREST_QUEUE_NORMAL;
	while (rest) {
		int ret = parse_option(spec, &rest, error);

		if (ret)
			return ret;
	}
	if (!dp_simd_pick(spec->simd, &spec->options.simd, &refusal))
		return refuse(error, "%s", refusal.message);
	return 0;
}

int fail_high_priority(struct crest_error *error)
{
	return fail(error, -EPERM,
		    "priority=high needs CAP_SYS_NICE; run with it, as root does, or use normal");
}

static int open_named(struct crest_engine **engine, const struct engine_spec *spec,
		      struct crest_error *error)
{
	enum { AUTO, CARD, SOFT };
	/* A path never comes to be looked up: the last name is for the message. */
	static const char *const names[] = { "auto", "card", "soft", "/dev/crestN", NULL };
	struct crest_card card;
	int kind, cards;

	if (strchr(spec->name, '/'))
		return card_open(engine, spec->name, &spec->options, error);
	kind = *spec->name ? scan_name("engine", spec->name, name_in_array, names, error) : AUTO;
	if (kind < 0)
		return kind;
	if (kind == SOFT)
		return soft_open(engine, &spec->options, error);

	cards = crest_card_list(&card, 1, error);
	if (cards < 0)
		return cards;
	if (cards)
		return card_open(engine, card.path, &spec->options, error);
	if (check_cards_are_bound(error))
		return -ENODEV;
	if (kind == CARD)
		return fail(error, -ENODEV,
			    "there is no card: use the soft engine, or run under crest-vm");
	return soft_open(engine, &spec->options, error);
}

int crest_open(struct crest_engine **engine, const char *text, struct crest_error *error)
{
	struct engine_spec spec;
	int ret;

	*engine = NULL;
	ret = parse_spec(&spec, text ?: "", error);
	if (ret)
		return ret;
	ret = open_named(engine, &spec, error);
	if (!ret)
		(*engine)->holds = 1;
	return ret;
}

void crest_engine_release(struct crest_engine *engine)
{
	if (!engine || --engine->holds)
		return;
	crest_buffer_free(engine->bounce);
	engine->ops->close(engine);
}

/* Can the program read what a job wrote, once the engine's buffers are freed? */
static bool output_may_outlast(const struct crest_engine *engine)
{
	for (struct crest_buffer *at = LIST_FIRST(&engine->buffers); at; at = LIST_NEXT(at, link))
		if (at->registered && !at->read_only)
			return true;
	return false;
}

void crest_close(struct crest_engine *engine)
{
	if (!engine)
		return;
	if (!engine->tenant && !output_may_outlast(engine))
		queue_abandon(engine);
	for (struct crest_profile *at = LIST_FIRST(&engine->profiles), *next; at; at = next) {
		next = LIST_NEXT(at, link);
		crest_profile_free(at);
	}
	for (struct crest_buffer *at = LIST_FIRST(&engine->buffers), *next; at; at = next) {
		next = LIST_NEXT(at, link);
		if (!at->private)
			crest_buffer_free(at);
	}
	crest_engine_release(engine);
}

const struct crest_engine_info *crest_engine_describe(const struct crest_engine *engine)
{
	return &engine->info;
}

int crest_engine_counters(struct crest_engine *engine, struct crest_counters *counters,
			  struct crest_error *error)
{
	return engine->ops->counters(engine, counters, error);
}

int crest_engine_fd(struct crest_engine *engine)
{
	return engine->ops->fd(engine);
}
