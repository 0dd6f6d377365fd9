// SPDX-License-Identifier: GPL-2.0-only
/*
 * The memory behind imported buffers: a dma-buf.
 *
 * The card cannot be told that memory has moved, so the attachment is static, and the exporter
 * keeps the memory in place until it ends. Caches are the exporter's business, and fences the
 * program's.
 */

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/module.h>

#include "compat.h"
#include "import.h"

MODULE_IMPORT_NS(CREST_DMA_BUF_NAMESPACE);

/* Take hold of the dma-buf @fd. Returns its size, or a negative errno. */
ssize_t crest_import_get(struct crest_attachment *import, int fd, bool read_only)
{
	fmode_t needed = read_only ? FMODE_READ : FMODE_READ | FMODE_WRITE;
	struct dma_buf *dmabuf = dma_buf_get(fd);

	if (IS_ERR(dmabuf))
		return PTR_ERR(dmabuf);
	if ((dmabuf->file->f_mode & needed) != needed) {
		dma_buf_put(dmabuf);
		return -EACCES;
	}
	*import = (struct crest_attachment){
		.dmabuf = dmabuf,
		.direction = read_only ? DMA_TO_DEVICE : DMA_BIDIRECTIONAL,
	};
	return min_t(size_t, dmabuf->size, SSIZE_MAX);
}

void crest_import_put(struct crest_attachment *import)
{
	dma_buf_put(import->dmabuf);
}

/* This and crest_import_detach() take the dma-buf's reservation lock. */
int crest_import_attach(struct crest_attachment *import, struct device *dev)
{
	/*
	 * Only swiotlb limits a mapping's size. The card would work on a copy that an importer may
	 * not sync, and the unmap could put its stale bytes over the exporter's.
	 */
	if (dma_max_mapping_size(dev) != SIZE_MAX)
		return -EOPNOTSUPP;

	import->attach = dma_buf_attach(import->dmabuf, dev);
	if (IS_ERR(import->attach))
		return PTR_ERR(import->attach);
	import->sgt = dma_buf_map_attachment_unlocked(import->attach, import->direction);
	if (IS_ERR(import->sgt)) {
		dma_buf_detach(import->dmabuf, import->attach);
		return PTR_ERR(import->sgt);
	}
	return 0;
}

void crest_import_detach(struct crest_attachment *import)
{
	dma_buf_unmap_attachment_unlocked(import->attach, import->sgt, import->direction);
	dma_buf_detach(import->dmabuf, import->attach);
}
