// SPDX-License-Identifier: MIT
/* Valid profiles, drawn from a seed. */
#include <stdio.h>
#include <sys/param.h>

#include "rig.h"

#define MAX_TEXTS 16384
#define TEXT_SIZE 320

#define PICK(seed, ...)                                           \
	({                                                        \
		static const char *const all[] = { __VA_ARGS__ }; \
		all[unit_draw_from(seed, UNIT_COUNT(all))];       \
	})

enum need {
	FFT_POWER_OF_TWO = 1 << 0,
	DATA_POWER_OF_TWO = 1 << 1,
	SMALL_FFT = 1 << 2, /* for the reference's sake */
	NOT_REAL = 1 << 3,
	NO_REPEAT = 1 << 4,
	NOT_BPSK = 1 << 5,
	DIVISOR = 1 << 6, /* k */
	REST = 1 << 7,
	SEED = 1 << 8,
};

#define LCPTS (FFT_POWER_OF_TWO | NOT_REAL | REST)

static const struct family {
	const char *spec;
	unsigned int needs;
	uint32_t side; /* the fewest that serve */
	uint32_t reserved;
} families[] = {
	{ "ofdm", 0, 0, 0 },
	{ "tpfdm", DIVISOR, 0, 0 },
	{ "tpfdm,twiddle=0", DIVISOR, 0, 0 },
	{ "dft", 0, 0, 0 },
	{ "dft,shape=0.3", 0, 0, 0 },
	{ "dht", 0, 0, 0 },
	{ "wht", DATA_POWER_OF_TWO, 0, 0 },
	{ "slm,u=5", SEED, 2, 0 },
	{ "slm,w=2", SEED, 2, 0 },
	{ "slm,u=12,set=hadamard", 0, 2, 0 },
	{ "twostage,u=7", SEED, 2, 0 },
	{ "twostage,w=2", SEED, 2, 0 },
	{ "pts,v=3", SEED, 2, 0 },
	{ "pts,v=5,w=2,partition=adjacent", 0, 2, 0 },
	{ "pts,v=6,u=9", SEED, 2, 0 },
	{ "pts,v=2,partition=interleaved", 0, 1, 0 },
	{ "pts,partition=mseq", FFT_POWER_OF_TWO, 3, 0 },
	{ "pts,partition=comb", FFT_POWER_OF_TWO | REST, 3, 0 },
	{ "pts,u=11,partition=comb", FFT_POWER_OF_TWO | REST | SEED, 2, 0 },
	{ "lcpts", LCPTS | SMALL_FFT, 6, 0 },
	{ "lcpts,v=2", LCPTS, 2, 0 },
	{ "lcpts,v=8,w=2", LCPTS | SMALL_FFT, 7, 0 },
	{ "lcpts,u=13", LCPTS | SEED, 4, 0 },
	{ "spr,p=5", NO_REPEAT, 0, 0 },
	{ "spr,p=3,w=4", NO_REPEAT | NOT_BPSK, 0, 0 },
	{ "spr,p=7,search=greedy", NO_REPEAT, 0, 0 },
	{ "spr,p=6,w=4,search=greedy", NO_REPEAT | NOT_BPSK, 0, 0 },
	{ "ti", SMALL_FFT | NOT_BPSK, 0, 0 },
	{ "ti,a=1.3", SMALL_FFT | NOT_BPSK, 0, 0 },
	{ "tr,r=8", SEED, 0, 8 },
	{ "tr,r=4,set=hadamard,amp=1.5", SEED, 0, 4 },
};

/* A power of two if it must be, and else half of the time. */
static uint32_t random_size(uint64_t *seed, bool power_of_two, uint32_t least, uint32_t most)
{
	uint32_t factors = power_of_two || unit_draw_from(seed, 2) ? 1 : 3, size = 1;

	while (size < least || (size * 5 <= most && unit_draw_from(seed, 4)))
		size *= "\2\3\5"[unit_draw_from(seed, factors)];
	return size;
}

