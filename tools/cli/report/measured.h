/* SPDX-License-Identifier: MIT */
/* The result of a measurement, for people. */
#ifndef CLI_MEASURED_H
#define CLI_MEASURED_H

#include "report.h"

#define BAND_TEXT_SIZE 80

void measure_print(const json_t *result, FILE *out);
/* To a multiple of @step, and never -0. */
double measure_rounded(double value, double step);
/* The unit in which @hertz is at least 1; its @name starts with a space. */
double measure_unit(double hertz, const char **name);
/* One of "bands", as "9.015 MHz at -20 MHz". */
void measure_band_text(char text[BAND_TEXT_SIZE], const json_t *band);

#endif
