/* SPDX-License-Identifier: MIT */
/* Running gnuplot, which sees no file: a script goes in and a picture comes out. */
#ifndef CLI_GNUPLOT_H
#define CLI_GNUPLOT_H

#include <stdbool.h>
#include <stdio.h>

#define GNUPLOT_CURE "install gnuplot (in Debian, gnuplot-nox)"

struct gnuplot {
	FILE *script, *messages;
	char *picture; /* after a run, with a zero past its end */
	size_t size;
};

bool gnuplot_found(void);

/* Close it even after a failure. */
int gnuplot_open(struct gnuplot *gnuplot);
int gnuplot_run(struct gnuplot *gnuplot);
void gnuplot_close(struct gnuplot *gnuplot);

/* Write @text, in UTF-8, as a string in which nothing has a meaning. Draw it noenhanced. */
void gnuplot_string(FILE *script, const char *text);

#endif /* CLI_GNUPLOT_H */
