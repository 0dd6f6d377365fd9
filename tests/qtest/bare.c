// SPDX-License-Identifier: GPL-2.0-or-later
#include "qemu/osdep.h"

#include "bare.h"

#define SLOT 4
#define ECAM 0xb0000000
#define Q35_PCIEXBAR 0x60
#define CASE_SECONDS 900

struct bare_case {
	const char *properties;
	void (*test)(struct bare *card);
};

uint64_t config(unsigned int reg)
{
	return ECAM + (SLOT << 15) + reg;
}

unsigned int bare_capability(struct bare *card, uint8_t id)
{
	unsigned int at = qtest_readb(card->qts, config(PCI_CAPABILITY_LIST));

	while (at && qtest_readb(card->qts, config(at)) != id)
		at = qtest_readb(card->qts, config(at + PCI_CAP_LIST_NEXT));
	return at;
}

uint32_t bare_read(struct bare *card, uint32_t reg)
{
	return qtest_readl(card->qts, BAR0 + reg);
}

void bare_write(struct bare *card, uint32_t reg, uint32_t value)
{
	qtest_writel(card->qts, BAR0 + reg, value);
}

uint64_t bare_counter(struct bare *card, enum crest_counter counter)
{
	return qtest_readq(card->qts, BAR0 + CREST_REG_COUNTER(counter));
}

void bare_plug(struct bare *card)
{
	qtest_outl(card->qts, 0xcf8, 0x80000000 | Q35_PCIEXBAR);
	qtest_outl(card->qts, 0xcfc, ECAM | 1);
	qtest_writel(card->qts, config(PCI_BASE_ADDRESS_0), BAR0);
	qtest_writel(card->qts, config(PCI_BASE_ADDRESS_2), BAR2);
	qtest_writew(card->qts, config(PCI_COMMAND), PCI_COMMAND_MEMORY | PCI_COMMAND_MASTER);
}

void bare_function_reset(struct bare *card)
{
	qtest_writew(card->qts, config(bare_capability(card, PCI_CAP_ID_EXP) + PCI_EXP_DEVCTL),
		     PCI_EXP_DEVCTL_BCR_FLR);
	bare_plug(card);
}

void bare_machine_reset(struct bare *card)
{
	qtest_qmp_assert_success(card->qts, "{ 'execute': 'system_reset' }");
	qtest_qmp_eventwait(card->qts, "RESET");
	bare_plug(card);
}

static struct ring ring_new(struct bare *card, uint64_t address, uint32_t doorbell)
{
	qtest_memset(card->qts, address + PAGE, 0, PAGE);
	return (struct ring){ .requests = address,
			      .answers = address + PAGE,
			      .doorbell = doorbell };
}

static void ring_put(struct bare *card, struct ring *ring, const void *request, size_t size)
{
	qtest_bufwrite(card->qts, ring->requests + ring->tail++ % ENTRIES * size, request, size);
}

static bool ring_has_answer(struct bare *card, const struct ring *ring, size_t size)
{
	return qtest_readl(card->qts, ring->answers + ring->head % ENTRIES * size) ==
	       ring->head + 1;
}

static void ring_get(struct bare *card, struct ring *ring, void *answer, size_t size)
{
	WAIT_UNTIL(ring_has_answer(card, ring, size));
	qtest_bufread(card->qts, ring->answers + ring->head++ % ENTRIES * size, answer, size);
}

uint32_t bare_command(struct bare *card, const struct crest_command *command)
{
	struct crest_reply reply;

	ring_put(card, &card->admin, command, sizeof(*command));
	bare_write(card, card->admin.doorbell, card->admin.tail);
	ring_get(card, &card->admin, &reply, sizeof(reply));
	return reply.status;
}

uint32_t bare_order(struct bare *card, enum crest_admin_opcode opcode, uint32_t id)
{
	return bare_command(card, &(struct crest_command){ .opcode = opcode, .id = id });
}

uint64_t bare_segment(struct bare *card, unsigned int index, uint64_t address, uint32_t length,
		      uint32_t flags)
{
	const struct crest_segment segment = { address, length, flags };
	uint64_t entry = TABLES + index * sizeof(segment);

	qtest_bufwrite(card->qts, entry, &segment, sizeof(segment));
	return entry;
}

struct crest_span bare_span(struct bare *card, unsigned int index, uint64_t address,
			    uint32_t length)
{
	return (struct crest_span){ bare_segment(card, index, address, length, 0), 0, length };
}

uint32_t bare_load(struct bare *card, uint32_t id, const struct crest_profile_desc *desc)
{
	const struct crest_command command = {
		.opcode = CREST_ADMIN_PROFILE_LOAD,
		.id = id,
		.profile = bare_span(card, 2, PROFILE, sizeof(*desc)),
	};

	qtest_bufwrite(card->qts, PROFILE, desc, sizeof(*desc));
	return bare_command(card, &command);
}

