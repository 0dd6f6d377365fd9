/* SPDX-License-Identifier: MIT */
/* The open files of the cards, as /proc/PID/fdinfo shows them. */
#ifndef CLI_CLIENTS_H
#define CLI_CLIENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Those before USE_LEVELS only rise. */
enum use {
	USE_JOBS,
	USE_FAILED_JOBS,
	USE_BLOCKS,
	USE_BYTES_IN,
	USE_BYTES_OUT,
	USE_BUSY_NS,
	USE_LEVELS,
	USE_JOBS_OUT = USE_LEVELS,
	USE_ALLOCATED,
	USE_REGISTERED,
	USE_IMPORTED,
	USES
};

struct client {
	uint64_t id, workers, gone;
	uint64_t opener; /* 0 if this /proc does not show it */
	uint64_t pid; /* the opener, unless only others still hold the file */
	char name[64]; /* of that process: any bytes */
	char address[32]; /* of the card */
	char priority[16];
	uint64_t use[USES];
};

struct clients {
	struct client *at; /* by rising id; to be freed, even after a failure */
	size_t count;
	bool mute; /* some file's driver is too old to tell */
};

/* Each file once, however many descriptors it has, of the processes that the user may look into. */
int clients_find(struct clients *clients);
/* NULL if there is none. */
const struct client *clients_lookup(const struct clients *clients, uint64_t id);

#endif /* CLI_CLIENTS_H */
