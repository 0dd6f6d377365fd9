// SPDX-License-Identifier: GPL-2.0-or-later
/* The PCI function and its properties: interrupts, faults on demand and migration. */
#include "qemu/osdep.h"

#include "bare.h"

#define MESSAGE_DATA 0x1234

static bool line_is_high(struct bare *card)
{
	return qtest_readw(card->qts, config(PCI_STATUS)) & PCI_STATUS_INTERRUPT;
}

/* Each event sends a message, though IRQ_STATUS is never cleared. */
static void assert_messages(struct bare *card)
{
	bare_write(card, CREST_REG_IRQ_ENABLE, CREST_IRQ_JOBS);
	for (int i = 0; i < 2; i++) {
		qtest_writel(card->qts, MESSAGE, 0);
		bare_assert_works(card);
		WAIT_UNTIL(qtest_readl(card->qts, MESSAGE) == MESSAGE_DATA);
	}
	g_assert_false(line_is_high(card));
}

static void test_msix(struct bare *card)
{
	unsigned int cap = bare_capability(card, PCI_CAP_ID_MSIX);

	qtest_writel(card->qts, BAR2 + PCI_MSIX_ENTRY_LOWER_ADDR, MESSAGE);
	qtest_writel(card->qts, BAR2 + PCI_MSIX_ENTRY_DATA, MESSAGE_DATA);
	qtest_writel(card->qts, BAR2 + PCI_MSIX_ENTRY_VECTOR_CTRL, 0);
	qtest_writew(card->qts, config(cap + PCI_MSIX_FLAGS), PCI_MSIX_FLAGS_ENABLE);
	assert_messages(card);
}

static void test_msi(struct bare *card)
{
	unsigned int cap = bare_capability(card, PCI_CAP_ID_MSI);

	g_assert_cmpuint(bare_capability(card, PCI_CAP_ID_MSIX), ==, 0);
	qtest_writel(card->qts, config(cap + PCI_MSI_ADDRESS_LO), MESSAGE);
	qtest_writew(card->qts, config(cap + PCI_MSI_DATA_64), MESSAGE_DATA);
	qtest_writew(card->qts, config(cap + PCI_MSI_FLAGS), PCI_MSI_FLAGS_ENABLE);
	assert_messages(card);
}

static void test_intx(struct bare *card)
{
	g_assert_cmpuint(bare_capability(card, PCI_CAP_ID_MSIX), ==, 0);
	g_assert_cmpuint(bare_capability(card, PCI_CAP_ID_MSI), ==, 0);
	bare_assert_works(card);
	g_assert_false(line_is_high(card));
	bare_write(card, CREST_REG_IRQ_ENABLE, CREST_IRQ_JOBS);
	WAIT_UNTIL(line_is_high(card));
	bare_write(card, CREST_REG_IRQ_STATUS, CREST_IRQ_JOBS);
	g_assert_false(line_is_high(card));
	bare_assert_works(card);
	WAIT_UNTIL(line_is_high(card));
}

static void test_intx_disabled_by_one_byte(struct bare *card)
{
	bare_write(card, CREST_REG_IRQ_ENABLE, CREST_IRQ_ALL);
	WAIT_UNTIL(line_is_high(card));
	qtest_writeb(card->qts, config(PCI_COMMAND + 1), PCI_COMMAND_INTX_DISABLE >> 8);
	g_assert_true(line_is_high(card));
	bare_machine_reset(card);
	g_assert_false(line_is_high(card));
}

static void arm(struct bare *card, enum crest_fault fault, enum crest_cure cure)
{
	qtest_writel(card->qts, config(CREST_CFG_FAULT_ARM), CREST_FAULT_ARM(fault, cure));
}

static bool is_armed(struct bare *card)
{
	return qtest_readl(card->qts, config(CREST_CFG_FAULT_ARM));
}

static void test_faults_are_off_by_default(struct bare *card)
{
	g_assert_cmphex(qtest_readl(card->qts, config(CREST_CFG_FAULT)), ==, 0);
	for (int fault = 0; fault < CREST_FAULTS; fault++) {
		arm(card, fault, CREST_CURE_NONE);
		bare_assert_works(card);
	}
}

static void test_a_fault_lasts_until_its_cure(struct bare *card)
{
	for (int cure = CREST_CURE_ONCE; cure <= CREST_CURE_NONE; cure++) {
		const struct crest_descriptor job = bare_job(card);

		bare_start(card);
		arm(card, CREST_FAULT_DMA_WRITE, cure);
		g_assert_cmpuint(bare_run(card, &job), ==, CREST_STATUS_DMA_ERROR);
		g_assert_cmpint(is_armed(card), ==, cure > CREST_CURE_ONCE);
		bare_order(card, CREST_ADMIN_QUEUE_ABORT, 0);
		g_assert_cmpint(is_armed(card), ==, cure > CREST_CURE_ABORT);
		bare_start(card);
		g_assert_cmpint(is_armed(card), ==, cure > CREST_CURE_RESET);
		bare_function_reset(card);
		g_assert_cmpint(is_armed(card), ==, cure > CREST_CURE_PCI_RESET);
		g_assert_cmpuint(qtest_readl(card->qts, config(CREST_CFG_FAULT_HITS)), ==, 1);
	}
}

