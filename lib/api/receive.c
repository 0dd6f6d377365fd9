// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "datapath/modem.h"
#include "engine/engine.h"

static int check_sizes(const struct crest_profile *profile, const struct crest_reception *rx,
		       struct crest_error *error)
{
	const struct crest_shape *shape = &profile->shape;
	size_t response = shape->fft * sizeof(float[2]);
	uint64_t symbol_bytes = rx->blocks * shape->symbols * sizeof(float[2]);
	const struct {
		const char *name;
		const void *data;
		size_t size;
		uint64_t needed;
	} buffers[] = {
		{ "samples", rx->samples, rx->samples_size,
		  crest_profile_samples(profile, rx->first_block, rx->blocks) *
			  shape->sample_size },
		{ "records", rx->records, rx->records_size, rx->blocks * sizeof(*rx->records) },
		{ "bits", rx->bits, rx->bits_size,
		  rx->bit_offset / 8 + (rx->bit_offset % 8 + rx->blocks * shape->bits + 7) / 8 },
		{ "symbols", rx->symbols, rx->symbols_size, symbol_bytes },
		{ "points", rx->points, rx->points_size, symbol_bytes },
		{ "choices", rx->choices, rx->choices_size, rx->blocks * sizeof(*rx->choices) },
		{ "spectra", rx->spectra, rx->spectra_size, rx->blocks * response },
		{ "sent", rx->sent, rx->sent_size, rx->blocks * response },
	};

	for (size_t i = 0; i < ARRAY_SIZE(buffers); i++)
		if (buffers[i].data && check_size(buffers[i].name, buffers[i].size,
						  buffers[i].needed, rx->blocks, error))
			return -EINVAL;
	if (rx->channel && rx->channel_size != response && rx->channel_size < rx->blocks * response)
		return refuse(
			error,
			"channel_size=%zu: give %zu bytes for all blocks, or as many for each",
			rx->channel_size, response);
	return 0;
}

static int check_fields(const struct crest_profile *profile, const struct crest_reception *rx,
			struct crest_error *error)
{
	if (!rx->samples)
		return refuse(error, "samples is NULL: give the samples to receive");
	if (rx->noise < 0 || !isfinite((float)rx->noise))
		return refuse(error, "noise=%g: use a finite power, 0 or more", rx->noise);
	if (profile->shape.needs_records && !rx->records)
		return refuse(error,
			      "scheme=%s does not carry its choices: give the transmitter's "
			      "records, or send with side=S",
			      profile->shape.scheme);
	return check_blocks(rx->first_block, rx->blocks, error);
}

int crest_receive(struct crest_profile *profile, const struct crest_reception *rx,
		  struct crest_error *error)
{
	struct dp_reception reception = {
		.first_block = rx->first_block,
		.blocks = rx->blocks,
		.samples = rx->samples,
		.records = (const struct crest_record *)rx->records,
		.channel = rx->channel,
		.channel_varies = rx->channel_size > profile->shape.fft * sizeof(float[2]),
		.noise = rx->noise,
		.bit_offset = rx->bit_offset % 8,
		.symbols = rx->symbols,
		.points = rx->points,
		.choices = rx->choices,
		.spectra = rx->spectra,
		.sent = rx->sent,
	};
	enum crest_status status;
	int ret;

	if (!all_zero(rx->reserved, ARRAY_SIZE(rx->reserved)))
		return refuse(error, "a reserved field of the reception is set: start it as zeros");
	if (profile_reduces(profile))
		return refuse(error, "a reducer cannot receive: give the transmitter's profile");
	if (!rx->blocks)
		return 0;
	ret = check_fields(profile, rx, error) ?: check_sizes(profile, rx, error);
	if (ret)
		return ret;
	if (rx->bits)
		reception.bits = (uint8_t *)rx->bits + rx->bit_offset / 8;

	status = dp_receive(profile->plan, profile->scratch, &reception);
	if (status == CREST_STATUS_BAD_JOB)
		return refuse(error,
			      "records: a choice is not among the %" PRIu64
			      " of scheme=%s; use the records and the profile of one transmission",
			      profile->shape.candidates, profile->shape.scheme);
	return status ? refuse(error, "%s", status_message(status)) : 0;
}
