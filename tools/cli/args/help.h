/* SPDX-License-Identifier: MIT */
/* Help texts, on standard output. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "command.h"

/* A term, then its description wrapped in a column, then its default if that is not empty. */
void help_entry(const char *term, const char *text, const char *fallback);
void help_command(const struct command *command);

#endif /* CLI_HELP_H */
