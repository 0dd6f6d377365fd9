// SPDX-License-Identifier: MIT
#include <string.h>

#include "basics.h"
#include "rivals.h"

#define SPACES " \t\n\v\f\r"

static const char *const rivals[][2] = {
	{ "used", "tones" },
};

/* Of the key at @text, with its value. Bad syntax is left for the parser to refuse. */
static size_t item_length(const char *text)
{
	const char *end = text + strcspn(text, "=" SPACES);

	if (end[0] == '=' && end[1] == '"')
		end = strchrnul(end + 2, '"');
	return end + strcspn(end, SPACES) - text;
}

/* Where the key @name first stands in @text, or else where @text ends. */
static size_t find_key(const char *text, const char *name)
{
	size_t at = strspn(text, SPACES), length = strlen(name);

	while (text[at] &&
	       (strcspn(text + at, "=" SPACES) != length || strncasecmp(text + at, name, length))) {
		at += item_length(text + at);
		at += strspn(text + at, SPACES);
	}
	return at;
}

static void oust(char *text, const char *name)
{
	while (*(text += find_key(text, name)))
		memset(text, ' ', item_length(text));
}

void rivals_oust(char *text, const char *overrides)
{
	for (size_t i = 0; i < ARRAY_SIZE(rivals); i++)
		for (int side = 0; side < 2; side++)
			if (overrides[find_key(overrides, rivals[i][side])])
				oust(text, rivals[i][!side]);
}
