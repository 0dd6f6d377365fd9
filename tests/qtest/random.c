// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Seeded nonsense. QEMU must neither abort nor hang, and the card must work afterwards. Most
 * requests are good ones with a few words changed, so that they get past the first check.
 * CREST_TEST_SEED picks other nonsense, and CREST_TEST_FULL=1 ten times as much.
 */
#include "qemu/osdep.h"

#include "bare.h"

#define ARENA (16 * PAGE) /* at OUTPUT: all the RAM that a random table names */
#define FIRST_SEGMENT 8
#define SEGMENTS 64

#define PICK(...)                                           \
	({                                                  \
		const uint64_t choices[] = { __VA_ARGS__ }; \
		choices[draw(ARRAY_SIZE(choices))];         \
	})

static GRand *dice;

/* Seed the dice, and return how many rounds to run. */
static unsigned int begin(unsigned int rounds)
{
	uint32_t seed = g_ascii_strtoull(getenv("CREST_TEST_SEED") ?: "1", NULL, 0);

	g_test_message("CREST_TEST_SEED=%u", seed);
	g_rand_set_seed(dice, seed);
	return g_strcmp0(getenv("CREST_TEST_FULL"), "1") ? rounds : 10 * rounds;
}

static uint32_t draw(uint32_t limit)
{
	return g_rand_int_range(dice, 0, limit);
}

static uint32_t draw_word(void)
{
	uint32_t any = g_rand_int(dice);
	uint32_t bit = 1U << draw(32);

	return PICK(0, 1, any % 4, any % 16, any % 256, bit, bit - 1, UINT32_MAX - any % 4, any);
}

static uint64_t draw_bad_address(void)
{
	uint32_t any = draw(PAGE);

	return PICK(NOWHERE, BAR0 + any, BAR2, RAM_END - any % 8, UINT64_MAX - any);
}

/* Change up to @most words. */
static void mutate(void *data, size_t size, unsigned int most)
{
	for (unsigned int count = draw(most + 1); count; count--) {
		uint32_t word = draw_word();

		memcpy(data + draw(size / sizeof(word)) * sizeof(word), &word, sizeof(word));
	}
}

static uint64_t draw_entry(void)
{
	return TABLES + (FIRST_SEGMENT + draw(SEGMENTS)) * sizeof(struct crest_segment);
}

static void draw_segment(struct bare *card, unsigned int index)
{
	struct crest_segment segment = { .address = OUTPUT + draw(ARENA - PAGE) };

	segment.length = 1 + draw(draw(2) ? PAGE : 16);
	switch (draw(32)) {
	case 0 ... 3:
		segment = (struct crest_segment){ draw_entry(), 0, CREST_SEGMENT_LINK };
		break;
	case 4:
		segment.address = draw_bad_address();
		segment.length = draw_word();
		break;
	case 5:
		segment = (struct crest_segment){ draw_bad_address(), 0, CREST_SEGMENT_LINK };
		break;
	case 6:
		segment.flags = draw_word();
		break;
	}
	bare_segment(card, index, segment.address, segment.length, segment.flags);
}

static void draw_tables(struct bare *card)
{
	for (unsigned int i = 0; i < SEGMENTS; i++)
		draw_segment(card, FIRST_SEGMENT + i);
}

static struct crest_descriptor draw_job(void)
{
	struct crest_descriptor job = { .opcode = CREST_OP_TRANSMIT };

	/* Now and then, enough for several slices. */
	job.blocks = 1 + draw(draw(16) ? 8 : 20000);
	for (int i = 0; i < CREST_RANGES; i++) {
		if (i > CREST_RANGE_OUTPUT && draw(2))
			continue;
		job.span[i].segment = draw_entry();
		job.span[i].offset = draw(4);
		job.span[i].length = job.blocks * PLAIN_OUT;
	}
	mutate(&job, sizeof(job), 2);
	return job;
}

static void submit_random_jobs(struct bare *card, struct crest_descriptor *jobs, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		jobs[i] = draw_job();
	bare_submit(card, jobs, count);
}

static void test_descriptors(struct bare *card)
{
	static const enum crest_status expected[] = {
		CREST_STATUS_OK,	CREST_STATUS_BAD_JOB,	   CREST_STATUS_BAD_HANDLE,
		CREST_STATUS_BAD_RANGE, CREST_STATUS_SHORT_OUTPUT, CREST_STATUS_DMA_ERROR,
	};
	unsigned int seen[CREST_STATUS_EXPIRED + 1] = { 0 };
	unsigned int rounds = begin(100);

	qtest_memset(card->qts, OUTPUT - PAGE, POISON, ARENA + 2 * PAGE);
	for (unsigned int round = 0; round < rounds; round++) {
		struct crest_descriptor jobs[ENTRIES];

		if (round % 4 == 0)
			draw_tables(card);
		submit_random_jobs(card, jobs, ENTRIES);
		if (!draw(8))
			g_assert_cmpuint(bare_order(card, CREST_ADMIN_QUEUE_ABORT, 0), ==, 0);
		for (unsigned int i = draw(4); i; i--)
			bare_write(card, CREST_REG_CANCEL,
				   CREST_CANCEL_JOB(0, card->jobs.head + draw(2 * ENTRIES)));
		for (unsigned int i = 0; i < ENTRIES; i++) {
			struct crest_completion done = bare_complete(card);

			g_assert_cmpuint(done.status, <, ARRAY_SIZE(seen));
			g_assert_cmpuint(done.blocks, <=, jobs[i].blocks);
			g_assert_true(done.status || done.blocks == jobs[i].blocks);
			seen[done.status]++;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		g_assert_cmpuint(seen[expected[i]], >, 0);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_JOBS), ==, rounds * ENTRIES);
	g_assert_true(bare_is_poison(card, OUTPUT - PAGE, PAGE));
	g_assert_true(bare_is_poison(card, OUTPUT + ARENA, PAGE));
	bare_assert_works(card);
}

