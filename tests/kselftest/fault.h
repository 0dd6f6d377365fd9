/* SPDX-License-Identifier: MIT */
/*
 * Arming the model's faults, which needs faults=on. Functions that return an int give a negative
 * errno on failure.
 */
#ifndef CREST_TEST_FAULT_H
#define CREST_TEST_FAULT_H

#include <limits.h>
#include <stdint.h>

#include "crest_regs.h"

struct fault {
	enum crest_fault kind;
	enum crest_cure cure;
	uint32_t delay;
	uint32_t offset;
	uint32_t value;
};

/* A card's PCI function, which outlasts its node. */
struct injector {
	char folder[PATH_MAX];
};

/* -EOPNOTSUPP if the card does not allow faults. */
int injector_find(struct injector *injector, unsigned int card);
int fault_arm(const struct injector *injector, const struct fault *fault);
/* The value of a CREST_CFG_FAULT_* register. */
int64_t fault_read(const struct injector *injector, unsigned int reg);

int injector_unbind(const struct injector *injector);
int injector_bind(const struct injector *injector);
/* End any fault, then have the kernel forget the function and find it again. */
int injector_replug(const struct injector *injector);

#endif
