/* SPDX-License-Identifier: MIT */
/* Which way round a two-dimensional array or table is. */
#ifndef KIT_LAYOUT_H
#define KIT_LAYOUT_H

#include "format.h"

/* Whether --layout says that each row is a block, and rows of @columns values fit. */
bool grid_rows_are_blocks(const struct source *source, uint64_t columns);
/* @by_columns tells whether each column is a block. Refuses a shape that fits both or neither. */
int grid_orient(struct source *source, uint64_t rows, uint64_t columns, bool *by_columns);

#endif /* KIT_LAYOUT_H */
