/* SPDX-License-Identifier: MIT */
/*
 * The loops that are compiled once for each vector level, and the tables that they read.
 *
 * A kernel works in whole vectors. It may read and write up to DP_MAX_LANES values past the end of
 * an array, so arrays have dp_padded() entries; what stands in the padding never reaches a result.
 * All transforms are inverse ones. To go forward, exchange the real and imaginary parts of both
 * input and output with dp_swap().
 */
#ifndef CREST_DATAPATH_KERNELS_H
#define CREST_DATAPATH_KERNELS_H

#include "datapath/core/pace.h"
#include "datapath/core/arena.h"

#define DP_MAX_LANES 16
#define DP_MAX_PASSES 20
#define DP_MAX_PRIME 31 /* the largest factor of a column's length */
#define DP_MAP_SLACK 96 /* bytes that the mapper may read past its last bit */

struct dp_complex {
	float re, im;
};

/* An array of complex numbers, with the parts apart so that each fills vectors of its own. */
struct dp_vec {
	float *re, *im;
};

/*
 * A transform down a column of vectors, by decimation in time; each lane is a transform of its own.
 * A row is a vector of real parts, then one of imaginary parts.
 */
struct dp_column {
	uint32_t rows, passes;
	struct dp_pass {
		uint32_t radix, span; /* joins radix transforms of span points each */
		const struct dp_complex *twiddles; /* [span][radix - 1] */
		const struct dp_complex *roots; /* of unity, for a radix with no butterfly; or NULL */
	} pass[DP_MAX_PASSES];
	const uint32_t *source; /* the input row that belongs at each place before the first pass */
};

/*
 * One transform, as a matrix: the early stages run down its columns, then it is transposed, and
 * the late stages run down what were its rows. A size that does not fit columns is a convolution
 * with a chirp, and the matrix is then that of the convolution's longer transform.
 */
struct dp_fft {
	uint32_t size;
	struct dp_column early, late;
	const float *twiddles; /* early.rows rows for each strip of columns */
	size_t work; /* bytes that it needs of a work area */
	struct dp_vec chirp, response; /* of the convolution; or NULL */
	size_t longer; /* where that has its values in the work area */
};

/*
 * A transform whose samples come in slices of lanes x lanes, and in no useful order: enough to find a
 * peak, or to stop at the first high sample. A column leaves the slices' spectra, and each of those is
 * then transformed in registers.
 */
struct dp_sliced {
	struct dp_column column; /* a row for each slice; it has none if the size does not fit */
	const struct dp_complex *before; /* [slice][lanes], for each row of its square */
	const float *between; /* [slice][lanes] rows, for the turn before the transposition */
};

/*
 * A spectrum's oversampled wave. Sample t = row * width + lane, so a lane holds every width-th
 * sample. Those are the transform of the spectrum folded onto as many bins as there are rows: the
 * phases of the oversampled block run side by side, and no zero of the padding is ever touched.
 */
struct dp_synth {
	uint32_t size, width; /* samples; lanes in use, the largest divisor of size that fits */
	bool real;
	struct dp_column column;
	/* If the rows do not fit a column, that only folds, and this transforms each lane; or NULL. */
	const struct dp_fft *by_lane;
	uint32_t bins; /* of the spectrum */
	uint32_t terms; /* how many of them fold onto a row, at most */
	/* These two go by row, in the order of column.source. Bin number @bins stands for none. */
	const uint32_t *folded;
	const float *twiddles;
	const float *turns; /* a row for each term */
};

/* A change to each value on its way into a transform, by a word for each. */
struct dp_filter {
	enum dp_filter_kind {
		DP_AS_IS,
		DP_SELECT, /* zero unless its word is @key */
		DP_TURN, /* by as many right angles as the top two bits of word << key say */
	} kind;
	uint32_t key;
	const uint32_t *words;
};

/* A Gray code that reflects about the middle of each axis. */
struct dp_qam {
	uint32_t bits, axis_bits;
	uint32_t stride, q_first; /* between the bits of an axis; where Q starts */
	bool inverted; /* a 1, not a 0, stands for the positive side */
	bool rotates; /* pi/2-BPSK: the axis is 1 + j for a block's even symbols, else -1 + j */
	float scale;
};

/*
 * Candidates that are weighted sums of the same parts. Each part's weight depends on either the
 * low or the high share of a choice, high * low.count + low, so two short tables serve for all.
 */
struct dp_sums {
	uint32_t parts; /* the first has weight 1, and is in neither share */
	bool real;
	struct dp_share {
		uint32_t count, stride, parts;
		const uint32_t *part;
		struct dp_vec weights; /* [parts][stride] */
	} low, high;
};

