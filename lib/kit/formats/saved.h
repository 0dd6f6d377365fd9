/* SPDX-License-Identifier: MIT */
/* Reports as text: on their way to the caller, and back from a file. */
#ifndef KIT_SAVED_H
#define KIT_SAVED_H

#include <jansson.h>

#include "input.h"

/* It takes over @report, which may be NULL for want of memory. */
int report_give(json_t *report, char **text);
int report_read(json_t **report, struct input *input);
/* Fail, with the place in the file @name, unless all that a plot reads has its type. */
int plot_result_check(const json_t *result, const char *name);

#endif