static void test_profiles(struct bare *card)
{
	uint64_t schemes = qtest_readq(card->qts, BAR0 + CREST_REG_SCHEMES);
	struct crest_descriptor job = { .opcode = CREST_OP_TRANSMIT, .profile = 1, .blocks = 1 };
	unsigned int rounds = begin(1000), made = 0;

	job.span[CREST_RANGE_INPUT] = bare_span(card, 0, INPUT, OUTPUT - INPUT);
	job.span[CREST_RANGE_OUTPUT] = bare_span(card, 1, OUTPUT, RAM_END - OUTPUT);
	for (unsigned int round = 0; round < rounds; round++) {
		struct crest_profile_desc desc = plain_profile();

		desc.fft <<= draw(3);
		desc.scheme = draw(g_bit_storage(schemes));
		desc.options.given = draw(2) ? draw(8) : 0;
		for (int i = 0; i < 3; i++)
			desc.options.value[i] = desc.options.given >> i & 1 ? draw(9) : 0;
		mutate(&desc, offsetof(struct crest_profile_desc, options.value[3]), 2);
		if (bare_load(card, 1, &desc))
			continue;
		made += bare_run(card, &job) == CREST_STATUS_OK;
		g_assert_cmpuint(bare_order(card, CREST_ADMIN_PROFILE_UNLOAD, 1), ==, 0);
	}
	g_assert_cmpuint(made, >, rounds / 20);
	bare_assert_works(card);
}

/* A card with random jobs in flight. */
static void start_busy(struct bare *card)
{
	struct crest_descriptor jobs[ENTRIES / 2];

	bare_start(card);
	bare_assert_works(card);
	draw_tables(card);
	submit_random_jobs(card, jobs, ARRAY_SIZE(jobs));
}

static void test_commands(struct bare *card)
{
	for (unsigned int rounds = begin(20); rounds; rounds--) {
		start_busy(card);
		for (int i = 0; i < 64; i++) {
			struct crest_command command = { .opcode = 1 + draw(6) };

			command.id = draw(3);
			if (command.opcode == CREST_ADMIN_QUEUE_CREATE)
				command.entries = 1U << draw(14);
			if (command.opcode == CREST_ADMIN_PROFILE_LOAD) {
				command.profile.segment = draw_entry();
				command.profile.length = draw_word();
			}
			mutate(&command, sizeof(command), 1);
			g_assert_cmpuint(bare_command(card, &command), <=, CREST_STATUS_DMA_ERROR);
		}
	}
	start_busy(card);
}

static void poke(struct bare *card, uint64_t address, uint64_t value, unsigned int size)
{
	if (!draw(4))
		qtest_memread(card->qts, address, &value, size);
	else
		qtest_memwrite(card->qts, address, &value, size);
}

static void poke_register(struct bare *card)
{
	uint32_t any = draw(CREST_REGS_SIZE);
	uint32_t reg = PICK(any, any & ~3, CREST_REG_IRQ_STATUS, CREST_REG_IRQ_ENABLE,
			    CREST_REG_ADMIN_COMMANDS + (any & 12), CREST_REG_ADMIN_ENTRIES,
			    CREST_REG_ADMIN_DOORBELL, CREST_REG_DOORBELL(0),
			    CREST_REG_DOORBELL(any % 4), CREST_REG_CONTROL, CREST_REG_CANCEL);
	uint64_t value = draw_word();

	if (draw(2))
		value = draw(2) ? draw(ENTRIES) : RINGS + draw(4) * PAGE;
	else if (!draw(8))
		value = draw_bad_address();
	poke(card, BAR0 + reg, value, draw(4) ? 4 : 1 << draw(4));
}

static void test_registers(struct bare *card)
{
	for (unsigned int rounds = begin(20); rounds; rounds--) {
		start_busy(card);
		for (int i = 0; i < 500; i++)
			poke_register(card);
	}
	start_busy(card);
}

static void poke_function(struct bare *card)
{
	uint32_t value = draw_word();
	unsigned int size = 1 << draw(3);

	switch (draw(4)) {
	case 0:
		poke(card, config(draw(0x200) & -size), value, size);
		break;
	case 1:
		poke(card, BAR2 + draw(PCI_MSIX_ENTRY_SIZE), value, size);
		break;
	case 2:
		value = draw(16);
		poke(card, config(CREST_CFG_FAULT_DELAY + 4 * draw(3)), value, 4);
		break;
	default:
		value = draw(CREST_FAULTS);
		value = CREST_FAULT_ARM(value, draw(CREST_CURE_NONE + 1));
		poke(card, config(CREST_CFG_FAULT_ARM), value, 4);
	}
}

static void test_config_space_and_faults(struct bare *card)
{
	for (unsigned int rounds = begin(20); rounds; rounds--) {
		start_busy(card);
		for (int i = 0; i < 200; i++) {
			poke_function(card);
			poke_register(card);
		}
		bare_machine_reset(card);
		qtest_writel(card->qts, config(CREST_CFG_FAULT_ARM), CREST_FAULT_NONE);
		bare_plug(card);
	}
	start_busy(card);
}

void add_random_tests(void)
{
	dice = g_rand_new();
	bare_add("/random/descriptors", "", test_descriptors);
	bare_add("/random/profiles", "", test_profiles);
	bare_add("/random/commands", "", test_commands);
	bare_add("/random/registers", "", test_registers);
	bare_add("/random/config-space-and-faults", "faults=on", test_config_space_and_faults);
}
