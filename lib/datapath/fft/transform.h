/* SPDX-License-Identifier: MIT */
/* The datapath's FFT by itself, for measuring. It includes nothing else of the datapath. */
#ifndef CREST_DATAPATH_TRANSFORM_H
#define CREST_DATAPATH_TRANSFORM_H

#include <stdbool.h>
#include <stdint.h>

#define DP_MAX_TRANSFORM (1U << 21) /* the largest grid at the most oversampling */

/* It holds its own work area, so it serves one thread at a time. */
struct dp_transform;

/*
 * Of any size from 1 to DP_MAX_TRANSFORM; NULL without memory. It runs at the portable vector
 * level, so that a measurement is the same whichever machine takes it.
 */
struct dp_transform *dp_transform_new(uint32_t size);
void dp_transform_free(struct dp_transform *transform);
/* Pairs of floats, not scaled; @out may be @in. The inverse has the positive exponent. */
void dp_transform_run(struct dp_transform *transform, float *out, const float *in, bool inverse);

#endif
