// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "progress.h"

#define INTERVAL 0.2 /* seconds */
#define BAR_WIDTH 20
#define DEFAULT_COLUMNS 80
#define ERASE_REST "\033[K"

struct progress {
	const char *unit;
	uint64_t total;
	double start, due;
	bool wanted;
};

static bool shown;

double now_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec * 1e-9;
}

static void start(struct progress *progress, const char *unit, uint64_t total)
{
	*progress = (struct progress){
		.unit = unit,
		.total = total,
		.start = now_seconds(),
		.wanted = isatty(STDERR_FILENO) && strcmp(getenv("TERM") ?: "", "dumb"),
	};
	progress->due = progress->start + INTERVAL;
}

static int columns(void)
{
	struct winsize size;

	return !ioctl(STDERR_FILENO, TIOCGWINSZ, &size) && size.ws_col ? size.ws_col :
									 DEFAULT_COLUMNS;
}

static void draw(const struct progress *progress, uint64_t done, double elapsed)
{
	char line[160], bar[BAR_WIDTH + 1] = "";
	double rate = done / elapsed;

	if (done && done <= progress->total) {
		double share = (double)done / progress->total;
		uint64_t left = ceil((progress->total - done) / rate);

		memset(bar, '#', share * BAR_WIDTH);
		snprintf(line, sizeof(line),
			 "[%-*s] %3d%%  %" PRIu64 " %s, %.0f/s, %" PRIu64 ":%02u left", BAR_WIDTH,
			 bar, (int)(100 * share), done, progress->unit, rate, left / 60,
			 (unsigned int)(left % 60));
	} else {
		snprintf(line, sizeof(line), "%" PRIu64 " %s, %.0f/s", done, progress->unit, rate);
	}
	fprintf(stderr, "\r%.*s" ERASE_REST, columns() - 1, line);
	shown = true;
}

static void update(struct progress *progress, uint64_t done)
{
	pid_t foreground;
	double now;

	if (!progress->wanted)
		return;
	now = now_seconds();
	if (now < progress->due)
		return;
	progress->due = now + INTERVAL;
	foreground = tcgetpgrp(STDERR_FILENO);
	if (foreground < 0 || foreground == getpgrp())
		draw(progress, done, now - progress->start);
}

void progress_show(const char *unit, uint64_t done, uint64_t total)
{
	static struct progress progress;
	static uint64_t before;
	/* A stage says 0 again while its first block takes long. */
	bool waiting = !before && unit == progress.unit && total == progress.total;

	before = done;
	if (done) {
		update(&progress, done);
	} else if (!waiting) {
		progress_clear();
		start(&progress, unit, total);
	}
}

void progress_clear(void)
{
	if (shown)
		fputs("\r" ERASE_REST, stderr);
	shown = false;
}
