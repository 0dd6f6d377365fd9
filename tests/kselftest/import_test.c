// SPDX-License-Identifier: MIT
/* A dma-buf as a buffer. */
#include <fcntl.h>
#include <linux/dma-heap.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "dmabuf.h"
#include "fault.h"
#include "fixture.h"

#define OUT_SIZE (RIG_BLOCKS * PLAIN_OUT)
#define MANY_PAGES 600 /* segments for three pages of scatter table */
#define ROUNDS (full_run() ? 40 : 3)

#define NEEDS_UDMABUF()                                            \
	do {                                                       \
		if (!has_udmabuf())                                \
			SKIP(return, "the kernel has no udmabuf"); \
	} while (0)

#define NEEDS_IMPORTS()                                         \
	do {                                                    \
		NEEDS_UDMABUF();                                \
		if (dma_is_bounced())                           \
			SKIP(return, "the kernel bounces DMA"); \
	} while (0)

static int transmit(struct rig *rig, const struct buffer *in, const struct buffer *out)
{
	struct crest_sqe job = plain_job(rig->profile, in, out);

	return queue_run(&rig->q, &job, NULL);
}

static int reset(struct queue *q)
{
	return queue_ioctl(q, CREST_IOCTL_RESET, &(struct crest_reset){ 0 });
}

/* Start a job that writes to @fd for longer than any test waits, and alone holds the buffer. */
static int start_endless(struct rig *rig, int fd)
{
	struct crest_sqe job;
	struct buffer out;
	int ret;

	ret = rig_slow_job(rig, SLOW_ENDLESS, &job) ?: buffer_import(&rig->q, &out, fd, 0);
	if (ret)
		return ret;
	job.range[CREST_RANGE_OUTPUT].buffer = out.handle;
	queue_push(&rig->q, &job);
	return queue_enter(&rig->q, 1, 0) == 1 ? buffer_release(&rig->q, &out) : -EIO;
}

TEST_F(card, what_is_no_dma_buf_is_refused)
{
	int memfd = memfd_create("plain", 0);
	struct crest_import import = { .fd = -1, .reserved = 1 };
	struct buffer buffer;

	ASSERT_EQ(0, ftruncate(memfd, PAGE));
	EXPECT_EQ(-EINVAL, buffer_import(self->q, &buffer, memfd, 0));
	EXPECT_EQ(-EINVAL, buffer_import(self->q, &buffer, self->q->fd, 0));
	ASSERT_EQ(0, close(memfd));
	EXPECT_EQ(-EBADF, buffer_import(self->q, &buffer, memfd, 0));
	EXPECT_EQ(-EBADF, buffer_import(self->q, &buffer, -1, CREST_BUFFER_READ_ONLY));
	for (int bit = 1; bit < 32; bit++)
		EXPECT_EQ(-EINVAL, buffer_import(self->q, &buffer, -1, 1U << bit));
	EXPECT_EQ(-EINVAL, queue_ioctl(self->q, CREST_IOCTL_BUFFER_IMPORT, &import));
	EXPECT_EQ(0, fdinfo_number(self->q->fd, "crest-memory-imported"));
}

TEST_F(card, an_import_gives_the_bytes_of_an_ordinary_buffer)
{
	struct buffer in, out;
	int in_fd, out_fd;

	NEEDS_UDMABUF();
	in_fd = udmabuf_new(PAGE, &in.data);
	out_fd = udmabuf_new(MANY_PAGES * PAGE, &out.data);
	ASSERT_TRUE(in_fd >= 0 && out_fd >= 0);
	if (dma_is_bounced()) {
		EXPECT_EQ(-EOPNOTSUPP, buffer_import(self->q, &in, in_fd, 0));
		EXPECT_EQ(1, dmabuf_references(in_fd));
		return;
	}
	ASSERT_EQ(0, buffer_import(self->q, &in, in_fd, CREST_BUFFER_READ_ONLY));
	ASSERT_EQ(0, buffer_import(self->q, &out, out_fd, 0));
	ASSERT_EQ(MANY_PAGES * PAGE, out.size);
	close(in_fd);
	close(out_fd);

	/* The start, across each link of the table, and the end. */
	const size_t places[] = { 0, 251 * PAGE + 3, 506 * PAGE - 1, out.size - OUT_SIZE };

	for (size_t i = 0; i < ARRAY_LENGTH(places); i++) {
		struct crest_sqe job = rig_job(&self->rig, 0, RIG_BLOCKS);
		size_t end = places[i] + OUT_SIZE;

		fill_random(self->rig.in.data, self->rig.in.size, i);
		ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
		memcpy(in.data + i, self->rig.in.data, self->rig.in.size);
		memset(out.data, POISON, out.size);
		job.range[CREST_RANGE_INPUT] = buffer_range(&in, i, self->rig.in.size);
		job.range[CREST_RANGE_OUTPUT] = buffer_range(&out, places[i], OUT_SIZE);
		ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
		EXPECT_EQ(0, memcmp(out.data + places[i], self->rig.out.data, OUT_SIZE));
		EXPECT_TRUE(all_bytes(out.data, places[i], POISON));
		EXPECT_TRUE(all_bytes(out.data + end, out.size - end, POISON));
	}
	EXPECT_TRUE(rig_made(&self->rig, 0, 3));
}

