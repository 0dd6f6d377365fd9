// SPDX-License-Identifier: MIT
/* Frames: through channels, with every kind of profile, and with input that is none. */
#include <math.h>
#include <stdio.h>
#include <sys/param.h>

#include "air.h"
#include "kit/frame/link.h"

#define UNUSED __attribute__((unused))
#define SMALL "fft=64 used=52 cp=16 mod=16qam"
#define LARGE "fft=256 used=192 cp=20,16,16 mod=16qam"
#define AT_ONCE (1U << 30)
#define USUAL .snr_db = 35, .offset_tones = 2.3, .clock_ppm = 20, .delay = 1234.5, .echoes = true
#define HARD(snr, sign)                                                                        \
	.snr_db = (snr), .offset_tones = 4 * (sign), .clock_ppm = -50 * (sign), .delay = 77.3, \
	.echoes = true

static const struct trip {
	const char *profile;
	uint64_t frame;
	struct air air;
} trips[] = {
	{ "", 10, { .delay = 0 } },
	{ "fft=8", 12, { .delay = 5, .gain_db = 3 } },
	{ "fft=16 used=8 cp=8", 12, { HARD(25, 0.3) } },
	{ "fft=64 cp=16", 10, { .snr_db = 30, .offset_tones = -3.5, .delay = 9, .echoes = true } },
	{ SMALL, 1, { USUAL } },
	{ SMALL " gain=150", 40, { HARD(33, 1), .gain_db = 150 } },
	{ SMALL " gain=-150", 40, { HARD(33, -1), .gain_db = -150 } },
	{ SMALL " scramble=off", 1000, { HARD(35, -1) } },
	{ SMALL " scramble=7", 40, { USUAL, .dc = 0.1 } },
	{ SMALL " scramble=8", 40, { USUAL, .dc = 3 - 2 * I } },
	{ SMALL " scramble=9", 40, { HARD(35, 0.5), .dc = 0.5 } },
	{ SMALL " scramble=10", 200, { USUAL, .wander = 0.025 } },
	{ SMALL " mod=bpsk", 20, { HARD(16, 1) } },
	{ SMALL " mod=256qam oversample=2", 20, { HARD(46, 1) } },
	{ SMALL " oversample=3 window=3", 20, { HARD(35, -1) } },
	{ SMALL " cfr=target=6", 20, { USUAL } },
	{ SMALL " scheme=ace mod=qpsk", 100, { USUAL } },
	{ LARGE " scheme=ace mod=64qam", 14, { USUAL } },
	{ SMALL " scheme=spr,w=4,p=4 mod=64qam", 20, { HARD(40, 1) } },
	{ SMALL " scheme=dft,shape=0.28 mod=pi2bpsk", 20, { HARD(22, 1) } },
	{ SMALL " scheme=dht", 20, { USUAL } },
	{ SMALL " scheme=tr,set=gradient,r=6", 20, { USUAL } },
	{ "preset=wifi20 mod=64qam scheme=slm,side=4", 30, { HARD(38, 1) } },
	{ LARGE " scheme=lcpts,v=2,side=4 oversample=2", 9, { USUAL } },
	{ "fft=128 used=64 cp=16 scheme=wht", 9, { USUAL } },
	{ "fft=64 used=52 cp=16 scheme=lcpts,v=2,rest=3,side=4",
	  9,
	  { .snr_db = 35, .offset_tones = 2.3, .delay = 50, .echoes = true } },
	{ "fft=128 tones=-48..48:4 cp=16 mod=16qam", 9, { HARD(30, 1) } },
	{ "fft=256 tones=60..107 cp=32 mod=64qam", 30, { HARD(35, -1) } },
	{ "fft=256 tones=-100..-70,40..99 cp=32 mod=16qam", 9, { HARD(35, 1) } },
	{ "fft=77 used=60 cp=15", 9, { USUAL } },
	{ "fft=128 tones=4..50 real cp=16 mod=16qam",
	  9,
	  { .snr_db = 35, .clock_ppm = 50, .delay = 10.5, .echoes = true } },
	{ LARGE " repeat=4 scheme=twostage,side=8", 14, { HARD(25, 1) } },
	{ LARGE " rate=3.84M carrier=3500.007M", 14, { HARD(35, 1) } },
	{ "preset=lte5-ul mod=16qam window=4", 7, { HARD(35, -1) } },
	{ "preset=lte20 mod=256qam", 3, { HARD(45, 1) } },
	{ "fft=8192 used=6816 cp=512 mod=64qam", 2, { HARD(40, -1) } },
};

