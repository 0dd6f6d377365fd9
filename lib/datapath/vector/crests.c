// SPDX-License-Identifier: MIT
/* The loops of the solver that puts pulses on a block's peaks. */
#include "simd.h"

/* Vectors on each side of the middle that impulses keeps in registers at once. */
#define TILE (W == 16 ? 4 : 2)
/* Floats of a crest that one vector holds. */
#define PIECE MIN(W, 2 * DP_CREST)

#if W > 4
typedef float piece __attribute__((vector_size(32), may_alias, aligned(4)));
#define CROSSED(x) __builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6)
#define SIGNS ((piece){ -1, 1, -1, 1, -1, 1, -1, 1 })
#else
typedef float piece __attribute__((vector_size(16), may_alias, aligned(4)));
#define CROSSED(x) __builtin_shufflevector(x, x, 1, 0, 3, 2)
#define SIGNS ((piece){ -1, 1, -1, 1 })
#endif

static float power_of(const struct dp_synth *synth, const struct cv *wave, size_t sample)
{
	size_t row = synth->width == W ? sample / W : sample / synth->width;
	const float *re = (const float *)&wave[row] + (sample - row * synth->width);

	return re[0] * re[0] + (synth->real ? 0 : re[W] * re[W]);
}

/* Where not every lane is in use. */
static uint32_t tops_one_by_one(const struct dp_synth *synth, const struct cv *wave, float level,
				uint32_t *places, uint32_t most)
{
	float before = power_of(synth, wave, synth->size - 1), here = power_of(synth, wave, 0);
	uint32_t found = 0;

	for (uint32_t i = 0; i < synth->size && found <= most; i++) {
		float after = power_of(synth, wave, dp_wrap(i + 1, synth->size));

		places[found] = i;
		found += here > level && here > before && !(after > here);
		before = here;
		here = after;
	}
	return found;
}

uint32_t KERNEL(tops)(const struct dp_synth *synth, const float *samples, float level,
		      uint32_t *places, uint32_t most)
{
	const struct cv *wave = (const struct cv *)samples;
	vi imaginary = imaginary_mask(synth->real);
	uint32_t found = 0, rows = synth->column.rows;
	vf before, here;

	if (synth->width != W || rows % ROWS_A_LOOK)
		return tops_one_by_one(synth, wave, level, places, most);
	before = power(wave[rows - 1], imaginary);
	here = power(wave[0], imaginary);
	for (uint32_t first = 0; first < rows && found <= most; first += ROWS_A_LOOK) {
		uint64_t bits = 0;

		UNROLL
		for (uint32_t i = 0; i < ROWS_A_LOOK; i++) {
			vf after = power(wave[dp_wrap(first + i + 1, rows)], imaginary);
			vf left = vmax(SHUFFLE(before, here, RISING, W - 1), splat(level));

			bits |= (uint64_t)(bits_over(here, left) &
					   ~bits_over(SHUFFLE(here, after, RISING, 1), here))
				<< i * W;
			before = here;
			here = after;
		}
		/* Most looks find one at most, and that takes no branch. */
		do {
			places[found] = first * W + __builtin_ctzll(bits | 1ULL << 63);
			found += bits != 0;
			bits &= bits - 1;
		} while (bits && found <= most);
	}
	return found;
}

INLINE void lower_loop(const struct dp_crests crests, const struct dp_complex *pulse, uint32_t size,
		       const struct dp_impulse *impulses, const int count)
{
	piece re[2], im[2], *value = (piece *)crests.values;
	uint32_t samples[2];

	UNROLL
	for (int j = 0; j < count; j++) {
		re[j] = impulses[j].weight.re - (piece){ 0 };
		im[j] = impulses[j].weight.im * SIGNS;
		samples[j] = impulses[j].sample;
	}
	_Pragma("GCC unroll 2") for (size_t i = 0; i < crests.count; i++)
	{
		UNROLL
		for (int part = 0; part < 2 * DP_CREST / PIECE; part++, value++) {
			piece sum = *value;

			UNROLL
			for (int j = 0; j < count; j++) {
				uint32_t offset = crests.starts[i] - samples[j];
				piece x =
					((const piece *)(pulse + MIN(offset, offset + size)))[part];

				sum = sum - x * re[j] - CROSSED(x) * im[j];
			}
			*value = sum;
		}
	}
}

