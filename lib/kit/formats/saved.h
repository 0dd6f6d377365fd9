/* SPDX-License-Identifier: MIT */
/* What the plots need of a saved result. */
#ifndef KIT_SAVED_H
#define KIT_SAVED_H

#include <jansson.h>

/* The members that tell one run from another in a picture. */
#define PLOT_TRAITS 4
extern const char *const plot_traits[PLOT_TRAITS];

/* Fail, with the place in the file @name, unless all that a plot reads has its type. */
int plot_result_check(const json_t *result, const char *name);

#endif /* KIT_SAVED_H */
