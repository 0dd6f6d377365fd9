/* SPDX-License-Identifier: MIT */
/* The result of a measurement, for people. */
#ifndef CLI_MEASURED_H
#define CLI_MEASURED_H

#include "report.h"

#define BAND_TEXT_SIZE 80

void measure_print(const json_t *result, FILE *out);
/* One of "bands", as "9.015 MHz at -20 MHz". */
void measure_band_text(char text[BAND_TEXT_SIZE], const json_t *band);

#endif