void KERNEL(lower_crests)(const struct dp_crests *crests, const struct dp_complex *pulse,
			  uint32_t size, const struct dp_impulse *impulses, uint32_t count)
{
	if (count == 1)
		lower_loop(*crests, pulse, size, impulses, 1);
	else
		lower_loop(*crests, pulse, size, impulses, 2);
}

struct dp_survey KERNEL(survey)(const struct dp_crests *crests, float level, float *steps)
{
	vi imaginary = imaginary_mask(false);
	vf longest = { 0 }, mass = { 0 };

	for (size_t i = 0; i < crests->count * DP_CREST; i += W) {
		struct cv weight = load_pairs(crests->weights + i);
		struct cv bare = cadd(load_pairs(crests->values + i), weight);
		vf share = vmax(1 - level / vsqrt(power(bare, imaginary)), splat(0));
		vf step = power(csub((struct cv){ bare.re * share, bare.im * share }, weight),
				imaginary);

		store(steps + i, step);
		longest = vmax(step, longest);
		mass += vsqrt(power(weight, imaginary));
	}
	return (struct dp_survey){ reduce(longest, vmax), reduce(mass, vadd) };
}

/* An impulse's spectrum is a root for each lane, times one for each vector. */
struct walk {
	uint32_t turns, stride;
};

static void start_walks(struct cv *lanes, struct walk *walks, uint32_t middle,
			const struct dp_impulse *impulses, uint32_t count,
			const struct dp_complex *roots, uint32_t size)
{
	for (size_t i = 0; i < count; i++) {
		uint32_t step = dp_wrap(size - impulses[i].sample, size);
		uint32_t at = (uint64_t)middle * step % size;
		struct dp_complex row[W];

		UNROLL
		for (int lane = 0; lane < W; lane++, at = dp_wrap(at + step, size))
			row[lane] = roots[at];
		memcpy(&lanes[i], row, sizeof(row));
		walks[i].stride = step * W % size;
		walks[i].turns = walks[i].stride;
	}
	for (size_t i = 0; i < count; i++)
		lanes[i] = cmul(load_pairs(&lanes[i]), csplat(impulses[i].weight));
}

/* Two vectors as far below the middle as above it have conjugate roots, and share the products. */
void KERNEL(impulses)(struct dp_vec out, uint32_t middle, uint32_t reach,
		      const struct dp_impulse *impulses, uint32_t count,
		      const struct dp_complex *roots, uint32_t size, void *work,
		      struct dp_pace *pace)
{
	struct cv *lanes = work, sum = { 0 };
	struct walk *walks = (struct walk *)(lanes + count);

	start_walks(lanes, walks, middle, impulses, count, roots, size);
	for (size_t i = 0; i < count; i++)
		sum = cadd(sum, lanes[i]);
	cstore(out, reach, (struct cv){ sum.re * roots[0].re, sum.im * roots[0].re });
	for (size_t first = W; first <= reach; first += TILE * W) {
		struct cv even[TILE] = { 0 }, odd[TILE] = { 0 };

		for (size_t i = 0; i < count; i++) {
			uint32_t turns = walks[i].turns, stride = walks[i].stride;
			struct cv x = lanes[i];

			UNROLL
			for (int j = 0; j < TILE; j++) {
				even[j].re += x.re * roots[turns].re;
				even[j].im += x.im * roots[turns].re;
				odd[j].re += x.re * roots[turns].im;
				odd[j].im += x.im * roots[turns].im;
				turns = MIN(turns + stride, turns + stride - size);
			}
			walks[i].turns = turns;
		}
		UNROLL
		for (int j = 0; j < TILE; j++) {
			cstore(out, reach + first + j * W,
			       (struct cv){ even[j].re - odd[j].im, even[j].im + odd[j].re });
			cstore(out, reach - first - j * W,
			       (struct cv){ even[j].re + odd[j].im, even[j].im - odd[j].re });
		}
		dp_spend(pace, count * TILE * W / DP_PRODUCTS_A_UNIT);
	}
}
