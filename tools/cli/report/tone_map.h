/* SPDX-License-Identifier: MIT */
/* Which tones of a profile carry what, as reports. Tones rise from the lowest, -N/2. */
#ifndef CLI_TONE_MAP_H
#define CLI_TONE_MAP_H

#include <jansson.h>
#include <stdio.h>

#include "crest.h"

json_t *tone_map_json(const struct crest_shape *shape);
/* A line for each role, in the syntax of --tones. */
void tone_map_print(const struct crest_shape *shape, FILE *out);

#endif /* CLI_TONE_MAP_H */
