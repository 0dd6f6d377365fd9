// SPDX-License-Identifier: GPL-2.0-only
/*
 * DMA mappings and scatter tables, made once for all the jobs on a buffer.
 *
 * Any mapping may be a bounce buffer. So pieces are small, cover the buffer's bytes and no others,
 * and are never synced whole, not even at unmap: that would copy stale bytes over what the process
 * has written since. Each job syncs its own ranges.
 */

#include <linux/dma-mapping.h>
#include <linux/mm.h>
#include <linux/scatterlist.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "../uapi/crest_regs.h"
#include "dma.h"
#include "pages.h"

/* swiotlb maps 256 KiB at most, and finds room for less more easily. */
#define CREST_PIECE_SIZE SZ_64K

/* A table's page ends with a link to the next. */
#define CREST_TABLE_SEGMENTS (PAGE_SIZE / sizeof(struct crest_segment) - 1)

struct crest_dma_piece {
	dma_addr_t address;
	u32 offset; /* in the buffer */
	u32 length;
};

struct crest_dma_table {
	struct crest_segment *segment;
	dma_addr_t address;
};

/* The length of the piece that starts @offset bytes into the buffer. */
static u32 crest_dma_piece_length(const struct crest_pages *pages, u32 offset, size_t most)
{
	unsigned int i = PFN_DOWN(pages->offset + offset);
	size_t length = PAGE_SIZE - offset_in_page(pages->offset + offset);

	while (++i < pages->count && length + PAGE_SIZE <= most &&
	       page_to_pfn(pages->page[i]) == page_to_pfn(pages->page[i - 1]) + 1)
		length += PAGE_SIZE;
	return min_t(size_t, length, pages->size - offset);
}

static int crest_dma_map_pieces(struct crest_dma *dma, const struct crest_pages *pages)
{
	size_t most = min_t(size_t, CREST_PIECE_SIZE, dma_max_mapping_size(dma->dev));
	u32 offset = 0;

	dma->piece = kvmalloc_array(pages->count, sizeof(*dma->piece), GFP_KERNEL_ACCOUNT);
	if (!dma->piece)
		return -ENOMEM;

	while (offset < pages->size) {
		struct crest_dma_piece *piece = &dma->piece[dma->pieces];
		size_t start = pages->offset + offset;

		piece->offset = offset;
		piece->length = crest_dma_piece_length(pages, offset, most);
		piece->address = dma_map_page_attrs(dma->dev, pages->page[PFN_DOWN(start)],
						    offset_in_page(start), piece->length,
						    dma->direction,
						    DMA_ATTR_SKIP_CPU_SYNC | DMA_ATTR_NO_WARN);
		if (dma_mapping_error(dma->dev, piece->address))
			return -ENOMEM;
		dma->needs_sync |= dma_need_sync(dma->dev, piece->address);
		dma->pieces++;
		offset += piece->length;
		cond_resched();
	}
	return 0;
}

static int crest_dma_build_table(struct crest_dma *dma)
{
	unsigned int tables = DIV_ROUND_UP(dma->pieces, CREST_TABLE_SEGMENTS);
	struct crest_segment *segment;
	unsigned int i;

	dma->table = kcalloc(tables, sizeof(*dma->table), GFP_KERNEL_ACCOUNT);
	if (!dma->table)
		return -ENOMEM;

	for (i = 0; i < tables; i++) {
		struct crest_dma_table *table = &dma->table[i];

		table->segment =
			dma_alloc_coherent(dma->dev, PAGE_SIZE, &table->address, GFP_KERNEL);
		if (!table->segment)
			return -ENOMEM;
		dma->tables++;
		if (i) {
			segment = &dma->table[i - 1].segment[CREST_TABLE_SEGMENTS];
			segment->address = cpu_to_le64(table->address);
			segment->flags = cpu_to_le32(CREST_SEGMENT_LINK);
		}
	}

	for (i = 0; i < dma->pieces; i++) {
		segment = &dma->table[i / CREST_TABLE_SEGMENTS].segment[i % CREST_TABLE_SEGMENTS];
		segment->address = cpu_to_le64(dma->piece[i].address);
		segment->length = cpu_to_le32(dma->piece[i].length);
	}
	return 0;
}

