// SPDX-License-Identifier: MIT
/*
 * placement CARD
 *
 * Check a job on registered memory and one on allocated memory. Print the lowest physical address
 * of their pages, and how many slots of the kernel's bounce buffer they took.
 */
#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../kselftest/rig.h"

#define PAGEMAP_PRESENT (1ULL << 63)
#define PAGEMAP_FRAME ((1ULL << 55) - 1)

static uint64_t lowest = UINT64_MAX;

static void locate(const struct buffer *buffer)
{
	int fd = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);

	for (size_t offset = 0; offset < buffer->size; offset += PAGE) {
		uint64_t page = (uintptr_t)(buffer->data + offset) / PAGE, entry;

		if (pread(fd, &entry, sizeof(entry), page * sizeof(entry)) != sizeof(entry))
			err(1, "pagemap");
		if (!(entry & PAGEMAP_PRESENT))
			errx(1, "a buffer's page is not present");
		if ((entry & PAGEMAP_FRAME) * PAGE < lowest)
			lowest = (entry & PAGEMAP_FRAME) * PAGE;
	}
	close(fd);
}

static long bounce_slots(void)
{
	FILE *file = fopen("/sys/kernel/debug/swiotlb/io_tlb_used", "re");
	char line[32];

	if (!file || !fgets(line, sizeof(line), file))
		err(1, "io_tlb_used");
	fclose(file);
	return strtol(line, NULL, 10);
}

static void transmit(struct rig *rig, const struct buffer *in, const struct buffer *out)
{
	struct crest_sqe job = plain_job(rig->profile, in, out);

	fill_random(in->data, in->size, in->handle);
	if (queue_run(&rig->q, &job, NULL) || !plain_matches(in->data, out->data, job.blocks))
		errx(1, "the job failed, or its samples are wrong");
	locate(in);
	locate(out);
}

int main(int argc, char **argv)
{
	long before = bounce_slots();
	struct buffer in, out;
	struct rig rig;

	if (argc != 2)
		errx(2, "usage: placement CARD");
	if (rig_open(&rig, strtoul(argv[1], NULL, 10)) ||
	    buffer_register(&rig.q, &in, anonymous_pages(rig.in.size), rig.in.size, 0) ||
	    buffer_register(&rig.q, &out, anonymous_pages(rig.out.size), rig.out.size, 0))
		errx(1, "card %s gives no queue or no buffers", argv[1]);
	transmit(&rig, &rig.in, &rig.out);
	transmit(&rig, &in, &out);
	printf("%" PRIu64 " %ld\n", lowest, bounce_slots() - before);
	return 0;
}
