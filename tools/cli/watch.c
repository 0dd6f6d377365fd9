// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cards.h"
#include "clients.h"
#include "report/report.h"
#include "watch.h"

#define NS_PER_SECOND 1e9
#define MEGA 1e6
#define MEBI (1 << 20)
#define DIGITS 12 /* enough for the time of day, to a hundredth of a second */

static const char *const use_keys[USES] = {
	[USE_JOBS] = "jobs_per_second",
	[USE_FAILED_JOBS] = "failed_jobs_per_second",
	[USE_BLOCKS] = "blocks_per_second",
	[USE_BYTES_IN] = "bytes_in_per_second",
	[USE_BYTES_OUT] = "bytes_out_per_second",
	[USE_BUSY_NS] = "busy_workers",
	[USE_JOBS_OUT] = "jobs_out",
	[USE_ALLOCATED] = "allocated_bytes",
	[USE_REGISTERED] = "registered_bytes",
	[USE_IMPORTED] = "imported_bytes",
};

struct sample {
	double time;
	struct cards cards;
	struct clients clients;
	uint64_t (*totals)[USE_LEVELS]; /* for each card */
};

static double clock_seconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec + now.tv_nsec / NS_PER_SECOND;
}

static void sleep_until(double time)
{
	struct timespec end = { .tv_sec = time, .tv_nsec = fmod(time, 1) * NS_PER_SECOND };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL) == EINTR)
		;
}

static void sample_free(struct sample *sample)
{
	free(sample->cards.at);
	free(sample->clients.at);
	free(sample->totals);
}

static int sample_take(struct sample *sample, const char *device)
{
	struct cards *cards = &sample->cards;
	unsigned int kept = 0;
	int ret;

	*sample = (struct sample){ .time = clock_seconds(CLOCK_MONOTONIC) };
	ret = clients_find(&sample->clients) ?: cards_find(cards);
	if (ret)
		return ret;
	sample->totals = calloc(cards->count + 1, sizeof(*sample->totals));
	if (!sample->totals)
		return fail_memory();
	for (unsigned int i = 0; i < cards->count; i++) {
		uint64_t *total = sample->totals[kept];
		struct crest_counters counters;

		/* A card may have gone since it was listed. */
		if ((device && strcmp(device, cards->at[i].path) != 0) ||
		    crest_card_counters(cards->at[i].path, &counters, NULL))
			continue;
		total[USE_JOBS] = counters.jobs;
		total[USE_FAILED_JOBS] = counters.failed_jobs;
		total[USE_BLOCKS] = counters.blocks;
		total[USE_BYTES_IN] = counters.bytes_in;
		total[USE_BYTES_OUT] = counters.bytes_out;
		total[USE_BUSY_NS] = counters.busy_ns;
		cards->at[kept++] = cards->at[i];
	}
	cards->count = kept;
	return 0;
}

/* Add the rise from @then, or with NULL from zero, to @now. Counters restart at a new binding. */
static void add_rates(double *sum, const uint64_t *now, const uint64_t *then, double seconds)
{
	for (int use = 0; use < USE_LEVELS; use++) {
		uint64_t rise = now[use] - (then && then[use] <= now[use] ? then[use] : 0);

		sum[use] += rise / seconds / (use == USE_BUSY_NS ? NS_PER_SECOND : 1);
	}
}

/* A file that is older than one seen before, but was itself missed, may have a long past. */
static const uint64_t *use_before(const struct clients *before, const struct client *client)
{
	const struct client *then = clients_lookup(before, client->id);

	if (then)
		return then->use;
	return before->count && client->id < before->at[before->count - 1].id ? client->use : NULL;
}

/* A row is a process's files on one card that have one priority. */
static bool same_row(const struct client *a, const struct client *b)
{
	return a->pid == b->pid && !strcmp(a->address, b->address) &&
	       !strcmp(a->priority, b->priority);
}

/* The kernel may cut a long name inside a character. */
static json_t *name_json(const char *name)
{
	const size_t longest = 15, most_cut = 3;
	size_t length = strlen(name);
	json_t *text = NULL;

	for (size_t cut = 0; !text && length == longest && cut <= most_cut; cut++)
		text = json_stringn(name, length - cut);
	return text ?: report_text(name);
}

static void add_process(json_t **processes, const struct sample *before, const struct sample *now,
			const struct client *first)
{
	double sum[USES] = { 0 };
	unsigned int files = 0;
	json_t *row;

	for (size_t i = 0; i < now->clients.count; i++) {
		const struct client *client = &now->clients.at[i];

		if (!same_row(client, first))
			continue;
		if (client < first)
			return;
		files++;
		add_rates(sum, client->use, use_before(&before->clients, client),
			  now->time - before->time);
		for (int use = USE_LEVELS; use < USES; use++)
			sum[use] += client->use[use];
	}
	row = json_pack("{sososososo}", "pid", report_count(first->pid), "name",
			name_json(first->name), "priority", report_text(first->priority), "files",
			report_count(files), "share",
			report_number(sum[USE_BUSY_NS] / first->workers));
	for (int use = 0; use < USES; use++)
		report_set(&row, use_keys[use],
			   use < USE_LEVELS ? report_number(sum[use]) : report_count(sum[use]));
	report_append(processes, row);
}

