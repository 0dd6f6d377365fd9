/* SPDX-License-Identifier: MIT */
/* Pictures of results in the form of `crest compare --json` or `crest measure --json`, drawn by gnuplot. */
#ifndef CLI_PAGE_H
#define CLI_PAGE_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "picture.h"

enum plot_panel {
	PLOT_ALL,
	PLOT_CCDF,
	PLOT_BER,
	PLOT_SER,
	PLOT_SPECTRUM,
	PLOT_ERROR,
	PLOT_AMAM,
	PLOT_AMPM
};
extern const char *const plot_panel_names[];

struct plot {
	json_t *const *results;
	size_t count;
	enum plot_panel only;
	const char *title; /* or NULL for what the results have in common */
	bool theory; /* also the curve that each comparison expects of plain OFDM */
};

/* Every panel that has data, as svg, png or pdf. */
int plot_file(const struct plot *plot, const char *path);
/* The same into a picture that the caller opened and closes. */
int plot_write(const struct plot *plot, const struct picture *picture);
/* The CCDF in text. Without gnuplot it gives a hint, and succeeds. */
int plot_terminal(const struct plot *plot, FILE *out);

#endif /* CLI_PAGE_H */
