/* SPDX-License-Identifier: MIT */
/* Inverse transforms of up to sixteen points, in registers. */
#ifndef CREST_DATAPATH_BUTTERFLY_H
#define CREST_DATAPATH_BUTTERFLY_H

#include "simd.h"

#define MAX_RADIX 8

/* a + c b */
INLINE struct cv add_scaled(struct cv a, float c, struct cv b)
{
	return (struct cv){ a.re + c * b.re, a.im + c * b.im };
}

/* a + j c b */
INLINE struct cv add_turned(struct cv a, float c, struct cv b)
{
	return (struct cv){ a.re - c * b.im, a.im + c * b.re };
}

INLINE void butterfly2(struct cv *x)
{
	struct cv a = x[0];

	x[0] = cadd(a, x[1]);
	x[1] = csub(a, x[1]);
}

INLINE void butterfly3(struct cv *x)
{
	const float sine = 0.86602540378443865f;
	struct cv sum = cadd(x[1], x[2]), difference = csub(x[1], x[2]);
	struct cv middle = add_scaled(x[0], -0.5f, sum);

	x[0] = cadd(x[0], sum);
	x[1] = add_turned(middle, sine, difference);
	x[2] = add_turned(middle, -sine, difference);
}

INLINE void butterfly4(struct cv *x)
{
	struct cv a = cadd(x[0], x[2]), b = csub(x[0], x[2]);
	struct cv c = cadd(x[1], x[3]), d = csub(x[1], x[3]);

	x[0] = cadd(a, c);
	x[1] = (struct cv){ b.re - d.im, b.im + d.re };
	x[2] = csub(a, c);
	x[3] = (struct cv){ b.re + d.im, b.im - d.re };
}

INLINE void butterfly5(struct cv *x)
{
	const float cos1 = 0.30901699437494742f, cos2 = -0.80901699437494742f;
	const float sin1 = 0.95105651629515357f, ratio = 0.61803398874989485f; /* sin2 / sin1 */
	struct cv a = cadd(x[1], x[4]), b = cadd(x[2], x[3]);
	struct cv c = csub(x[1], x[4]), d = csub(x[2], x[3]);
	struct cv even1 = add_scaled(add_scaled(x[0], cos1, a), cos2, b);
	struct cv even2 = add_scaled(add_scaled(x[0], cos2, a), cos1, b);
	struct cv odd1 = add_scaled(c, ratio, d), odd2 = add_scaled(d, -ratio, c);

	x[0] = cadd(x[0], cadd(a, b));
	x[1] = add_turned(even1, sin1, odd1);
	x[2] = add_turned(even2, -sin1, odd2);
	x[3] = add_turned(even2, sin1, odd2);
	x[4] = add_turned(even1, -sin1, odd1);
}

INLINE void butterfly8(struct cv *x)
{
	const float half_root = 0.70710678118654752f;
	struct cv even[4] = { x[0], x[2], x[4], x[6] }, odd[4] = { x[1], x[3], x[5], x[7] };
	struct cv one, three;

	butterfly4(even);
	butterfly4(odd);
	/* Times 1 + j; the scale goes into the multiply-adds. */
	one = (struct cv){ odd[1].re - odd[1].im, odd[1].re + odd[1].im };
	three = (struct cv){ odd[3].re - odd[3].im, odd[3].re + odd[3].im };
	x[0] = cadd(even[0], odd[0]);
	x[4] = csub(even[0], odd[0]);
	x[1] = add_scaled(even[1], half_root, one);
	x[5] = add_scaled(even[1], -half_root, one);
	x[2] = (struct cv){ even[2].re - odd[2].im, even[2].im + odd[2].re };
	x[6] = (struct cv){ even[2].re + odd[2].im, even[2].im - odd[2].re };
	x[3] = add_turned(even[3], half_root, three);
	x[7] = add_turned(even[3], -half_root, three);
}

/* As four by four. It is too long for a pass of a column. */
INLINE void butterfly16(struct cv *x)
{
	const float half_root = 0.70710678118654752f;
	const float cosine = 0.92387953251128676f, sine = 0.38268343236508977f;
	const struct dp_complex roots[] = {
		[1] = { cosine, sine },	  [2] = { half_root, half_root },
		[3] = { sine, cosine },	  [6] = { -half_root, half_root },
		[9] = { -cosine, -sine },
	};
	struct cv y[4][4];

	UNROLL
	for (int a = 0; a < 4; a++) {
		struct cv z[4] = { x[a], x[a + 4], x[a + 8], x[a + 12] };

		butterfly4(z);
		UNROLL
		for (int b = 0; b < 4; b++) {
			if (a * b == 4)
				y[b][a] = (struct cv){ -z[b].im, z[b].re };
			else
				y[b][a] = a && b ? cmul(z[b], csplat(roots[a * b])) : z[b];
		}
	}
	UNROLL
	for (int b = 0; b < 4; b++) {
		butterfly4(y[b]);
		UNROLL
		for (int a = 0; a < 4; a++)
			x[4 * a + b] = y[b][a];
	}
}

INLINE void butterfly(struct cv *x, const int radix)
{
	if (radix == 2)
		butterfly2(x);
	else if (radix == 3)
		butterfly3(x);
	else if (radix == 4)
		butterfly4(x);
	else if (radix == 5)
		butterfly5(x);
	else if (radix == 8)
		butterfly8(x);
	else if (radix == 16)
		butterfly16(x);
}

/* Call fn(arguments, radix) with the radix as a constant, so that each gets a loop of its own. */
#define WITH_RADIX(radix, fn, ...)          \
	do {                                \
		if ((radix) == 8)           \
			fn(__VA_ARGS__, 8); \
		else if ((radix) == 4)      \
			fn(__VA_ARGS__, 4); \
		else if ((radix) == 2)      \
			fn(__VA_ARGS__, 2); \
		else if ((radix) == 3)      \
			fn(__VA_ARGS__, 3); \
		else if ((radix) == 5)      \
			fn(__VA_ARGS__, 5); \
		else                        \
			fn(__VA_ARGS__, 1); \
	} while (0)

#endif
