// SPDX-License-Identifier: MIT
/* Waiting for completions: poll, epoll, deadlines and signals. */
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/time.h>

#include "fixture.h"

static int enter_until(struct queue *q, uint32_t submit, uint64_t deadline_ns)
{
	struct crest_enter enter = {
		.submit = submit,
		.min_complete = 1,
		.flags = CREST_ENTER_DEADLINE,
		.deadline_ns = deadline_ns,
	};

	return queue_ioctl(q, CREST_IOCTL_ENTER, &enter);
}

static void push_slow(struct __test_metadata *_metadata, struct rig *rig, uint32_t blocks)
{
	struct crest_sqe job;

	ASSERT_EQ(0, rig_slow_job(rig, blocks, &job));
	queue_push(&rig->q, &job);
}

TEST_F(card, poll_is_readable_just_while_a_completion_is_unread)
{
	struct crest_cqe cqe;

	EXPECT_EQ(0, queue_poll(self->q, 0));
	push_slow(_metadata, &self->rig, SLOW_BRIEF);
	ASSERT_EQ(1, queue_enter(self->q, 1, 0));
	EXPECT_EQ(POLLIN, queue_poll(self->q, -1));
	EXPECT_EQ(POLLIN, queue_poll(self->q, 0));
	ASSERT_EQ(0, queue_pop(self->q, &cqe));
	EXPECT_EQ(CREST_STATUS_OK, cqe.status);
	EXPECT_EQ(0, queue_poll(self->q, 0));
}

TEST_F(card, a_refused_job_wakes_poll)
{
	queue_push(self->q, &(struct crest_sqe){ 0 });
	ASSERT_EQ(1, queue_enter(self->q, 1, 0));
	EXPECT_EQ(POLLIN, queue_poll(self->q, -1));
}

TEST_F(card, a_file_without_rings_is_not_readable)
{
	struct queue q;

	ASSERT_EQ(0, queue_open(&q, 0, 0));
	EXPECT_EQ(0, queue_poll(&q, 0) & POLLIN);
	queue_close(&q);
}

TEST_F(card, edge_triggered_epoll_sees_every_job)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	int epoll = epoll_create1(EPOLL_CLOEXEC);
	struct crest_cqe cqe;

	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, self->q->fd, &event));
	for (int i = 0; i < 100; i++) {
		struct crest_sqe job = rig_job(&self->rig, i, 1);

		queue_push(self->q, &job);
		ASSERT_EQ(1, queue_enter(self->q, 1, 0));
		ASSERT_EQ(1, epoll_wait(epoll, &event, 1, -1));
		ASSERT_EQ(0, queue_pop(self->q, &cqe));
	}
	EXPECT_TRUE(rig_made(&self->rig, 0, 100));
	close(epoll);
}

TEST_F(card, a_deadline_ends_a_wait_and_hides_no_submission)
{
	uint64_t deadline;

	push_slow(_metadata, &self->rig, SLOW_ENDLESS);
	EXPECT_EQ(1, enter_until(self->q, 1, 0));
	EXPECT_EQ(-ETIME, enter_until(self->q, 1, 0));
	deadline = now_ns() + 20000000;
	EXPECT_EQ(-ETIME, enter_until(self->q, 0, deadline));
	EXPECT_GE(now_ns(), deadline);
	EXPECT_EQ(0, queue_poll(self->q, 0));
}

TEST_F(card, the_farthest_deadline_is_not_in_the_past)
{
	push_slow(_metadata, &self->rig, SLOW_BRIEF);
	EXPECT_EQ(1, enter_until(self->q, 1, UINT64_MAX));
	EXPECT_EQ(1, queue_unread(self->q));
	EXPECT_EQ(0, enter_until(self->q, 0, 0));
}

static void on_signal(int number)
{
	(void)number;
}

TEST_F(card, a_signal_ends_a_wait_and_hides_no_submission)
{
	struct itimerval often = { .it_interval.tv_usec = 20000, .it_value.tv_usec = 20000 };

	push_slow(_metadata, &self->rig, SLOW_ENDLESS);
	ASSERT_EQ(0, sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_signal }, NULL));
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &often, NULL));
	EXPECT_EQ(1, queue_enter(self->q, 1, 1));
	EXPECT_EQ(-EINTR, queue_enter(self->q, 1, 1));
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL));
}

TEST_F(card, jobs_complete_once_under_a_hail_of_signals)
{
	struct itimerval often = { .it_interval.tv_usec = 5000, .it_value.tv_usec = 5000 };
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };
	unsigned int jobs = 0, interrupted = 0;
	struct crest_stats stats;
	struct crest_sqe job;
	struct crest_cqe cqe;

	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_WHILE / 4, &job));
	ASSERT_EQ(0, sigaction(SIGALRM, &action, NULL));
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &often, NULL));
	for (; interrupted < 50 && jobs < 1000; jobs++) {
		int ret;

		job.user_data = jobs;
		queue_push(self->q, &job);
		ASSERT_EQ(1, queue_enter(self->q, 1, 1));
		while ((ret = queue_enter(self->q, 1, 1)) == -EINTR)
			interrupted++;
		ASSERT_EQ(0, ret);
		ASSERT_EQ(0, queue_pop(self->q, &cqe));
		ASSERT_EQ(jobs, cqe.user_data);
		ASSERT_EQ(CREST_STATUS_OK, cqe.status);
	}
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL));
	EXPECT_LE(50, interrupted);
	ASSERT_EQ(0, queue_stats(self->q, &stats));
	EXPECT_EQ(jobs, stats.jobs);
}

TEST_F(card, a_wait_goes_on_after_a_stop)
{
	pid_t child = spawn();
	int status = 0;

	if (!child) {
		struct crest_sqe job;
		struct rig rig;

		if (rig_open(&rig, 0) || rig_slow_job(&rig, 2 * SLOW_WHILE, &job))
			_exit(1);
		queue_push(&rig.q, &job);
		_exit(queue_enter(&rig.q, 1, 0) != 1 || queue_enter(&rig.q, 0, 1) ||
		      queue_unread(&rig.q) != 1);
	}
	ASSERT_LT(0, child);
	do {
		ASSERT_EQ(0, kill(child, SIGCONT));
		usleep(5000);
		ASSERT_EQ(0, kill(child, SIGSTOP));
		ASSERT_EQ(child, waitpid(child, &status, WUNTRACED));
	} while (WIFSTOPPED(status));
	EXPECT_EQ(0, status);
}

TEST_HARNESS_MAIN