static double figure(const struct arrival *arrival, const char *name)
{
	return json_number_value(json_object_get(arrival->report, name));
}

static size_t capacity_of(const char *profile, uint64_t frame)
{
	return air_figure(air_link(profile, frame, 0), "bytes_per_frame");
}

static void assert_whole(const struct arrival *arrival, const uint8_t *bytes, size_t size)
{
	check(arrival->size == size && !arrival->states[strspn(arrival->states, "W")],
	      "frames '%s', %zu of %zu bytes, EVM %g%%", arrival->states, arrival->size, size,
	      figure(arrival, "evm_percent"));
	assert_memory_equal(arrival->bytes, bytes, size);
}

static void arrives_whole(void **state)
{
	const struct trip *trip = *state;
	size_t size = capacity_of(trip->profile, trip->frame) * 5 / 2;
	const uint8_t *bytes = unit_random_bytes(size);
	struct signal sent = air_send(trip->profile, trip->frame, bytes, size, AT_ONCE);
	struct arrival arrival = air_receive(trip->profile, trip->frame,
					     air_pass(trip->profile, sent, &trip->air), 3000);

	assert_whole(&arrival, bytes, size);
	if (sent.count > 2000)
		assert_near(figure(&arrival, "offset_tones"), trip->air.offset_tones, 0.02);
}

static void measures_the_channel(void **state UNUSED)
{
	const struct air air = {
		.snr_db = 24, .offset_tones = -1.5, .clock_ppm = 35, .delay = 500, .gain_db = -40
	};
	const uint8_t *bytes = unit_zeros(20000);
	struct arrival arrival = air_receive(
		SMALL, 40, air_pass(SMALL, air_send(SMALL, 40, bytes, 20000, AT_ONCE), &air),
		AT_ONCE);

	assert_whole(&arrival, bytes, 20000);
	assert_near(figure(&arrival, "snr_db"), 24, 0.5);
	assert_near(figure(&arrival, "evm_percent"), 100 * sqrt(52.0 / 64) * pow(10, -24.0 / 20),
		    0.4);
	assert_near(figure(&arrival, "offset_tones"), -1.5, 0.001);
	assert_near(figure(&arrival, "clock_ppm"), 35, 1);
	assert_near(arrival.first_sample, 500, 2);
}

static void pieces_do_not_matter(void **state UNUSED)
{
	const char *profile = SMALL " window=4";
	const uint8_t *bytes = unit_random_bytes(3000);
	struct signal sent = air_send(profile, 5, bytes, 3000, AT_ONCE),
		      again = air_send(profile, 5, bytes, 3000, 9);
	struct signal heard = air_pass(
		profile, sent,
		&(struct air){ .snr_db = 17, .offset_tones = 1.2, .delay = 99, .dc = 0.2 });
	struct arrival whole = air_receive(profile, 5, heard, AT_ONCE),
		       cut = air_receive(profile, 5, heard, 3);

	assert_int_equal(again.count, sent.count);
	assert_memory_equal(again.at, sent.at, sent.count * sizeof(*sent.at));
	check(strchr(whole.states, 'W') && strchr(whole.states, 'D'), "%s", whole.states);
	assert_string_equal(cut.states, whole.states);
	assert_true(json_equal(cut.report, whole.report));
}

