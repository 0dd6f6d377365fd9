/* SPDX-License-Identifier: MIT */
/* The passes of a transform down a column of vectors. No value leaves its lane. */
#ifndef CREST_DATAPATH_COLUMN_H
#define CREST_DATAPATH_COLUMN_H

#include "butterfly.h"

/* Each level has its own. */
#define gather KERNEL(gather)
#define join KERNEL(join)
#define join_and_measure KERNEL(join_and_measure)

/* A column's input: vectors that stand @stride floats apart, and so do those of a filter's words. */
struct feed {
	struct dp_vec values;
	size_t stride;
	struct dp_filter filter;
};

/* The vector that lies @at floats into the feed, whose filter is of this @kind. */
INLINE struct cv feed_at(const struct feed *in, size_t at, const enum dp_filter_kind kind)
{
	struct cv x = held(cload(in->values, at));

	if (kind == DP_SELECT)
		return only(x, in->filter.words + at, in->filter.key);
	return kind == DP_TURN ? turned(x, (vu)load(in->filter.words + at) << in->filter.key) : x;
}

/* The strip of a matrix's columns that starts at @first. */
INLINE struct feed feed_strip(struct dp_vec in, size_t first, size_t width,
			      const struct dp_filter *filter)
{
	struct feed feed = { .values = { in.re + first, in.im + first }, .stride = width };

	if (filter)
		feed.filter =
			(struct dp_filter){ filter->kind, filter->key, filter->words + first };
	return feed;
}

/* The first pass, which also sorts the rows. */
void gather(const struct dp_column *column, struct cv *out, const struct feed *in);
/* A later one. */
void join(const struct dp_pass *pass, struct cv *data, size_t rows);
/*
 * The last, unless that was the first; returns the highest power. The result goes to @pairs, as
 * output samples, if that is not NULL; else to @data, but only with @keep.
 */
float join_and_measure(const struct dp_column *column, struct cv *data, bool real, bool keep,
		       void *pairs);

/* Does that read each row only once, just before it writes the row's pairs? */
INLINE bool ends_in_one_sweep(const struct dp_column *column, bool real)
{
	return column->passes > 1 && !real && !column->pass[column->passes - 1].roots;
}

/* The passes before @end. */
INLINE void run_passes(const struct dp_column *column, struct cv *out, const struct feed *in,
		       uint32_t end)
{
	gather(column, out, in);
	for (uint32_t i = 1; i < end; i++)
		join(&column->pass[i], out, column->rows);
}

INLINE void run_column(const struct dp_column *column, struct cv *out, const struct feed *in)
{
	run_passes(column, out, in, column->passes);
}

INLINE struct feed feed_rows(const struct cv *rows)
{
	return (struct feed){ .values = { (float *)rows, (float *)rows + W }, .stride = 2 * W };
}

#endif
