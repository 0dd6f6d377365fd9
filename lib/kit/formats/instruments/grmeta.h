/* SPDX-License-Identifier: MIT */
/* Writing as GNU Radio's file_meta_sink does, with the headers inline. */
#ifndef KIT_GRMETA_H
#define KIT_GRMETA_H

#include "kit/formats/format.h"

int grmeta_start_writing(struct sink *sink);
int grmeta_write(struct sink *sink, const void *data, size_t size);
int grmeta_finish_writing(struct sink *sink);
void grmeta_free_sink(struct sink *sink);

#endif /* KIT_GRMETA_H */
