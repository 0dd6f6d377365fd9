/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note OR MIT */
/*
 * The interface between the card and its driver. It is no promise to programs.
 *
 * Everything is little-endian, and every address is a 64-bit bus address. Fields named reserved,
 * and fields that an opcode does not use, must be zero.
 *
 * Queues. The admin queue carries commands; job queues, which the driver makes and numbers, carry
 * jobs. Each is two rings of the same power-of-two size in host memory: requests and answers.
 * Indices start at 0, run freely and wrap at 2^32; a slot is an index modulo the size.
 *
 *   1. The driver zeroes the answer ring before it gives a queue to the card.
 *   2. It fills request slots, then writes the index after the last one to the doorbell.
 *   3. The card answers each request once, in order. The answer to request i lies in slot i of the
 *      answer ring. Its field "sequence" becomes i + 1 after all its other bytes and all the
 *      request's data are written. From then on the card leaves the request's memory alone.
 *   4. The driver may use slot i of both rings again once it has read that answer. So there is no
 *      head doorbell, and no more requests are ever out than the ring has slots. The card ignores a
 *      doorbell that breaks this rule or moves backwards, and counts it as an error.
 *
 * Starting. Check MAGIC and VERSION; write CREST_CONTROL_RESET; wait for CREST_STATE_IDLE; only
 * then turn bus mastering on; write the three ADMIN_* ring registers and IRQ_ENABLE; write
 * CREST_CONTROL_START; wait for CREST_STATE_RUNNING. Either wait ends within CREST_STATE_WAIT_MS.
 *
 * Interrupts. There is one vector. An event sets its bit in IRQ_STATUS after its answers are
 * written. With MSI-X or MSI, each enabled event sends a message whether or not its bit was set
 * already, so the handler need touch no register. INTx is asserted while IRQ_STATUS & IRQ_ENABLE
 * is not zero: clear the bits first, then read the rings. One interrupt may stand for many answers
 * on many queues.
 */
#ifndef _UAPI_CREST_REGS_H
#define _UAPI_CREST_REGS_H

#include <linux/types.h>

#include "crest_abi.h"

#define CREST_PCI_VENDOR 0x1af4
#define CREST_PCI_DEVICE 0x10f0
#define CREST_PCI_CLASS 0x1180 /* signal processing controller, other */

#define CREST_REGS_BAR 0
#define CREST_REGS_SIZE 0x2000

/*
 * BAR0. Registers have 32 bits unless marked 64. Those take one access of 8 bytes, which is atomic,
 * or two of 4. Other offsets, and write-only registers, read as zero. None that is 32 bits wide
 * ever reads as all ones on a card that is present, PROGRESS and the doorbells aside.
 *
 * The manual's table is made from these lines. A register's comment may start with "64", an access
 * or both, and a colon. With no access it has that of its group's comment, or is read and written.
 */

/* Identity and limits: read-only and constant */
#define CREST_REG_MAGIC 0x000 /* CREST_MAGIC */
#define CREST_REG_VERSION 0x004 /* major << 16 | minor; a new minor only adds */
#define CREST_REG_SIMD 0x008 /* an enum crest_simd */
#define CREST_REG_WORKERS 0x00c /* blocks computed at one time */
#define CREST_REG_SCHEMES 0x010 /* 64: bit i for enum crest_scheme_id i */
#define CREST_REG_MAX_BLOCK_WORK 0x018 /* 64: samples examined for one block */
#define CREST_REG_MAX_QUEUES 0x020 /* job queues are numbered from 0 to this - 1 */
#define CREST_REG_MAX_ENTRIES 0x024 /* slots in any ring; a power of two */
#define CREST_REG_MAX_PROFILES 0x028 /* profiles are numbered from 0 to this - 1 */
#define CREST_REG_OPERATIONS 0x02c /* bit i for enum crest_opcode i; since version 1.1 */
#define CREST_REG_JOB_FLAGS 0x030 /* the CREST_JOB_* bits that some operation takes; since 1.1 */

#define CREST_MAGIC 0x54535243 /* "CRST" */
#define CREST_VERSION_MAJOR 1
#define CREST_VERSION_MINOR 2

/*
 * OPERATIONS and JOB_FLAGS use only their low 16 bits. A card with a minor version under this one
 * lacks both registers, and has CREST_FIRST_OPERATIONS and CREST_FIRST_JOB_FLAGS.
 */
#define CREST_MINOR_WITH_OPERATIONS 1
/* One under this lacks CLOCK, CANCEL, a descriptor's deadline and CREST_ADMIN_QUEUE_PRIORITY. */
#define CREST_MINOR_WITH_SHARING 2

