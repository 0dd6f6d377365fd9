/* SPDX-License-Identifier: MIT */
/* Warnings about profiles that are valid, but seldom what was meant. */
#ifndef KIT_ADVICE_H
#define KIT_ADVICE_H

#include "scope.h"

/* Warn if the profile has dft around an empty DC; returns whether it did. */
bool advise_on_precoding(const struct crest_shape *shape);
/* Warn that ace moved none of the user's symbols. */
void advise_on_extension(const struct crest_shape *shape);

#endif
