// SPDX-License-Identifier: GPL-2.0-or-later
/* Registers, commands and jobs do what Documentation/card.rst says. */
#include "qemu/osdep.h"

#include "bare.h"

#define assert_status(got, wanted) g_assert_cmpuint(got, ==, CREST_STATUS_##wanted)

static void test_ignored_accesses(struct bare *card)
{
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_ERRORS), ==, 0);
	g_assert_cmpuint(qtest_readw(card->qts, BAR0 + CREST_REG_MAGIC), ==, 0);
	g_assert_cmpuint(bare_read(card, CREST_REG_CONTROL), ==, 0);
	bare_write(card, CREST_REG_MAGIC, 0);
	bare_write(card, CREST_REG_CONTROL, CREST_CONTROL_START);
	bare_write(card, CREST_REG_ADMIN_COMMANDS, 0);
	bare_write(card, CREST_REG_DOORBELL(1), 1);
	bare_write(card, CREST_REG_DOORBELL(0), ENTRIES + 1);
	bare_write(card, CREST_REG_DOORBELL(0), UINT32_MAX);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_ERRORS), ==, 8);
	bare_assert_works(card);
}

static void test_refused_commands(struct bare *card)
{
	struct crest_command create = { .opcode = CREST_ADMIN_QUEUE_CREATE, .entries = 3 };
	struct crest_profile_desc desc = plain_profile();

	assert_status(bare_order(card, 0, 0), BAD_JOB);
	assert_status(bare_order(card, CREST_ADMIN_NOP, 1), BAD_JOB);
	assert_status(bare_order(card, CREST_ADMIN_QUEUE_ABORT, 1), BAD_HANDLE);
	assert_status(bare_order(card, CREST_ADMIN_QUEUE_DESTROY, UINT32_MAX), BAD_HANDLE);
	assert_status(bare_order(card, CREST_ADMIN_PROFILE_UNLOAD, 1), BAD_HANDLE);
	assert_status(bare_command(card, &create), BAD_HANDLE);
	create.id = 1;
	assert_status(bare_command(card, &create), BAD_JOB);
	assert_status(bare_load(card, 0, &desc), BAD_HANDLE);
	desc.size++;
	assert_status(bare_load(card, 1, &desc), BAD_PROFILE);
	g_assert_cmpuint(bare_read(card, CREST_REG_PROGRESS), ==, 0);
	bare_assert_works(card);
}

static void test_advertised(struct bare *card)
{
	uint32_t operations = bare_read(card, CREST_REG_OPERATIONS);
	uint32_t flags = bare_read(card, CREST_REG_JOB_FLAGS);
	struct crest_descriptor job;

	g_assert_cmpuint(bare_read(card, CREST_REG_VERSION) & 0xffff, >=,
			 CREST_MINOR_WITH_OPERATIONS);
	g_assert_cmphex(operations & CREST_FIRST_OPERATIONS, ==, CREST_FIRST_OPERATIONS);
	g_assert_cmphex(flags & CREST_FIRST_JOB_FLAGS, ==, CREST_FIRST_JOB_FLAGS);
	g_assert_cmphex((operations | flags) >> 16, ==, 0);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_ERRORS), ==, 0);

	/* Only a job whose opcode the card has gets as far as its profile. */
	job = bare_job(card);
	job.profile = 1;
	for (unsigned int opcode = 0; opcode <= UINT8_MAX; opcode++) {
		job.opcode = opcode;
		if (opcode < CREST_OPCODES && operations >> opcode & 1)
			assert_status(bare_run(card, &job), BAD_HANDLE);
		else
			assert_status(bare_run(card, &job), BAD_JOB);
	}

	job = bare_job(card);
	job.first_block = job.blocks = 1;
	for (unsigned int bit = 0; bit < 16; bit++) {
		job.flags = 1 << bit;
		if (!(flags & job.flags))
			assert_status(bare_run(card, &job), BAD_JOB);
	}
	g_assert_true(bare_is_poison(card, OUTPUT, PAGE));
	job.flags = CREST_JOB_LEAD_IN;
	assert_status(bare_run(card, &job), OK);
}

