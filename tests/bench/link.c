// SPDX-License-Identifier: MIT
/*
 * Crest's frames beside liquid-dsp's ofdmflexframe: 64 tones, a prefix of 16, 16-QAM, no coding.
 *
 *   link send crest|liquid FRAMES OUT.cf32	prints the share of preamble and header
 *   link receive ROUNDS CREST.cf32 LIQUID.cf32
 *
 * The receivers run in turn, from memory. Each prints a line: its whole frames, and its samples for
 * a CPU second in its best round.
 */
#include <complex.h>
#include <err.h>
#include <jansson.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <time.h>

#include "crestkit.h"

enum { FFT = 64, PREFIX = 16, TAPER = 0, BYTES = 1000, CRC_BITS = 32, TONE_BITS = 4, PIECE = 4096 };

static struct crest_link_setup setup = {
	.profile = "fft=64 used=52 pilots=-21=1,-7=1,7=1,21=-1 polarity=1,1,-1 cp=16 mod=16qam",
	.frame = 42,
};
static struct crest_error error;

struct receiver {
	long (*run)(const struct receiver *receiver, clock_t *time);
	float complex *samples;
	size_t count;
	long whole;
	double rate;
};

static int checked(int result)
{
	if (result < 0)
		errx(1, "%s", error.message);
	return result;
}

static void fill(unsigned char *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		bytes[i] = random();
}

static double reported(const struct crest_link *link, const char *field)
{
	double value;
	json_t *report;
	char *text;

	checked(crest_link_report(link, &text, &error));
	report = json_loads(text, 0, NULL);
	if (json_unpack(report, "{s:F}", field, &value))
		errx(1, "the link's report has no %s", field);
	json_decref(report);
	free(text);
	return value;
}

static double send_crest(long frames, FILE *out)
{
	struct crest_link_piece piece;
	struct crest_engine *engine;
	struct crest_link *link;
	unsigned char bytes[BYTES];
	double share;

	checked(crest_open(&engine, "soft", &error));
	checked(crest_link_new(&link, engine, &setup, &error));
	while (frames) {
		fill(bytes, BYTES);
		checked(crest_link_write(link, bytes, BYTES, &error));
		for (; frames && checked(crest_link_next(link, &piece, NULL, &error)); frames--)
			fwrite(piece.data, 1, piece.size, out);
	}
	share = reported(link, "overhead_percent") / 100;
	crest_link_free(link);
	crest_close(engine);
	return share;
}

static double send_liquid(long frames, FILE *out)
{
	ofdmflexframegenprops_s props = { LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
					  LIQUID_MODEM_QAM16 };
	ofdmflexframegen generator = ofdmflexframegen_create(FFT, PREFIX, TAPER, NULL, &props);
	unsigned int nulls, pilots, tones, blocks = 0;
	unsigned char bytes[BYTES], kinds[FFT];
	float complex block[FFT + PREFIX];

	while (frames--) {
		fill(bytes, BYTES);
		ofdmflexframegen_assemble(generator, NULL, bytes, BYTES);
		blocks = ofdmflexframegen_getframelen(generator);
		for (int last = 0; !last;) {
			last = ofdmflexframegen_write(generator, block, FFT + PREFIX);
			fwrite(block, sizeof(block), 1, out);
		}
	}
	ofdmflexframegen_destroy(generator);
	ofdmframe_init_default_sctype(FFT, kinds);
	ofdmframe_validate_sctype(kinds, FFT, &nulls, &pilots, &tones);
	return 1 - ceil((8.0 * BYTES + CRC_BITS) / (TONE_BITS * tones)) / blocks;
}

static long whole_frames(struct crest_link *link)
{
	struct crest_link_piece piece;
	long whole = 0;

	while (checked(crest_link_next(link, &piece, NULL, &error)))
		whole += piece.state == CREST_LINK_WHOLE;
	return whole;
}

static long receive_crest(const struct receiver *receiver, clock_t *time)
{
	struct crest_link *link;
	long whole = 0;

	setup.flags = CREST_LINK_RECEIVE;
	checked(crest_link_new(&link, NULL, &setup, &error));
	*time = clock();
	for (size_t at = 0; at < receiver->count; at += PIECE) {
		size_t size = MIN(receiver->count - at, PIECE) * sizeof(float complex);

		checked(crest_link_write(link, receiver->samples + at, size, &error));
		whole += whole_frames(link);
	}
	checked(crest_link_finish(link, &error));
	whole += whole_frames(link);
	*time = clock() - *time;
	crest_link_free(link);
	return whole;
}

static long receive_liquid(const struct receiver *receiver, clock_t *time)
{
	ofdmflexframesync sync = ofdmflexframesync_create(FFT, PREFIX, TAPER, NULL, NULL, NULL);
	long whole;

	*time = clock();
	for (size_t at = 0; at < receiver->count; at += PIECE)
		ofdmflexframesync_execute(sync, receiver->samples + at,
					  MIN(receiver->count - at, PIECE));
	*time = clock() - *time;
	whole = ofdmflexframesync_get_framedatastats(sync).num_payloads_valid;
	ofdmflexframesync_destroy(sync);
	return whole;
}

static void load(struct receiver *receiver, const char *path)
{
	FILE *file = fopen(path, "rb");
	struct stat status;

	if (!file || fstat(fileno(file), &status))
		err(1, "%s", path);
	receiver->count = status.st_size / sizeof(float complex);
	receiver->samples = malloc(status.st_size);
	if (!receiver->samples || fread(receiver->samples, status.st_size, 1, file) != 1)
		errx(1, "%s: cannot read its samples", path);
	fclose(file);
}

static void race(long rounds, char **paths)
{
	struct receiver receivers[] = { { .run = receive_crest }, { .run = receive_liquid } };

	for (int i = 0; i < 2; i++)
		load(&receivers[i], paths[i]);
	for (long turn = 0; turn < 2 * rounds; turn++) {
		struct receiver *receiver = &receivers[turn % 2];
		clock_t time;

		receiver->whole = receiver->run(receiver, &time);
		receiver->rate = fmax(receiver->rate,
				      (double)receiver->count * CLOCKS_PER_SEC / (double)time);
	}
	for (int i = 0; i < 2; i++) {
		printf("%ld %g\n", receivers[i].whole, receivers[i].rate);
		free(receivers[i].samples);
	}
}

static long positive(const char *text)
{
	long value = strtol(text, NULL, 10);

	if (value < 1)
		errx(2, "'%s' is not a count of 1 or more", text);
	return value;
}

static void send_to(const char *path, double (*sender)(long frames, FILE *out), long frames)
{
	FILE *out = fopen(path, "wb");

	if (!out)
		err(1, "%s", path);
	printf("%g\n", sender(frames, out));
	if (ferror(out) || fclose(out))
		err(1, "%s", path);
}

int main(int argc, char **argv)
{
	if (argc == 5 && !strcmp(argv[1], "receive"))
		race(positive(argv[2]), argv + 3);
	else if (argc == 5 && !strcmp(argv[1], "send") && !strcmp(argv[2], "crest"))
		send_to(argv[4], send_crest, positive(argv[3]));
	else if (argc == 5 && !strcmp(argv[1], "send") && !strcmp(argv[2], "liquid"))
		send_to(argv[4], send_liquid, positive(argv[3]));
	else
		errx(2,
		     "usage: link send crest|liquid FRAMES OUT | link receive ROUNDS CREST LIQUID");
	return 0;
}