static const char *const prompt_profiles[] = { "", SMALL, SMALL " oversample=4 cp=64", LARGE };

static void a_frame_is_given_as_it_ends(void **state)
{
	const char *profile = *(const char *const *)*state;
	struct crest_link *tx = air_link(profile, 1, 0),
			  *rx = air_link(profile, 1, CREST_LINK_RECEIVE);
	size_t size = air_figure(tx, "bytes_per_frame");
	struct crest_link_piece made, found;

	for (uint64_t n = 0; n < 5; n++) {
		const uint8_t *bytes = unit_random_bytes(size);

		assert_int_equal(crest_link_write(tx, bytes, size, NULL), 0);
		assert_int_equal(crest_link_next(tx, &made, NULL, NULL), 1);
		assert_int_equal(crest_link_write(rx, made.data, made.size, NULL), 0);
		assert_int_equal(crest_link_next(rx, &found, NULL, NULL), 1);
		assert_int_equal(found.number, n);
		assert_memory_equal(found.data, bytes, size);
		assert_int_equal(crest_link_next(rx, &found, NULL, NULL), 0);
	}
}

static float peak_of(const float complex *samples, size_t count)
{
	float peak = 0;

	for (size_t i = 0; i < count; i++)
		peak = fmaxf(peak, cabsf(samples[i]));
	return peak;
}

static const char *const level_profiles[] = {
	SMALL,
	"used=52 cp=16 mod=16qam cfr=target=4 oversample=4",
	"fft=64 cp=8 scheme=tpfdm,k=64",
	"preset=lte5-ul mod=pi2bpsk scheme=dft,shape=0.28 oversample=4",
	"fft=64 tones=3..20 real cp=4 scheme=pts,side=6",
};

static void the_payload_peaks_highest(void **state)
{
	const char *profile = *(const char *const *)*state;
	struct crest_link *link = air_link(profile, 3, 0);
	size_t size = 20 * link->layout.capacity, control = link->layout.control_samples;
	struct crest_link_piece made;

	assert_int_equal(crest_link_write(link, unit_zeros(size), size, NULL), 0);
	assert_int_equal(crest_link_finish(link, NULL), 0);
	while (crest_link_next(link, &made, NULL, NULL) > 0) {
		const float complex *samples = made.data;

		assert_true(peak_of(samples, control) <=
			    1.00001f * peak_of(samples + control,
					       made.size / sizeof(*samples) - control));
	}
	assert_int_equal(made.number, 20);
}

static void control_blocks_keep_to_the_tones(void **state UNUSED)
{
	const char *profile = "fft=64 tones=-9..-2,5..20 pilots=30=1 cp=8";
	const struct layout *layout = &air_link(profile, 4, 0)->layout;
	struct signal sent = air_send(profile, 4, unit_zeros(1), 1, 1);

	for (uint32_t n = 0; n < layout->control_blocks; n++) {
		for (int bin = 0; bin < 64; bin++) {
			double complex sum = 0;

			for (int i = 0; i < 64; i++)
				sum += sent.at[layout_body_at(layout, n) + i] *
				       cexp(-2 * M_PI * I * bin * i / 64) / 8;
			assert_int_equal(cabs(sum) > 0.1, !!layout->shape->tone_map[bin]);
			assert_true(cabs(sum) > 0.1 || cabs(sum) < 1e-5);
		}
	}
}

/* Of ten frames, and a last that is empty. */
static const struct loss {
	const char *name;
	double from, to; /* in frames */
	bool silenced; /* rather than cut out */
	const char *states;
	unsigned int missing;
} losses[] = {
	{ "a late start", 0, 2.5, false, "MMMWWWWWWWW", 3 },
	{ "a fade in a payload", 3.5, 3.6, true, "WWWDWWWWWWW", 0 },
	{ "a long fade", 3.5, 5.5, true, "WWWDMMWWWWW", 2 },
	{ "a few lost samples", 3.5, 3.51, false, "WWWDWWWWWWW", 0 },
	{ "most of a payload", 3.4, 4, false, "WWWDWWWWWWW", 0 },
	{ "just one frame's samples, after a header", 3.3625, 4.3625, false, "WWWDMWWWWWW", 1 },
	{ "an early end", 8.5, 20, false, "WWWWWWWWD", 1 },
};