/* Where the symbols go: each vector of bins takes its lanes from a vector of symbols. */
struct dp_layout {
	uint32_t vectors; /* of bins; 0 if one of them would need more symbols than that */
	const uint32_t *firsts; /* the first of those symbols */
	const int32_t *lanes; /* for each bin, its symbol counted from there; -1 for a zero */
};

/* Mapping */

typedef void dp_map_fn(const struct dp_qam *qam, const uint8_t *bytes, uint32_t offset,
		       uint32_t count, struct dp_vec out);
/* The nearest points' bits, for a constellation of two axes. It writes DP_MAP_SLACK bytes more. */
typedef void dp_decide_fn(const struct dp_qam *qam, struct dp_vec symbols, uint32_t count,
			  uint8_t *bytes);
typedef void dp_place_fn(const struct dp_layout *layout, struct dp_vec spectrum,
			 struct dp_vec symbols);
/* From @count pairs of floats, of which it reads no more. */
typedef void dp_split_fn(const void *pairs, uint32_t count, struct dp_vec out);

/* Tone by tone; @out may be @in. */

typedef void dp_multiply_fn(struct dp_vec out, struct dp_vec in, struct dp_vec by, uint32_t count);
/* out = in + more * scale */
typedef void dp_add_fn(struct dp_vec out, struct dp_vec in, struct dp_vec more, float scale,
		       uint32_t count);
typedef void dp_scale_fn(struct dp_vec values, float scale, uint32_t count);
typedef float dp_energy_fn(struct dp_vec values, uint32_t count);
/* Turn by as many right angles as the top two bits of codes[i] * factor & mask say. */
typedef void dp_turn_fn(struct dp_vec out, struct dp_vec in, const uint32_t *codes, uint32_t factor,
			uint32_t mask, uint32_t count);
/* Zero where labels[i] is not @label. */
typedef void dp_select_fn(struct dp_vec out, struct dp_vec in, const uint32_t *labels,
			  uint32_t label, uint32_t count);

/* Transforms. A @filter may be NULL. */

/* Each column of a matrix that is @width wide; @out is not @in. @work holds a column. */
typedef void dp_columns_fn(const struct dp_column *column, struct dp_vec out, struct dp_vec in,
			   uint32_t width, void *work);
/* @out may be @in. */
typedef void dp_fft_fn(const struct dp_fft *fft, struct dp_vec out, struct dp_vec in,
		       const struct dp_filter *filter, void *work);
/* Only the highest power of the result, or of its @real part; it may stop at any over @enough. */
typedef float dp_fft_peak_fn(const struct dp_fft *fft, struct dp_vec in,
			     const struct dp_filter *filter, bool real, float enough, void *work);
typedef float dp_sliced_peak_fn(const struct dp_sliced *sliced, struct dp_vec in,
				const struct dp_filter *filter, bool real, float enough,
				void *work);
typedef void dp_sliced_fn(const struct dp_sliced *sliced, struct dp_vec out, struct dp_vec in,
			  const struct dp_filter *filter, void *work);
/*
 * The late stages, for each of @count parts of what the early ones left in @midway, times @gain.
 * @labels, laid out by dp_fft_midway_place(), says to which part each of those values belongs.
 */
typedef void dp_fft_parts_fn(const struct dp_fft *fft, const struct dp_vec *out, uint32_t count,
			     const uint32_t *labels, struct dp_vec midway, float gain, void *work,
			     struct dp_pace *pace);
/* Undo the early stages that made @midway, multiply the spectrum @by, and transform that. */
typedef void dp_fft_again_fn(const struct dp_fft *fft, struct dp_vec out, struct dp_vec midway,
			     const struct dp_filter *filter, struct dp_vec by, void *work);
/* Returns the highest power. It writes a zero just past the spectrum. See dp_synth_bytes(). */
typedef float dp_synthesise_fn(const struct dp_synth *synth, float *wave, struct dp_vec spectrum);
/* The same and then the kernel pairs, in one pass less. It leaves no wave, and may work in @pairs. */
typedef float dp_synthesise_pairs_fn(const struct dp_synth *synth, float *wave,
				     struct dp_vec spectrum, void *pairs);
/* The other way, times @gain and the scale of the samples. It leaves bins outside the band alone. */
typedef void dp_analyse_fn(const struct dp_synth *synth, struct dp_vec spectrum, const float *wave,
			   float gain, void *work);

/* Output */

/*
 * Every @step-th sample, times @gain, as pairs of floats; returns their highest power. It spoils
 * the wave, and writes past the last pair unless every lane is in use.
 */
typedef float dp_interleave_fn(const struct dp_synth *synth, float *wave, uint32_t step, float gain,
			       void *pairs);
