/* SPDX-License-Identifier: MIT */
/* The numbers under a picture of measurements: a table with a row for each curve, and notes. */
#ifndef CLI_FIGURES_H
#define CLI_FIGURES_H

#include "curve.h"

#define FIGURE_COLUMNS 7
#define FIGURE_SIZE 24
#define MAX_NOTES 36

struct figure {
	const char *above, *title; /* the two lines of the heading */
	const char *object, *key; /* @object is NULL for a key of the measurement itself */
	int decimals;
};

struct figures {
	const struct figure *columns[FIGURE_COLUMNS]; /* those that some curve has */
	size_t column_count, note_count;
	struct plot_text notes[MAX_NOTES];
};

/* There are none unless all the curves are measurements. */
void figures_find(struct figures *figures, const struct plot *plot, const struct plot_curve *curves,
		  size_t count);
void figure_text(char text[FIGURE_SIZE], const struct figure *figure, const json_t *measurement);

#endif /* CLI_FIGURES_H */
