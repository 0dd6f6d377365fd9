/* SPDX-License-Identifier: MIT */
/* Vectors of DP_LANES floats. Only this file knows an instruction set. */
#ifndef CREST_DATAPATH_SIMD_H
#define CREST_DATAPATH_SIMD_H

#include <string.h>
#ifdef __SSE2__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "kernels.h"

#define W DP_LANES
/* As many samples as a word has bits for. */
#define ROWS_A_LOOK (64 / W)
#define INLINE static inline __attribute__((always_inline))
/* The level that only the tests link would take minutes to compile in straight lines. */
#ifdef DP_FOR_TESTS
#define UNROLL _Pragma("GCC unroll 1")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

#define PASTE_(name, level) dp_##name##_##level
#define PASTE(name, level) PASTE_(name, level)
#define KERNEL(name) PASTE(name, DP_LEVEL)
#define DECLARE(name) dp_##name##_fn KERNEL(name);
DP_FOR_EACH_KERNEL(DECLARE)

typedef float vf __attribute__((vector_size(4 * W), may_alias));
typedef int32_t vi __attribute__((vector_size(4 * W), may_alias));
typedef uint32_t vu __attribute__((vector_size(4 * W), may_alias));
typedef float loose_vf __attribute__((vector_size(4 * W), may_alias, aligned(1)));

struct cv {
	vf re, im;
} __attribute__((may_alias));

/* f(lane, x) for each lane, between commas */
#define LANES4(f, x, i) f((i), x), f((i) + 1, x), f((i) + 2, x), f((i) + 3, x)
#if W == 4
#define LANES(f, x) LANES4(f, x, 0)
#elif W == 8
#define LANES(f, x) LANES4(f, x, 0), LANES4(f, x, 4)
#else
#define LANES(f, x) LANES4(f, x, 0), LANES4(f, x, 4), LANES4(f, x, 8), LANES4(f, x, 12)
#endif

/* Lane i comes from lane f(i, x) of a, with those of b numbered from W on. */
#define SHUFFLE(a, b, f, x) __builtin_shufflevector(a, b, LANES(f, x))
#define SAME(i, x) (x)
#define RISING(i, x) ((i) + (x))
#define PARTNER(i, x) ((i) ^ (x))
#define EVERY_OTHER(i, x) (2 * (i) + (x))
#define ZIP(i, half) ((i) / 2 + (i) % 2 * W + (half) * (W / 2))

#define LANE_NUMBERS ((vi){ LANES(RISING, 0) })
#define SIGN_BIT 0x80000000U

INLINE vf splat(float x)
{
	return (vf){ LANES(SAME, x) };
}

INLINE vf load(const void *from)
{
	return *(const loose_vf *)from;
}

INLINE void store(void *to, vf x)
{
	*(loose_vf *)to = x;
}

INLINE vi blend_int(vi mask, vi yes, vi no)
{
	return (mask & yes) | (~mask & no);
}

INLINE vf blend(vi mask, vf yes, vf no)
{
	return (vf)blend_int(mask, (vi)yes, (vi)no);
}

/* Negate the lanes in which @bits has its top bit set. */
INLINE vf flip(vf x, vu bits)
{
	return (vf)((vu)x ^ (bits & SIGN_BIT));
}

#if W == 16 && defined(__AVX512F__)
#define NATIVE(name) _mm512_##name
#elif W == 8 && defined(__AVX2__)
#define NATIVE(name) _mm256_##name
#elif W == 4 && defined(__SSE2__)
#define NATIVE(name) _mm_##name
#endif

/* These two give @b if either is NaN, so NaN never gets into a running maximum. */
INLINE vf vmax(vf a, vf b)
{
#ifdef NATIVE
	return NATIVE(max_ps)(a, b);
#else
	return blend(a > b, a, b);
#endif
}

INLINE vf vmin(vf a, vf b)
{
#ifdef NATIVE
	return NATIVE(min_ps)(a, b);
#else
	return blend(a < b, a, b);
#endif
}

INLINE vf blend_by_sign(vu bits, vf yes, vf no)
{
#if defined(NATIVE) && W == 8
	return _mm256_blendv_ps(no, yes, (vf)bits);
#else
	return blend((vi)bits >> 31, yes, no);
#endif
}

INLINE vf vsqrt(vf x)
{
#ifdef NATIVE
	return NATIVE(sqrt_ps)(x);
#else
	for (int i = 0; i < W; i++)
		x[i] = __builtin_sqrtf(x[i]);
	return x;
#endif
}

