/* SPDX-License-Identifier: MIT */
/*
 * Keys that say the same in two ways. One text may not have both, but a key ousts its rival from
 * the text that it overrides: a preset's, or a recording's.
 */
#ifndef CREST_RIVALS_H
#define CREST_RIVALS_H

/* Overwrite with spaces each key of @text that has a rival in @overrides. */
void rivals_oust(char *text, const char *overrides);

#endif
