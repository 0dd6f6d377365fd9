/* SPDX-License-Identifier: MIT */
/* A reducer's profile between its text and the record that engines load. */
#ifndef CREST_REDUCER_KEYS_H
#define CREST_REDUCER_KEYS_H

#include "carriers.h"
#include "params.h"

struct reducer_params {
	double target_db, gain_db;
	double power_db; /* NAN if not given */
	double rate, guard; /* in hertz; 0 if not given */
	struct carriers carriers; /* none if not given */
	double densities[MAX_CARRIERS];
	unsigned int density_count;
	int64_t peak_oversample;
	enum crest_format input, output;
};

struct reducer_record {
	struct crest_reduce_desc desc;
	struct crest_band bands[CREST_MAX_BANDS];
};

/* These need the C locale. Parsing leaves the ranges of the values to the plan. */
int reducer_parse(struct reducer_params *params, const char *text, struct crest_error *error);
void reducer_print(FILE *out, const void *params);
void reducer_print_bands(FILE *out, const void *params);
void reducer_pack(const struct reducer_params *params, struct reducer_record *record);

#endif
