/* SPDX-License-Identifier: MIT */
/* The result of a comparison, as a table for people and as CSV. */
#ifndef CLI_COMPARED_H
#define CLI_COMPARED_H

#include "report.h"

void compare_print_table(const json_t *result, FILE *out);
void compare_print_csv(const json_t *result, FILE *out);

#endif
