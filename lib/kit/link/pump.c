// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "frames.h"
#include "kit/scope.h"
#include "kit/sim/random.h"
#include "pump.h"

#define WATCH_MS 10 /* the longest that a slow block keeps the watch from stopping a stage */

struct run {
	struct pump *pump;
	struct crest_stream *stream;
	uint64_t next, end; /* bytes of the random stream, or of what was read ahead */
	bool shown, ended;
};

static bool takes_symbols(const struct crest_shape *shape)
{
	return shape->symbols && strcmp(shape->input, bits_format.layout) != 0;
}

uint64_t pump_length(const struct pump *pump)
{
	const struct crest_shape *shape = crest_profile_shape(pump->profile);

	if (!pump->source)
		return pump->setup.blocks;
	if (shape->margin)
		return howmany(pump->source->size, shape->max_block_samples * COMPLEX_SIZE);
	if (takes_symbols(shape))
		return howmany(pump->source->size, shape->symbols * COMPLEX_SIZE);
	return howmany(pump->source->size * 8, shape->bits);
}

static int start(struct run *run)
{
	const struct crest_shape *shape = crest_profile_shape(run->pump->profile);
	struct crest_stream_setup setup = run->pump->setup;
	struct crest_error error;

	if (run->shown)
		setup.timeout_ms = WATCH_MS;
	if (!run->pump->source) {
		bool lead_in = shape->window && setup.first_block;
		uint64_t bit = (setup.first_block - lead_in) * shape->bits;

		setup.flags |= lead_in ? CREST_STREAM_LEAD_IN : 0;
		setup.bit_offset = bit % 8;
		run->next = bit / 8;
		run->end = howmany((setup.first_block + setup.blocks) * shape->bits, 8);
	}
	return crest_stream_new(&run->stream, run->pump->profile, &setup, &error) ?
		       kit_fail_library(&error) :
		       0;
}

static int finish(struct run *run)
{
	const struct crest_stream_info *info = crest_stream_describe(run->stream);
	const struct pump *pump = run->pump;
	const struct crest_shape *shape = crest_profile_shape(pump->profile);
	struct crest_error error;

	run->ended = true;
	if (info->left_over && pump->source && takes_symbols(shape) &&
	    !(pump->setup.flags & (CREST_STREAM_RECEIVE | CREST_STREAM_PAD)))
		return kit_fail(
			"%s ends inside block %" PRIu64 ", after %" PRIu64
			" of its %u symbols; add --pad to fill it with zeros, or check the profile",
			pump->source->input.name, info->blocks_written,
			info->left_over / COMPLEX_SIZE, shape->symbols);
	return crest_stream_finish(run->stream, &error) ? kit_fail_library(&error) : 0;
}

static int feed(struct run *run, void *place, size_t size)
{
	const struct pump *pump = run->pump;
	struct crest_error error;

	if (run->next < pump->ahead_size) {
		size = MIN(size, pump->ahead_size - run->next);
		memcpy(place, pump->ahead + run->next, size);
		run->next += size;
	} else if (pump->source) {
		int ret = source_read(pump->source, place, size, &size);

		if (ret)
			return ret;
	} else {
		size = MIN(size, run->end - run->next);
		random_bytes(place, size, pump->seed, run->next);
		run->next += size;
	}
	if (!size)
		return finish(run);
	if (crest_stream_write(run->stream, place, size, &error))
		return kit_fail_library(&error);
	return pump->fed ? pump->fed(pump->context, run->stream) : 0;
}

/* Returns 1 for a piece or for one that is still to come, and 0 if there is none. */
static int hand_on(struct run *run)
{
	const struct pump *pump = run->pump;
	struct crest_error error;
	struct crest_piece piece;
	int ret = crest_stream_next(run->stream, &piece, &error);

	if (ret <= 0 && ret != -ETIMEDOUT)
		return ret ? kit_fail_library(&error) : 0;
	ret = ret > 0 && pump->consume ? pump->consume(pump->context, &piece) : 0;
	if (!ret && run->shown)
		kit_progress(crest_stream_describe(run->stream)->blocks);
	return ret ?: 1;
}

/* Input goes first, to keep the engine busy. A source that stalls holds back no whole block. */
static int turn(struct run *run)
{
	const struct source *source = run->pump->source;
	struct crest_error error;
	void *place;
	size_t room = crest_stream_space(run->stream, &place);
	int ret;

	if (room && (!source || run->next < run->pump->ahead_size || source_ready(source)))
		return feed(run, place, room);
	if (room && crest_stream_flush(run->stream, &error))
		return kit_fail_library(&error);
	ret = hand_on(run);
	if (ret || !room)
		return MIN(ret, 0);
	room = crest_stream_space(run->stream, &place);
	return feed(run, place, room);
}

static int drive(struct pump *pump, bool shown)
{
	struct run run = { .pump = pump, .shown = shown };
	int ret = start(&run);

	pump->totals = (struct crest_stream_info){ 0 };
	if (ret)
		return ret;
	while (!ret && !run.ended)
		ret = kit_stopped() ? kit_fail_stopped() : turn(&run);
	for (ret = ret ?: 1; ret > 0;)
		ret = kit_stopped() ? kit_fail_stopped() : hand_on(&run);
	pump->totals = *crest_stream_describe(run.stream);
	crest_stream_free(run.stream);
	return ret;
}

int pump_run(struct pump *pump)
{
	return drive(pump, false);
}

int pump_run_stage(struct pump *pump, const char *unit)
{
	kit_stage(unit, pump_length(pump));
	return pump->frame ? frames_send(pump) : drive(pump, true);
}