static void test_interrupt_faults(struct bare *card)
{
	bare_write(card, CREST_REG_IRQ_STATUS, CREST_IRQ_ALL);
	bare_write(card, CREST_REG_IRQ_ENABLE, CREST_IRQ_ALL);
	arm(card, CREST_FAULT_LOST_IRQ, CREST_CURE_NONE);
	bare_assert_works(card);
	g_assert_false(line_is_high(card));
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_INTERRUPTS), ==, 0);

	arm(card, CREST_FAULT_SPURIOUS_IRQ, CREST_CURE_ONCE);
	WAIT_UNTIL(line_is_high(card));
	g_assert_false(bare_has_completion(card));
}

static void test_impossible_faults(struct bare *card)
{
	arm(card, CREST_FAULTS, CREST_CURE_NONE);
	arm(card, CREST_FAULT_STOP, CREST_CURE_NONE + 1);
	arm(card, CREST_FAULT_HANG, CREST_CURE_ONCE);
	qtest_writel(card->qts, config(CREST_CFG_FAULT_OFFSET), sizeof(struct crest_reply));
	arm(card, CREST_FAULT_BAD_REPLY, CREST_CURE_NONE);
	g_assert_false(is_armed(card));
	g_assert_cmpuint(bare_counter(card, CREST_COUNTER_ERRORS), ==, 4);
}

static void test_removal(struct bare *card)
{
	struct crest_descriptor jobs[2] = { bare_job(card) };

	jobs[1] = jobs[0];
	jobs[0].span[CREST_RANGE_OUTPUT] = bare_span(card, 4, OUTPUT + PAGE, PAGE);
	bare_write(card, CREST_REG_IRQ_ENABLE, CREST_IRQ_ALL);
	qtest_writel(card->qts, config(CREST_CFG_FAULT_DELAY), 1);
	arm(card, CREST_FAULT_REMOVAL, CREST_CURE_NONE);
	bare_submit(card, jobs, 2);
	g_assert_cmpuint(bare_complete(card).status, ==, CREST_STATUS_OK);

	g_assert_cmphex(bare_read(card, CREST_REG_MAGIC), ==, UINT32_MAX);
	g_assert_cmphex(bare_counter(card, CREST_COUNTER_JOBS), ==, UINT64_MAX);
	g_assert_cmphex(qtest_readl(card->qts, config(PCI_VENDOR_ID)), ==, UINT32_MAX);
	g_assert_false(bare_has_completion(card));
	g_assert_true(bare_is_poison(card, OUTPUT, PAGE));

	arm(card, CREST_FAULT_NONE, 0);
	bare_plug(card);
	bare_start(card);
	bare_assert_works(card);
}

static void test_migration_is_refused(struct bare *card)
{
	QDict *reply = qtest_qmp(card->qts, "{ 'execute': 'migrate', "
					    "'arguments': { 'uri': 'exec:cat >/dev/null' } }");
	g_autofree char *snapshot = qtest_hmp(card->qts, "savevm test");
	const char *why;

	g_assert_true(qdict_haskey(reply, "error"));
	why = qdict_get_str(qdict_get_qdict(reply, "error"), "desc");
	g_assert_true(g_pattern_match_simple("*non-migratable*crest*", why));
	g_assert_true(g_pattern_match_simple("*non-migratable*crest*", snapshot));
	qobject_unref(reply);
	bare_assert_works(card);
}

void add_function_tests(void)
{
	bare_add("/interrupt/msix", "", test_msix);
	bare_add("/interrupt/msi", "msix=off", test_msi);
	bare_add("/interrupt/intx", "msix=off,msi=off", test_intx);
	bare_add("/interrupt/intx-disabled-by-one-byte", "", test_intx_disabled_by_one_byte);
	bare_add("/fault/off-by-default", "", test_faults_are_off_by_default);
	bare_add("/fault/cures", "faults=on", test_a_fault_lasts_until_its_cure);
	bare_add("/fault/interrupts", "faults=on", test_interrupt_faults);
	bare_add("/fault/impossible", "faults=on", test_impossible_faults);
	bare_add("/fault/removal", "faults=on", test_removal);
	bare_add("/migration/refused", "", test_migration_is_refused);
}
