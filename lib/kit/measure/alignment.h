/* SPDX-License-Identifier: MIT */
/* Finding the delay and the gain that take a reference to a recording. */
#ifndef KIT_ALIGNMENT_H
#define KIT_ALIGNMENT_H

#include "residue.h"

/* Fit @residue, and measure all that its tapes share. It fails if they are not the same signal. */
int align(struct residue *residue);

#endif /* KIT_ALIGNMENT_H */
