// SPDX-License-Identifier: MIT
/* The cards on the bus, whether or not a driver has them. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pciaccess.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cards.h"
#include "command.h"
#include "report/report.h"

#define DRIVER "crest"
#define DRIVER_FOLDER "/sys/bus/pci/drivers/" DRIVER
#define ROW "%-13s %-12s %-9s %s\n"

struct entry {
	char address[32];
	char driver[NAME_MAX + 1]; /* empty if there is none */
	const char *device; /* or NULL */
	const char *state;
	char advice[512]; /* empty if it is ready */
};

static void find_driver(struct entry *entry)
{
	char link[PATH_MAX], target[PATH_MAX] = "";

	snprintf(link, sizeof(link), "/sys/bus/pci/devices/%s/driver", entry->address);
	if (readlink(link, target, sizeof(target) - 1) > 0)
		snprintf(entry->driver, sizeof(entry->driver), "%.255s", basename(target));
}

/* The driver keeps the node of a card that it has given up, and refuses to open it. */
static bool is_dead(const char *device)
{
	int fd = open(device, O_RDWR | O_CLOEXEC);

	if (fd < 0)
		return errno == ENODEV;
	close(fd);
	return false;
}

#define ADVISE(entry, name, ...) \
	((entry)->state = (name), snprintf((entry)->advice, sizeof((entry)->advice), __VA_ARGS__))

static void diagnose(struct entry *entry)
{
	const char *address = entry->address;

	if (*entry->driver && strcmp(entry->driver, DRIVER))
		ADVISE(entry, "other-driver",
		       "%s has the card; as root: echo %s > /sys/bus/pci/devices/%s/driver/unbind",
		       entry->driver, address, address);
	else if (!entry->device && access(DRIVER_FOLDER, F_OK))
		ADVISE(entry, "no-driver",
		       "load the driver, as root: modprobe " DRIVER
		       ", or insmod the crest.ko of `make module`");
	else if (!entry->device)
		ADVISE(entry, "unbound",
		       "dmesg tells if the driver refused it; to bind it, as root: "
		       "echo %s > " DRIVER_FOLDER "/bind",
		       address);
	else if (access(entry->device, F_OK))
		ADVISE(entry, "no-node",
		       "%s is missing: mount devtmpfs, or pass it into the container",
		       entry->device);
	else if (access(entry->device, R_OK | W_OK))
		ADVISE(entry, "no-access",
		       "to read and write %s, join the group crest (as root: adduser USER crest) and "
		       "log in again; the udev rule 70-crest.rules gives it to that group",
		       entry->device);
	else if (is_dead(entry->device))
		ADVISE(entry, "dead",
		       "no reset revived it, and dmesg tells why; to try afresh, as root: "
		       "echo %s | tee " DRIVER_FOLDER "/unbind " DRIVER_FOLDER "/bind",
		       address);
	else
		entry->state = "ready";
}

static json_t *describe(const struct pci_device *pci, const struct cards *cards)
{
	struct entry entry = { 0 };

	snprintf(entry.address, sizeof(entry.address), "%04x:%02x:%02x.%u", pci->domain, pci->bus,
		 pci->dev, pci->func);
	for (unsigned int i = 0; i < cards->count; i++)
		if (!strcmp(cards->at[i].address, entry.address))
			entry.device = cards->at[i].path;
	find_driver(&entry);
	diagnose(&entry);
	return json_pack("{ss ss? ss? ss ss?}", "address", entry.address, "device", entry.device,
			 "driver", *entry.driver ? entry.driver : NULL, "state", entry.state,
			 "advice", *entry.advice ? entry.advice : NULL);
}

static int scan_bus(json_t **found, const struct cards *cards)
{
	struct pci_device_iterator *iterator;
	const struct pci_device *pci;
	int ret;

	/* Without sysfs, libpciaccess would go to the ports. */
	if (access("/sys/bus/pci/devices", F_OK))
		return 0;
	ret = pci_system_init();
	if (ret)
		return ret == ENOENT ? 0 : fail("cannot read the PCI bus: %s", strerror(ret));
	iterator = pci_id_match_iterator_create(NULL);
	while ((pci = pci_device_next(iterator)))
		if (crest_card_matches(pci->vendor_id, pci->device_id, pci->device_class))
			report_append(found, describe(pci, cards));
	pci_iterator_destroy(iterator);
	pci_system_cleanup();
	return 0;
}

static const char *cell(const json_t *card, const char *key)
{
	return json_string_value(json_object_get(card, key)) ?: "-";
}

static void print_table(const json_t *found)
{
	const json_t *card;
	size_t i;

	if (!json_array_size(found)) {
		puts("No Crest card is on the PCI bus, so commands use the soft engine.\n"
		     "tools/crest-vm boots a guest that has one.");
		return;
	}
	printf(ROW, "ADDRESS", "DEVICE", "DRIVER", "STATE");
	json_array_foreach(found, i, card) {
		printf(ROW, cell(card, "address"), cell(card, "device"), cell(card, "driver"),
		       cell(card, "state"));
		if (json_is_string(json_object_get(card, "advice")))
			printf("  %s\n", cell(card, "advice"));
	}
}

static int run(const struct call *call)
{
	json_t *found = json_array();
	struct cards cards;
	int ret = cards_find(&cards);

	ret = ret ?: scan_bus(&found, &cards);
	if (!ret && !found)
		ret = fail_memory();
	if (!ret && call->json)
		ret = report_print(json_pack("{sO}", "cards", found), stdout);
	else if (!ret)
		print_table(found);
	json_decref(found);
	free(cards.at);
	return ret;
}

const struct command list_command = {
	.name = "list",
	.summary = "find the cards, even those with no driver",
	.usage = "  crest list\n",
	.about = "Show each card on the PCI bus, and what to do next if it is not ready.\n",
	.examples = "  crest list --json | jq -r '.cards[].device'\n",
	.run = run,
};
