/* SPDX-License-Identifier: MIT */
/* A command is a file in commands/ and a row of the table in main.c. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "report/message.h"

struct flag;

/* What the command line said. */
struct call {
	const struct command *command;
	void *settings; /* the command's own structure, which its flags fill */
	char **operands; /* ending in NULL */
	unsigned int operand_count;
	bool help, json;
	const char *engine; /* with any --priority in it; or NULL */
	const char *priority; /* or NULL */
	char *prioritised; /* holds @engine, if there is one */
	uint64_t threads; /* or 0 */
	char *profile; /* the profile's flags as the library's text, or NULL */
	bool auto_gain; /* --gain auto, which is then not in @profile */
};

/* Shared flags, beside --json and --help. */
enum {
	TAKES_ENGINE = 1 << 0,
	TAKES_THREADS = 1 << 1,
	TAKES_PROFILE = 1 << 2,
	TAKES_AUTO_GAIN = 1 << 3,
};

struct command {
	const char *name;
	const char *summary;
	const struct command *same_as; /* for another name of that command, which has the rest */
	/* For --help; each of these is whole lines. */
	const char *usage, *about, *examples;

	unsigned int takes;
	/* The keys of its profile; NULL for a transmitter's. */
	int (*describe_key)(unsigned int index, struct crest_setting *key);
	const struct flag *flags; /* NULL, or ends in one with no name */
	size_t settings_size;
	unsigned int max_operands;
	int (*run)(const struct call *call);
};

extern const struct command tx_command;
extern const struct command rx_command;
extern const struct command cfr_command;
extern const struct command convert_command;
extern const struct command compare_command;
extern const struct command plot_command;
extern const struct command measure_command;
extern const struct command papr_command;
extern const struct command schemes_command;
extern const struct command presets_command;
extern const struct command list_command;
extern const struct command info_command;
extern const struct command stats_command;
extern const struct command selftest_command;
extern const struct command reset_command;
extern const struct command bench_command;

#endif /* CLI_COMMAND_H */