static json_t *card_json(const struct sample *before, const struct sample *now, unsigned int index)
{
	const struct crest_card *card = &now->cards.at[index];
	json_t *report = json_pack("{so}", "device", report_text(card->path));
	json_t *processes = json_array();
	double rates[USE_LEVELS] = { 0 };
	const uint64_t *then = NULL;

	for (unsigned int i = 0; i < before->cards.count; i++)
		if (!strcmp(before->cards.at[i].address, card->address))
			then = before->totals[i];
	add_rates(rates, now->totals[index], then, now->time - before->time);
	for (int use = 0; use < USE_LEVELS; use++)
		report_set(&report, use_keys[use], report_number(rates[use]));
	for (size_t i = 0; i < now->clients.count; i++)
		if (!strcmp(now->clients.at[i].address, card->address))
			add_process(&processes, before, now, &now->clients.at[i]);
	report_set(&report, "processes", processes);
	return report;
}

/* Control characters, those of UTF-8's C1 set too, would be commands to the terminal. */
static void print_name(const char *name)
{
	for (const unsigned char *c = (const unsigned char *)name; *c; c++) {
		bool c1 = c[0] == 0xc2 && c[1] < 0xa0;

		putchar(c1 || *c < ' ' || *c == 0x7f ? '?' : *c);
		c += c1;
	}
	putchar('\n');
}

static double use_of(const json_t *row, enum use use)
{
	return report_value(row, use_keys[use]);
}

static void print_card(const json_t *card)
{
	const json_t *processes = json_object_get(card, "processes");

	printf("%s: %.2f workers busy, %.0f jobs/s, %.2f MB/s in, %.2f MB/s out\n",
	       report_string(card, "device"), use_of(card, USE_BUSY_NS), use_of(card, USE_JOBS),
	       use_of(card, USE_BYTES_IN) / MEGA, use_of(card, USE_BYTES_OUT) / MEGA);
	if (json_array_size(processes))
		puts("    pid priority  share  jobs/s failed/s  MB/s in MB/s out queued    MiB name");
	for (size_t i = 0; i < json_array_size(processes); i++) {
		const json_t *row = json_array_get(processes, i);
		double memory = use_of(row, USE_ALLOCATED) + use_of(row, USE_REGISTERED) +
				use_of(row, USE_IMPORTED);

		printf("%7.0f %-8s %5.1f%% %7.0f %8.0f %8.2f %8.2f %6.0f %6.1f ",
		       report_value(row, "pid"), report_string(row, "priority"),
		       100 * report_value(row, "share"), use_of(row, USE_JOBS),
		       use_of(row, USE_FAILED_JOBS), use_of(row, USE_BYTES_IN) / MEGA,
		       use_of(row, USE_BYTES_OUT) / MEGA, use_of(row, USE_JOBS_OUT), memory / MEBI);
		print_name(report_string(row, "name"));
	}
}

static int show(const struct watch *watch, const struct sample *before, const struct sample *now)
{
	json_t *cards = json_array(), *report;

	for (unsigned int i = 0; i < now->cards.count; i++)
		report_append(&cards, card_json(before, now, i));
	report = json_pack("{sfsfso}", "time", clock_seconds(CLOCK_REALTIME), "seconds",
			   now->time - before->time, "cards", cards);
	if (!report)
		return fail_memory();
	if (watch->json)
		json_dumpf(report, stdout, JSON_REAL_PRECISION(DIGITS));
	else if (!now->cards.count)
		puts("no card");
	for (size_t i = 0; !watch->json && i < json_array_size(cards); i++)
		print_card(json_array_get(cards, i));
	putchar('\n');
	json_decref(report);
	return report_flush();
}

int watch_run(const struct watch *watch)
{
	struct sample before, now;
	int ret = sample_take(&before, watch->device);
	bool warned = false;

	for (uint64_t done = 0; !ret && (!watch->count || done < watch->count); done++) {
		sleep_until(before.time + watch->seconds);
		ret = sample_take(&now, watch->device) ?: show(watch, &before, &now);
		if (now.clients.mute && !warned)
			warn("the driver does not tell each process's use; load the crest.ko that came with this command");
		warned |= now.clients.mute;
		sample_free(&before);
		before = now;
	}
	sample_free(&before);
	return ret;
}
