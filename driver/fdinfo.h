/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_FDINFO_H
#define CREST_FDINFO_H

#include <linux/types.h>

struct file;
struct seq_file;

/**
 * struct crest_client - what tells a file from all others
 * @id: unlike a queue's id, never used again
 * @pid: the process that opened it; held
 */
struct crest_client {
	u64 id;
	struct pid *pid;
};

void crest_client_init(struct crest_client *client);
void crest_client_fini(struct crest_client *client);
void crest_show_fdinfo(struct seq_file *m, struct file *filp);

#endif /* CREST_FDINFO_H */
