// SPDX-License-Identifier: GPL-2.0-only
/*
 * A file's use of the card, in /proc/PID/fdinfo. The keys are ABI.
 *
 * This takes no lock and reads no register, so it answers during a reset and after removal.
 */

#include <linux/pid.h>
#include <linux/proc_fs.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>

#include "fdinfo.h"
#include "file.h"

static atomic64_t crest_last_client;

static const char *const crest_priority_names[CREST_QUEUE_PRIORITIES] = {
	[CREST_QUEUE_NORMAL] = "normal",
	[CREST_QUEUE_LOW] = "low",
	[CREST_QUEUE_HIGH] = "high",
};

static const char *const crest_memory_names[CREST_BUFFER_KINDS] = {
	[CREST_BUFFER_ALLOCATED] = "allocated",
	[CREST_BUFFER_REGISTERED] = "registered",
	[CREST_BUFFER_IMPORTED] = "imported",
};

void crest_client_init(struct crest_client *client)
{
	client->id = atomic64_inc_return(&crest_last_client);
	client->pid = get_pid(task_tgid(current));
}

void crest_client_fini(struct crest_client *client)
{
	put_pid(client->pid);
}

static u32 crest_fdinfo_jobs_out(const struct crest_queue *queue)
{
	/* Pairs with crest_ring_post(): sq_head, read later, is not behind this. */
	u32 completed = smp_load_acquire(&queue->cq_tail);

	/* Jobs may have come and gone between the two reads. */
	return min(READ_ONCE(queue->sq_head) - completed, READ_ONCE(queue->entries));
}

void crest_show_fdinfo(struct seq_file *m, struct file *filp)
{
	struct pid_namespace *ns = proc_pid_ns(file_inode(m->file)->i_sb);
	struct crest_file *file = filp->private_data;
	struct crest_queue *queue = &file->queue;
	struct crest_card *card = file->card;
	struct crest_stats stats;
	unsigned int kind;

	seq_printf(m, "crest-card:\t%s\n", dev_name(&card->dev));
	seq_printf(m, "crest-pdev:\t%s\n", pci_name(card->pdev));
	seq_printf(m, "crest-gone:\t%d\n", crest_card_is_gone(card));
	seq_printf(m, "crest-workers:\t%u\n", card->info.workers);
	seq_printf(m, "crest-client-id:\t%llu\n", file->client.id);
	seq_printf(m, "crest-pid:\t%d\n", pid_nr_ns(file->client.pid, ns));
	seq_printf(m, "crest-queue:\t%u\n", queue->id);
	seq_printf(m, "crest-priority:\t%s\n", crest_priority_names[READ_ONCE(queue->priority)]);
	seq_printf(m, "crest-jobs-out:\t%u\n", crest_fdinfo_jobs_out(queue));

	crest_stats_read(card, &queue->counters, &stats);
	seq_printf(m, "crest-jobs:\t%llu\n", stats.jobs);
	seq_printf(m, "crest-failed-jobs:\t%llu\n", stats.failed_jobs);
	seq_printf(m, "crest-blocks:\t%llu\n", stats.blocks);
	seq_printf(m, "crest-bytes-in:\t%llu\n", stats.bytes_in);
	seq_printf(m, "crest-bytes-out:\t%llu\n", stats.bytes_out);
	seq_printf(m, "crest-busy:\t%llu ns\n", stats.busy_ns);

	for (kind = 0; kind < CREST_BUFFER_KINDS; kind++)
		seq_printf(m, "crest-memory-%s:\t%lld\n", crest_memory_names[kind],
			   atomic64_read(&file->memory[kind]));
}
