// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "sigmf_check.h"
#include "sigmf_read.h"

const char *sigmf_dataset(const struct sigmf_meta *meta)
{
	const char *name = basename(meta->dataset ?: "");

	if (strrchr(name, '\\'))
		name = strrchr(name, '\\') + 1;
	return *name ? name : NULL;
}

static int check_length(struct source *source, uint64_t samples)
{
	struct sigmf_reader *reader = source->state;

	reader->checked = true;
	return sigmf_check_length(&reader->meta, &reader->captures, source->input.name, samples);
}

int sigmf_open_samples(struct source *source)
{
	struct sigmf_reader *reader = source->state;
	int ret = sigmf_captures_read(&reader->captures, &reader->meta, &source->input);

	source->recording = reader->meta.recording;
	if (!ret && S_ISREG(source->input.status.st_mode))
		ret = check_length(source, reader->captures.samples);
	return ret ?: sigmf_check_hash(&reader->meta, &source->input);
}

int sigmf_start_reading(struct source *source)
{
	struct sigmf_reader *reader = source->state;

	source->size = reader->captures.samples * COMPLEX_SIZE;
	return sigmf_headers_rewind(&reader->captures)			      ?:
		       sigmf_headers_next(&reader->captures, &reader->header) ?:
		       sigmf_json_rewind(&reader->meta.json);
}

static int read_end(struct source *source)
{
	const struct sigmf_captures *captures = &((struct sigmf_reader *)source->state)->captures;
	size_t got;
	char last;

	if (captures->ragged)
		return kit_fail("%s ends inside sample %" PRIu64 "; is it cut short?",
				source->input.name, captures->samples);
	/* In a zip, the last byte brings the check of the CRC. */
	return input_read_at(&source->input, &last, 1, source->input.size - 1, &got);
}

int sigmf_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct sigmf_reader *reader = source->state;
	uint64_t sample = source->given / COMPLEX_SIZE, count = size / COMPLEX_SIZE;
	struct sigmf_header *header = &reader->header;
	struct input *input = &source->input;
	int ret = 0;

	*got = 0;
	while (!ret && header->bytes && header->sample == sample)
		ret = input_seek(input, input->position + header->bytes) ?:
			      sigmf_headers_next(&reader->captures, header);
	if (ret)
		return ret;
	if (header->bytes)
		count = MIN(count, header->sample - sample);
	if (reader->captures.framed) {
		if (sample == reader->captures.samples)
			return read_end(source);
		count = MIN(count, reader->captures.samples - sample);
	}
	ret = raw_read(input, &reader->meta.type, sample, data, count, got);
	return ret || *got || reader->checked ? ret : check_length(source, sample);
}

int sigmf_read_choices(struct source *source, struct crest_block *records, size_t count,
		       uint64_t candidates)
{
	struct sigmf_reader *reader = source->state;
	int ret = 0;

	for (size_t i = 0; !ret && i < count; i++) {
		records[i] = (struct crest_block){ 0 };
		ret = sigmf_json_choice(&reader->meta.json, candidates, &records[i].choice);
	}
	return ret;
}

struct sigmf_meta *sigmf_meta_of(struct source *source)
{
	return source && source->format && source->format->read == sigmf_read ?
		       &((struct sigmf_reader *)source->state)->meta :
		       NULL;
}

void sigmf_free_source(struct source *source)
{
	struct sigmf_reader *reader = source->state;

	sigmf_captures_free(&reader->captures);
	sigmf_meta_free(&reader->meta);
	free(reader);
}
