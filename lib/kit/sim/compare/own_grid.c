// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "comparison.h"
#include "kit/formats/format.h"

#define MAX_SYMBOLS (1U << 26)
#define READ_SIZE (1U << 20) /* bytes */

/* Up to @wanted bytes. */
static int read_symbols(struct comparison *comparison, struct source *source, uint64_t wanted)
{
	size_t got = 1;
	int ret = 0;

	/* Only the pages that are filled take memory, and the rest are the zeros that pad. */
	comparison->symbols =
		calloc(MAX_SYMBOLS + 1 + comparison->grid->symbols, sizeof(*comparison->symbols));
	if (!comparison->symbols)
		return kit_fail_memory();
	wanted = MIN(wanted, (MAX_SYMBOLS + 1) * COMPLEX_SIZE);
	while (!ret && got && source->given < wanted)
		ret = source_read(source, (char *)comparison->symbols + source->given,
				  MIN(READ_SIZE, wanted - source->given), &got);
	if (!ret && source->given > MAX_SYMBOLS * COMPLEX_SIZE)
		return kit_refuse("%s has more than %u symbols; take a part with --blocks",
				  source->input.name, MAX_SYMBOLS);
	return ret;
}

static int count_blocks(struct comparison *comparison, const struct source *source, bool pad)
{
	uint64_t count = source->given / COMPLEX_SIZE, symbols = comparison->grid->symbols;

	comparison->question.blocks = howmany(count, symbols);
	if (!count)
		return kit_fail("%s is empty: there is nothing to send", source->input.name);
	if (count % symbols && !pad)
		return kit_fail("%s ends inside block %" PRIu64 ", after %" PRIu64
				" of its %" PRIu64
				" symbols; add --pad to fill it with zeros, or check the profile",
				source->input.name, count / symbols, count % symbols, symbols);
	return 0;
}

int compare_read_grid(struct comparison *comparison, const struct crest_comparing *asked)
{
	struct grid grid = { .symbols = comparison->grid->symbols };
	struct source source = { 0 };
	const struct format *format;
	int ret = file_check(&asked->input, "--in-format", &cf32_format, &format, &grid.layout);

	if (!ret && format_is_bits(format))
		return kit_refuse(
			"--in-format bits: compare makes its own bits; give symbols, or leave --input out");
	if (asked->snr || asked->ebn0)
		return kit_refuse("--input has no bits whose errors could be counted; leave out %s",
				  asked->snr ? "--snr" : "--ebn0");
	if (asked->shard)
		return kit_refuse("--input cannot be run in shards; leave out --shard");
	ret = ret ?: source_open(&source, &asked->input, format, &grid);
	ret = ret   ?:
		      read_symbols(comparison, &source,
				   asked->blocks ? asked->blocks * grid.symbols * COMPLEX_SIZE :
						   UINT64_MAX);
	ret = ret ?: count_blocks(comparison, &source, asked->flags & CREST_SEND_PAD);
	source_close(&source);
	return ret;
}
