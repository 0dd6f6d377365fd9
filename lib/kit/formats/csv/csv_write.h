/* SPDX-License-Identifier: MIT */
/* The writing half of the text format: I and Q, or a table if --layout names one. */
#ifndef KIT_CSV_WRITE_H
#define KIT_CSV_WRITE_H

#include "kit/formats/format.h"

int csv_start_writing(struct sink *sink);
int csv_write(struct sink *sink, const void *data, size_t size);
int csv_finish_writing(struct sink *sink);
void csv_free_sink(struct sink *sink);

#endif /* KIT_CSV_WRITE_H */
