/* SPDX-License-Identifier: MIT */
/*
 * Schemes side by side.
 *
 *   comparison.c  the request, and the order of the steps
 *   question.c    from the question to the schemes, the channel and the amplifier
 *   own_grid.c    the user's own symbols
 *   run.c         the threads, and which blocks each takes
 *   meter.c       what is measured on a block
 *   backoff.c     the back-off that each scheme needs
 *   tally.c       the sums
 *   shards.c      a run in parts
 *   result.c      the report in JSON, from which pick.c works
 */
#ifndef KIT_COMPARISON_H
#define KIT_COMPARISON_H

#include "kit/sim/amplifier.h"
#include "kit/sim/channel.h"
#include "kit/sim/distorter.h"
#include "kit/scope.h"
#include "tally.h"

#define MAX_SCHEMES 63
#define MAX_SHARDS 65536
/* Blocks that always go together, to one thread of one shard: a stretch for the spectrum. */
#define GROUP_BLOCKS 16

enum equaliser { ZERO_FORCING, MMSE };
extern const char *const equaliser_names[];

/* All that decides the counts. A text that was not given is NULL. */
struct question {
	const char *profile;
	const char *schemes[MAX_SCHEMES];
	unsigned int scheme_count;
	uint64_t seed, blocks;
	const char *snr, *ebn0, *channel, *amplifier;
	const char *max_evm, *min_aclr, *spacing; /* the last only with one of the others */
	unsigned int equaliser, reference;
};

/* The least back-off that met the limits, or NAN; and the figures there, or at the last try. */
struct need {
	double backoff_db, output_backoff_db;
	double evm_percent, aclr_db;
	enum { LIMITED_BY_NOTHING, LIMITED_BY_EVM, LIMITED_BY_ACLR } limited_by;
	double missed_db; /* the most that did not meet them, or NAN */
};

struct entry {
	const struct crest_shape *shape; /* with samples on the peak grid */
	char *spec; /* the scheme's, with any +cfr after it */

	struct distorter distorter; /* of a baseline, which starts from plain OFDM */
	struct tally tally;

	/* From the run's first blocks, which every shard measures for itself. */
	double power; /* into the amplifier */
	double complex gain; /* the part of the amplifier's output that follows its input */
	double tone_power; /* Es */
	struct need need;
	double backoff_db; /* at which it is sent, if there are limits */
};

struct comparison {
	struct question question;
	struct crest_engine *engine; /* it owns the shapes */
	const struct crest_shape *grid;
	char engine_name[64];
	/* The user's own symbols, in place of random bits; or NULL. */
	float complex *symbols;
	bool names_mod; /* the profile says what they are */

	/* The question's schemes; then plain OFDM, unless it is one of them. */
	struct entry entries[MAX_SCHEMES + 1];
	unsigned int entry_count;
	const struct entry *baseline;

	double snrs[MAX_SNRS]; /* in dB, as asked: Es/N0 or Eb/N0 */
	unsigned int snr_count;
	struct channel channel;
	struct amplifier amplifier;
	double max_evm_percent, min_aclr_db; /* or NAN */
	double spacing; /* of adjacent channels, in tones; 0 for the usual one */

	uint32_t shard_count; /* 0 for a whole run */
	bool shards[MAX_SHARDS]; /* those that the tallies hold */
	json_t *source; /* owns the question's texts after a merge */
};

/* own_grid.c: once the grid is planned, read its symbols and count their blocks. */
int compare_read_grid(struct comparison *comparison, const struct crest_comparing *asked);

/* theory.c: the object "theory" of the result. */
json_t *compare_theory(const struct comparison *comparison);

/* question.c; @asked is NULL in a merge. */
int compare_plan(struct comparison *comparison, const struct crest_comparing *asked);
void compare_free(struct comparison *comparison);
int compare_set_spacing(struct comparison *comparison, const char *text);
/* The lowest and highest tone in use. */
void compare_band(const struct crest_shape *shape, int *low, int *high);
/* Es/N0 at the @index-th point, and how far Eb/N0 lies over that. */
double compare_snr_db(const struct comparison *comparison, const struct entry *entry,
		      unsigned int index);
double compare_bit_db(const struct entry *entry);

/* backoff.c */
static inline bool backoff_is_asked(const struct question *question)
{
	return question->max_evm || question->min_aclr;
}

int backoff_plan(struct comparison *comparison);
/* Set each entry's back-off: to the first try; from its tally to the next, if any; to the run's. */
int backoff_start(struct comparison *comparison);
bool backoff_step(struct comparison *comparison);
void backoff_settle(struct comparison *comparison);
json_t *backoff_json(const struct need *need);
bool backoff_read_json(struct need *need, const json_t *object);
/* The object "backoff" of the result. */
json_t *backoff_ranking_json(const struct comparison *comparison);

/* run.c */
int compare_run(struct comparison *comparison, const struct crest_comparing *asked,
		uint64_t first_block, uint64_t end_block);

/* shards.c; shards count from 0 here, and from 1 for users */
int shard_parse(struct comparison *comparison, const char *text, uint32_t *shard);
/* The first block of a shard; that of one past the last is the run's end. */
uint64_t shard_start(const struct comparison *comparison, uint32_t shard);
uint32_t shards_missing(const struct comparison *comparison);
json_t *shards_json(const struct comparison *comparison);
int shards_merge(struct comparison *comparison, const char *const *paths);

/* result.c */
json_t *compare_result(const struct comparison *comparison);
/* The blocks that every scheme has been through. */
uint64_t compare_blocks(const struct comparison *comparison);
/* The signal's band, and the distance to the next channel, in shares of the rate. */
struct band compare_channel(const struct comparison *comparison, const struct entry *entry,
			    double *spacing);
/* After the amplifier, from the tally. */
double compare_evm_percent(const struct entry *entry);
double compare_aclr_db(const struct comparison *comparison, const struct entry *entry);

/* pick.c: the object "best". @level is a key of "papr_db". */
json_t *compare_pick(const json_t *result, double max_papr_db, const char *level);

#endif /* KIT_COMPARISON_H */
