/* SPDX-License-Identifier: MIT */
/* Flags, as tables that both the parser and --help read. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include "command.h"

struct flag {
	const char *name;
	const char *value; /* what it takes, for help; NULL if nothing */
	const char *help;
	/* Store @text, which is NULL for a flag that takes nothing, in @field. */
	int (*parse)(const struct flag *flag, const char *text, void *field);
	size_t offset; /* of the field, in the command's settings */
	char letter;
	const char *fallback; /* parsed before the command line is */
	uint64_t min, max; /* of a count */
	const char *const *names; /* of a choice, ending in NULL */
};

/* The field is a bool, a const char *, a uint64_t, an unsigned int and a double. */
int flag_switch(const struct flag *flag, const char *text, void *field);
int flag_text(const struct flag *flag, const char *text, void *field);
int flag_count(const struct flag *flag, const char *text, void *field);
int flag_choice(const struct flag *flag, const char *text, void *field);
int flag_hertz(const struct flag *flag, const char *text, void *field);

/* The middle of a row: FLAG(count, struct settings, seed) */
#define FLAG(kind, type, member) .parse = flag_##kind, .offset = offsetof(type, member)

/* Rows that several commands have. */
#define INPUT_FLAGS(type, file)                                                       \
	{ "variable", "NAME", "the array to read from a .mat or .npz file",           \
	  FLAG(text, type, file.variable) },                                          \
		{ "columns", "I,Q",                                                   \
		  "the columns to read from a CSV file, by name or by number from 1", \
		  FLAG(text, type, file.columns) },                                   \
		LAYOUT_FLAG(type, file.layout)
/* clang-format off */
#define LAYOUT_FLAG(type, member)                                               \
	{ "layout", "ORDER", "of an array: blocks-by-tones or tones-by-blocks", \
	  FLAG(text, type, member) }
#define FRAME_FLAG(type, member)                                                    \
	{ "frame",                                                                  \
	  "BLOCKS",                                                                 \
	  "frames with a preamble, a header and up to this many blocks of payload", \
	  FLAG(count, type, member),                                                \
	  .min = 1,                                                                 \
	  .max = UINT32_MAX }
#define PAPR_REFERENCE_FLAG(type, member)                                                          \
	{ "papr-reference", "run|block", "set peaks against the run's mean power, or the block's", \
	  FLAG(text, type, member), .fallback = "run" }
/* clang-format on */

/* Fill @call from the words after the command's name, which end in NULL. It reorders them. */
int call_parse(struct call *call, const struct command *command, char **words);
void call_free(struct call *call);

/* The @index-th flag of a command, its own before the shared ones; NULL past the last. */
const struct flag *flag_at(const struct command *command, unsigned int index, bool *shared);
/* Step to the next key of the profile that is a flag; @index starts at 0. */
bool next_profile_flag(const struct command *command, unsigned int *index,
		       struct crest_setting *key);

#endif /* CLI_FLAGS_H */