/* Bit i is lane i of a comparison's result. */
INLINE uint32_t lane_bits(vi mask)
{
#if defined(NATIVE) && W == 16
	return _mm512_movepi32_mask((__m512i)mask);
#elif defined(NATIVE)
	return NATIVE(movemask_ps)((vf)mask);
#else
	uint32_t bits = 0;

	for (int i = 0; i < W; i++)
		bits |= (mask[i] & 1) << i;
	return bits;
#endif
}

/* The same for a > b. AVX-512 compares straight into bits. */
INLINE uint32_t bits_over(vf a, vf b)
{
#if defined(NATIVE) && W == 16
	return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
#else
	return lane_bits(a > b);
#endif
}

#if defined(NATIVE) && W == 16
#define HAS_COMPRESS
/* The lanes that @bits names, moved to the front. */
INLINE vu compress(vu x, uint32_t bits)
{
	return (vu)_mm512_mask_compress_epi32((__m512i)x, bits, (__m512i)x);
}
#endif

/*
 * a b + c. Of a sum of two products, a compiler left to itself fuses either, and not the same one in
 * each copy of a loop.
 */
INLINE vf fused(vf a, vf b, vf c)
{
#if defined(NATIVE) && W > 4
	return NATIVE(fmadd_ps)(a, b, c);
#elif defined(__aarch64__) && W == 4
	return vfmaq_f32(c, a, b);
#else
	return a * b + c;
#endif
}

INLINE vf vadd(vf a, vf b)
{
	return a + b;
}

INLINE float reduce(vf x, vf (*join)(vf, vf))
{
	if (W > 8)
		x = join(x, SHUFFLE(x, x, PARTNER, 8 % W));
	if (W > 4)
		x = join(x, SHUFFLE(x, x, PARTNER, 4 % W));
	x = join(x, SHUFFLE(x, x, PARTNER, 2));
	return join(x, SHUFFLE(x, x, PARTNER, 1))[0];
}

/* Lane i is from[index[i]], where that is under W; or 0 for a negative index. */
INLINE vf load_picked(const float *from, vi index)
{
	vf x = { 0 };

#if defined(NATIVE) && W == 16
	x = _mm512_permutexvar_ps((__m512i)index, load(from));
#elif defined(NATIVE) && W == 8
	x = _mm256_permutevar8x32_ps(load(from), (__m256i)index);
#else
	for (int i = 0; i < W; i++)
		x[i] = from[index[i] & (W - 1)];
#endif
	return (vf)((vi)x & ~(index >> 31));
}

/* The big-endian 32-bit words with these numbers, each under W. */
INLINE vu load_words(const uint8_t *from, vu index)
{
#if defined(NATIVE) && W > 4
#define BYTES_REVERSED(i, x) (0x00010203U + (i) % 4 * 0x04040404U)
	vu order = { LANES(BYTES_REVERSED, 0) };
#if W == 16
	return (vu)_mm512_permutexvar_epi32((__m512i)index, _mm512_shuffle_epi8((__m512i)load(from),
										(__m512i)order));
#else
	return (vu)_mm256_permutevar8x32_epi32(
		_mm256_shuffle_epi8((__m256i)load(from), (__m256i)order), (__m256i)index);
#endif
#else
	vu words = { 0 };

	for (int i = 0; i < W; i++) {
		const uint8_t *at = from + 4 * index[i];

		words[i] = (uint32_t)at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3];
	}
	return words;
#endif
}

/* Within each four lanes; then whole groups of s lanes. */
#define UNPACK(i, half) ((i) / 4 * 4 + (i) % 4 / 2 + (i) % 2 * W + 2 * (half))
#define PAIRS(i, half) ((i) / 4 * 4 + (i) % 2 + (i) % 4 / 2 * W + 2 * (half))
#define LOW_GROUPS(i, s) ((i) & (s) ? (i) - (s) + W : (i))
#define HIGH_GROUPS(i, s) ((i) & (s) ? (i) + W : (i) + (s))
#define EXCHANGE_GROUPS(rows, s)                               \
	UNROLL for (int i = 0; i < W; i++) if (!(i & (s)))     \
	{                                                      \
		vf a = rows[i], b = rows[i + (s)];             \
		rows[i] = SHUFFLE(a, b, LOW_GROUPS, s);        \
		rows[i + (s)] = SHUFFLE(a, b, HIGH_GROUPS, s); \
	}

