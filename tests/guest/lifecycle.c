// SPDX-License-Identifier: MIT
/*
 * lifecycle FATE COMMAND...
 *
 * Run COMMAND while the first card has files open, rings mapped, memory pinned and jobs running,
 * and check what becomes of them. FATE says what should:
 *
 *   undisturbed	nothing
 *   reset		each unfinished job fails once, and the files work on
 *   gone		each unfinished job fails once, and the files are dead; COMMAND must
 *			bring a card back
 *   reset-gone	as gone, but a reset gets to the jobs first
 *   given-up	as reset-gone, but no card comes back
 *   late		COMMAND, run again and again, makes a submission miss its deadline
 */
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "../kselftest/process.h"
#include "../kselftest/rig.h"

#define CHECK(condition)                                                         \
	do {                                                                     \
		if (!(condition))                                                \
			errx(EXIT_FAILURE, "line %d: %s", __LINE__, #condition); \
	} while (0)

#define MOST_COMMANDS 200

struct scene {
	int64_t pinned; /* before any file was open */
	struct rig waited; /* has long jobs, and a thread asleep in ENTER */
	struct rig polled; /* has long jobs, and no call in progress */
	struct rig busy; /* has a thread that races the command with short jobs */
	pthread_t waiter, racer;
	atomic_uint raced;
	atomic_bool over;
	bool given_up;
};

static void run_command(char **command)
{
	pid_t child = spawn();

	if (!child) {
		execvp(command[0], command);
		_exit(127);
	}
	CHECK(wait_for(child) == 0);
}

/* Fill the rings with jobs that outlast the test. The last has pinned memory for its output. */
static void start_long_jobs(struct rig *rig)
{
	struct crest_sqe job;
	struct buffer own;

	CHECK(!rig_open(rig, 0));
	CHECK(!rig_slow_job(rig, SLOW_ENDLESS, &job));
	for (job.user_data = 0; job.user_data < RIG_ENTRIES - 1; job.user_data++)
		queue_push(&rig->q, &job);

	CHECK(!buffer_register(&rig->q, &own, anonymous_pages(rig->out.size), rig->out.size, 0));
	job = plain_job(rig->profile, &rig->in, &own);
	job.user_data = RIG_ENTRIES - 1;
	queue_push(&rig->q, &job);
	CHECK(queue_enter(&rig->q, RIG_ENTRIES, 0) == RIG_ENTRIES);
}

/* They end once each and in order. A fast card may have finished the first few. */
static void check_long_jobs(struct rig *rig, enum crest_status status)
{
	struct crest_cqe cqe;
	bool failing = false;

	CHECK(EVENTUALLY(queue_unread(&rig->q) == RIG_ENTRIES));
	CHECK(queue_poll(&rig->q, 0) & POLLIN);
	for (unsigned int i = 0; i < RIG_ENTRIES; i++) {
		CHECK(!queue_pop(&rig->q, &cqe) && cqe.user_data == i);
		failing |= cqe.status != CREST_STATUS_OK || i == RIG_ENTRIES - 1;
		if (failing && cqe.status != status)
			errx(EXIT_FAILURE, "job %u has status %u, not %u", i, cqe.status, status);
	}
	CHECK(!queue_unread(&rig->q));
}

static void *wait_in_enter(void *data)
{
	struct scene *scene = data;
	int ret = queue_enter(&scene->waited.q, 0, RIG_ENTRIES);

	CHECK(!ret || ret == -ENODEV);
	return NULL;
}

/* Whenever a short job succeeds, its samples are right. */
static void *race(void *data)
{
	struct scene *scene = data;
	struct rig *rig = &scene->busy;
	struct crest_sqe job = rig_job(rig, 0, 1);

	while (!scene->over) {
		int status;

		memset(rig->out.data, POISON, PLAIN_OUT);
		status = queue_run(&rig->q, &job, NULL);
		if (status == -ENODEV || status == CREST_STATUS_NO_DEVICE)
			break;
		CHECK(status == CREST_STATUS_RESET || (!status && rig_made(rig, 0, 1)));
		CHECK(!queue_unread(&rig->q));
		scene->raced++;
	}
	return NULL;
}

static void scene_start(struct scene *scene)
{
	scene->pinned = pinned_pages();
	start_long_jobs(&scene->waited);
	start_long_jobs(&scene->polled);
	CHECK(pinned_pages() > scene->pinned);
	CHECK(!rig_open(&scene->busy, 0));
	CHECK(!pthread_create(&scene->waiter, NULL, wait_in_enter, scene));
	CHECK(!pthread_create(&scene->racer, NULL, race, scene));
	CHECK(EVENTUALLY(scene->raced > 1));
}

static void scene_check_jobs(struct scene *scene, enum crest_status status)
{
	check_long_jobs(&scene->polled, status);
	CHECK(!pthread_join(scene->waiter, NULL));
	check_long_jobs(&scene->waited, status);
	scene->over = true;
	CHECK(!pthread_join(scene->racer, NULL));
}

static void check_new_file(const struct scene *scene)
{
	struct rig fresh;
	int ret = rig_open(&fresh, 0);

	CHECK(scene->given_up ? ret == -ENODEV : !ret && rig_works(&fresh));
	rig_close(&fresh);
}

static void scene_end(struct scene *scene)
{
	rig_close(&scene->waited);
	rig_close(&scene->polled);
	rig_close(&scene->busy);
	CHECK(EVENTUALLY(pinned_pages() == scene->pinned));
	check_new_file(scene);
}

static void expect_undisturbed(struct scene *scene)
{
	unsigned int raced = scene->raced;
	struct crest_stats stats;

	CHECK(EVENTUALLY(scene->raced > raced + 1));
	CHECK(!queue_stats(&scene->polled.q, &stats));
	CHECK(!stats.failed_jobs && stats.jobs < RIG_ENTRIES);
	CHECK(!queue_ioctl(&scene->polled.q, CREST_IOCTL_RESET, &(struct crest_reset){ 0 }));
	scene_check_jobs(scene, CREST_STATUS_RESET);
}

static void expect_reset(struct scene *scene)
{
	scene_check_jobs(scene, CREST_STATUS_RESET);
	CHECK(rig_works(&scene->waited) && rig_works(&scene->polled) && rig_works(&scene->busy));
	CHECK(queue_poll(&scene->polled.q, 0) == 0);
}

static void expect_gone(struct scene *scene, enum crest_status status)
{
	struct rig *rig = &scene->polled;
	struct crest_sqe job = rig_job(rig, 0, 1);
	struct buffer buffer;

	scene_check_jobs(scene, status);
	CHECK(queue_poll(&rig->q, 0) == POLLHUP);
	CHECK(queue_run(&rig->q, &job, NULL) == -ENODEV);
	CHECK(buffer_alloc(&rig->q, &buffer, PAGE) == -ENODEV);
	CHECK(!queue_map(&rig->q, rig->out.mmap_offset, PAGE) && errno == ENODEV);
	/* With the files still open, no pin is left, and mappings are whole. */
	CHECK(pinned_pages() == scene->pinned);
	CHECK(all_bytes(rig->out.data, rig->out.size, POISON));
	check_new_file(scene);
}

static void *submit_until_late(void *data)
{
	struct crest_enter enter = { .submit = 1, .flags = CREST_ENTER_DEADLINE };
	struct scene *scene = data;
	int ret;

	do {
		enter.deadline_ns = now_ns() + NS_PER_SECOND / 1000;
		ret = queue_ioctl(&scene->busy.q, CREST_IOCTL_ENTER, &enter);
		usleep(1000);
	} while (!ret);
	CHECK(ret == -ETIME);
	scene->over = true;
	return NULL;
}

static void expect_late(struct scene *scene, char **command)
{
	CHECK(!rig_open(&scene->busy, 0));
	CHECK(!pthread_create(&scene->racer, NULL, submit_until_late, scene));
	for (unsigned int i = 0; i < MOST_COMMANDS && !scene->over; i++)
		run_command(command);
	CHECK(scene->over && !pthread_join(scene->racer, NULL));
	CHECK(rig_works(&scene->busy));
}

int main(int argc, char **argv)
{
	static struct scene scene;

	CHECK(argc > 2);
	if (!strcmp(argv[1], "late")) {
		expect_late(&scene, argv + 2);
		return EXIT_SUCCESS;
	}

	scene.given_up = !strcmp(argv[1], "given-up");
	scene_start(&scene);
	run_command(argv + 2);
	if (!strcmp(argv[1], "undisturbed"))
		expect_undisturbed(&scene);
	else if (!strcmp(argv[1], "reset"))
		expect_reset(&scene);
	else if (!strcmp(argv[1], "gone"))
		expect_gone(&scene, CREST_STATUS_NO_DEVICE);
	else if (!strcmp(argv[1], "reset-gone") || scene.given_up)
		expect_gone(&scene, CREST_STATUS_RESET);
	else
		errx(EXIT_FAILURE, "unknown fate '%s'", argv[1]);
	scene_end(&scene);
	return EXIT_SUCCESS;
}
