/* SPDX-License-Identifier: MIT */
/* The XML file of parameters in a Rohde & Schwarz iq-tar archive. */
#ifndef KIT_IQTAR_H
#define KIT_IQTAR_H

#include "body.h"

#define IQTAR_ROOT "RS_IQ_TAR_FileFormat"
#define IQTAR_MAX_TEXT 1024

struct iqtar_parameters {
	uint64_t samples;
	double clock, carrier;
	double scale; /* volts of a stored 1 */
	struct sample_type type;
	bool polar; /* magnitude, and phase in radians */
	char data_name[IQTAR_MAX_TEXT];
};

/* @found stays false for XML with another root. */
int iqtar_parameters_read(struct input *xml, struct iqtar_parameters *parameters, bool *found);

int iqtar_start_writing(struct sink *sink);
int iqtar_write(struct sink *sink, const void *data, size_t size);
int iqtar_finish_writing(struct sink *sink);
void iqtar_free_sink(struct sink *sink);

#endif /* KIT_IQTAR_H */