static void test_other_operations(struct bare *card)
{
	uint32_t operations = bare_read(card, CREST_REG_OPERATIONS);
	struct crest_profile_desc desc = plain_profile();
	struct crest_descriptor job = bare_job(card);

	for (unsigned int opcode = CREST_OP_TRANSMIT + 1; opcode < CREST_OPCODES; opcode++) {
		job.opcode = opcode;
		assert_status(bare_run(card, &job), BAD_JOB);
		desc.flags = CREST_PROFILE_FOR(opcode);
		if (!(operations >> opcode & 1))
			assert_status(bare_load(card, 1, &desc), UNSUPPORTED);
	}
	bare_assert_works(card);
}

static void test_full_rings(struct bare *card)
{
	struct crest_descriptor jobs[ENTRIES];

	jobs[0] = bare_job(card);
	for (unsigned int i = 0; i < ENTRIES; i++) {
		jobs[i] = jobs[0];
		jobs[i].blocks = 1 + i % JOB_BLOCKS;
	}
	for (int lap = 0; lap < 3; lap++) {
		bare_submit(card, jobs, ENTRIES);
		for (unsigned int i = 0; i < ENTRIES; i++) {
			struct crest_completion completion = bare_complete(card);

			assert_status(completion.status, OK);
			g_assert_cmpuint(completion.blocks, ==, jobs[i].blocks);
			g_assert_cmpuint(completion.bytes_in, ==, jobs[i].blocks * PLAIN_IN);
			g_assert_cmpuint(completion.bytes_out, ==, jobs[i].blocks * PLAIN_OUT);
		}
	}
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_JOBS), ==, 3 * ENTRIES);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_DOORBELLS), ==, 3);
	g_assert_cmpuint(bare_read(card, CREST_REG_DOORBELL(0)), ==, 3 * ENTRIES);
}

static void test_linked_table(struct bare *card)
{
	struct crest_descriptor job = bare_job(card);
	struct crest_span *out = &job.span[CREST_RANGE_OUTPUT];
	uint8_t samples[JOB_BLOCKS * PLAIN_OUT];
	const uint64_t second = OUTPUT + 1001;
	const size_t first = 93;

	out->segment = bare_segment(card, 4, OUTPUT, 7 + first, 0);
	out->offset = 7;
	bare_segment(card, 5, bare_segment(card, 9, second, PAGE, 0), 0, CREST_SEGMENT_LINK);
	assert_status(bare_run(card, &job), OK);

	qtest_bufread(card->qts, OUTPUT + 7, samples, first);
	qtest_bufread(card->qts, second, samples + first, sizeof(samples) - first);
	g_assert_true(plain_matches(card->bits, samples, JOB_BLOCKS));
	g_assert_true(bare_is_poison(card, OUTPUT, 7));
	g_assert_true(bare_is_poison(card, OUTPUT + 7 + first, 1001 - 7 - first));
	g_assert_true(bare_is_poison(card, second + sizeof(samples) - first, 64));
}

static void test_bad_tables(struct bare *card)
{
	static const struct {
		struct crest_segment second;
		uint32_t status;
	} cases[] = {
		{ { INPUT, 0, 0 }, CREST_STATUS_BAD_RANGE },
		{ { INPUT, PAGE, 2 }, CREST_STATUS_BAD_RANGE },
		/* A link to itself */
		{ { TABLES + 5 * sizeof(struct crest_segment), 0, CREST_SEGMENT_LINK },
		  CREST_STATUS_BAD_RANGE },
		{ { NOWHERE, 0, CREST_SEGMENT_LINK }, CREST_STATUS_DMA_ERROR },
		{ { NOWHERE, PAGE, 0 }, CREST_STATUS_DMA_ERROR },
		{ { BAR0, PAGE, 0 }, CREST_STATUS_DMA_ERROR },
		{ { UINT64_MAX, PAGE, 0 }, CREST_STATUS_DMA_ERROR },
	};
	struct crest_descriptor job = bare_job(card);

	job.span[CREST_RANGE_INPUT].segment = bare_segment(card, 4, INPUT, 1, 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct crest_segment *second = &cases[i].second;

		bare_segment(card, 5, second->address, second->length, second->flags);
		g_assert_cmpuint(bare_run(card, &job), ==, cases[i].status);
	}
	g_assert_true(bare_is_poison(card, OUTPUT, PAGE));
	bare_assert_works(card);
}