INLINE void transpose(vf rows[W])
{
	UNROLL
	for (int i = 0; i < W; i += 4) {
		vf a = SHUFFLE(rows[i], rows[i + 1], UNPACK, 0);
		vf b = SHUFFLE(rows[i], rows[i + 1], UNPACK, 1);
		vf c = SHUFFLE(rows[i + 2], rows[i + 3], UNPACK, 0);
		vf d = SHUFFLE(rows[i + 2], rows[i + 3], UNPACK, 1);

		rows[i] = SHUFFLE(a, c, PAIRS, 0);
		rows[i + 1] = SHUFFLE(a, c, PAIRS, 1);
		rows[i + 2] = SHUFFLE(b, d, PAIRS, 0);
		rows[i + 3] = SHUFFLE(b, d, PAIRS, 1);
	}
#if W > 4
	EXCHANGE_GROUPS(rows, 4)
#endif
#if W > 8
	EXCHANGE_GROUPS(rows, 8)
#endif
}

/* Complex vectors */

INLINE struct cv cload(struct dp_vec from, size_t index)
{
	return (struct cv){ load(from.re + index), load(from.im + index) };
}

/* For a value in memory that is used twice: gcc would load it twice, and the loads are the limit. */
INLINE struct cv held(struct cv x)
{
#if defined(NATIVE) && W > 4
	__asm__("" : "+v"(x.re), "+v"(x.im));
#endif
	return x;
}

INLINE void cstore(struct dp_vec to, size_t index, struct cv x)
{
	store(to.re + index, x.re);
	store(to.im + index, x.im);
}

INLINE struct cv csplat(struct dp_complex x)
{
	return (struct cv){ splat(x.re), splat(x.im) };
}

INLINE struct cv cadd(struct cv a, struct cv b)
{
	return (struct cv){ a.re + b.re, a.im + b.im };
}

INLINE struct cv csub(struct cv a, struct cv b)
{
	return (struct cv){ a.re - b.re, a.im - b.im };
}

INLINE struct cv cmul(struct cv a, struct cv b)
{
	return (struct cv){ fused(a.re, b.re, -(a.im * b.im)), fused(a.re, b.im, a.im * b.re) };
}

INLINE vf cnorm(struct cv x)
{
	return fused(x.re, x.re, x.im * x.im);
}

/* sum + a b */
INLINE struct cv cmuladd(struct cv sum, struct cv a, struct cv b)
{
	return (struct cv){ sum.re + a.re * b.re - a.im * b.im,
			    sum.im + a.re * b.im + a.im * b.re };
}

/* Zeros in the lanes that have another label. */
INLINE struct cv only(struct cv x, const uint32_t *labels, uint32_t label)
{
	vi keep = (vu)load(labels) == label;

	return (struct cv){ (vf)((vi)x.re & keep), (vf)((vi)x.im & keep) };
}

/* By as many right angles as the top two bits of @half say. */
INLINE struct cv turned(struct cv x, vu half)
{
	vu quarter = half << 1;

	return (struct cv){ flip(blend_by_sign(quarter, x.im, x.re), half ^ quarter),
			    flip(blend_by_sign(quarter, x.re, x.im), half) };
}

/* A real signal is the real part of the complex one. This mask keeps what counts of the other. */
INLINE vi imaginary_mask(bool real)
{
	return (vi){ 0 } - !real;
}

INLINE vf power(struct cv x, vi imaginary)
{
	return cnorm((struct cv){ x.re, (vf)((vi)x.im & imaginary) });
}

/* From I, Q, I, Q. */
INLINE struct cv load_pairs(const void *from)
{
	vf a = load(from), b = load((const vf *)from + 1);

	return (struct cv){ SHUFFLE(a, b, EVERY_OTHER, 0), SHUFFLE(a, b, EVERY_OTHER, 1) };
}

/* As I, Q, I, Q. */
INLINE void store_pairs(char *out, struct cv x)
{
#if W == 8
	/* AVX2 is quick to shuffle within each half of a vector, and to move whole halves. */
	vf low = SHUFFLE(x.re, x.im, UNPACK, 0), high = SHUFFLE(x.re, x.im, UNPACK, 1);

	store(out, SHUFFLE(low, high, LOW_GROUPS, 4));
	store(out + sizeof(vf), SHUFFLE(low, high, HIGH_GROUPS, 4));
#else
	store(out, SHUFFLE(x.re, x.im, ZIP, 0));
	store(out + sizeof(vf), SHUFFLE(x.re, x.im, ZIP, 1));
#endif
}

#endif
