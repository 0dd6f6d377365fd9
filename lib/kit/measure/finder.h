/* SPDX-License-Identifier: MIT */
/* Finding a waveform's carriers in its spectrum. */
#ifndef KIT_FINDER_H
#define KIT_FINDER_H

#include "spectrum.h"
#include "text/carriers.h"

#define FINDER_MAX_SIZE 8192

/* The size of the spectrum to take of so many samples: even, and from 2 to FINDER_MAX_SIZE. */
uint32_t finder_size(uint64_t samples);
/*
 * At least one band, each between its half-power points. Noise floors, an amplifier's products and
 * weak spurs are no carriers. False for silence, or without memory.
 */
bool carriers_find(const struct spectrum *spectrum, struct carriers *carriers);

#endif /* KIT_FINDER_H */