/* Control */
#define CREST_REG_CONTROL 0x100 /* write-only: an enum crest_control */
#define CREST_REG_STATE 0x104 /* read-only: an enum crest_state */
#define CREST_REG_PROGRESS 0x108 /* read-only: rises while jobs move on; wraps */
#define CREST_REG_IRQ_STATUS 0x110 /* write 1 to clear: CREST_IRQ_* bits */
#define CREST_REG_IRQ_ENABLE 0x114 /* CREST_IRQ_* bits; enabling a set bit interrupts */
#define CREST_REG_CLOCK 0x118 /* 64, read-only: nanoseconds, for deadlines; since version 1.2 */
#define CREST_REG_CANCEL \
	0x120 /* write-only: CREST_CANCEL_JOB() or CREST_CANCEL_QUEUE(); since 1.2 */

/*
 * CANCEL ends one job, or all of a queue's up to its doorbell. Each completes in its turn, with
 * CREST_STATUS_CANCELLED unless it has failed already. To name a job that is not out does nothing.
 * It is no command, so that it need not wait for a profile to load.
 */
#define CREST_CANCEL_QUEUE_SHIFT 20
#define CREST_CANCEL_EVERY (1U << 19)
#define CREST_CANCEL_INDEX (CREST_CANCEL_EVERY - 1)
/* clang-format off */
#define CREST_CANCEL_JOB(queue, index) \
	((queue) << CREST_CANCEL_QUEUE_SHIFT | ((index) & CREST_CANCEL_INDEX))
/* clang-format on */
#define CREST_CANCEL_QUEUE(queue) ((queue) << CREST_CANCEL_QUEUE_SHIFT | CREST_CANCEL_EVERY)

/*
 * PROGRESS rises, and wraps, with each completion and as blocks are computed, on any queue.
 * Commands do not move it, so they cannot hide jobs that hang. While a job is out, a healthy card
 * moves it at least once in the time that one block of MAX_BLOCK_WORK takes. A card has hung if it
 * stands still, or a command gets no reply, for CREST_PROGRESS_WAIT_MS.
 */
#define CREST_PROGRESS_WAIT_MS 10000
#define CREST_STATE_WAIT_MS 1000

/**
 * enum crest_control - what a write to CONTROL does
 * @CREST_CONTROL_START: from IDLE, take the ADMIN_* registers and go to RUNNING, or to FAILED if
 *	they are not valid
 * @CREST_CONTROL_RESET: from any state, go to IDLE. The card forgets every queue, job and profile
 *	without an answer, and zeroes the IRQ_* and ADMIN_* registers. It keeps PROGRESS and the
 *	counters; a PCI reset of any kind does the same and zeroes those too.
 */
enum crest_control {
	CREST_CONTROL_START = 1,
	CREST_CONTROL_RESET = 2,
};

/**
 * enum crest_state - what STATE reads
 * @CREST_STATE_IDLE: reset; the card does no DMA
 * @CREST_STATE_RUNNING: it serves its queues
 * @CREST_STATE_FAILED: it could not start, or could not reach a ring. It does no DMA and answers
 *	nothing until it is reset. A buffer that it cannot reach only fails that job.
 */
enum crest_state {
	CREST_STATE_IDLE = 0,
	CREST_STATE_RUNNING = 1,
	CREST_STATE_FAILED = 2,
};

#define CREST_IRQ_ADMIN (1U << 0) /* the admin queue has new replies */
#define CREST_IRQ_JOBS (1U << 1) /* some job queue has new completions */
#define CREST_IRQ_FAILED (1U << 2) /* the state became FAILED */
#define CREST_IRQ_ALL (CREST_IRQ_ADMIN | CREST_IRQ_JOBS | CREST_IRQ_FAILED)

/* The admin queue. The first three can be written only in IDLE. */
#define CREST_REG_ADMIN_COMMANDS 0x200 /* 64: the ring of struct crest_command */
#define CREST_REG_ADMIN_REPLIES 0x208 /* 64: the ring of struct crest_reply */
#define CREST_REG_ADMIN_ENTRIES 0x210 /* a power of two, from 1 to MAX_ENTRIES */
#define CREST_REG_ADMIN_DOORBELL 0x214 /* write-only: the index after the last command */

#define CREST_RING_ALIGN 64 /* of every ring's address */