/* The same for whole rows that need neither gain nor measuring. */
typedef void dp_pairs_fn(const float *wave, uint32_t rows, void *pairs);
/* Multiply just @count pairs, at any alignment, each by its own factor. */
typedef void dp_mix_fn(void *pairs, const struct dp_complex *by, uint32_t count);
/* Round @count pairs to integers of @bytes each, in place; returns how many pairs saturated. */
typedef uint32_t dp_quantise_fn(float *pairs, uint32_t count, uint32_t bytes);

/* Searching. Here the padding counts: zeros follow a part, and infinity the bounds. */

/* The first place of the lowest value; none is NaN. */
typedef uint32_t dp_lowest_fn(const float *values, uint32_t count);
/* Raise each candidate's bound to its power at @count samples, given as each part's value there. */
#define DP_MAX_PROBES 16
typedef void dp_probe_fn(const struct dp_sums *sums, const struct dp_complex *values,
			 uint32_t count, float *bounds, void *work, struct dp_pace *pace);
/* The highest power of a weighted sum, and its place; it may stop at any power over @enough. */
typedef float dp_sum_peak_fn(const struct dp_vec *parts, const struct dp_complex *weights,
			     uint32_t count, uint32_t length, bool real, float enough,
			     uint32_t *place, struct dp_pace *pace);
/* Bit i says that the parts' powers at sample @first + i sum to over @level. */
#define DP_STRONG_RUN 64 /* the most for @length */
typedef uint64_t dp_strong_fn(const struct dp_vec *parts, uint32_t count, uint32_t first,
			      uint32_t length, float level);
/* The first sample of a wave that has its highest power. */
typedef uint32_t dp_summit_fn(const struct dp_synth *synth, const float *wave);
/* One sample of a wave, and that of a 1 on each of some tones, which zeros follow. */
struct dp_spot {
	struct dp_complex value;
	struct dp_vec tones;
};
/*
 * Raise bounds[move * @stride + tone] to the power of value + tones[tone] * @step * dp_move(move) at
 * each spot, and the padding to infinity. A real signal has the first half of the moves.
 */
#define DP_MOVES 8
typedef void dp_probe_moves_fn(const struct dp_spot *spots, uint32_t count, uint32_t tones,
			       float step, bool real, float *bounds, uint32_t stride);
/*
 * What the kernel probe takes: for each spot, its value without the tones, which it has times
 * @amplitudes and @weights; and then each tone times its amplitude. @weights may be NULL for zeros.
 */
typedef void dp_few_values_fn(const struct dp_spot *spots, uint32_t count, uint32_t tones,
			      struct dp_vec amplitudes, const struct dp_complex *weights,
			      struct dp_complex *values);
/*
 * For candidates that are a @base wave plus a fixed one each. For each lane of a wave, @table has
 * the @count fixed waves' values there, as rows. Raise the bounds by the base's strongest sample in
 * each lane of each @group rows.
 */
typedef void dp_probe_table_fn(const struct dp_synth *synth, const float *base, const float *table,
			       uint32_t count, uint32_t group, float *bounds);
/* Returns the highest power of the sum. */
typedef float dp_add_waves_fn(const struct dp_synth *synth, float *sum, const float *base,
			      const float *other);

/* Shaping peaks. Each array of floats is a wave. */

/*
 * The samples whose power is over @level; returns how many, or @most + 1 if they do not fit. @places
 * has room for DP_MAX_LANES more.
 */
typedef uint32_t dp_above_fn(const struct dp_synth *synth, const float *wave, float level,
			     uint32_t *places, uint32_t most);
/* state += step * (wave + excess - state), and only the real part of a real signal stays. */
typedef void dp_relax_fn(const struct dp_synth *synth, float *state, const float *wave,
			 const float *excess, float step);
struct dp_excess {
	float sum, count;
};
/* What clipping at the amplitude @level would take from each sample of @state. */
typedef struct dp_excess dp_excess_fn(const struct dp_synth *synth, float *excess,
				      const float *state, float level);

/* Pulses on crests: runs of DP_CREST samples, each around a peak. */

#define DP_CREST 4
struct dp_crests {
	uint32_t count;
	uint32_t *starts; /* the first sample of each; a crest may run on past the wave's end */
	/* Of each sample, crest after crest. Zeros follow, up to a whole vector. */
	struct dp_complex *values, *weights;
};
/* A pulse at a sample of a wave. */
struct dp_impulse {
	uint32_t sample;
	struct dp_complex weight;
};
/*
 * The samples over the power @level and over both neighbours; returns how many, or @most + 1 if they
 * do not fit. @places has room for @most + DP_MAX_LANES.
 */
typedef uint32_t dp_tops_fn(const struct dp_synth *synth, const float *wave, float level,
			    uint32_t *places, uint32_t most);
/* Take one or two pulses from the values. @pulse has @size samples, and then its first ones again. */
typedef void dp_lower_crests_fn(const struct dp_crests *crests, const struct dp_complex *pulse,
				uint32_t size, const struct dp_impulse *impulses, uint32_t count);
