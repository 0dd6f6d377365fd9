// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "flags.h"
#include "text/scan.h"
#include "text/spelling.h"

#define MAX_THREADS 1024

static const struct {
	unsigned int needs;
	struct flag flag;
} shared_flags[] = {
	{ TAKES_ENGINE,
	  { "engine", "NAME", "auto, card, soft or /dev/crestN; by default $CREST_ENGINE, or auto",
	    FLAG(text, struct call, engine) } },
	{ TAKES_ENGINE,
	  { "priority", "low|normal|high", "the engine's share of the card or of the CPUs",
	    FLAG(text, struct call, priority) } },
	{ TAKES_THREADS,
	  { "threads", "T", "threads of the soft engine; by default one for each CPU",
	    FLAG(count, struct call, threads), .min = 1, .max = MAX_THREADS } },
	{ 0, { "json", NULL, "report in JSON", FLAG(switch, struct call, json) } },
	{ 0, { "help", NULL, "show this help", FLAG(switch, struct call, help), .letter = 'h' } },
};

int flag_switch(const struct flag *flag, const char *text, void *field)
{
	if (text)
		return refuse("--%s=%s: it takes no value", flag->name, text);
	*(bool *)field = true;
	return 0;
}

int flag_text(const struct flag *flag, const char *text, void *field)
{
	if (!*text)
		return refuse("--%s is empty: write --%s %s", flag->name, flag->name, flag->value);
	*(const char **)field = text;
	return 0;
}

int flag_count(const struct flag *flag, const char *text, void *field)
{
	uint64_t value;

	if (!read_count(text, &value) || value < flag->min || value > flag->max)
		return refuse("--%s %s: use a whole number from %" PRIu64 " to %" PRIu64,
			      flag->name, text, flag->min, flag->max);
	*(uint64_t *)field = value;
	return 0;
}

int flag_choice(const struct flag *flag, const char *text, void *field)
{
	struct crest_error error;
	char what[64];
	int index;

	snprintf(what, sizeof(what), "--%s", flag->name);
	index = scan_name(what, text, name_in_array, flag->names, &error);
	if (index < 0)
		return fail_request(&error);
	*(unsigned int *)field = index;
	return 0;
}

int flag_hertz(const struct flag *flag, const char *text, void *field)
{
	if (read_hertz(text, field) && *(double *)field > 0)
		return 0;
	return refuse("--%s %s: use hertz, above 0, as in 20e6 or 30.72M", flag->name, text);
}

const struct flag *flag_at(const struct command *command, unsigned int index, bool *shared)
{
	*shared = false;
	for (const struct flag *flag = command->flags; flag && flag->name; flag++)
		if (!index--)
			return flag;
	*shared = true;
	for (size_t i = 0; i < ARRAY_SIZE(shared_flags); i++)
		if (!(shared_flags[i].needs & ~command->takes) && !index--)
			return &shared_flags[i].flag;
	return NULL;
}

bool next_profile_flag(const struct command *command, unsigned int *index,
		       struct crest_setting *key)
{
	/* The files' formats set these two. */
	while (!(command->describe_key ?: crest_key_describe)((*index)++, key))
		if (strcmp(key->name, "input") && strcmp(key->name, "output"))
			return true;
	return false;
}

/* A flag as it was written, and the words after it. */
struct written {
	char name[64];
	bool is_letter;
	const char *value; /* or NULL */
	char ***rest;
};

static void split(struct written *written, const char *word, char ***rest)
{
	bool is_letter = word[1] != '-';
	const char *name = word + (is_letter ? 1 : 2);
	int length = is_letter ? 1 : strcspn(name, "=");

	*written = (struct written){ .is_letter = is_letter, .rest = rest };
	snprintf(written->name, sizeof(written->name), "%.*s", length, name);
	if (name[length])
		written->value = name + length + (name[length] == '=');
}

/* A value may start with one dash, as -6 does; two mean that it was left out. */
static int need_value(struct written *written, const char *name, const char *what)
{
	if (written->value)
		return 0;
	if (!**written->rest || !strncmp(**written->rest, "--", 2))
		return refuse("--%s has no value: write --%s %s", name, name, what);
	written->value = *(*written->rest)++;
	return 0;
}