/**
 * enum crest_counter - the card's own counters, which only rise
 * @CREST_COUNTER_JOBS: jobs completed, failed ones included
 * @CREST_COUNTER_FAILED_JOBS: jobs completed with a status other than OK
 * @CREST_COUNTER_BLOCKS: the sum of &crest_completion.blocks
 * @CREST_COUNTER_BYTES_IN: the sum of &crest_completion.bytes_in
 * @CREST_COUNTER_BYTES_OUT: the sum of &crest_completion.bytes_out
 * @CREST_COUNTER_SATURATED: the sum of &crest_completion.saturated
 * @CREST_COUNTER_BUSY_NS: the sum of &crest_completion.time_ns
 * @CREST_COUNTER_SLICES: slices of jobs finished
 * @CREST_COUNTER_DOORBELLS: writes to job queues' doorbells
 * @CREST_COUNTER_INTERRUPTS: interrupts raised
 * @CREST_COUNTER_ERRORS: register accesses that were ignored, and changes to FAILED
 * @CREST_COUNTERS: how many there are
 */
enum crest_counter {
	CREST_COUNTER_JOBS = 0,
	CREST_COUNTER_FAILED_JOBS = 1,
	CREST_COUNTER_BLOCKS = 2,
	CREST_COUNTER_BYTES_IN = 3,
	CREST_COUNTER_BYTES_OUT = 4,
	CREST_COUNTER_SATURATED = 5,
	CREST_COUNTER_BUSY_NS = 6,
	CREST_COUNTER_SLICES = 7,
	CREST_COUNTER_DOORBELLS = 8,
	CREST_COUNTER_INTERRUPTS = 9,
	CREST_COUNTER_ERRORS = 10,
	CREST_COUNTERS = 11,
};

#define CREST_REG_COUNTER(counter) (0x400 + 8 * (counter)) /* 64, read-only: enum crest_counter */

/*
 * Takes the index after the queue's last descriptor. A read gives the index after its last
 * completion, and does not pass that completion.
 */
#define CREST_REG_DOORBELL(queue) (0x1000 + 4 * (queue))
#define CREST_DOORBELLS 1024 /* MAX_QUEUES is never more */

/* Scatter tables */

#define CREST_SEGMENT_LINK (1U << 0) /* the entry leads to another, and holds no bytes */

/**
 * struct crest_segment - an entry of a scatter table
 * @address: of the bytes, at any alignment; in a link, of the entry at which the table goes on
 * @length: bytes, at least 1; 0 in a link
 * @flags: CREST_SEGMENT_* bits
 *
 * A table is an array of these in host memory, or several arrays joined by links. A link must not
 * lead to a link. There is no end mark: the card reads only the entries that hold bytes that it
 * needs, and the links between them. So a buffer needs one table, built once, for all its jobs.
 */
struct crest_segment {
	__le64 address;
	__le32 length;
	__le32 flags;
};

CREST_ASSERT_SIZE(crest_segment, 16);

/**
 * struct crest_span - some bytes of host memory, named through a scatter table
 * @segment: the address of the &struct crest_segment that holds the first byte; not a link
 * @offset: of that byte in that segment; less than the segment's length
 * @length: bytes; 0 for a span that is left out, whose other fields are then ignored
 *
 * A table that breaks a rule gives CREST_STATUS_BAD_RANGE, and memory that the card cannot reach
 * CREST_STATUS_DMA_ERROR. The card touches no byte outside a span.
 */
struct crest_span {
	__le64 segment;
	__le32 offset;
	__le32 length;
};

CREST_ASSERT_SIZE(crest_span, 16);

/* The admin queue */

/**
 * enum crest_admin_opcode - what a command does
 * @CREST_ADMIN_NOP: nothing; the reply shows that the card and its interrupt work
 * @CREST_ADMIN_QUEUE_CREATE: make job queue &crest_command.id, with its indices at 0
 * @CREST_ADMIN_QUEUE_DESTROY: forget the queue. Its unfinished jobs get no completion. After the
 *	reply the card touches neither its rings nor its jobs' memory, and the id is free.
 * @CREST_ADMIN_QUEUE_ABORT: complete every unfinished job up to the queue's doorbell with
 *	CREST_STATUS_ABORTED, before the reply. The queue goes on from there.
 * @CREST_ADMIN_PROFILE_LOAD: check &crest_command.profile and keep it as profile
 *	&crest_command.id, for every queue. After the reply its memory is not needed.
 * @CREST_ADMIN_PROFILE_UNLOAD: free the id. Jobs that the card has begun still finish; later
 *	ones get CREST_STATUS_BAD_HANDLE.
 * @CREST_ADMIN_QUEUE_PRIORITY: give the queue &crest_command.priority; a new one is normal
 *
 * Commands run one after another. Neither DESTROY nor ABORT waits for a block to be computed.
 */
