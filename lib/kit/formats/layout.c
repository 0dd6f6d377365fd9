// SPDX-License-Identifier: MIT
#include <inttypes.h>

#include "kit/scope.h"
#include "layout.h"

#define SHAPE "%s is %" PRIu64 " by %" PRIu64

/* Blocks of samples may have any length. */
static bool fits(const struct grid *grid, uint64_t length)
{
	return !grid->symbols || length == grid->symbols;
}

bool grid_rows_are_blocks(const struct source *source, uint64_t columns)
{
	return source->grid.layout == LAYOUT_BLOCKS_BY_TONES && fits(&source->grid, columns);
}

int grid_orient(struct source *source, uint64_t rows, uint64_t columns, bool *by_columns)
{
	const struct grid *grid = &source->grid;
	const char *name = source->input.name;

	*by_columns = grid->layout ? grid->layout == LAYOUT_TONES_BY_BLOCKS : fits(grid, rows);
	if (!fits(grid, rows) && !fits(grid, columns))
		return kit_fail(SHAPE ", and a block takes %u symbols; "
				      "give the data tones alone, or check the profile",
				name, rows, columns, grid->symbols);
	if (!grid->layout && fits(grid, rows) && fits(grid, columns))
		return kit_refuse(SHAPE
				  ", and fits both ways; add --layout %s if each row is a block, "
				  "or --layout %s if each column is",
				  name, rows, columns, grid_layouts[LAYOUT_BLOCKS_BY_TONES],
				  grid_layouts[LAYOUT_TONES_BY_BLOCKS]);
	if (!fits(grid, *by_columns ? rows : columns))
		return kit_refuse(SHAPE ", and a block takes %u symbols; drop --layout %s", name,
				  rows, columns, grid->symbols, grid_layouts[grid->layout]);
	if (*by_columns)
		source->grid.layout = LAYOUT_TONES_BY_BLOCKS;
	return 0;
}