TEST_F(card, an_import_is_checked_as_any_buffer_and_cannot_be_mapped)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);
	struct buffer input, output;
	int fd;

	NEEDS_IMPORTS();
	fd = udmabuf_new(PAGE, NULL);
	ASSERT_EQ(0, buffer_import(self->q, &input, fd, CREST_BUFFER_READ_ONLY));
	ASSERT_EQ(0, buffer_import(self->q, &output, fd, 0));
	EXPECT_EQ(3, dmabuf_references(fd));
	EXPECT_EQ(2 * PAGE, fdinfo_number(self->q->fd, "crest-memory-imported"));
	EXPECT_EQ(CREST_STATUS_READ_ONLY, transmit(&self->rig, &self->rig.in, &input));
	job.range[CREST_RANGE_OUTPUT] = buffer_range(&output, PAGE - PLAIN_OUT + 1, PLAIN_OUT);
	EXPECT_EQ(CREST_STATUS_BAD_RANGE, queue_run(self->q, &job, NULL));
	EXPECT_EQ(NULL,
		  queue_map(self->q, self->rig.in.mmap_offset / self->rig.in.handle * output.handle,
			    PAGE));
	EXPECT_EQ(EINVAL, errno);

	ASSERT_EQ(0, buffer_release(self->q, &output));
	EXPECT_EQ(2, dmabuf_references(fd));
	EXPECT_EQ(CREST_STATUS_BAD_HANDLE, transmit(&self->rig, &self->rig.in, &output));
	rig_close(&self->rig);
	EXPECT_EQ(1, dmabuf_references(fd));
}

/* udmabuf's files are always writable. */
TEST_F(card, a_read_only_dma_buf_serves_only_as_input)
{
	struct dma_heap_allocation_data wanted = { .len = PAGE, .fd_flags = O_RDONLY };
	int heap = open("/dev/dma_heap/system", O_RDONLY);
	static const uint8_t zeros[3 * PLAIN_IN];
	struct buffer in;

	if (heap < 0 || dma_is_bounced())
		SKIP(return, "the kernel has no system heap, or bounces DMA");
	ASSERT_EQ(0, ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &wanted));
	EXPECT_EQ(-EACCES, buffer_import(self->q, &in, wanted.fd, 0));
	EXPECT_EQ(1, dmabuf_references(wanted.fd));
	ASSERT_EQ(0, buffer_import(self->q, &in, wanted.fd, CREST_BUFFER_READ_ONLY));
	ASSERT_EQ(CREST_STATUS_OK, transmit(&self->rig, &in, &self->rig.out));
	EXPECT_TRUE(plain_matches(zeros, self->rig.out.data, 3));
}

TEST_F(card, imports_count_against_the_limits)
{
	const size_t size = 8 << 20;
	uint64_t count = 0;
	struct buffer last, more;
	int fd, ret;

	NEEDS_IMPORTS();
	fd = udmabuf_new(size, NULL);
	/* The DMA API's checker objects to many writable mappings of one page. */
	for (; !(ret = buffer_import(self->q, &more, fd, CREST_BUFFER_READ_ONLY)); count++)
		last = more;
	EXPECT_EQ(-ENOSPC, ret);
	ASSERT_EQ(self->q->info.max_registered / size, count);
	EXPECT_EQ(count + 1, dmabuf_references(fd));
	EXPECT_EQ(-ENOSPC, buffer_register(self->q, &more, anonymous_pages(PAGE), PAGE, 0));
	ASSERT_EQ(0, buffer_release(self->q, &last));
	EXPECT_EQ(0, buffer_import(self->q, &more, fd, CREST_BUFFER_READ_ONLY));
}

TEST_F(card, a_reset_ends_a_jobs_hold_and_keeps_a_handles)
{
	struct crest_cqe cqe;
	struct buffer out;
	int fd;

	NEEDS_IMPORTS();
	fd = udmabuf_new(SLOW_ENDLESS * SLOW_OUT, NULL);
	ASSERT_EQ(0, buffer_import(self->q, &out, udmabuf_new(PAGE, &out.data), 0));
	ASSERT_EQ(0, start_endless(&self->rig, fd));
	EXPECT_EQ(2, dmabuf_references(fd));
	ASSERT_EQ(0, reset(self->q));
	ASSERT_EQ(0, queue_pop(self->q, &cqe));
	EXPECT_EQ(CREST_STATUS_RESET, cqe.status);
	EXPECT_EQ(1, dmabuf_references(fd));
	ASSERT_EQ(CREST_STATUS_OK, transmit(&self->rig, &self->rig.in, &out));
	EXPECT_TRUE(plain_matches(self->rig.in.data, out.data, PAGE / PLAIN_OUT));
}

