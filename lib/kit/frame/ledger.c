// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "ledger.h"

/* What may be given as zeros beyond twice what the input had room for, since samples get lost. */
#define SPARE_BYTES (1U << 24)
#define SPARE_FRAMES 16384U

int ledger_init(struct ledger *ledger, const struct layout *layout)
{
	*ledger = (struct ledger){ .layout = layout,
				   .zeros = calloc(layout->capacity, 1),
				   .place = layout->capacity };
	return ledger->zeros ? 0 : kit_fail_memory();
}

void ledger_free(struct ledger *ledger)
{
	free(ledger->zeros);
}

/* A header's numbers are not trusted, so the zeros are bounded by the input. */
static bool can_fill(struct ledger *ledger, uint32_t frames, uint64_t samples)
{
	const struct layout *layout = ledger->layout;
	uint64_t most = MIN(SPARE_BYTES / layout->capacity, SPARE_FRAMES) +
			2 * samples / layout_samples(layout, layout->capacity);

	if (ledger->filled + frames > most)
		return false;
	ledger->filled += frames;
	return true;
}

static void count(struct ledger *ledger, const struct heard *heard)
{
	double blocks = layout_payload_blocks(ledger->layout, heard->header.length);
	double length = blocks + ledger->layout->control_blocks;

	/* Damaged frames are measured only until there is a whole one. */
	if (heard->whole && !ledger->whole)
		ledger->weight = ledger->signal = ledger->noise = ledger->error = ledger->sent =
			ledger->offset_tones = ledger->clock_weight = ledger->clock_ppm = 0;
	ledger->whole += heard->whole;
	ledger->damaged += !heard->whole;
	ledger->blocks += heard->fits ? blocks : 0;
	if (!(heard->sent > 0) || (!heard->whole && ledger->whole))
		return;
	ledger->weight += length;
	ledger->signal += heard->signal;
	ledger->noise += heard->noise;
	ledger->error += heard->error;
	ledger->sent += heard->sent;
	ledger->offset_tones += length * heard->offset_tones;
	/* A slope's variance falls with the cube of the length. */
	ledger->clock_weight += pow(length, 3);
	ledger->clock_ppm += pow(length, 3) * heard->clock_ppm;
}

static void check_size(struct ledger *ledger, const struct header *header)
{
	uint32_t capacity = ledger->layout->capacity;

	if (ledger->warned)
		return;
	ledger->warned = true;
	if (header->version != FRAME_VERSION)
		kit_warn("a frame has version %u, and this Crest reads version %d; use a later one",
			 header->version, FRAME_VERSION);
	else if (header->length > capacity || (!header->last && header->length < capacity))
		kit_warn(
			"a full frame has %s%u bytes, but --frame %u holds %u; give the --frame and the profile of tx",
			header->last ? "over " : "", header->length, ledger->layout->blocks,
			capacity);
	else
		ledger->warned = false;
}

void ledger_add(struct ledger *ledger, const struct heard *heard, uint64_t samples)
{
	const struct header *header = &heard->header;
	uint32_t gap = header->number - ledger->expected;

	check_size(ledger, header);
	count(ledger, heard);
	if (!heard->fits && header->version != FRAME_VERSION)
		return;
	if (heard->fits && !header->last)
		ledger->place = header->length;
	/* Numbers wrap, so one that is far ahead is behind: the transmitter has started again. */
	if (ledger->open && gap > INT32_MAX) {
		kit_warn("a transmission lacks its end, from frame %" PRIu32
			 " on; the next one follows at byte %" PRIu64 " of the output",
			 ledger->expected, ledger->bytes);
		ledger->missing++;
		gap = header->number;
	}
	ledger->missing += gap;
	ledger->owed = can_fill(ledger, gap, samples) ? gap : 0;
	if (gap && !ledger->owed)
		kit_warn(
			"%" PRIu32 " frames before frame %" PRIu32
			" are missing, too many to keep their place; the output goes on with that frame",
			gap, header->number);
	ledger->open = !header->last;
	ledger->expected = ledger->open ? header->number + 1 : 0;
	ledger->waiting = heard;
	ledger->fills = !heard->whole && can_fill(ledger, 1, samples);
}

bool ledger_give(struct ledger *ledger, struct crest_link_piece *piece)
{
	const struct heard *heard = ledger->waiting;

	if (!heard)
		return false;
	*piece = (struct crest_link_piece){
		.data = ledger->zeros,
		.size = ledger->place,
		.number = (uint32_t)(heard->header.number - ledger->owed),
		.sample = MAX(heard->start, 0),
		.state = CREST_LINK_MISSING,
	};
	if (ledger->owed) {
		ledger->owed--;
	} else {
		piece->data = heard->whole ? heard->bytes : ledger->zeros;
		piece->size = heard->whole || ledger->fills ?
				      MIN(heard->header.length, ledger->layout->capacity) :
				      0;
		piece->state = heard->whole ? CREST_LINK_WHOLE : CREST_LINK_DAMAGED;
		ledger->waiting = NULL;
	}
	ledger->bytes += piece->size;
	return true;
}

void ledger_close(struct ledger *ledger)
{
	if (!ledger->open)
		return;
	kit_warn("the input ends before the last frame, so the output lacks its end");
	ledger->missing++;
	ledger->open = false;
}

void ledger_report(const struct ledger *ledger, json_t **report)
{
	report_set(report, "frames",
		   report_count(ledger->whole + ledger->damaged + ledger->missing));
	report_set(report, "damaged", report_count(ledger->damaged));
	report_set(report, "missing", report_count(ledger->missing));
	report_set(report, "bytes", report_count(ledger->bytes));
	report_set(report, "snr_db", report_db(10 * log10(ledger->signal / ledger->noise)));
	report_set(report, "evm_percent", report_db(100 * sqrt(ledger->error / ledger->sent)));
	report_set(report, "offset_tones", report_db(ledger->offset_tones / ledger->weight));
	report_set(report, "clock_ppm", report_db(ledger->clock_ppm / ledger->clock_weight));
}
