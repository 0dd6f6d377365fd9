/* SPDX-License-Identifier: MIT */
/* The curves of a plot, their names and its title. */
#ifndef CLI_CURVE_H
#define CLI_CURVE_H

#include "page.h"

#define PLOT_TEXT_SIZE 256

/* Printable UTF-8, cut if it is too long. */
struct plot_text {
	char bytes[PLOT_TEXT_SIZE];
	unsigned int letters;
};

/* One scheme of a comparison. A measurement is its own scheme. */
struct plot_curve {
	const json_t *result, *scheme;
	struct plot_text name;
};

/* Each curve is named by what sets it apart. NULL without memory; release it with free(). */
struct plot_curve *plot_curves(const struct plot *plot, size_t *count);
void plot_title(const struct plot *plot, struct plot_text *title);

#endif /* CLI_CURVE_H */
