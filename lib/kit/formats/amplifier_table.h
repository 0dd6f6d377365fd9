/* SPDX-License-Identifier: MIT */
/* An amplifier's AM/AM and AM/PM curves as a CSV file: Crest's own, or one from a data sheet. */
#ifndef KIT_AMPLIFIER_TABLE_H
#define KIT_AMPLIFIER_TABLE_H

#include "output.h"

#define MAX_AMPLIFIER_ROWS 4096
#define MAX_AMPLIFIER_DB 500

struct amplifier_row {
	float input_db, output_db, degrees;
};

struct amplifier_table {
	unsigned int count;
	struct amplifier_row rows[MAX_AMPLIFIER_ROWS]; /* by rising input */
};

int amplifier_table_write(const struct amplifier_table *table, struct output *output);
/* What it gives has passed amplifier_table_check(). */
int amplifier_table_read(struct amplifier_table *table, const char *path);
/* Fail unless the rows make a curve. @name is for messages. */
int amplifier_table_check(const struct amplifier_table *table, const char *name);

#endif /* KIT_AMPLIFIER_TABLE_H */
