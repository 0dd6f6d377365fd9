/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_IMPORT_H
#define CREST_IMPORT_H

#include <linux/dma-direction.h>
#include <linux/types.h>

struct device;

/**
 * struct crest_attachment - another driver's memory, held in place for the card
 * @dmabuf: the memory
 * @direction: of the mapping
 * @attach: the card's attachment to @dmabuf
 * @sgt: the mapping. Only its DMA addresses are ours to read; there may be no pages behind them.
 */
struct crest_attachment {
	struct dma_buf *dmabuf;
	enum dma_data_direction direction;
	struct dma_buf_attachment *attach;
	struct sg_table *sgt;
};

ssize_t crest_import_get(struct crest_attachment *import, int fd, bool read_only);
void crest_import_put(struct crest_attachment *import);
int crest_import_attach(struct crest_attachment *import, struct device *dev);
void crest_import_detach(struct crest_attachment *import);

#endif /* CREST_IMPORT_H */