int crest_dma_map(struct crest_dma *dma, struct device *dev, const struct crest_pages *pages)
{
	int err;

	*dma = (struct crest_dma){
		.dev = dev,
		.direction = pages->read_only ? DMA_TO_DEVICE : DMA_BIDIRECTIONAL,
	};
	err = crest_dma_map_pieces(dma, pages);
	if (!err)
		err = crest_dma_build_table(dma);
	if (err)
		crest_dma_unmap(dma);
	return err;
}

/* Make the scatter table for the first @size bytes of a mapping that outlasts @dma. */
int crest_dma_borrow(struct crest_dma *dma, struct device *dev, struct sg_table *sgt, u32 size)
{
	struct scatterlist *sg;
	u32 offset = 0;
	unsigned int i;
	int err;

	*dma = (struct crest_dma){ .dev = dev, .borrowed = true };
	dma->piece = kvmalloc_array(sgt->nents, sizeof(*dma->piece), GFP_KERNEL_ACCOUNT);
	if (!dma->piece)
		return -ENOMEM;

	for_each_sgtable_dma_sg(sgt, sg, i) {
		u32 length = min(sg_dma_len(sg), size - offset);

		if (!length)
			break;
		dma->piece[dma->pieces++] = (struct crest_dma_piece){
			.address = sg_dma_address(sg),
			.offset = offset,
			.length = length,
		};
		offset += length;
	}

	/* The table has no end mark, so the card would run off one that is short. */
	err = offset == size ? crest_dma_build_table(dma) : -EINVAL;
	if (err)
		crest_dma_unmap(dma);
	return err;
}

void crest_dma_unmap(struct crest_dma *dma)
{
	unsigned int i;

	for (i = 0; i < dma->tables; i++)
		dma_free_coherent(dma->dev, PAGE_SIZE, dma->table[i].segment,
				  dma->table[i].address);
	kfree(dma->table);

	for (i = 0; !dma->borrowed && i < dma->pieces; i++) {
		dma_unmap_page_attrs(dma->dev, dma->piece[i].address, dma->piece[i].length,
				     dma->direction, DMA_ATTR_SKIP_CPU_SYNC);
		cond_resched();
	}
	kvfree(dma->piece);
}

/* The index of the piece that holds the buffer's byte @offset. */
static unsigned int crest_dma_find(const struct crest_dma *dma, u32 offset)
{
	unsigned int low = 0, high = dma->pieces;

	while (high - low > 1) {
		unsigned int middle = low + (high - low) / 2;

		if (dma->piece[middle].offset <= offset)
			low = middle;
		else
			high = middle;
	}
	return low;
}

static void crest_dma_sync(const struct crest_dma *dma, u32 offset, u32 length, bool for_card)
{
	const struct crest_dma_piece *piece;

	if (!dma->needs_sync)
		return;

	for (piece = &dma->piece[crest_dma_find(dma, offset)]; length; piece++) {
		u32 skip = offset - piece->offset;
		u32 part = min(length, piece->length - skip);

		if (for_card)
			dma_sync_single_range_for_device(dma->dev, piece->address, skip, part,
							 dma->direction);
		else
			dma_sync_single_range_for_cpu(dma->dev, piece->address, skip, part,
						      dma->direction);
		offset += part;
		length -= part;
		cond_resched();
	}
}

/*
 * Hand a range, which is not empty, to the card, and name it in @span. Output is synced too, so
 * that bytes that the card leaves alone come back as they were.
 */
void crest_dma_give(const struct crest_dma *dma, u32 offset, u32 length, struct crest_span *span)
{
	unsigned int i = crest_dma_find(dma, offset);

	span->segment = cpu_to_le64(dma->table[i / CREST_TABLE_SEGMENTS].address +
				    i % CREST_TABLE_SEGMENTS * sizeof(struct crest_segment));
	span->offset = cpu_to_le32(offset - dma->piece[i].offset);
	span->length = cpu_to_le32(length);
	crest_dma_sync(dma, offset, length, true);
}

/* Take back a range that the card may have written. */
void crest_dma_take(const struct crest_dma *dma, u32 offset, u32 length)
{
	crest_dma_sync(dma, offset, length, false);
}
