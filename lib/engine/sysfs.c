// SPDX-License-Identifier: MIT
/* What sysfs says of the cards. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "crest_regs.h"
#include "engine.h"

#define CLASS "/sys/class/crest"
#define DRIVER "/sys/bus/pci/drivers/crest"
#define PCI_DEVICES "/sys/bus/pci/devices"

static int read_number(const char *folder, const char *name, uint64_t *value)
{
	char path[PATH_MAX], text[32], *end = text;
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	file = fopen(path, "re");
	if (!file)
		return last_error();
	if (fgets(text, sizeof(text), file))
		*value = strtoull(text, &end, 0);
	fclose(file);
	return end == text ? -EIO : 0;
}

static int is_card(const struct dirent *entry)
{
	return !strncmp(entry->d_name, "crest", strlen("crest"));
}

static void describe(struct crest_card *card, const char *name)
{
	char link[PATH_MAX], target[PATH_MAX] = "";

	*card = (struct crest_card){ 0 };
	snprintf(card->path, sizeof(card->path), "/dev/%.32s", name);
	snprintf(link, sizeof(link), CLASS "/%s/device", name);
	if (readlink(link, target, sizeof(target) - 1) > 0)
		snprintf(card->address, sizeof(card->address), "%.31s", basename(target));
}

int crest_card_list(struct crest_card *cards, unsigned int max, struct crest_error *error)
{
	struct dirent **entries;
	int count = scandir(CLASS, &entries, is_card, versionsort);

	if (count < 0)
		return errno == ENOENT ? 0 : fail(error, last_error(), "cannot read " CLASS ": %m");
	for (int i = 0; i < count; i++) {
		if ((unsigned int)i < max)
			describe(&cards[i], entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	return count;
}

int crest_card_matches(uint32_t vendor, uint32_t device, uint32_t class_code)
{
	/* The class's low byte is the programming interface. */
	return vendor == CREST_PCI_VENDOR && device == CREST_PCI_DEVICE &&
	       class_code >> 8 == CREST_PCI_CLASS;
}

/* 0 if it cannot be read. */
static uint32_t read_id(const char *folder, const char *name)
{
	uint64_t value = 0;

	return read_number(folder, name, &value) ? 0 : value;
}

static bool is_bound(const char *address)
{
	char link[PATH_MAX];

	snprintf(link, sizeof(link), DRIVER "/%s", address);
	return !access(link, F_OK);
}

static bool find_unbound_card(struct crest_card *card)
{
	DIR *devices = opendir(PCI_DEVICES);
	struct dirent *entry;
	bool found = false;

	if (!devices)
		return false;
	while (!found && (entry = readdir(devices))) {
		char folder[sizeof(PCI_DEVICES) + sizeof(entry->d_name)];

		snprintf(folder, sizeof(folder), PCI_DEVICES "/%s", entry->d_name);
		found = crest_card_matches(read_id(folder, "vendor"), read_id(folder, "device"),
					   read_id(folder, "class")) &&
			!is_bound(entry->d_name);
		snprintf(card->address, sizeof(card->address), "%.31s", entry->d_name);
	}
	closedir(devices);
	return found;
}

int check_cards_are_bound(struct crest_error *error)
{
	struct crest_card card;

	if (!find_unbound_card(&card))
		return 0;
	return fail(error, -ENODEV, "the card at %s has no driver: %s, or use the soft engine",
		    card.address,
		    access(DRIVER, F_OK) ? "load crest.ko (as root: modprobe crest)" :
					   "bind it to crest.ko as `crest list` tells");
}

int fail_no_card(const char *path, struct crest_error *error)
{
	struct crest_error why;

	if (check_cards_are_bound(&why))
		return fail(error, -ENODEV, "%s: no such card; %s", path, why.message);
	return fail(error, -ENODEV, "%s: no such card; `crest list` shows those there are", path);
}

int crest_card_counters(const char *path, struct crest_counters *counters,
			struct crest_error *error)
{
	struct stat device;
	char folder[64];
	int ret = -ENOENT;

	*counters = (struct crest_counters){ 0 };
	/* By number, so that a link or a renamed node works too. */
	if (!stat(path, &device) && S_ISCHR(device.st_mode)) {
		snprintf(folder, sizeof(folder), "/sys/dev/char/%u:%u/stats", major(device.st_rdev),
			 minor(device.st_rdev));
		ret = 0;
#define READ(name) ret = ret ?: read_number(folder, #name, &counters->name);
		FOR_EACH_COUNTER(READ)
#undef READ
	}
	/* A card that goes during the reads gives ENODEV. */
	if (ret == -ENOENT || ret == -ENODEV)
		return fail_no_card(path, error);
	if (ret)
		return fail(error, ret, "%s: cannot read the statistics: %s", path, strerror(-ret));
	return 0;
}
