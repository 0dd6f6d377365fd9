/* SPDX-License-Identifier: MIT */
/* Settings that only a pass over the whole input can give. Each replaces the pump's profile. */
#ifndef KIT_TRIAL_H
#define KIT_TRIAL_H

#include "pump.h"

/* A file of symbols may load only a part of the grid. Unless cfr names a power, give it the file's. */
int trial_power(struct pump *pump, struct crest_engine *engine);
/* The same for tr,set=gradient, which of a pipe follows each block's own power. */
int trial_symbol_power(struct pump *pump, struct crest_engine *engine);
/* The gain that puts the highest peak just under full scale. */
int trial_gain(struct pump *pump, struct crest_engine *engine);

#endif