static void test_ring_out_of_reach(struct bare *card)
{
	const struct crest_command create = {
		.opcode = CREST_ADMIN_QUEUE_CREATE,
		.id = 1,
		.entries = 1,
		.descriptors = NOWHERE,
	};

	assert_status(bare_command(card, &create), OK);
	bare_write(card, CREST_REG_DOORBELL(1), 1);
	WAIT_UNTIL(bare_read(card, CREST_REG_STATE) == CREST_STATE_FAILED);
	g_assert_true(bare_read(card, CREST_REG_IRQ_STATUS) & CREST_IRQ_FAILED);
	bare_start(card);
	bare_assert_works(card);
}

/* Submit two jobs of minutes each, and wait until the first has begun. */
static void submit_endless_until(struct bare *card, uint64_t deadline)
{
	struct crest_profile_desc desc = plain_profile();
	struct crest_descriptor jobs[2] = { bare_job(card) };
	uint64_t slices = bare_counter(card, CREST_COUNTER_SLICES);

	desc.fft = 256;
	desc.output_format = CREST_FORMAT_CI8;
	desc.scheme = CREST_SCHEME_SLM;
	desc.options = (struct crest_options){ .given = 1, .value = { 4096 } };
	assert_status(bare_load(card, 1, &desc), OK);
	jobs[0].profile = 1;
	jobs[0].deadline = deadline;
	jobs[0].blocks = (RAM_END - OUTPUT) / 512;
	jobs[0].span[CREST_RANGE_INPUT] = bare_span(card, 0, OUTPUT, RAM_END - OUTPUT);
	jobs[0].span[CREST_RANGE_OUTPUT] = jobs[0].span[CREST_RANGE_INPUT];
	jobs[1] = jobs[0];
	bare_submit(card, jobs, 2);
	WAIT_UNTIL(bare_counter(card, CREST_COUNTER_SLICES) > slices);
}

static void submit_endless(struct bare *card)
{
	submit_endless_until(card, 0);
}

static void test_abort(struct bare *card)
{
	submit_endless(card);
	assert_status(bare_order(card, CREST_ADMIN_QUEUE_ABORT, 0), OK);
	for (int i = 0; i < 2; i++) {
		struct crest_completion completion;

		g_assert_true(bare_has_completion(card));
		completion = bare_complete(card);
		assert_status(completion.status, ABORTED);
		g_assert_cmpuint(completion.blocks > 0, ==, i == 0);
	}
	bare_assert_works(card);
}

