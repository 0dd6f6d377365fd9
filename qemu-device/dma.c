/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: every access to guest memory, through rings and scatter tables */
#include "qemu/osdep.h"
#include "qemu/host-utils.h"
#include "crest.h"
#include "trace.h"

static bool crest_dma(CrestState *s, uint64_t address, void *data, size_t size,
                      DMADirection dir)
{
    /* Only RAM: the card must never reach a device's registers. */
    const MemTxAttrs attrs = { .memory = true };

    if (s->state != CREST_STATE_RUNNING) {
        return false;
    }
    if (address + size - 1 < address ||
        pci_dma_rw(PCI_DEVICE(s), address, data, size, dir, attrs)) {
        trace_crest_dma_error(address, size, dir == DMA_DIRECTION_FROM_DEVICE);
        return false;
    }
    return true;
}

bool crest_ring_valid(const CrestRing *ring)
{
    return is_power_of_2(ring->entries) &&
           ring->entries <= CREST_CARD_ENTRIES &&
           QEMU_IS_ALIGNED(ring->requests | ring->answers, CREST_RING_ALIGN);
}

/* False if @tail moves backwards, or claims slots that are still in use. */
bool crest_ring_set_tail(CrestRing *ring, uint32_t tail)
{
    uint32_t room = ring->entries - (ring->tail - ring->answered);

    if (tail - ring->tail > room) {
        return false;
    }
    ring->tail = tail;
    return true;
}

/* Copy the next request. False if there is none, or the card has failed. */
bool crest_ring_fetch(CrestState *s, CrestRing *ring, void *request,
                      size_t size)
{
    uint64_t slot = ring->fetched & (ring->entries - 1);

    if (ring->fetched == ring->tail) {
        return false;
    }
    if (!crest_dma(s, ring->requests + slot * size, request, size,
                   DMA_DIRECTION_TO_DEVICE)) {
        crest_fail(s, "cannot read a request ring");
        return false;
    }
    ring->fetched++;
    return true;
}

QEMU_BUILD_BUG_ON(offsetof(struct crest_reply, sequence));
QEMU_BUILD_BUG_ON(offsetof(struct crest_completion, sequence));

/* Answer the oldest request. This supplies the sequence field. */
bool crest_ring_answer(CrestState *s, CrestRing *ring, void *answer,
                       size_t size)
{
    uint64_t slot = ring->answered & (ring->entries - 1);
    uint64_t address = ring->answers + slot * size;
    size_t head = sizeof(ring->answered);
    bool written;

    stl_le_p(answer, ++ring->answered);
    crest_fault_garble(s, ring == &s->admin ? CREST_FAULT_BAD_REPLY :
                       CREST_FAULT_BAD_COMPLETION, answer);
    written = crest_dma(s, address + head, answer + head, size - head,
                        DMA_DIRECTION_FROM_DEVICE);
    /* Pairs with the driver's read barrier after it sees the sequence. */
    smp_wmb();
    if (!written ||
        !crest_dma(s, address, answer, head, DMA_DIRECTION_FROM_DEVICE)) {
        crest_fail(s, "cannot write an answer ring");
        return false;
    }
    crest_fault_count_answer(s);
    return true;
}

CrestCursor crest_span_cursor(const struct crest_span *span)
{
    return (CrestCursor) {
        .entry = le64_to_cpu(span->segment),
        .skip = le32_to_cpu(span->offset),
    };
}

/* Find the bytes, at least one, from @at->start to the end of its segment. */
static CrestStatus crest_segment_read(CrestState *s, CrestCursor *at,
                                      uint64_t *address, uint32_t *length)
{
    struct crest_segment segment;

    for (bool may_link = at->start != 0; ; may_link = false) {
        if (!crest_dma(s, at->entry, &segment, sizeof(segment),
                       DMA_DIRECTION_TO_DEVICE)) {
            return CREST_STATUS_DMA_ERROR;
        }
        if (!may_link || segment.length ||
            le32_to_cpu(segment.flags) != CREST_SEGMENT_LINK) {
            break;
        }
        at->entry = le64_to_cpu(segment.address);
    }
    if (segment.flags || le32_to_cpu(segment.length) <= at->skip) {
        return CREST_STATUS_BAD_RANGE;
    }
    *address = le64_to_cpu(segment.address) + at->skip;
    *length = le32_to_cpu(segment.length) - at->skip;
    return CREST_STATUS_OK;
}

/*
 * Copy @size bytes at @offset in a span. Slices of one job may overlap in
 * their input, so @cursor is left at the segment that holds @offset: the next
 * call may start anywhere from there on.
 */
CrestStatus crest_span_copy(CrestState *s, CrestCursor *cursor, uint64_t offset,
                            void *data, size_t size, DMADirection dir)
{
    CrestCursor at = *cursor;
    size_t done = 0;

    assert(!size || offset >= at.start);
    if (size && crest_fault_strikes(s, dir == DMA_DIRECTION_TO_DEVICE ?
                                    CREST_FAULT_DMA_READ :
                                    CREST_FAULT_DMA_WRITE)) {
        return CREST_STATUS_DMA_ERROR;
    }
    while (done < size) {
        uint64_t address, into = offset + done - at.start;
        uint32_t length;
        CrestStatus status = crest_segment_read(s, &at, &address, &length);

        if (status) {
            return status;
        }
        if (!done) {
            *cursor = at;
        }
        if (into < length) {
            size_t piece = MIN(length - into, size - done);

            if (!crest_dma(s, address + into, data + done, piece, dir)) {
                return CREST_STATUS_DMA_ERROR;
            }
            done += piece;
        }
        at.entry += sizeof(struct crest_segment);
        at.start += length;
        at.skip = 0;
    }
    return CREST_STATUS_OK;
}