static void frames_keep_their_place(void **state)
{
	const struct loss *loss = *state;
	size_t place = capacity_of(SMALL, 10),
	       frame = air_figure(air_link(SMALL, 10, 0), "samples_per_frame");
	const uint8_t *bytes = unit_random_bytes(10 * place), *zeros = unit_zeros(place);
	struct signal signal = air_send(SMALL, 10, bytes, 10 * place, AT_ONCE);
	size_t from = loss->from * frame,
	       length = MIN((size_t)(loss->to * frame), signal.count) - from;
	struct arrival arrival;

	if (loss->silenced) {
		memset(signal.at + from, 0, length * sizeof(*signal.at));
	} else {
		signal.count -= length;
		memmove(signal.at + from, signal.at + from + length,
			(signal.count - from) * sizeof(*signal.at));
	}
	arrival = air_receive(SMALL, 10, air_pass(SMALL, signal, &(struct air){ USUAL }), 500);
	assert_string_equal(arrival.states, loss->states);
	assert_int_equal(figure(&arrival, "missing"), loss->missing);
	assert_int_equal(arrival.size, place * MIN(strlen(loss->states), 10));
	for (size_t n = 0; n < arrival.size / place; n++)
		assert_memory_equal(arrival.bytes + n * place,
				    loss->states[n] == 'W' ? bytes + n * place : zeros, place);
}

static void transmissions_follow_each_other_over_a_tone(void **state UNUSED)
{
	const uint8_t *bytes = unit_random_bytes(900);
	struct signal both = { unit_zeros(20000 * sizeof(*both.at)), 20000 };
	struct arrival arrival;

	for (size_t n = 0; n < 3; n++) {
		struct signal one = air_send(SMALL, 10, bytes + 300 * n, 300, AT_ONCE);

		for (size_t i = 0; i < one.count; i++)
			both.at[1000 + 6007 * n + i] = one.at[i] * pow(10, n);
	}
	for (size_t i = 0; i < both.count; i++)
		both.at[i] += 0.01 * cexp(0.7 * I * i);
	arrival = air_receive(SMALL, 10, both, 5000);
	assert_whole(&arrival, bytes, 900);
}

static const struct nuisance {
	const char *name;
	double noise, dc, tone, second_tone;
} nuisances[] = {
	{ "silence", 0, 0, 0, 0 },	{ "noise", 1, 0, 0, 0 },
	{ "DC", 0, 0.3, 0, 0 },		{ "DC and noise", 0.01, 1, 0, 0 },
	{ "a tone", 0, 0, 100, 0 },	{ "a tone and noise", 0.3, 0, 1, 0 },
	{ "two tones", 0.01, 0, 1, 1 }, { "huge noise", 1e38, 0, 0, 0 },
	{ "NaN", NAN, 0, 0, 0 },
};

static void is_no_frame(void **state)
{
	const struct nuisance *nuisance = *state;
	struct signal heard = { (float complex *)unit_random_floats(2 * (size_t)30000), 30000 };
	struct arrival arrival;

	for (size_t i = 0; i < heard.count; i++)
		heard.at[i] = nuisance->noise * heard.at[i] + nuisance->dc +
			      nuisance->tone * cexp(0.71 * I * i) +
			      nuisance->second_tone * cexp(-M_PI / 4 * I * i);
	arrival = air_receive(SMALL, 10, heard, 5000);
	assert_int_equal(figure(&arrival, "frames"), 0);
	assert_int_equal(arrival.size, 0);
}

