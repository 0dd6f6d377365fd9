// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <string.h>

#include "flags.h"
#include "help.h"

#define TEXT_COLUMN 26
#define LINE_WIDTH 80

void help_entry(const char *term, const char *text, const char *fallback)
{
	int column = printf("  %s", term);
	char whole[1024];

	if (fallback && *fallback) {
		snprintf(whole, sizeof(whole), "%s [%s]", text, fallback);
		text = whole;
	}
	for (bool first = true; *text; first = false) {
		int length = strcspn(text, " ");

		if (first ? column + 2 > TEXT_COLUMN : column + 1 + length > LINE_WIDTH) {
			putchar('\n');
			column = 0;
		}
		column += printf("%*s%.*s", column < TEXT_COLUMN ? TEXT_COLUMN - column : 1, "",
				 length, text);
		text += length + strspn(text + length, " ");
	}
	putchar('\n');
}

static void print_flag(const struct flag *flag)
{
	char term[256], letter[8] = "";

	if (flag->letter)
		snprintf(letter, sizeof(letter), "-%c, ", flag->letter);
	snprintf(term, sizeof(term), "%s--%s%s%s", letter, flag->name, flag->value ? " " : "",
		 flag->value ?: "");
	help_entry(term, flag->help, flag->fallback);
}

void help_command(const struct command *command)
{
	const struct flag *flag;
	struct crest_setting key;
	unsigned int index = 0;
	bool shared;

	printf("Usage:\n%s\n%s\nOptions, with defaults in brackets:\n", command->usage,
	       command->about);
	for (unsigned int i = 0; (flag = flag_at(command, i, &shared)); i++)
		print_flag(flag);
	if (command->takes & TAKES_PROFILE) {
		puts("\nProfile:");
		while (next_profile_flag(command, &index, &key))
			print_flag(&(struct flag){ .name = key.name,
						   .value = *key.value ? key.value : NULL,
						   .help = key.help,
						   .fallback = key.fallback });
	}
	printf("\nExamples:\n%s", command->examples);
}
