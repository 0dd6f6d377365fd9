/* SPDX-License-Identifier: MIT */
/* Telling a file by its first bytes, so that none is read as what it is not. */
#ifndef KIT_RECOGNISE_H
#define KIT_RECOGNISE_H

#include "format.h"

/* Fail, with what the file is, if that is surely not the source's format. Nothing is consumed. */
int recognise(struct source *source);

#endif