/* Print @count tones, and perhaps a pilot on one more. The grid has room for that. */
static void print_tones(FILE *out, uint64_t *seed, uint32_t fft, bool real, uint32_t count)
{
	uint32_t room = real ? fft / 2 - 1 : fft, pilots = unit_draw_from(seed, 2), stride, span;
	int32_t first;

	count += pilots;
	stride = 1 + unit_draw_from(seed, room / count);
	span = (count - 1) * stride;
	first = (real ? 1 : -(int32_t)(fft / 2)) + (int32_t)unit_draw_from(seed, room - span);
	fprintf(out, " tones=%d..%d:%u", first, first + (int32_t)span, stride);
	if (pilots)
		fprintf(out, " pilots=%d=1-j polarity=1,-1,-1",
			first + (int32_t)(stride * unit_draw_from(seed, count)));
}

static void print_scheme_and_grid(FILE *out, uint64_t *seed, const struct family *family,
				  uint32_t fft)
{
	unsigned int needs = family->needs;
	bool real = !(needs & NOT_REAL) && fft >= 48 && !unit_draw_from(seed, 4);
	uint32_t side = 0, repeat = 1, k = 1 + unit_draw_from(seed, 12), room, data;

	if (family->side && unit_draw_from(seed, 2))
		side = family->side + unit_draw_from(seed, 3);
	room = (real ? fft / 2 - 1 : fft) - 1 - side - family->reserved;
	data = 8 + unit_draw_from(seed, room - 7);
	if (needs & DATA_POWER_OF_TWO)
		data = 1U << (31 - __builtin_clz(data));
	if (!(needs & NO_REPEAT) && unit_draw_from(seed, 2))
		repeat = 2 + unit_draw_from(seed, 4);
	while (data % repeat)
		repeat--;
	while (data % k)
		k--;

	fprintf(out, "scheme=%s", family->spec);
	if (needs & DIVISOR)
		fprintf(out, ",k=%u", k);
	if (needs & REST)
		fprintf(out, ",rest=%u", 2 + unit_draw_from(seed, __builtin_ctz(fft) - 1));
	if (needs & SEED)
		fprintf(out, ",seed=%u", unit_draw_from(seed, 100));
	if (side)
		fprintf(out, ",side=%u", side);
	fprintf(out, " fft=%u repeat=%u%s", fft, repeat,
		real ? " real" : PICK(seed, "", "", " half-shift"));
	print_tones(out, seed, fft, real, data + side + family->reserved);
}

/* Seeds in a row go through the families. */
static void random_text(char *text, uint64_t seed)
{
	const struct family *family = &families[seed % UNIT_COUNT(families)];
	unsigned int needs = family->needs;
	uint32_t fft =
		random_size(&seed, needs & FFT_POWER_OF_TWO, 24, needs & SMALL_FFT ? 160 : 640);
	uint32_t prefix = unit_draw_from(&seed, fft);
	unsigned int bits = 2 * unit_draw_from(&seed, 6) ?: needs & NOT_BPSK ? 2 : 1;
	FILE *out = fmemopen(text, TEXT_SIZE, "w");

	check(out, "out of memory");
	print_scheme_and_grid(out, &seed, family, fft);
	fprintf(out, " cp=%u,%u window=%u", prefix + 1, prefix, unit_draw_from(&seed, prefix + 1));
	fprintf(out, " mod=%s mapping=%s", dp_modulation_name(bits), PICK(&seed, "3gpp", "wifi"));
	fprintf(out, " oversample=%s", PICK(&seed, "1", "2", "3", "4", "5", "8"));
	fprintf(out, "%s", PICK(&seed, "", "", " peak-oversample=1", " peak-oversample=3"));
	fprintf(out, "%s", PICK(&seed, "", " gain=4.5", " output=ci16 gain=-24"));
	fprintf(out, "%s", PICK(&seed, "", "", " scramble=0x12345678", " scramble=2147483646"));
	fclose(out);
}

void rig_add_random(CMUnitTestFunction test, const char *name, unsigned int count)
{
	static char texts[MAX_TEXTS][TEXT_SIZE];
	static unsigned int seed;
	const char *wanted = getenv("SEEDS");

	if (wanted)
		count = strtoul(wanted, NULL, 10);
	for (; count; count--, seed++) {
		check(seed < MAX_TEXTS, "SEEDS is too large");
		random_text(texts[seed], seed);
		rig_add(test, name, texts[seed]);
	}
}
