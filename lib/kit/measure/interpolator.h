/* SPDX-License-Identifier: MIT */
/* The signal between a stream's samples, as a converter would play it: silent before and after. */
#ifndef KIT_INTERPOLATOR_H
#define KIT_INTERPOLATOR_H

#include <complex.h>
#include <stddef.h>

/* Value @factor * n of the whole output is sample n. */
typedef void interpolator_sink(void *context, const float complex *values, size_t count);

struct interpolator;

/* NULL without memory. */
struct interpolator *interpolator_new(unsigned int factor, interpolator_sink *sink, void *context);
void interpolator_free(struct interpolator *interpolator);
void interpolator_add(struct interpolator *interpolator, const float complex *samples,
		      size_t count);
/* The stream has ended: pass on what is held. */
void interpolator_finish(struct interpolator *interpolator);

#endif /* KIT_INTERPOLATOR_H */
