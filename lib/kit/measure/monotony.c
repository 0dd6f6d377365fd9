// SPDX-License-Identifier: MIT
#include <string.h>
#include <sys/param.h>

#include "kit/profiles.h"
#include "monotony.h"

#define PROBE_BYTES 128
#define FIRST_PROBE 128 /* past the header of a compressed file */
#define PROBE_STRIDE 509 /* a prime, so that it keeps step with no file's records */

/* A random probe has 101 different values, give or take 4. Text and base64 have under 60. */
#define POOR_VALUES 70
#define FLAT_VALUES 4

/* An archive's names and tables are a lesser share. A long run peaks wherever it is. */
#define POOR_SHARE 0.25
#define FLAT_PROBES 2
#define SURE_PROBES 256

static void judge(struct monotony *monotony, const struct source *source, uint64_t least_probes)
{
	bool poor = monotony->probes >= least_probes &&
		    monotony->poor > POOR_SHARE * monotony->probes;

	if (monotony->told || !(poor || monotony->flat >= FLAT_PROBES))
		return;
	monotony->told = true;
	kit_warn("%s is far from random, which makes high peaks; add --scramble 1, here and in rx",
		 source->input.name);
}

static void finish_probe(struct monotony *monotony)
{
	uint8_t values = 0;

	for (size_t i = 0; i < sizeof(monotony->seen); i++)
		values += monotony->seen[i];
	memset(monotony->seen, 0, sizeof(monotony->seen));
	monotony->probes++;
	monotony->poor += values <= POOR_VALUES;
	monotony->flat += values <= FLAT_VALUES;
}

/* The random phases of slm do as well as the scrambler. */
static bool is_stirred(const struct crest_shape *shape)
{
	return strstr(shape->text, " scramble=") ||
	       (scheme_is(shape, "slm") && !strstr(shape->scheme, "hadamard"));
}

void monotony_add(struct monotony *monotony, const struct crest_shape *shape,
		  const struct source *source, const struct crest_piece *piece)
{
	const uint8_t *bytes = (const uint8_t *)piece->input + piece->bit_offset / 8;
	uint64_t first = piece->first_block * shape->bits / 8;
	/* The zeros that pad the last block are not the payload's. */
	uint64_t end = MIN((piece->first_block + piece->blocks) * shape->bits / 8, source->given);

	if (strcmp(shape->input, bits_format.layout) || is_stirred(shape))
		return;
	while (!monotony->told) {
		uint64_t start = FIRST_PROBE + monotony->probes * PROBE_STRIDE;
		uint64_t stop = MIN(start + PROBE_BYTES, end);

		for (uint64_t at = MAX(start, first); at < stop; at++)
			monotony->seen[bytes[at - first]] = 1;
		if (stop < start + PROBE_BYTES)
			return;
		finish_probe(monotony);
		judge(monotony, source, SURE_PROBES);
	}
}

void monotony_finish(struct monotony *monotony, const struct source *source)
{
	judge(monotony, source, 1);
}
