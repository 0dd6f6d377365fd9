// SPDX-License-Identifier: MIT
/* A job of CREST_OP_REDUCE: solve a window at each border, and add its pulses to the blocks beside. */
#include <math.h>

#include "reduce.h"

struct run {
	const struct dp_reducer *reducer;
	struct dp_pace *pace;
	void *scratch;
	const char *input;
	int64_t first, end; /* of the input's samples, counted from the job's first block */
};

/* The weights that count of a window, whose places count from its first point. */
struct solution {
	struct dp_weight *weights;
	uint32_t count;
};

static uint32_t lead_of(const struct dp_reduce_shape *shape, const struct dp_job *job)
{
	return job->flags & CREST_JOB_LEAD_IN ? shape->margin : 0;
}

/* The samples of the job's blocks: all, unless the input ends first. */
static uint64_t samples_of(const struct dp_reduce_shape *shape, const struct dp_job *job)
{
	uint64_t given = job->size[CREST_RANGE_INPUT] / shape->input_size;

	return MIN(given - MIN(given, lead_of(shape, job)), (uint64_t)job->blocks * shape->frame);
}

static void sizes(const struct dp_plan *plan, const struct dp_job *job,
		  struct dp_extent extent[CREST_RANGES])
{
	const struct dp_reduce_shape *shape = dp_reduce_shape(plan);
	uint64_t whole = lead_of(shape, job) + (uint64_t)job->blocks * shape->frame;
	uint64_t output = MAX(samples_of(shape, job), 1) * shape->output_size;
	uint64_t records = job->blocks * (uint64_t)sizeof(struct crest_frame_record);

	extent[CREST_RANGE_INPUT].least = (whole - shape->frame + 1) * shape->input_size;
	extent[CREST_RANGE_INPUT].most = (whole + shape->margin) * shape->input_size;
	extent[CREST_RANGE_OUTPUT] = (struct dp_extent){ output, output, .optional = false };
	extent[CREST_RANGE_RECORDS] = (struct dp_extent){ records, records, .optional = true };
}

static void slice(const struct dp_plan *plan, const struct dp_job *job, struct dp_job *part,
		  size_t offset[CREST_RANGES])
{
	const struct dp_reduce_shape *shape = dp_reduce_shape(plan);
	uint64_t skip = part->first_block - job->first_block;

	part->flags = skip ? CREST_JOB_LEAD_IN : job->flags;
	offset[CREST_RANGE_INPUT] =
		(lead_of(shape, job) + skip * shape->frame - lead_of(shape, part)) *
		shape->input_size;
	offset[CREST_RANGE_OUTPUT] = skip * shape->frame * shape->output_size;
	offset[CREST_RANGE_RECORDS] = skip * sizeof(struct crest_frame_record);
	offset[CREST_RANGE_MASK] = 0;
}

/* The @length samples from @start on, into @samples, and on the peak grid. */
static struct dp_stretch load(const struct run *run, int64_t start, uint32_t length,
			      struct dp_vec samples)
{
	const struct dp_reducer *reducer = run->reducer;
	const struct dp_kernels *kernels = reducer->grid.kernels;
	struct dp_stretch stretch = {
		.grid = &reducer->grid,
		.pace = run->pace,
		.points = dp_slot_in(run->scratch, reducer->points),
		.length = length,
		.first = MAX(run->first - start, 0),
		.end = MAX(MIN(run->end - start, (int64_t)length), 0),
	};
	uint32_t size = reducer->shape.input_size;

	dp_zero(samples, stretch.first);
	if (stretch.end > stretch.first)
		(size == sizeof(struct dp_complex) ? kernels->split : kernels->widen)(
			run->input + (start + stretch.first - run->first) * size,
			stretch.end - stretch.first, dp_from(samples, stretch.first));
	dp_zero(dp_from(samples, stretch.end), length - stretch.end);
	dp_spend(run->pace, length);
	if (samples.re != stretch.points.re)
		dp_stretch_fill(&stretch, samples, dp_slot_in(run->scratch, reducer->work));
	return stretch;
}

/* Keep of each weight the share that is this window's. */
static void fade(const struct dp_reducer *reducer, struct solution *solution)
{
	float fineness = reducer->grid.fineness;
	uint32_t kept = 0;

	for (uint32_t i = 0; i < solution->count; i++) {
		struct dp_weight *at = &solution->weights[i];
		int32_t points = at->place - reducer->shape.margin * reducer->grid.fineness;
		float inside = reducer->shape.frame / 2.0f - fabsf(points / fineness);
		float share = fminf(0.5f + inside / reducer->blend, 1);

		if (share > 0 && (at->weight.re || at->weight.im))
			solution->weights[kept++] = (struct dp_weight){
				.place = at->place,
				.weight = { at->weight.re * share, at->weight.im * share },
			};
	}
	solution->count = kept;
}

/* The window around the start of block @n. */
static struct solution solve(const struct run *run, struct dp_descent *descent, int64_t n)
{
	const struct dp_reducer *reducer = run->reducer;
	const struct dp_reduce_shape *shape = &reducer->shape;
	struct dp_slot samples = shape->peak_oversample > 1 ? reducer->samples : reducer->points;
	struct dp_stretch stretch = load(run, n * shape->frame - shape->margin, 2 * shape->margin,
					 dp_slot_in(run->scratch, samples));
	struct solution solution = { .count = dp_descend(descent, &stretch) };

	solution.weights = descent->weights;
	fade(reducer, &solution);
	return solution;
}