static int store(struct call *call, const struct flag *flag, bool shared, const char *text)
{
	return flag->parse(flag, text, (char *)(shared ? call : call->settings) + flag->offset);
}

static int add_to_profile(struct call *call, const struct crest_setting *key,
			  struct written *written)
{
	int ret = *key->value ? need_value(written, key->name, key->value) : 0;
	const char *before = call->profile ?: "";
	char *text;

	if (ret)
		return ret;
	if (call->command->takes & TAKES_AUTO_GAIN && written->value &&
	    !strcmp(key->name, "gain")) {
		call->auto_gain = !strcasecmp(written->value, "auto");
		if (call->auto_gain)
			return 0;
	}
	if (!written->value)
		ret = asprintf(&text, "%s %s", before, key->name);
	else if (!strchr(written->value, '"'))
		ret = asprintf(&text, "%s %s=\"%s\"", before, key->name, written->value);
	else
		return refuse("--%s %s: leave out the double quotes", key->name, written->value);
	if (ret < 0)
		return fail_memory();
	free(call->profile);
	call->profile = text;
	return 0;
}

/* Names are never abbreviated: a new flag could then break an old script. */
static int parse_flag(struct call *call, const char *word, char ***rest)
{
	const struct command *command = call->command;
	struct spelling spelling = { .word = word + strspn(word, "-") };
	const struct flag *flag;
	struct crest_setting key;
	struct written written;
	unsigned int index = 0;
	bool shared;

	split(&written, word, rest);
	if (!written.is_letter)
		spelling.word = written.name;
	for (unsigned int i = 0; (flag = flag_at(command, i, &shared)); i++) {
		if (written.is_letter ? *written.name == flag->letter :
					!strcmp(written.name, flag->name)) {
			int ret = flag->value ? need_value(&written, flag->name, flag->value) : 0;

			return ret ?: store(call, flag, shared, written.value);
		}
		spelling_offer(&spelling, flag->name);
	}
	while (command->takes & TAKES_PROFILE && next_profile_flag(command, &index, &key)) {
		if (!written.is_letter && !strcasecmp(written.name, key.name))
			return add_to_profile(call, &key, &written);
		spelling_offer(&spelling, key.name);
	}
	if (spelling.best)
		return refuse("unknown option %s: did you mean --%s?", word, spelling.best);
	return refuse("unknown option %s: `crest %s --help` lists them", word, command->name);
}

static int add_priority(struct call *call)
{
	char *spec;

	if (asprintf(&spec, "%s,priority=%s", call->engine ?: "", call->priority) < 0)
		return fail_memory();
	call->engine = call->prioritised = spec;
	return 0;
}

int call_parse(struct call *call, const struct command *command, char **words)
{
	char **rest = words;
	bool shared, flags_ended = false;
	const struct flag *flag;
	int ret = 0;

	*call = (struct call){ .command = command, .operands = words };
	call->settings = calloc(1, command->settings_size ?: 1);
	if (!call->settings)
		return fail_memory();
	for (unsigned int i = 0; !ret && (flag = flag_at(command, i, &shared)); i++)
		if (flag->fallback)
			ret = store(call, flag, shared, flag->fallback);

	while (!ret && !call->help && *rest) {
		char *word = *rest++;

		if (flags_ended || word[0] != '-' || !word[1])
			call->operands[call->operand_count++] = word;
		else if (!strcmp(word, "--"))
			flags_ended = true;
		else
			ret = parse_flag(call, word, &rest);
	}
	if (!ret && !call->help && call->operand_count > command->max_operands)
		return refuse("'%s' is one argument too many: see `crest %s --help`",
			      call->operands[command->max_operands], command->name);
	call->operands[call->operand_count] = NULL;
	return ret || !call->priority ? ret : add_priority(call);
}

void call_free(struct call *call)
{
	free(call->prioritised);
	free(call->profile);
	free(call->settings);
}
