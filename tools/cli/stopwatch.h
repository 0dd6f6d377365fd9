/* SPDX-License-Identifier: MIT */
/* Timing an engine on jobs of one size, whose input is made before the clock starts. */
#ifndef CLI_STOPWATCH_H
#define CLI_STOPWATCH_H

#include "crest.h"

#define STOPWATCH_MAX_BATCH 32

struct workload {
	struct crest_engine *engine;
	struct crest_profile *profile; /* one that takes bits */
	uint64_t job_blocks;
	unsigned int batch;
	double seconds; /* for each of the two measurements */
	uint64_t deadline_us; /* for each job that is sent alone, or 0 */
};

struct throughput {
	uint64_t jobs, blocks, samples, calls, interrupts;
	double seconds, cpu_seconds;
};

struct latency {
	uint64_t jobs, dropped;
	double median, p99, worst; /* seconds; p99 is NAN with under 100 jobs */
};

int stopwatch_run(const struct workload *load, struct throughput *throughput,
		  struct latency *latency);

#endif /* CLI_STOPWATCH_H */