/*
 * @steps gets the power of the change that would put each sample on the amplitude @level, or under
 * it with no weight, if the other weights stayed.
 */
struct dp_survey {
	float longest; /* of the steps */
	float mass; /* the sum of the weights' sizes */
};
typedef struct dp_survey dp_survey_fn(const struct dp_crests *crests, float level, float *steps);
/*
 * The spectrum of some impulses, times roots[0] twice, for the frequencies from -@reach up to
 * @reach - 1 around @middle. @reach is a multiple of DP_IMPULSE_RUN, and @out has room for a
 * vector more. @work has DP_IMPULSE_WORK bytes for each.
 */
#define DP_IMPULSE_RUN (4 * DP_MAX_LANES)
#define DP_IMPULSE_WORK ((2 * DP_MAX_LANES + 2) * sizeof(float))
typedef void dp_impulses_fn(struct dp_vec out, uint32_t middle, uint32_t reach,
			    const struct dp_impulse *impulses, uint32_t count,
			    const struct dp_complex *roots, uint32_t size, void *work,
			    struct dp_pace *pace);

/* Stretches of a stream. The pairs that these read and write are just @count. */

/* From pairs of 16-bit integers. */
typedef void dp_widen_fn(const void *pairs, uint32_t count, struct dp_vec out);
typedef void dp_pack_fn(struct dp_vec in, uint32_t count, float gain, void *pairs);
struct dp_level {
	float peak, energy;
};
typedef struct dp_level dp_level_fn(struct dp_vec in, uint32_t count);
/* The energy of the difference. */
typedef float dp_distance_fn(struct dp_vec a, struct dp_vec b, uint32_t count);
/* The places from @first up to @end whose power is over @level; returns how many. */
typedef uint32_t dp_over_fn(struct dp_vec in, uint32_t first, uint32_t end, float level,
			    uint32_t *places);
/* out += pulse * weight */
typedef void dp_add_pulse_fn(struct dp_vec out, struct dp_vec pulse, struct dp_complex weight,
			     uint32_t count);
/* out[i] is the sum of in[i + k] * taps[k]. It works in runs of DP_FIR_RUN values. */
#define DP_FIR_RUN (4 * DP_MAX_LANES)
typedef void dp_fir_fn(struct dp_vec out, struct dp_vec in, uint32_t count, const float *taps,
		       uint32_t length);

/* clang-format off */
#define DP_FOR_EACH_KERNEL(X) \
	X(map) X(decide) X(place) X(split) \
	X(multiply) X(add) X(scale) X(energy) X(turn) X(select) \
	X(columns) X(fft) X(fft_peak) X(fft_parts) X(fft_again) X(sliced) X(sliced_peak) \
	X(synthesise) X(synthesise_pairs) X(analyse) \
	X(interleave) X(pairs) X(mix) X(quantise) \
	X(lowest) X(probe) X(sum_peak) X(strong) X(summit) X(probe_moves) X(few_values) \
	X(probe_table) X(add_waves) \
	X(above) X(relax) X(excess) \
	X(tops) X(lower_crests) X(survey) X(impulses) \
	X(widen) X(pack) X(level) X(distance) X(over) X(add_pulse) X(fir)
/* clang-format on */

struct dp_kernels {
	uint32_t lanes;
#define DP_MEMBER(name) dp_##name##_fn *name;
	DP_FOR_EACH_KERNEL(DP_MEMBER)
#undef DP_MEMBER
};

extern const struct dp_kernels dp_kernels_generic, dp_kernels_avx2, dp_kernels_avx512;
/* AVX-512's width on the baseline instruction set. Only the tests link it. */
extern const struct dp_kernels dp_kernels_wide;

/* NULL if the CPU lacks this enum crest_simd. */
const struct dp_kernels *dp_simd_kernels(unsigned int level);

static inline struct dp_complex dp_move(uint32_t move)
{
	static const struct dp_complex moves[DP_MOVES] = {
		{ 1, 0 }, { -1, 0 }, { 0, 1 },	{ 0, -1 },
		{ 1, 1 }, { 1, -1 }, { -1, 1 }, { -1, -1 },
	};

	return moves[move];
}

/* @index modulo @size, if it is under twice that. */
static inline uint32_t dp_wrap(uint32_t index, uint32_t size)
{
	return index < size ? index : index - size;
}

static inline size_t dp_padded(size_t count)
{
	return dp_round_up(count, DP_MAX_LANES) + DP_MAX_LANES;
}

static inline struct dp_vec dp_swap(struct dp_vec vec)
{
	return (struct dp_vec){ vec.im, vec.re };
}

static inline struct dp_vec dp_from(struct dp_vec vec, size_t index)
{
	return (struct dp_vec){ vec.re + index, vec.im + index };
}

#endif
