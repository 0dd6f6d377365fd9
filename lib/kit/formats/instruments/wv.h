/* SPDX-License-Identifier: MIT */
/* What reading and writing a Rohde & Schwarz waveform share. */
#ifndef KIT_WV_H
#define KIT_WV_H

#include "body.h"

#define WV_STRIDE sizeof(int16_t[2])
#define WV_CHECKSUM_START 0xa50f74ffU

extern const struct sample_type wv_type;

uint32_t wv_checksum(uint32_t sum, const void *stored, size_t count);

int wv_start_writing(struct sink *sink);
int wv_write(struct sink *sink, const void *data, size_t size);
int wv_finish_writing(struct sink *sink);

#endif /* KIT_WV_H */
