// SPDX-License-Identifier: MIT
/*
 * soak FAULTS SEED, in a guest whose first card has faults=on
 *
 * The seed fixes the jobs and the order of the faults. Where each fault lands is up to the scheduler.
 */
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "../kselftest/fault.h"
#include "soak.h"

#define ROUND 4000 /* faults, of which the parent deals one deck and the workers make the rest */
#define REPORT_NS (30 * NS_PER_SECOND)
#define PARENT_NICE (-10) /* or it waits behind the workers, and then they for it */
#define MOST_TRIES 100

/* Wait for @condition, which must come to hold, while every worker lives. */
#define AWAIT(condition)                                                  \
	for (uint64_t end = now_ns() + PATIENCE_NS; !(condition);) {      \
		CHECK(waitpid(-1, NULL, WNOHANG) == 0);                   \
		if (now_ns() > end)                                       \
			errx(EXIT_FAILURE, "never true: %s", #condition); \
		usleep(POLL_US);                                          \
	}

static struct catalogue catalogue;
static struct injector injector;
static struct board *board;
static pid_t workers[WORKERS];
static unsigned int seed;

static void start_worker(int i, unsigned int own_seed)
{
	struct post *post = &board->post[i];

	memset(post->arena, POISON, ARENA_SIZE);
	post->binding = 0;
	post->judged = post->pushed;
	workers[i] = spawn();
	CHECK(workers[i] >= 0);
	if (!workers[i]) {
		CHECK(!setpriority(PRIO_PROCESS, 0, 0));
		worker_run(board, post, &catalogue, own_seed);
		_exit(EXIT_SUCCESS);
	}
}

static void await_files(void)
{
	for (int i = 0; i < WORKERS; i++)
		AWAIT(board->post[i].binding == board->binding);
}

static void excuse(enum crest_status status)
{
	board->victims = 0;
	board->excuse = status;
}

/*
 * End the excuse once every job that the fault can have met is judged, or it has had the @most
 * victims that it can. Returns whether it had any.
 */
static bool settle(unsigned long most)
{
	unsigned long pushed[WORKERS];

	for (int i = 0; i < WORKERS; i++)
		pushed[i] = board->post[i].pushed;
	await_files();
	for (int i = 0; i < WORKERS; i++)
		AWAIT(board->post[i].judged >= pushed[i] || board->victims >= most);
	board->excuse = CREST_STATUS_OK;
	CHECK(board->victims <= most);
	return board->victims;
}

/* Returns once the card says that the fault has struck. */
static void strike(enum crest_fault kind, enum crest_cure cure, uint32_t delay)
{
	CHECK(!fault_arm(&injector, &(struct fault){ .kind = kind, .cure = cure, .delay = delay }));
	AWAIT(fault_read(&injector, CREST_CFG_FAULT_HITS) > 0);
}

/* Each of these injects one fault, from its own @dice, and returns whether that struck. */

static bool fail_dma(unsigned int *dice)
{
	excuse(CREST_STATUS_DMA_ERROR);
	strike(below(dice, 2) ? CREST_FAULT_DMA_READ : CREST_FAULT_DMA_WRITE, CREST_CURE_ONCE,
	       below(dice, ENTRIES / 4));
	return settle(1);
}

static bool lose_interrupt(unsigned int *dice)
{
	strike(CREST_FAULT_LOST_IRQ, CREST_CURE_ONCE, below(dice, ENTRIES / 4));
	return true;
}

/* The card is mostly ahead of an emulated CPU, and a fault that finds it idle does not count. */
static void maybe_hold_jobs(unsigned int *dice)
{
	if (below(dice, 2))
		strike(CREST_FAULT_HANG_JOBS, CREST_CURE_RESET, below(dice, ENTRIES / 4));
}

static bool kill_worker(unsigned int *dice)
{
	int i = below(dice, WORKERS);
	struct post *post = &board->post[i];
	bool busy;

	await_files();
	maybe_hold_jobs(dice);
	CHECK(kill_child(workers[i]));
	CHECK(!fault_arm(&injector, &(struct fault){ .kind = CREST_FAULT_NONE }));
	busy = post->judged != post->pushed;
	start_worker(i, rand_r(dice));
	return busy;
}

static bool reset_card(unsigned int *dice)
{
	int64_t resets = card_counter(0, "resets");
	struct queue q;

	/* A command that meets a stopped card fails. */
	await_files();
	excuse(CREST_STATUS_RESET);
	if (below(dice, 8)) {
		CHECK(!queue_open(&q, 0, 0));
		maybe_hold_jobs(dice);
		CHECK(!queue_reset_card(&q));
		queue_close(&q);
	} else {
		strike(CREST_FAULT_STOP, CREST_CURE_RESET, below(dice, ENTRIES / 4));
	}
	AWAIT(card_counter(0, "resets") == resets + 1);
	return settle(ULONG_MAX);
}

static bool unbind_card(unsigned int *dice)
{
	await_files();
	excuse(CREST_STATUS_NO_DEVICE);
	maybe_hold_jobs(dice);
	CHECK(!injector_unbind(&injector));
	CHECK(!injector_bind(&injector));
	board->binding++;
	return settle(ULONG_MAX);
}

static const struct {
	const char *name;
	bool (*inject)(unsigned int *dice);
	unsigned int in_deck;
} kinds[KINDS] = {
	[BAD_ENTRY] = { "Bad entries" },
	[EXPIRY] = { "Expired deadlines" },
	[CANCEL] = { "Cancelled jobs" },
	[DMA_ERROR] = { "DMA errors", fail_dma, 10 },
	[LOST_IRQ] = { "Lost interrupts", lose_interrupt, 15 },
	[KILL] = { "Kills", kill_worker, 2 },
	[RESET] = { "Resets", reset_card, 2 },
	[UNBIND] = { "Unbinds", unbind_card, 1 },
};

/* Deal a shuffled deck, evenly over the faults from @first on, while the workers keep pace. */
static void play_round(unsigned long first)
{
	enum kind deck[ROUND];
	unsigned int size = 0;

	for (enum kind kind = 0; kind < KINDS; kind++) {
		for (unsigned int i = 0; i < kinds[kind].in_deck; i++, size++) {
			unsigned int place = below(&seed, size + 1);

			deck[size] = kind;
			deck[size] = deck[place];
			deck[place] = kind;
		}
	}
	for (unsigned int i = 0; i < size; i++) {
		unsigned long due = first + ROUND * i / size;
		unsigned int dice = rand_r(&seed);

		board->allowance = due + ROUND / 4;
		AWAIT(all_faults(board) >= due);
		for (int tries = 1; !kinds[deck[i]].inject(&dice); tries++)
			CHECK(tries < MOST_TRIES);
		board->faults[deck[i]]++;
	}
}

static void report(uint64_t start)
{
	static const char rule[] = "=========================  ==========";

	puts(rule);
	for (int kind = 0; kind < KINDS; kind++)
		printf("%-25s  %10lu\n", kinds[kind].name, board->faults[kind]);
	printf("%-25s  %10lu\n", "All faults", all_faults(board));
	printf("%-25s  %10lu\n", "Good transmit jobs", board->good[CREST_OP_TRANSMIT]);
	printf("%-25s  %10lu\n", "Good reduce jobs", board->good[CREST_OP_REDUCE]);
	printf("%-25s  %10llu\n", "Seconds", (now_ns() - start) / NS_PER_SECOND);
	puts(rule);
}

static unsigned long number(const char *name, const char *text, unsigned long least)
{
	char *end;
	double value = strtod(text, &end);

	if (end == text || *end || !(value >= least && value <= UINT_MAX) ||
	    value != (unsigned int)value)
		errx(2, "%s is '%s'; give a whole number from %lu to %u", name, text, least,
		     UINT_MAX);
	return value;
}

int main(int argc, char **argv)
{
	int64_t pinned = pinned_pages();
	uint64_t start, reported;
	unsigned long faults;
	struct queue q;

	if (argc != 3)
		errx(2, "usage: soak FAULTS SEED");
	faults = number("FAULTS", argv[1], 1);
	seed = number("SEED", argv[2], 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (injector_find(&injector, 0) || queue_open(&q, 0, 0))
		errx(EXIT_FAILURE,
		     "no card takes faults; use make soak, which boots a guest with one");
	catalogue_make(&catalogue, q.info.simd, seed);
	queue_close(&q);

	board = shared_pages(sizeof(*board));
	CHECK(board);
	CHECK(!setpriority(PRIO_PROCESS, 0, PARENT_NICE));
	board->binding = 1;
	start = reported = now_ns();
	for (int i = 0; i < WORKERS; i++)
		start_worker(i, rand_r(&seed));
	for (unsigned long first = 0; first < faults; first += ROUND) {
		play_round(first);
		if (now_ns() - reported < REPORT_NS)
			continue;
		reported = now_ns();
		printf("%lu of %lu faults after %llu s\n", all_faults(board), faults,
		       (reported - start) / NS_PER_SECOND);
	}
	AWAIT(all_faults(board) >= faults);
	board->over = true;
	for (int i = 0; i < WORKERS; i++) {
		int status;

		CHECK(EVENTUALLY(waitpid(workers[i], &status, WNOHANG) == workers[i]) && !status);
	}
	CHECK(EVENTUALLY(pinned_pages() == pinned));
	report(start);
	return EXIT_SUCCESS;
}
