// SPDX-License-Identifier: MIT
#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "job.h"

static void worker_open(struct worker *worker)
{
	const struct catalogue *catalogue = worker->catalogue;
	struct queue *q = &worker->q;

	CHECK(!queue_open(q, 0, ENTRIES));
	CHECK(!buffer_register(q, &worker->in, (void *)catalogue->input, INPUT_SIZE,
			       CREST_BUFFER_READ_ONLY));
	if (below(&worker->seed, 2)) {
		CHECK(!buffer_register(q, &worker->out, worker->post->arena, ARENA_SIZE, 0));
	} else {
		CHECK(!buffer_alloc(q, &worker->out, ARENA_SIZE));
		memset(worker->out.data, POISON, ARENA_SIZE);
	}
	for (int i = 0; i < PROFILES; i++) {
		int status;

		do
			status = profile_load(q, catalogue->profile[i], &worker->profile[i]);
		while (status == CREST_STATUS_DMA_ERROR && is_excused(worker->board, status));
		CHECK(status == CREST_STATUS_OK);
	}
}

static void worker_close(struct worker *worker)
{
	queue_close(&worker->q);
	CHECK(all_bytes(worker->out.data, ARENA_SIZE, POISON));
	if (worker->out.data != worker->post->arena)
		munmap(worker->out.data, ARENA_SIZE);
}

/* Cancel one of the jobs that are out, or now and then all. Returns 0 or a negative errno. */
static int cancel_some(struct worker *worker)
{
	uint64_t first = worker->post->judged, count = worker->post->pushed - first;
	int found;

	if (below(&worker->seed, 16)) {
		first += count - 1 - below(&worker->seed, (count + 1) / 2);
		count = 1;
		found = queue_cancel(&worker->q, first);
	} else {
		found = queue_cancel_all(&worker->q);
	}
	CHECK(found <= (int)count);
	for (uint64_t i = 0; found > 0 && i < count; i++)
		worker->job[(first + i) % ENTRIES].cancelled = true;
	return found < 0 ? found : 0;
}

static int change_priority(struct worker *worker)
{
	int ret = queue_prioritise(&worker->q, below(&worker->seed, CREST_QUEUE_PRIORITIES));

	/* A command is what may first find that the card has stopped. */
	return ret == -EIO && worker->board->excuse == CREST_STATUS_RESET ? 0 : ret;
}

/* Fill the ring, meddle with what is out, and wait for some of it. Returns 0 or a negative errno. */
static int submit_and_wait(struct worker *worker)
{
	bool spoil = all_faults(worker->board) < worker->board->allowance;
	struct post *post = worker->post;
	unsigned int *seed = &worker->seed;
	int count = 0, ret;

	for (; post->pushed - post->judged < ENTRIES; count++) {
		struct crest_sqe sqe = job_make(worker, post->pushed++, spoil);

		queue_push(&worker->q, &sqe);
	}
	ret = queue_enter(&worker->q, ENTRIES, 0);
	if (ret < 0)
		return ret;
	CHECK(ret == count);

	ret = spoil ? cancel_some(worker) : 0;
	if (!ret && !below(seed, 16))
		ret = change_priority(worker);
	return ret ?: queue_enter(&worker->q, 0, 1 + below(seed, ENTRIES));
}

static void judge_completions(struct worker *worker)
{
	struct crest_cqe cqe;

	for (; !queue_pop(&worker->q, &cqe); worker->post->judged++) {
		CHECK(worker->post->judged < worker->post->pushed);
		job_judge(worker, worker->post->judged, &cqe);
	}
}

/* Use one file until the soak is over or the card goes. */
static void use_file(struct worker *worker)
{
	struct crest_rings *rings = worker->q.rings;
	int ret = 0;

	while (!ret && !worker->board->over) {
		ret = submit_and_wait(worker);
		judge_completions(worker);
	}
	ret = ret ?: queue_enter(&worker->q, 0, ENTRIES);
	if (ret && (ret != -ENODEV || worker->board->excuse != CREST_STATUS_NO_DEVICE))
		errx(EXIT_FAILURE, "a call failed: %s", strerror(-ret));
	judge_completions(worker);
	/* Each job that was taken has ended, and only a card that has gone leaves any untaken. */
	CHECK(rings->cq_head == rings->sq_head && (ret || rings->sq_head == rings->sq_tail));
	worker->post->judged = worker->post->pushed;
}

void worker_run(struct board *board, struct post *post, const struct catalogue *catalogue,
		unsigned int seed)
{
	struct worker worker = {
		.board = board, .post = post, .catalogue = catalogue, .seed = seed
	};

	do {
		unsigned int binding = board->binding;

		worker_open(&worker);
		post->binding = binding;
		use_file(&worker);
		worker_close(&worker);
		while (board->binding == binding && !board->over)
			usleep(POLL_US);
	} while (!board->over);
}
