/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_DMA_H
#define CREST_DMA_H

#include <linux/dma-direction.h>
#include <linux/types.h>

struct crest_pages;
struct crest_span;
struct device;
struct sg_table;

/**
 * struct crest_dma - memory as the card sees it
 * @dev: the PCI function
 * @direction: of every mapping
 * @needs_sync: some piece is bounced, or not coherent
 * @borrowed: the pieces are an exporter's mappings, which it syncs and unmaps
 * @piece: the mappings, in the order of their bytes
 * @pieces: how many there are
 * @table: the pages of the scatter table, which has a segment for each piece
 * @tables: how many there are
 */
struct crest_dma {
	struct device *dev;
	enum dma_data_direction direction;
	bool needs_sync;
	bool borrowed;
	struct crest_dma_piece *piece;
	unsigned int pieces;
	struct crest_dma_table *table;
	unsigned int tables;
};

int crest_dma_map(struct crest_dma *dma, struct device *dev, const struct crest_pages *pages);
int crest_dma_borrow(struct crest_dma *dma, struct device *dev, struct sg_table *sgt, u32 size);
void crest_dma_unmap(struct crest_dma *dma);
void crest_dma_give(const struct crest_dma *dma, u32 offset, u32 length, struct crest_span *span);
void crest_dma_take(const struct crest_dma *dma, u32 offset, u32 length);

#endif /* CREST_DMA_H */