/* The window's first sample is sample @start of the stretch. */
static void add_pulses(const struct dp_reducer *reducer, const struct dp_stretch *stretch,
		       const struct solution *solution, int32_t start)
{
	int32_t fineness = reducer->grid.fineness;

	for (uint32_t i = 0; i < solution->count; i++) {
		dp_pulse_add(reducer->grid.kernels, &reducer->pulse, stretch->points,
			     stretch->length * fineness,
			     start * fineness + (int32_t)solution->weights[i].place,
			     solution->weights[i].weight);
		dp_spend(stretch->pace, reducer->pulse.reach);
	}
}

static struct dp_level level_of(const struct dp_stretch *stretch)
{
	uint32_t first, end;

	dp_stretch_points(stretch, &first, &end);
	dp_spend(stretch->pace, (end - first) / 2);
	return stretch->grid->kernels->level(dp_from(stretch->points, first), end - first);
}

/* The block's own @count samples. */
static struct dp_vec samples_from(const struct run *run, const struct dp_stretch *stretch,
				  uint32_t count)
{
	const struct dp_peak_grid *grid = stretch->grid;
	struct dp_vec samples = dp_slot_in(run->scratch, run->reducer->work);

	if (grid->fineness == 1)
		return stretch->points;
	for (size_t i = 0; i < count; i++)
		dp_put(samples, i, dp_get(stretch->points, (grid->reach + i) * grid->fineness));
	return samples;
}

static void emit(const struct run *run, struct dp_vec samples, uint32_t count, char *output,
		 struct dp_result *result)
{
	const struct dp_reducer *reducer = run->reducer;
	const struct dp_kernels *kernels = reducer->grid.kernels;
	float *stage = (float *)((char *)run->scratch + reducer->stage);
	size_t size = reducer->shape.output_size;

	if (size == sizeof(struct dp_complex)) {
		kernels->pack(samples, count, reducer->gain, output);
		return;
	}
	kernels->pack(samples, count, reducer->gain, stage);
	result->saturated += kernels->quantise(stage, count, size / 2);
	memcpy(output, stage, count * size);
}

static struct crest_frame_record make_block(const struct run *run, int64_t n,
					    const struct solution sides[2], char *output,
					    struct dp_result *result)
{
	const struct dp_reducer *reducer = run->reducer;
	const struct dp_kernels *kernels = reducer->grid.kernels;
	uint32_t frame = reducer->shape.frame, rim = reducer->grid.reach,
		 count = MIN(run->end - n * frame, frame);
	struct dp_vec before = dp_slot_in(run->scratch, reducer->samples), after;
	struct dp_stretch stretch = load(run, n * frame - rim, frame + 2 * rim, before);
	struct dp_level input = level_of(&stretch);
	struct crest_frame_record record = { .input_peak_power = input.peak };
	float peak;

	for (uint32_t side = 0; side < 2; side++)
		add_pulses(reducer, &stretch, &sides[side],
			   (int32_t)(rim + side * frame - reducer->shape.margin));
	dp_stretch_mend(&stretch);
	record.peak_power = peak = level_of(&stretch).peak;
	if (peak > reducer->missed)
		record.missed =
			dp_stretch_peaks(&stretch, reducer->missed,
					 (uint32_t *)((char *)run->scratch + reducer->places));
	record.flags = peak > reducer->missed ? CREST_RECORD_MISSED : 0;

	before = dp_from(before, rim);
	after = samples_from(run, &stretch, count);
	if (rim) {
		input = kernels->level(before, count);
		peak = kernels->level(after, count).peak;
	}
	record.mean_power = input.energy / count;
	record.error_power = kernels->distance(after, before, count) / count;
	record.evm = record.mean_power > 0 ? sqrtf(record.error_power / record.mean_power) : 0;
	result->peak = MAX(peak * reducer->gain * reducer->gain, result->peak);
	emit(run, after, count, output, result);
	return record;
}

static void run(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
		struct dp_result *result, struct dp_pace *pace)
{
	const struct dp_reducer *reducer = plan->state;
	const struct dp_reduce_shape *shape = &reducer->shape;
	char *output = job->data[CREST_RANGE_OUTPUT], *records = job->data[CREST_RANGE_RECORDS],
	     *memory = scratch;
	struct run run = {
		.reducer = reducer,
		.pace = pace,
		.scratch = scratch,
		.input = job->data[CREST_RANGE_INPUT],
		.first = -(int64_t)lead_of(shape, job),
	};
	struct dp_descent descent = {
		.pulse = &reducer->pulse,
		.level = reducer->aim,
		.budget = reducer->budget,
		.room = reducer->room,
		.weights = (struct dp_weight *)(memory + reducer->weights[0]),
		.spare = (struct dp_weight *)(memory + reducer->weights[1]),
		.places = (uint32_t *)(memory + reducer->places),
	};
	struct solution sides[2] = { [1].weights =
					     (struct dp_weight *)(memory + reducer->weights[2]) };

	run.end = run.first + (int64_t)(job->size[CREST_RANGE_INPUT] / shape->input_size);
	for (int64_t n = -1; n < job->blocks; n++) {
		struct crest_frame_record record;

		/* The last window's weights stay, and the array that is free takes their place. */
		if (n >= 0)
			descent.weights = sides[0].weights;
		sides[0] = sides[1];
		sides[1] = solve(&run, &descent, n + 1);
		if (n < 0)
			continue;
		record = make_block(&run, n, sides, output + n * shape->frame * shape->output_size,
				    result);
		if (job->size[CREST_RANGE_RECORDS])
			memcpy(records + n * sizeof(record), &record, sizeof(record));
	}
}

const struct dp_operation dp_operation_reduce = {
	.name = "reduce",
	.job_flags = CREST_JOB_LEAD_IN,
	.plan = dp_reduce_plan,
	.sizes = sizes,
	.slice = slice,
	.run = run,
};