TEST_F(card, unbinding_lets_go_of_a_dma_buf_while_the_file_is_open)
{
	struct injector injector;
	struct crest_cqe cqe;
	struct buffer idle;
	int fd;

	NEEDS_IMPORTS();
	injector_find(&injector, 0);
	fd = udmabuf_new(SLOW_ENDLESS * SLOW_OUT, NULL);
	ASSERT_EQ(0, buffer_import(self->q, &idle, fd, 0));
	ASSERT_EQ(0, start_endless(&self->rig, fd));
	ASSERT_EQ(0, injector_unbind(&injector));
	EXPECT_EQ(1, dmabuf_references(fd));
	EXPECT_EQ(-ENODEV, buffer_import(self->q, &idle, fd, 0));
	ASSERT_EQ(0, injector_bind(&injector));
	ASSERT_EQ(0, queue_pop(self->q, &cqe));
	EXPECT_EQ(CREST_STATUS_NO_DEVICE, cqe.status);
}

/* Import, use and release without end, on a new file whenever the card has gone. */
static void churn(int fd, uint8_t *data, volatile unsigned int *successes)
{
	for (;;) {
		struct buffer out;
		struct rig rig;
		int ret = rig_open(&rig, 0);

		while (!ret && !buffer_import(&rig.q, &out, fd, 0)) {
			struct crest_sqe job = plain_job(rig.profile, &rig.in, &out);
			struct crest_cqe cqe;
			int status;

			memset(data, POISON, PAGE);
			queue_push(&rig.q, &job);
			queue_enter(&rig.q, 1, 0);
			ret = buffer_release(&rig.q, &out);
			queue_enter(&rig.q, 0, 1);
			status = queue_pop(&rig.q, &cqe) ? CREST_STATUS_NO_DEVICE : cqe.status;
			if (!status && plain_matches(rig.in.data, data, 2))
				++*successes;
			else if (status != CREST_STATUS_RESET && status != CREST_STATUS_NO_DEVICE)
				_exit(EXIT_FAILURE);
		}
		rig_close(&rig);
		usleep(1000);
	}
}

TEST_F(card, imports_race_with_reset_unbind_and_kill)
{
	volatile unsigned int *successes = shared_pages(PAGE);
	struct injector injector;
	uint8_t *data;
	int fd;

	NEEDS_IMPORTS();
	injector_find(&injector, 0);
	fd = udmabuf_new(PAGE, &data);
	ASSERT_LE(0, fd);
	for (int round = 0; round < ROUNDS; round++) {
		pid_t child = spawn();

		if (!child)
			churn(fd, data, successes);
		for (int step = 0; step < 3; step++) {
			unsigned int before = *successes;
			struct queue q;

			ASSERT_TRUE(EVENTUALLY(*successes > before + 1));
			if (step == 0) {
				ASSERT_EQ(0, queue_open(&q, 0, 0));
				EXPECT_EQ(0, reset(&q));
				queue_close(&q);
			} else if (step == 1) {
				ASSERT_EQ(0, injector_unbind(&injector));
				ASSERT_EQ(0, injector_bind(&injector));
			}
		}
		ASSERT_TRUE(kill_child(child));
		ASSERT_TRUE(EVENTUALLY(dmabuf_references(fd) == 1));
	}
}

TEST_F(card, a_killed_process_writes_no_more_to_a_dma_buf)
{
	const size_t size = SLOW_ENDLESS * SLOW_OUT;
	uint8_t *data;
	pid_t child;
	int fd;

	NEEDS_IMPORTS();
	fd = udmabuf_new(size, &data);
	ASSERT_LE(0, fd);
	child = spawn();
	if (!child) {
		struct rig rig;

		if (!rig_open(&rig, 0) && !start_endless(&rig, fd))
			pause();
		_exit(EXIT_FAILURE);
	}
	ASSERT_TRUE(EVENTUALLY(!all_bytes(data, SLOW_OUT, 0)));
	ASSERT_TRUE(kill_child(child));
	ASSERT_TRUE(EVENTUALLY(dmabuf_references(fd) == 1));
	memset(data, POISON, size);
	usleep(50000);
	EXPECT_TRUE(all_bytes(data, size, POISON));
}

TEST_HARNESS_MAIN
