/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The least of a driver, written from Documentation/card.rst, for a machine whose CPU never runs.
 * Whatever goes wrong in here fails the test. The host is little-endian, as the card is.
 */
#ifndef CREST_QTEST_BARE_H
#define CREST_QTEST_BARE_H

#include "libqtest.h"
#include "standard-headers/linux/pci_regs.h"

#include "crest_regs.h"
#include "rig.h"

/* The machine's memory */
#define RINGS 0x100000
#define MESSAGE 0x1f0000 /* where MSI and MSI-X are aimed */
#define TABLES 0x200000
#define PROFILE 0x300000
#define INPUT 0x310000
#define OUTPUT 0x400000
#define RAM_END 0x2000000
#define BAR0 0xe0000000
#define BAR2 0xe0010000
#define NOWHERE 0x7000000000

#define ENTRIES 32 /* in every ring */
#define JOB_BLOCKS 4

#define WAIT_UNTIL(condition)                                                  \
	do {                                                                   \
		int64_t give_up = g_get_monotonic_time() + G_TIME_SPAN_MINUTE; \
		while (!(condition)) {                                         \
			g_assert_cmpint(g_get_monotonic_time(), <, give_up);   \
			g_usleep(100);                                         \
		}                                                              \
	} while (0)

struct ring {
	uint64_t requests;
	uint64_t answers;
	uint32_t doorbell;
	uint32_t head;
	uint32_t tail;
};

struct bare {
	QTestState *qts;
	struct ring admin;
	struct ring jobs; /* queue 0 */
	uint8_t bits[JOB_BLOCKS * PLAIN_IN]; /* at INPUT */
};

/* Add a case, which gets a card with these properties after bare_start(). */
void bare_add(const char *path, const char *properties, void (*test)(struct bare *));

/* Give the function its addresses, as firmware does. */
void bare_plug(struct bare *card);
/* Reset and start the card, with queue 0 and the plain profile as profile 0. */
void bare_start(struct bare *card);

/* The address of a register in config space. */
uint64_t config(unsigned int reg);
/* The offset of a capability, or 0. */
unsigned int bare_capability(struct bare *card, uint8_t id);
uint32_t bare_read(struct bare *card, uint32_t reg);
void bare_write(struct bare *card, uint32_t reg, uint32_t value);
uint64_t bare_counter(struct bare *card, enum crest_counter counter);
void bare_function_reset(struct bare *card);
void bare_machine_reset(struct bare *card);

/* Write entry @index of the scatter table at TABLES, and return its address. */
uint64_t bare_segment(struct bare *card, unsigned int index, uint64_t address, uint32_t length,
		      uint32_t flags);
/* A span of one segment, which takes entry @index. */
struct crest_span bare_span(struct bare *card, unsigned int index, uint64_t address,
			    uint32_t length);

/* These return the status of the answer. */
uint32_t bare_command(struct bare *card, const struct crest_command *command);
uint32_t bare_order(struct bare *card, enum crest_admin_opcode opcode, uint32_t id);
uint32_t bare_load(struct bare *card, uint32_t id, const struct crest_profile_desc *desc);
uint32_t bare_run(struct bare *card, const struct crest_descriptor *job);

/* JOB_BLOCKS of the plain profile from INPUT to OUTPUT, which is poisoned. Takes entries 0 and 1. */
struct crest_descriptor bare_job(struct bare *card);
void bare_submit(struct bare *card, const struct crest_descriptor *jobs, unsigned int count);
bool bare_has_completion(struct bare *card);
struct crest_completion bare_complete(struct bare *card);
bool bare_is_poison(struct bare *card, uint64_t address, size_t size);
/* A job succeeds, with the right samples. */
void bare_assert_works(struct bare *card);

void add_spec_tests(void);
void add_function_tests(void);
void add_random_tests(void);

#endif
