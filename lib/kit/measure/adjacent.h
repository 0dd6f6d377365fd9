/* SPDX-License-Identifier: MIT */
/* The power in a recording's bands, and in the channels beside them (3GPP TS 38.104, 6.6.3). */
#ifndef KIT_ADJACENT_H
#define KIT_ADJACENT_H

#include "survey.h"
#include "text/carriers.h"

/* Frequencies are in shares of the rate. */
struct raster {
	struct carriers bands;
	double spacing; /* 0 for the usual one */
	double rate; /* in Hz, or 0 */
};

/* The width of the wider of the two outer bands, which a spacing must reach. */
double raster_least_spacing(const struct raster *raster);
/* Of the report: the list "bands", and the objects "adjacent" and "aclr_db". */
json_t *bands_json(const struct raster *raster, const struct survey *survey);
json_t *adjacent_json(const struct raster *raster);
json_t *aclr_json(const struct raster *raster, const struct survey *survey);
/* Warn if an ACLR is only that of the spectrum's own window. */
void aclr_check(const struct raster *raster, const struct survey *survey);

#endif /* KIT_ADJACENT_H */
