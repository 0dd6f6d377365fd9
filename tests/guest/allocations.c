// SPDX-License-Identifier: MIT
/*
 * allocations CALL PCI_ADDRESS
 *
 * Make CALL on the first card with its first allocation failing, then its second, and so on until
 * it has none left to fail. It must give ENOMEM or succeed. Either way the card must then do a job
 * and no page stay pinned. Prints how many allocations failed, and how many calls.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../kselftest/rig.h"

#define DRIVER "/sys/bus/pci/drivers/crest/"
/* In pages that are not adjacent, enough for a second page of the scatter table. */
#define BUFFER_SIZE (300 * PAGE)

static const char *address;
static int fail_nth;
static unsigned int nth;
static bool injected;

static void arm(void)
{
	char text[16];
	int length = snprintf(text, sizeof(text), "%u", nth);

	if (pwrite(fail_nth, text, length, 0) != length)
		err(1, "fail-nth");
}

/* The file counts down, and reads 0 once an allocation has failed. Returns @result. */
static int disarm(int result)
{
	char left = 0;

	if (pread(fail_nth, &left, 1, 0) != 1 || pwrite(fail_nth, "0", 1, 0) != 1)
		err(1, "fail-nth");
	injected = left == '0';
	return result;
}

#define FAILING(call) (arm(), disarm(call))

static void must(bool good, const char *what)
{
	if (!good)
		errx(1, "at allocation %u: %s", nth, what);
}

static int write_address(int fd)
{
	return pwrite(fd, address, strlen(address), 0) < 0 ? -errno : 0;
}

static int try_probe(struct rig *rig)
{
	int unbind = open(DRIVER "unbind", O_WRONLY), bind = open(DRIVER "bind", O_WRONLY), ret;

	rig_close(rig);
	must(!write_address(unbind), "cannot unbind");
	ret = FAILING(write_address(bind));
	if (ret) {
		must(access("/dev/crest0", F_OK), "a failed probe left its node");
		must(!write_address(bind), "cannot bind again");
	}
	close(bind);
	close(unbind);
	must(!rig_open(rig, 0), "cannot open the card");
	/* The PCI and interrupt cores turn ENOMEM into errors of their own. */
	return ret ? -ENOMEM : 0;
}

/* With its rings, and their mapping. */
static int try_open(struct rig *rig)
{
	struct queue q;
	int ret = FAILING(queue_open(&q, 0, rig->q.setup.entries));

	if (!ret)
		queue_close(&q);
	return ret;
}

static void use_and_release(struct rig *rig, const struct buffer *out)
{
	struct crest_sqe job = rig_job(rig, 0, 1);
	size_t last = out->size - PLAIN_OUT;

	job.range[CREST_RANGE_OUTPUT] = buffer_range(out, last, PLAIN_OUT);
	must(!queue_run(&rig->q, &job, NULL) && plain_matches(rig->in.data, out->data + last, 1),
	     "the buffer does not work");
	must(!buffer_release(&rig->q, out), "cannot release the buffer");
}

static int try_register(struct rig *rig)
{
	static uint8_t *data;
	struct buffer out;
	int ret;

	/* Backwards, to scatter the pages. The last stays untouched, for the driver to fault in. */
	if (!data) {
		data = anonymous_pages(BUFFER_SIZE);
		must(data, "no memory");
		for (size_t page = BUFFER_SIZE / PAGE; page--;)
			data[page * PAGE] = 1;
	}
	must(!madvise(data + BUFFER_SIZE - PAGE, PAGE, MADV_DONTNEED), "cannot drop a page");
	ret = FAILING(buffer_register(&rig->q, &out, data, BUFFER_SIZE, 0));
	if (!ret)
		use_and_release(rig, &out);
	return ret;
}

static int try_allocate(struct rig *rig)
{
	struct buffer out;
	int ret = FAILING(buffer_alloc(&rig->q, &out, 11 * PAGE));

	if (!ret) {
		use_and_release(rig, &out);
		munmap(out.data, out.size);
	}
	return ret;
}

static int try_load(struct rig *rig)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;
	int ret = FAILING(profile_load(&rig->q, &desc, &handle));

	if (!ret)
		rig->profile = handle;
	return ret;
}

static const struct call {
	const char *name;
	int (*try)(struct rig *rig);
} calls[] = {
	{ "probe", try_probe },	      { "open", try_open }, { "register", try_register },
	{ "allocate", try_allocate }, { "load", try_load }, { NULL, NULL },
};

int main(int argc, char **argv)
{
	const struct call *call = calls;
	unsigned int refused = 0;

	while (argc == 3 && call->name && strcmp(call->name, argv[1]) != 0)
		call++;
	if (argc != 3 || !call->name)
		errx(2, "usage: allocations probe|open|register|allocate|load PCI_ADDRESS");
	address = argv[2];
	fail_nth = open("/proc/thread-self/fail-nth", O_RDWR);
	if (fail_nth < 0)
		err(1, "this kernel cannot inject faults: fail-nth");

	do {
		struct rig rig;
		int ret;

		nth++;
		must(!rig_open(&rig, 0), "cannot open the card");
		ret = call->try(&rig);
		if (ret && (ret != -ENOMEM || !injected))
			errx(1, "at allocation %u: the call gave %d", nth, ret);
		refused += !!ret;
		must(rig_works(&rig), "the next job failed");
		rig_close(&rig);
		must(!pinned_pages(), "pages stay pinned");
	} while (injected);
	printf("%u %u\n", nth - 1, refused);
	return 0;
}
