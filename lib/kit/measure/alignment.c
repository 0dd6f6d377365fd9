// SPDX-License-Identifier: MIT
/*
 * If two recordings overlap, the start of one lies in the other. Each guess at where is refined on
 * that stretch alone, and the best is then held against the whole.
 */
#include <math.h>
#include <sys/param.h>

#include "alignment.h"
#include "kit/scope.h"
#include "lag.h"

#define LEAST_SAMPLES 64
#define REFITS 2
/* Shares of error, as residue_share() gives them. */
#define UNRELATED 1.0
#define CONVINCING 1e-3
#define CLEARLY_LESS 0.9
#define ROUNDING 1e-8
/* Chance explains so much of n independent values once in about e^(n ln(1 + 1 / share)) tries. */
#define LEAST_EVIDENCE 16

struct guess {
	struct fit fit;
	double error;
};

/* Infinite for a fit that may be chance. */
static double whole_share(const struct residue *residue)
{
	const struct carriers *bands = residue->bands;
	double share = residue_share(residue, bands->at, bands->count), values = 0;

	for (unsigned int i = 0; i < bands->count; i++)
		values += residue->samples * bands->at[i].width;
	if (residue->samples < LEAST_SAMPLES / 2 ||
	    values * log1p(1 / (share + ROUNDING)) < LEAST_EVIDENCE)
		return INFINITY;
	return share;
}

/* An earlier guess stays unless this one is clearly better. */
static int try_delay(struct residue *residue, int64_t delay, int64_t first, int64_t end,
		     struct guess *best)
{
	int ret;

	residue->fit = (struct fit){ .delay = delay };
	ret = residue_measure(residue, first, end) ?: residue_search(residue);
	for (int i = 0; !ret && i < REFITS; i++) {
		ret = residue_measure(residue, first, end);
		residue_refit(residue);
	}
	if (!ret && whole_share(residue) < CLEARLY_LESS * best->error - ROUNDING)
		*best = (struct guess){ residue->fit, whole_share(residue) };
	return ret;
}

static int try_lag(struct residue *residue, const struct lags *lags, int64_t lag, bool of_input,
		   struct guess *best)
{
	int64_t shift = of_input ? lag : 0;

	return try_delay(residue, of_input ? -lag : lag, lags->first + shift, lags->end + shift,
			 best);
}

static int try_start(struct residue *residue, bool of_input, struct guess *best)
{
	struct lags lags;
	int ret = of_input ? lags_find(&lags, residue->input, residue->reference) :
			     lags_find(&lags, residue->reference, residue->input);

	ret = ret ?: try_lag(residue, &lags, lags.nearest, of_input, best);
	if (!ret && lags.best != lags.nearest)
		ret = try_lag(residue, &lags, lags.best, of_input, best);
	return ret;
}

static int check_tape(const struct tape *tape)
{
	const char *name = tape->source->input.name;

	if (tape_length(tape) < LEAST_SAMPLES)
		return kit_fail("%s has %d sample%s: --reference needs %d or more", name,
				(int)tape_length(tape), plural(tape_length(tape)), LEAST_SAMPLES);
	if (!tape->survey->peak_power)
		return kit_fail("%s is silent: --reference needs a signal in both files", name);
	return 0;
}

int align(struct residue *residue)
{
	const char *input = residue->input->source->input.name;
	const char *reference = residue->reference->source->input.name;
	struct guess best = { .error = INFINITY };
	int ret = check_tape(residue->input) ?: check_tape(residue->reference);
	int64_t length = tape_length(residue->reference);

	ret = ret ?: try_start(residue, false, &best);
	if (!ret && best.error > CONVINCING)
		ret = try_start(residue, true, &best);
	if (ret)
		return ret;
	if (best.error > UNRELATED)
		return kit_fail(
			"%s does not hold the signal of %s, at any delay: check that the two have "
			"one rate and one centre frequency, that I and Q are not swapped, and --bands",
			input, reference);
	residue->fit = best.fit;
	kit_stage("samples to compare", MIN(length, tape_length(residue->input)));
	ret = residue_measure(residue, 0, length);
	residue_refit(residue);
	if (!ret && whole_share(residue) > UNRELATED)
		return kit_fail(
			"%s starts as %s does, and then parts from it: record with a shared "
			"clock and no lost samples, or cut the files short",
			input, reference);
	return ret;
}
