// SPDX-License-Identifier: MIT
/* A process may end, or close a file, at any step here. It is then left out. */
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients.h"
#include "report/message.h"
#include "text/scan.h"

#define NODES "/dev/crest"

static const struct {
	const char *key;
	size_t offset;
} numbers[] = {
	{ "client-id", offsetof(struct client, id) },
	{ "workers", offsetof(struct client, workers) },
	{ "gone", offsetof(struct client, gone) },
	{ "pid", offsetof(struct client, opener) },
	{ "jobs", offsetof(struct client, use[USE_JOBS]) },
	{ "failed-jobs", offsetof(struct client, use[USE_FAILED_JOBS]) },
	{ "blocks", offsetof(struct client, use[USE_BLOCKS]) },
	{ "bytes-in", offsetof(struct client, use[USE_BYTES_IN]) },
	{ "bytes-out", offsetof(struct client, use[USE_BYTES_OUT]) },
	{ "busy", offsetof(struct client, use[USE_BUSY_NS]) },
	{ "jobs-out", offsetof(struct client, use[USE_JOBS_OUT]) },
	{ "memory-allocated", offsetof(struct client, use[USE_ALLOCATED]) },
	{ "memory-registered", offsetof(struct client, use[USE_REGISTERED]) },
	{ "memory-imported", offsetof(struct client, use[USE_IMPORTED]) },
};

static void take_line(struct client *client, const char *line)
{
	char key[32], value[32];

	if (sscanf(line, "crest-%31[^:]: %31s", key, value) != 2)
		return;
	if (!strcmp(key, "pdev"))
		snprintf(client->address, sizeof(client->address), "%s", value);
	if (!strcmp(key, "priority"))
		snprintf(client->priority, sizeof(client->priority), "%.15s", value);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		if (!strcmp(key, numbers[i].key))
			read_count(value, (uint64_t *)((char *)client + numbers[i].offset));
}

static bool read_fdinfo(struct client *client, const char *fd)
{
	char text[PATH_MAX];
	bool any = false;
	FILE *file;

	snprintf(text, sizeof(text), "/proc/%" PRIu64 "/fdinfo/%s", client->pid, fd);
	file = fopen(text, "re");
	if (!file)
		return false;
	for (; fgets(text, sizeof(text), file); any = true)
		take_line(client, text);
	fclose(file);
	return any;
}

/* The name may hold line feeds of its own. */
static void read_name(struct client *client)
{
	char path[64];
	ssize_t length;
	int fd;

	snprintf(path, sizeof(path), "/proc/%" PRIu64 "/comm", client->pid);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return;
	length = read(fd, client->name, sizeof(client->name));
	close(fd);
	if (length > 0)
		client->name[length - 1] = '\0';
}

static int add(struct clients *clients, const struct client *client)
{
	struct client *at;

	for (size_t i = 0; i < clients->count; i++) {
		if (clients->at[i].id != client->id)
			continue;
		/* A child that inherits the file cannot use it. */
		if (client->pid == client->opener)
			clients->at[i] = *client;
		return 0;
	}
	at = reallocarray(clients->at, clients->count + 1, sizeof(*at));
	if (!at)
		return fail_memory();
	clients->at = at;
	at[clients->count++] = *client;
	return 0;
}

static int search_process(struct clients *clients, uint64_t pid)
{
	const struct dirent *entry;
	char path[64];
	int ret = 0, folder;
	DIR *fds;

	snprintf(path, sizeof(path), "/proc/%" PRIu64 "/fd", pid);
	fds = opendir(path);
	if (!fds)
		return 0;
	folder = dirfd(fds);
	while (folder >= 0 && !ret && (entry = readdir(fds))) {
		struct client client = { .pid = pid };
		char target[sizeof(NODES)] = "";

		/* Not stat(), which waits for a file's server. A container may rename the node. */
		if (readlinkat(folder, entry->d_name, target, strlen(NODES)) < 0 ||
		    strncmp(target, "/dev/", strlen("/dev/")) != 0 ||
		    !read_fdinfo(&client, entry->d_name))
			continue;
		if (!client.id) {
			clients->mute |= !strcmp(target, NODES);
		} else if (!client.gone) {
			read_name(&client);
			ret = add(clients, &client);
		}
	}
	closedir(fds);
	return ret;
}

static int by_id(const void *one, const void *other)
{
	const struct client *a = one, *b = other;

	return (a->id > b->id) - (a->id < b->id);
}

int clients_find(struct clients *clients)
{
	DIR *processes = opendir("/proc");
	const struct dirent *entry;
	uint64_t pid;
	int ret = 0;

	*clients = (struct clients){ 0 };
	if (!processes)
		return fail("/proc: cannot read it: %m");
	while (!ret && (entry = readdir(processes)))
		if (read_count(entry->d_name, &pid))
			ret = search_process(clients, pid);
	closedir(processes);
	if (clients->count)
		qsort(clients->at, clients->count, sizeof(*clients->at), by_id);
	return ret;
}

const struct client *clients_lookup(const struct clients *clients, uint64_t id)
{
	if (!clients->count)
		return NULL;
	return bsearch(&(struct client){ .id = id }, clients->at, clients->count,
		       sizeof(*clients->at), by_id);
}