enum crest_admin_opcode {
	CREST_ADMIN_NOP = 1,
	CREST_ADMIN_QUEUE_CREATE = 2,
	CREST_ADMIN_QUEUE_DESTROY = 3,
	CREST_ADMIN_QUEUE_ABORT = 4,
	CREST_ADMIN_PROFILE_LOAD = 5,
	CREST_ADMIN_PROFILE_UNLOAD = 6,
	CREST_ADMIN_QUEUE_PRIORITY = 7,
};

/**
 * struct crest_command - a request on the admin queue
 * @opcode: an &enum crest_admin_opcode
 * @id: the queue's or the profile's, under MAX_QUEUES or MAX_PROFILES. The driver chooses it, and
 *	can so replay it after a reset.
 * @entries: QUEUE_CREATE: slots in each ring; a power of two, from 1 to MAX_ENTRIES
 * @priority: QUEUE_PRIORITY: an &enum crest_queue_priority
 * @descriptors: QUEUE_CREATE: the address of the ring of &struct crest_descriptor
 * @completions: QUEUE_CREATE: the address of the ring of &struct crest_completion
 * @profile: PROFILE_LOAD: a profile, which starts with a &struct crest_profile_head, and its
 *	tables; CREST_MAX_PROFILE_SIZE bytes at most
 * @reserved: zero
 */
struct crest_command {
	__le32 opcode;
	__le32 id;
	__le32 entries;
	__le32 priority;
	__le64 descriptors;
	__le64 completions;
	struct crest_span profile;
	__le64 reserved[2];
};

CREST_ASSERT_SIZE(crest_command, 64);

/**
 * struct crest_reply - the answer to a command
 * @sequence: the command's index + 1; written last
 * @status: an &enum crest_status. BAD_JOB: an unknown opcode, a field that should be zero, or a
 *	ring of a bad size or alignment. BAD_HANDLE: the id is too large, or taken (CREATE, LOAD),
 *	or free (the others). LOAD may also give BAD_PROFILE, UNSUPPORTED, NO_MEMORY, BAD_RANGE,
 *	DMA_ERROR, or OVER_LIMIT for a profile that is too large or needs more than MAX_BLOCK_WORK.
 * @reserved: written as zero
 */
struct crest_reply {
	__le32 sequence;
	__le32 status;
	__le64 reserved;
};

CREST_ASSERT_SIZE(crest_reply, 16);

/* Job queues */

/**
 * struct crest_descriptor - a job; the fields mean what those of &struct crest_sqe do
 * @opcode: an &enum crest_opcode: the one that the profile is for
 * @bit_offset: bits to skip in the input's first byte, 0 to 7; 0 for symbols
 * @flags: CREST_JOB_* bits
 * @profile: the id that the profile was loaded with
 * @blocks: how many to make; at least 1
 * @reserved0: zero
 * @first_block: the first block's place in the stream, which picks its prefix and polarity
 * @deadline: 0, or the CLOCK after which no write of its output starts
 * @span: indexed by &enum crest_range_id
 * @reserved: zero
 *
 * The card checks every field, and that the spans are long enough, before it touches them. It may
 * read a job's input before it has written the output of earlier jobs on the queue.
 */
struct crest_descriptor {
	__u8 opcode;
	__u8 bit_offset;
	__le16 flags;
	__le32 profile;
	__le32 blocks;
	__le32 reserved0;
	__le64 first_block;
	__le64 deadline;
	struct crest_span span[CREST_RANGES];
	__le64 reserved[4];
};

CREST_ASSERT_SIZE(crest_descriptor, 128);

/**
 * struct crest_completion - the answer to a job
 * @sequence: the descriptor's index + 1; written last
 * @status: an &enum crest_status. BAD_JOB: an unknown opcode or flag,
 *	or a bad field. BAD_HANDLE: no profile has that id. SHORT_*: that span is too short. A job
 *	may also get BAD_RANGE, NO_MEMORY, DMA_ERROR, or ABORTED after QUEUE_ABORT; and CANCELLED or
 *	EXPIRED, if it was cancelled or has a deadline.
 * @blocks: how many, from the first on, were written whole; all of them if the status is OK
 * @peak: the highest power of a sample, as a binary32; as in &struct crest_cqe
 * @saturated: samples that did not fit an integer format; as in &struct crest_cqe
 * @time_ns: time spent computing, summed over the workers
 * @bytes_in: bytes of the input and mask spans that those blocks used
 * @bytes_out: bytes of the output and records spans that those blocks filled
 * @reserved: written as zero
 */
