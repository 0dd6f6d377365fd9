// SPDX-License-Identifier: MIT
/*
 *	ending PROFILE ROUNDS
 *
 * In the guest: how long it takes to end slow jobs of PROFILE on the card. It prints three medians,
 * in seconds: to cancel them, to kill their process, and to kill one that has none running.
 */
#include <err.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "crest.h"
#include "now.h"

#define JOBS 4
#define WORK (1ULL << 32) /* of a job, if no candidate is ruled out early */
#define RUN_MS 100
#define MAX_ROUNDS 99

struct load {
	struct crest_engine *engine;
	struct crest_profile *profile;
	struct crest_job jobs[JOBS];
};

static struct crest_error error;

static void need(int holds)
{
	if (!holds)
		errx(1, "%s", error.code ? error.message : "a job or a process ended by itself");
}

static void load_open(struct load *load, const char *text)
{
	struct crest_buffer *input, *output;
	const struct crest_shape *shape;
	struct crest_job job = { 0 };

	need(!crest_open(&load->engine, "card", &error));
	need(!crest_profile_new(&load->profile, load->engine, text, &error));
	shape = crest_profile_shape(load->profile);
	job.blocks = WORK / shape->work;
	job.input_size = job.blocks * shape->bits / 8;
	job.output_size = crest_profile_samples(load->profile, 0, job.blocks) * shape->sample_size;
	need(!crest_buffer_new(&input, load->engine, job.input_size, &error));
	need(!crest_buffer_new(&output, load->engine, job.output_size, &error));
	job.input = crest_buffer_data(input);
	job.output = crest_buffer_data(output);
	for (size_t i = 0; i < job.input_size; i++)
		((unsigned char *)job.input)[i] = random();
	for (int i = 0; i < JOBS; i++)
		load->jobs[i] = job;
}

/* Returns with JOBS out and running. On a fast card the first ends early, and another replaces it. */
static void load_run(struct load *load)
{
	struct crest_result first;
	int reaped;

	need(crest_submit(load->profile, load->jobs, JOBS, &error) == JOBS);
	reaped = crest_reap(load->engine, &first, 1, 1, RUN_MS, &error);
	need(reaped >= 0);
	need(!reaped || crest_submit(load->profile, load->jobs, 1, &error) == 1);
}

static double time_cancel(struct load *load)
{
	struct crest_result results[JOBS];
	double start;

	load_run(load);
	start = now();
	need(crest_cancel(load->engine, 0, CREST_EVERY_JOB, &error) >= 0);
	need(crest_reap(load->engine, results, JOBS, JOBS, -1, &error) == JOBS &&
	     results[JOBS - 1].status);
	return now() - start;
}

static double time_kill(const char *text, bool busy)
{
	int ready[2];
	double start;
	pid_t child;
	char byte;

	need(!pipe(ready) && (child = fork()) >= 0);
	if (!child) {
		struct load load;

		load_open(&load, text);
		if (busy)
			load_run(&load);
		else
			usleep(RUN_MS * 1000);
		need(write(ready[1], "", 1) == 1);
		for (;;)
			pause();
	}
	close(ready[1]);
	need(read(ready[0], &byte, 1) == 1);
	close(ready[0]);
	start = now();
	need(!kill(child, SIGKILL) && waitpid(child, NULL, 0) == child);
	return now() - start;
}

static int compare(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv)
{
	int rounds = argc == 3 ? (int)strtol(argv[2], NULL, 10) : 0;
	double times[3][MAX_ROUNDS];
	struct load load;

	if (rounds < 1 || rounds > MAX_ROUNDS)
		errx(2, "usage: ending PROFILE ROUNDS, with up to %d of those", MAX_ROUNDS);
	for (int i = 0; i < rounds; i++) {
		times[1][i] = time_kill(argv[1], true);
		times[2][i] = time_kill(argv[1], false);
	}
	load_open(&load, argv[1]);
	for (int i = 0; i < rounds; i++)
		times[0][i] = time_cancel(&load);
	for (int kind = 0; kind < 3; kind++) {
		qsort(times[kind], rounds, sizeof(double), compare);
		printf("%.6f%c", times[kind][rounds / 2], kind < 2 ? ' ' : '\n');
	}
	crest_close(load.engine);
	return 0;
}