static void test_cancel(struct bare *card)
{
	uint32_t first = card->jobs.tail;
	struct crest_descriptor job;

	submit_endless(card);
	/* Its own entries of the table, since the endless jobs use the first. */
	job = (struct crest_descriptor){
		.opcode = CREST_OP_TRANSMIT,
		.blocks = JOB_BLOCKS,
		.span = { bare_span(card, 2, INPUT, sizeof(card->bits)),
			  bare_span(card, 3, PROFILE, JOB_BLOCKS * PLAIN_OUT) },
	};
	bare_submit(card, &job, 1);
	bare_write(card, CREST_REG_CANCEL, CREST_CANCEL_JOB(0, first + 1));
	bare_write(card, CREST_REG_CANCEL, CREST_CANCEL_JOB(0, first + 3));
	g_assert_false(bare_has_completion(card));
	bare_write(card, CREST_REG_CANCEL, CREST_CANCEL_JOB(0, first));
	assert_status(bare_complete(card).status, CANCELLED);
	assert_status(bare_complete(card).status, CANCELLED);
	assert_status(bare_complete(card).status, OK);
	bare_assert_works(card);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_ERRORS), ==, 0);

	assert_status(bare_order(card, CREST_ADMIN_PROFILE_UNLOAD, 1), OK);
	submit_endless(card);
	bare_write(card, CREST_REG_CANCEL, CREST_CANCEL_QUEUE(1));
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_ERRORS), ==, 1);
	bare_write(card, CREST_REG_CANCEL, CREST_CANCEL_QUEUE(0));
	assert_status(bare_complete(card).status, CANCELLED);
	assert_status(bare_complete(card).status, CANCELLED);
	bare_assert_works(card);
}

static void test_deadline(struct bare *card)
{
	struct crest_descriptor job = bare_job(card);
	uint64_t now = qtest_clock_step(card->qts, 1000);

	g_assert_cmpuint(qtest_readq(card->qts, BAR0 + CREST_REG_CLOCK), ==, now);
	job.deadline = now - 1;
	assert_status(bare_run(card, &job), EXPIRED);
	g_assert_true(bare_is_poison(card, OUTPUT, JOB_BLOCKS * PLAIN_OUT));
	job.deadline = now;
	assert_status(bare_run(card, &job), OK);

	submit_endless_until(card, now + 1000);
	qtest_clock_step(card->qts, 1001);
	assert_status(bare_complete(card).status, EXPIRED);
	assert_status(bare_complete(card).status, EXPIRED);
	bare_assert_works(card);
}

static void test_priority(struct bare *card)
{
	struct crest_command command = { .opcode = CREST_ADMIN_QUEUE_PRIORITY };

	for (; command.priority < CREST_QUEUE_PRIORITIES; command.priority++) {
		assert_status(bare_command(card, &command), OK);
		bare_assert_works(card);
	}
	assert_status(bare_command(card, &command), BAD_JOB);
	assert_status(bare_order(card, CREST_ADMIN_QUEUE_PRIORITY, 1), BAD_HANDLE);
	command.opcode = CREST_ADMIN_QUEUE_ABORT;
	assert_status(bare_command(card, &command), BAD_JOB);
}

static void test_resets(struct bare *card)
{
	submit_endless(card);
	bare_start(card);
	bare_assert_works(card);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_JOBS), ==, 1);

	submit_endless(card);
	bare_function_reset(card);
	g_assert_cmpuint(bare_read(card, CREST_REG_STATE), ==, CREST_STATE_IDLE);
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_JOBS), ==, 0);
	g_assert_false(bare_has_completion(card));
	bare_start(card);
	bare_assert_works(card);

	/* QEMU must also quit with work out. */
	submit_endless(card);
}

void add_spec_tests(void)
{
	bare_add("/spec/job", "", bare_assert_works);
	bare_add("/spec/ignored-accesses", "", test_ignored_accesses);
	bare_add("/spec/refused-commands", "", test_refused_commands);
	bare_add("/spec/advertised", "", test_advertised);
	bare_add("/spec/other-operations", "", test_other_operations);
	bare_add("/spec/full-rings", "", test_full_rings);
	bare_add("/spec/linked-table", "", test_linked_table);
	bare_add("/spec/bad-tables", "", test_bad_tables);
	bare_add("/spec/ring-out-of-reach", "", test_ring_out_of_reach);
	bare_add("/spec/abort", "", test_abort);
	bare_add("/spec/cancel", "", test_cancel);
	bare_add("/spec/deadline", "", test_deadline);
	bare_add("/spec/priority", "", test_priority);
	bare_add("/spec/resets", "", test_resets);
}