struct crest_completion {
	__le32 sequence;
	__le32 status;
	__le32 blocks;
	__le32 peak;
	__le64 saturated;
	__le64 time_ns;
	__le64 bytes_in;
	__le64 bytes_out;
	__le64 reserved[2];
};

CREST_ASSERT_SIZE(crest_completion, 64);

/*
 * Faults on demand. Only a model that was started with faults=on has this vendor-specific extended
 * capability. The offsets are in PCI config space, and each register has 32 bits. Write DELAY,
 * OFFSET and VALUE, then ARM. One fault is armed at a time; no reset changes these registers but by
 * curing it.
 */
#define CREST_CFG_FAULT 0x180 /* the capability's header */
#define CREST_CFG_FAULT_ARM 0x188 /* CREST_FAULT_ARM(fault, cure); reads 0 once it is cured */
#define CREST_CFG_FAULT_DELAY 0x18c /* replies and completions that the card gives first */
#define CREST_CFG_FAULT_OFFSET 0x190 /* BAD_*: where to put nonsense; a multiple of 4 */
#define CREST_CFG_FAULT_VALUE 0x194 /* BAD_*: the nonsense */
#define CREST_CFG_FAULT_HITS 0x198 /* read-only: times that it has struck since ARM was written */

#define CREST_FAULT_CAP_ID 1 /* in the vendor-specific header */
#define CREST_FAULT_CAP_SIZE 0x1c

#define CREST_FAULT_CURE_SHIFT 8
#define CREST_FAULT_ARM(fault, cure) ((fault) | (cure) << CREST_FAULT_CURE_SHIFT)

/**
 * enum crest_fault - how the card misbehaves
 * @CREST_FAULT_NONE: not at all; arming this ends any other
 * @CREST_FAULT_HANG_JOBS: no job moves on, but commands are served
 * @CREST_FAULT_HANG: neither jobs nor commands move on, while STATE reads RUNNING
 * @CREST_FAULT_STOP: RUNNING turns into FAILED, as if a ring were out of reach
 * @CREST_FAULT_LOST_IRQ: an event neither interrupts nor shows in IRQ_STATUS
 * @CREST_FAULT_SPURIOUS_IRQ: all events are raised without cause, at once and whenever work moves
 * @CREST_FAULT_DMA_READ: reading an input, a mask or a profile fails
 * @CREST_FAULT_DMA_WRITE: writing output or records fails
 * @CREST_FAULT_REMOVAL: BAR0 and config space read all ones and ignore writes, and DMA and
 *	interrupts stop. Only ARM can still be written, which brings the card back as from power-on.
 * @CREST_FAULT_BAD_COMPLETION: a completion has VALUE in its 32 bits at OFFSET
 * @CREST_FAULT_BAD_REPLY: a reply has; the command still takes effect
 * @CREST_FAULT_BAD_REGISTER: a read of BAR0 at OFFSET gives VALUE
 * @CREST_FAULTS: how many there are
 */
enum crest_fault {
	CREST_FAULT_NONE = 0,
	CREST_FAULT_HANG_JOBS = 1,
	CREST_FAULT_HANG = 2,
	CREST_FAULT_STOP = 3,
	CREST_FAULT_LOST_IRQ = 4,
	CREST_FAULT_SPURIOUS_IRQ = 5,
	CREST_FAULT_DMA_READ = 6,
	CREST_FAULT_DMA_WRITE = 7,
	CREST_FAULT_REMOVAL = 8,
	CREST_FAULT_BAD_COMPLETION = 9,
	CREST_FAULT_BAD_REPLY = 10,
	CREST_FAULT_BAD_REGISTER = 11,
	CREST_FAULTS = 12,
};

/**
 * enum crest_cure - the mildest step that ends a fault, once it has struck
 * @CREST_CURE_ONCE: it strikes once; not for hangs and removal
 * @CREST_CURE_ABORT: CREST_ADMIN_QUEUE_ABORT of any queue
 * @CREST_CURE_RESET: CREST_CONTROL_RESET
 * @CREST_CURE_PCI_RESET: a function-level or bus reset
 * @CREST_CURE_NONE: only a write to ARM
 */
enum crest_cure {
	CREST_CURE_ONCE = 0,
	CREST_CURE_ABORT = 1,
	CREST_CURE_RESET = 2,
	CREST_CURE_PCI_RESET = 3,
	CREST_CURE_NONE = 4,
};

#endif /* _UAPI_CREST_REGS_H */
