/* SPDX-License-Identifier: MIT */
/* The parts of the WAV format. */
#ifndef KIT_WAV_H
#define KIT_WAV_H

#include "body.h"

#define WAV_MAX_FMT 128

/* What stands before the samples of a RIFF, RIFX, RF64, BW64 or Wave64 file. */
struct wav_header {
	bool big_endian, wave64;
	uint8_t fmt[WAV_MAX_FMT]; /* the chunk that describes a sample */
	size_t fmt_size;
	uint64_t file_size, data_size; /* as stated */
	double carrier;
};

uint64_t wav_number(const struct wav_header *header, const uint8_t *bytes, unsigned int width);
/* Read up to the first sample. */
int wav_header_read(struct input *input, struct wav_header *header);
/* Whether the samples end here, where the header says; it may have lost @wrapped bytes of size. */
int wav_ends_here(struct input *input, const struct wav_header *header, uint64_t wrapped,
		  bool *ends);

int wav_start_writing(struct sink *sink);
int wav_write(struct sink *sink, const void *data, size_t size);
int wav_finish_writing(struct sink *sink);

#endif /* KIT_WAV_H */