/* Right CRCs, with numbers and lengths that no transmitter of this size would send. */
static void forged_headers_are_bounded(void **state UNUSED)
{
	struct crest_link *rx = air_link(SMALL, 10, CREST_LINK_RECEIVE);
	struct crest_link *links[] = { air_link(SMALL, 10, 0), air_link(SMALL, 200, 0) };
	const uint8_t *bytes = unit_zeros(links[1]->layout.capacity);
	uint64_t number = 0, written = 0, samples = 0;
	struct crest_link_piece piece;

	for (int i = 0; i < 200; i++) {
		struct crest_link *tx = links[i % 10 == 9];

		tx->framer.frames = number += 1U << unit_draw(32);
		assert_int_equal(crest_link_write(tx, bytes, tx->layout.capacity, NULL), 0);
		assert_int_equal(crest_link_next(tx, &piece, NULL, NULL), 1);
		samples += tx->layout.control_samples;
		assert_int_equal(
			crest_link_write(rx, piece.data,
					 tx->layout.control_samples * sizeof(float complex), NULL),
			0);
		while (crest_link_next(rx, &piece, NULL, NULL) > 0)
			written += piece.size;
	}
	assert_true(air_figure(rx, "damaged") > 190);
	assert_true(air_figure(rx, "missing") > 1e9);
	assert_true(written <=
		    (16384 + 2 * samples / layout_samples(&rx->layout, rx->layout.capacity)) *
			    rx->layout.capacity);
	assert_true(rx->deframer.reel.room < 10000);
}

static void the_header_survives_errors(void **state UNUSED)
{
	const struct header sent = { FRAME_VERSION, true, 3, 200, 0xfedcba98, 0xabcdef };
	uint8_t bits[HEADER_CODED_BITS];
	float soft[HEADER_CODED_BITS];
	struct header got;

	header_encode(&sent, bits);
	for (int round = 0; round < 200; round++) {
		for (int i = 0; i < HEADER_CODED_BITS; i++)
			soft[i] = 1 - 2 * bits[i];
		for (int i = 0; i < 4; i++)
			soft[unit_draw(HEADER_CODED_BITS)] *= -1;
		assert_true(header_decode(&got, soft));
		assert_memory_equal(&got, &sent, sizeof(got));
	}
	assert_false(header_decode(&got, unit_random_floats(HEADER_CODED_BITS)));
}

static const struct refusal {
	const char *profile;
	uint64_t frame;
	const char *words;
} refusals[] = {
	{ "scheme=slm", 10, "scheme=slm|side=4" },
	{ "used=7", 10, "7 tones|at least 8" },
	{ "fft=8", 2, "--frame 2|from 3 to" },
	{ "fft=4096", 4097, "--frame 4097|to 4096 blocks" },
};

static void is_refused(void **state)
{
	const struct refusal *refusal = *state;
	struct crest_link_setup setup = { .profile = refusal->profile,
					  .frame = refusal->frame,
					  .flags = CREST_LINK_RECEIVE };
	struct crest_error error;
	struct crest_link *link;

	assert_int_equal(crest_link_new(&link, NULL, &setup, &error), -EINVAL);
	assert_null(link);
	unit_assert_words(error.message, refusal->words);
}

int main(void)
{
	UNIT_ROWS(arrives_whole, trips);
	UNIT_CASE(measures_the_channel);
	UNIT_CASE(pieces_do_not_matter);
	UNIT_ROWS(a_frame_is_given_as_it_ends, prompt_profiles);
	UNIT_ROWS(the_payload_peaks_highest, level_profiles);
	UNIT_CASE(control_blocks_keep_to_the_tones);
	UNIT_ROWS(frames_keep_their_place, losses);
	UNIT_CASE(transmissions_follow_each_other_over_a_tone);
	UNIT_ROWS(is_no_frame, nuisances);
	UNIT_CASE(forged_headers_are_bounded);
	UNIT_CASE(the_header_survives_errors);
	UNIT_ROWS(is_refused, refusals);
	return unit_run();
}