void bare_start(struct bare *card)
{
	const struct crest_profile_desc desc = plain_profile();
	struct crest_command create = { .opcode = CREST_ADMIN_QUEUE_CREATE, .entries = ENTRIES };

	g_assert_cmphex(bare_read(card, CREST_REG_MAGIC), ==, CREST_MAGIC);
	bare_write(card, CREST_REG_CONTROL, CREST_CONTROL_RESET);
	WAIT_UNTIL(bare_read(card, CREST_REG_STATE) == CREST_STATE_IDLE);

	card->admin = ring_new(card, RINGS, CREST_REG_ADMIN_DOORBELL);
	qtest_writeq(card->qts, BAR0 + CREST_REG_ADMIN_COMMANDS, card->admin.requests);
	qtest_writeq(card->qts, BAR0 + CREST_REG_ADMIN_REPLIES, card->admin.answers);
	bare_write(card, CREST_REG_ADMIN_ENTRIES, ENTRIES);
	bare_write(card, CREST_REG_CONTROL, CREST_CONTROL_START);
	WAIT_UNTIL(bare_read(card, CREST_REG_STATE) == CREST_STATE_RUNNING);

	card->jobs = ring_new(card, RINGS + 2 * PAGE, CREST_REG_DOORBELL(0));
	create.descriptors = card->jobs.requests;
	create.completions = card->jobs.answers;
	g_assert_cmpuint(bare_command(card, &create), ==, CREST_STATUS_OK);
	g_assert_cmpuint(bare_load(card, 0, &desc), ==, CREST_STATUS_OK);
}

struct crest_descriptor bare_job(struct bare *card)
{
	qtest_bufwrite(card->qts, INPUT, card->bits, sizeof(card->bits));
	qtest_memset(card->qts, OUTPUT, POISON, PAGE);
	return (struct crest_descriptor){
		.opcode = CREST_OP_TRANSMIT,
		.blocks = JOB_BLOCKS,
		.span[CREST_RANGE_INPUT] = bare_span(card, 0, INPUT, sizeof(card->bits)),
		.span[CREST_RANGE_OUTPUT] = bare_span(card, 1, OUTPUT, JOB_BLOCKS * PLAIN_OUT),
	};
}

void bare_submit(struct bare *card, const struct crest_descriptor *jobs, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		ring_put(card, &card->jobs, &jobs[i], sizeof(jobs[i]));
	bare_write(card, card->jobs.doorbell, card->jobs.tail);
}

bool bare_has_completion(struct bare *card)
{
	return ring_has_answer(card, &card->jobs, sizeof(struct crest_completion));
}

struct crest_completion bare_complete(struct bare *card)
{
	struct crest_completion completion;

	ring_get(card, &card->jobs, &completion, sizeof(completion));
	return completion;
}

uint32_t bare_run(struct bare *card, const struct crest_descriptor *job)
{
	bare_submit(card, job, 1);
	return bare_complete(card).status;
}

bool bare_is_poison(struct bare *card, uint64_t address, size_t size)
{
	g_autofree uint8_t *bytes = g_malloc(size);

	qtest_bufread(card->qts, address, bytes, size);
	return all_bytes(bytes, size, POISON);
}

void bare_assert_works(struct bare *card)
{
	const struct crest_descriptor job = bare_job(card);
	uint8_t samples[JOB_BLOCKS * PLAIN_OUT];

	g_assert_cmpuint(bare_run(card, &job), ==, CREST_STATUS_OK);
	qtest_bufread(card->qts, OUTPUT, samples, sizeof(samples));
	g_assert_true(plain_matches(card->bits, samples, JOB_BLOCKS));
	g_assert_true(bare_is_poison(card, OUTPUT + sizeof(samples), 64));
}

/* libqtest fails the case if QEMU aborts, and the alarm if it hangs, on its way out too. */
static void bare_run_case(const void *data)
{
	const struct bare_case *test = data;
	struct bare card = { 0 };

	alarm(CASE_SECONDS);
	card.qts = qtest_initf("-M q35 -m %dB -nodefaults -L /usr/share/seabios -L /usr/share/qemu "
			       "-device crest,addr=%d,%s",
			       RAM_END, SLOT, test->properties);
	fill_random(card.bits, sizeof(card.bits), 1);
	bare_plug(&card);
	bare_start(&card);
	test->test(&card);
	qtest_quit(card.qts);
}

void bare_add(const char *path, const char *properties, void (*test)(struct bare *))
{
	struct bare_case *data = g_new(struct bare_case, 1);

	*data = (struct bare_case){ properties, test };
	g_test_add_data_func_full(path, data, bare_run_case, g_free);
}

int main(int argc, char **argv)
{
	g_test_init(&argc, &argv, NULL);
	add_spec_tests();
	add_function_tests();
	add_random_tests();
	return g_test_run();
}
