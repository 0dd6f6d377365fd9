/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note OR MIT */
#ifndef _UAPI_CREST_ABI_H
#define _UAPI_CREST_ABI_H

#include <linux/ioctl.h>
#include <linux/types.h>

/**
 * DOC: Conventions
 *
 * This is the interface between programs and /dev/crestN. Every structure has the same layout in
 * 32- and 64-bit programs, and is little-endian. Fields named reserved must be zero on the way in.
 *
 * An ioctl's structure may grow at its end. The driver reads the size from the ioctl number, takes
 * the fields that an older program lacks as zero, and refuses extra bytes that are not zero with
 * E2BIG. Less than the first version of a structure gives EINVAL.
 *
 * Any thread of the process that opened a file may call any ioctl at any time. The threads must
 * agree among themselves who writes &crest_rings.sq_tail and &crest_rings.cq_head.
 *
 * A handle belongs to its file, and closing the file releases it. The driver keeps no pointer from
 * a call, but for the pages of a registered buffer. The program unmaps what it has mapped.
 */

#ifdef __cplusplus
#define CREST_ASSERT_SIZE(name, size) static_assert(sizeof(struct name) == (size), #name)
#else
#define CREST_ASSERT_SIZE(name, size) _Static_assert(sizeof(struct name) == (size), #name)
#endif

/* Changes only if programs written for the old value would break. */
#define CREST_ABI_VERSION 1

/**
 * enum crest_status - how a job or a profile fared
 * @CREST_STATUS_OK: done
 * @CREST_STATUS_BAD_JOB: an unknown opcode or flag, a reserved field set, or no blocks; or an
 *	opcode, flag or range that does not go with the profile
 * @CREST_STATUS_BAD_HANDLE: no such profile or buffer in this file
 * @CREST_STATUS_BAD_RANGE: a range does not lie inside its buffer
 * @CREST_STATUS_READ_ONLY: output or records name a read-only buffer
 * @CREST_STATUS_SHORT_INPUT: the input ends before the last block
 * @CREST_STATUS_SHORT_OUTPUT: the output cannot hold the samples
 * @CREST_STATUS_SHORT_RECORDS: the records range cannot hold one record a block
 * @CREST_STATUS_SHORT_MASK: the mask does not cover every block
 * @CREST_STATUS_BAD_PROFILE: the profile is malformed or contradicts itself
 * @CREST_STATUS_UNSUPPORTED: the profile asks for something that this card does not have
 * @CREST_STATUS_OVER_LIMIT: the profile needs more work a block, or more memory, than is allowed
 * @CREST_STATUS_NO_MEMORY: the card is out of memory
 * @CREST_STATUS_DMA_ERROR: the card could not reach a buffer
 * @CREST_STATUS_ABORTED: the job's queue was stopped; the job may be submitted again
 * @CREST_STATUS_RESET: a reset lost the job; it may be submitted again
 * @CREST_STATUS_NO_DEVICE: the card is gone or dead
 * @CREST_STATUS_CARD_FAULT: the card's answer made no sense
 * @CREST_STATUS_CANCELLED: CREST_IOCTL_CANCEL ended the job
 * @CREST_STATUS_EXPIRED: the job's deadline passed before it was done
 *
 * Later versions may add statuses. Take one that you do not know as a failure.
 */
enum crest_status {
	CREST_STATUS_OK = 0,
	CREST_STATUS_BAD_JOB = 1,
	CREST_STATUS_BAD_HANDLE = 2,
	CREST_STATUS_BAD_RANGE = 3,
	CREST_STATUS_READ_ONLY = 4,
	CREST_STATUS_SHORT_INPUT = 5,
	CREST_STATUS_SHORT_OUTPUT = 6,
	CREST_STATUS_SHORT_RECORDS = 7,
	CREST_STATUS_SHORT_MASK = 8,
	CREST_STATUS_BAD_PROFILE = 9,
	CREST_STATUS_UNSUPPORTED = 10,
	CREST_STATUS_OVER_LIMIT = 11,
	CREST_STATUS_NO_MEMORY = 12,
	CREST_STATUS_DMA_ERROR = 13,
	CREST_STATUS_ABORTED = 14,
	CREST_STATUS_RESET = 15,
	CREST_STATUS_NO_DEVICE = 16,
	CREST_STATUS_CARD_FAULT = 17,
	CREST_STATUS_CANCELLED = 18,
	CREST_STATUS_EXPIRED = 19,
};

/**
 * enum crest_simd - the vector level of a datapath
 * @CREST_SIMD_GENERIC: portable code
 * @CREST_SIMD_AVX2: AVX2 with FMA
 * @CREST_SIMD_AVX512: AVX-512 F, DQ, VL and BW
 */
enum crest_simd {
	CREST_SIMD_GENERIC = 0,
	CREST_SIMD_AVX2 = 1,
	CREST_SIMD_AVX512 = 2,
};

/* Profiles */

/**
 * enum crest_scheme_id - the ways to lower a block's peak
 * @CREST_SCHEME_OFDM: none
 * @CREST_SCHEME_TPFDM: partial FFT
 * @CREST_SCHEME_SLM: selected mapping
 * @CREST_SCHEME_PTS: partial transmit sequences
 * @CREST_SCHEME_DFT: Fourier precoding
 * @CREST_SCHEME_DHT: Hartley precoding
 * @CREST_SCHEME_WHT: Walsh-Hadamard precoding
 * @CREST_SCHEME_LCPTS: partial transmit sequences, weighted between the stages of the transform
 * @CREST_SCHEME_TWOSTAGE: phases for a cluster, then for each of its copies
 * @CREST_SCHEME_SPR: subchannel peak reduction
 * @CREST_SCHEME_TI: tone injection
 * @CREST_SCHEME_TR: tone reservation
 * @CREST_SCHEME_ACE: active constellation extension
 */
enum crest_scheme_id {
	CREST_SCHEME_OFDM = 0,
	CREST_SCHEME_TPFDM = 1,
	CREST_SCHEME_SLM = 2,
	CREST_SCHEME_PTS = 3,
	CREST_SCHEME_DFT = 4,
	CREST_SCHEME_DHT = 5,
	CREST_SCHEME_WHT = 6,
	CREST_SCHEME_LCPTS = 7,
	CREST_SCHEME_TWOSTAGE = 8,
	CREST_SCHEME_SPR = 9,
	CREST_SCHEME_TI = 10,
	CREST_SCHEME_TR = 11,
	CREST_SCHEME_ACE = 12,
};

/**
 * enum crest_format - what a job's input or output holds
 * @CREST_FORMAT_BITS: bytes, most significant bit first; input only
 * @CREST_FORMAT_CF32: pairs of binary32, I then Q; as input, one for each symbol
 * @CREST_FORMAT_CI16: pairs of 16-bit integers, 1.0 being 2^15; not as symbols
 * @CREST_FORMAT_CI8: pairs of 8-bit integers, 1.0 being 2^7; output only
 */
enum crest_format {
	CREST_FORMAT_BITS = 0,
	CREST_FORMAT_CF32 = 1,
	CREST_FORMAT_CI16 = 2,
	CREST_FORMAT_CI8 = 3,
};

/**
 * enum crest_mapping - which Gray code takes bits to QAM points
 * @CREST_MAPPING_3GPP: TS 38.211 5.1, with BPSK on the real axis
 * @CREST_MAPPING_WIFI: IEEE 802.11
 */
enum crest_mapping {
	CREST_MAPPING_3GPP = 0,
	CREST_MAPPING_WIFI = 1,
};

#define CREST_MIN_FFT 8
#define CREST_MAX_FFT 65536 /* 32768 on the cards of earlier releases */
#define CREST_MAX_OVERSAMPLE 32
#define CREST_MAX_CYCLE 4096 /* entries in a list of prefixes or polarities */
#define CREST_MAX_CANDIDATES (1 << 20) /* tried for one block */
#define CREST_MIN_PROFILE_SIZE 360 /* of any operation; crest_profile_desc in its first version */
#define CREST_MAX_PROFILE_SIZE (1 << 20) /* bytes, tables included */
#define CREST_MAX_CLASSES 255 /* of error; the byte in a mask that is left over means exact */
#define CREST_MAX_SCRAMBLE 0x7fffffff /* the highest seed */
#define CREST_MAX_OPTIONS 15
#define CREST_OPTION_UNIT 1000000 /* 1.0, in an option that takes fractions */

/**
 * struct crest_profile_head - how the profile of every operation starts
 * @size: bytes in all, tables included; zeros pad a short profile to CREST_MIN_PROFILE_SIZE
 * @fixed_size: bytes before the tables
 * @flags: CREST_PROFILE_FOR() of the profile's &enum crest_opcode, which takes the top 8 bits, and
 *	that operation's own bits
 *
 * The driver reads none of it. A card that lacks the operation answers CREST_STATUS_UNSUPPORTED.
 */
struct crest_profile_head {
	__u32 size;
	__u32 fixed_size;
	__u32 flags;
};

CREST_ASSERT_SIZE(crest_profile_head, 12);

/* clang-format off */
/* No bit is set for CREST_OP_TRANSMIT. */
#define CREST_PROFILE_FOR(opcode) (((__u32)(opcode) - CREST_OP_TRANSMIT) << 24)
/* clang-format on */
#define CREST_PROFILE_OPCODE(flags) (((flags) >> 24) + CREST_OP_TRANSMIT)

/**
 * struct crest_table - an array that follows a profile's fixed part
 * @offset: bytes from the start of the profile; a multiple of 4
 * @count: entries; with none, @offset is ignored
 */
struct crest_table {
	__u32 offset;
	__u32 count;
};

CREST_ASSERT_SIZE(crest_table, 8);

/**
 * struct crest_pilot - a tone with a fixed value
 * @tone: from -N/2 to N-1, modulo N
 * @re: the value's real part
 * @im: its imaginary part
 */
struct crest_pilot {
	__s32 tone;
	float re;
	float im;
};

CREST_ASSERT_SIZE(crest_pilot, 12);

/**
 * struct crest_options - a scheme's options, by their place in the scheme's list
 * @given: bit i says that entry i of @value is set; the others take their defaults and must be zero
 * @value: an integer, a name's place in its list, or a number times CREST_OPTION_UNIT
 *
 * ``crest schemes`` shows the lists, which count from 0 and only grow at their ends.
 */
struct crest_options {
	__aligned_u64 given;
	__s64 value[CREST_MAX_OPTIONS];
};

CREST_ASSERT_SIZE(crest_options, 128);

#define CREST_PROFILE_REAL (1U << 0) /* mirror the tones, for a real signal */
#define CREST_PROFILE_HALF_SHIFT (1U << 1) /* every tone lies half a spacing higher */
#define CREST_PROFILE_PI2 (1U << 2) /* with symbol_bits of 1: the pi/2-BPSK of TS 38.211 5.1.1 */
#define CREST_PROFILE_ANY_FFT (1U << 3) /* fft may have a prime factor over 5 */
#define CREST_PROFILE_SCRAMBLE \
	(1U << 4) /* XOR the bits with the Gold sequence of TS 38.211 5.2.1 */

/**
 * struct crest_profile_desc - CREST_OP_TRANSMIT's grid, scheme and formats; its tables follow it
 * @size: bytes in all, tables included
 * @fixed_size: bytes before the tables: this structure's size as the program knows it
 * @flags: CREST_PROFILE_* bits
 * @fft: N, the tones of the grid
 * @oversample: L, output samples for each sample at the base rate
 * @peak_oversample: the same for the grid on which peaks are judged; 0 for the default
 * @repeat: how many times the symbols are sent, on consecutive clusters of data tones
 * @window: length of the cross-fade between blocks, at the base rate
 * @gain_db: applied last
 * @symbol_bits: bits in a QAM symbol: 1, 2, 4, 6, 8, 10 or 12
 * @mapping: an &enum crest_mapping
 * @input_format: an &enum crest_format
 * @output_format: an &enum crest_format
 * @scheme: an &enum crest_scheme_id
 * @scramble: with CREST_PROFILE_SCRAMBLE, the seed: block n has c_init = (seed + n) mod 2^31; else 0
 * @tones: __s32 data tones in the order that they are filled; none means the whole grid
 * @pilots: &struct crest_pilot entries; their tones carry no data
 * @polarity: __s32 signs that multiply the pilots, one a block, cycling; none means 1
 * @prefixes: __u32 cyclic prefixes at the base rate, one a block, cycling; none means 0
 * @scheme_tones: __s32 tones, for a scheme's option that names some
 * @options: the scheme's options
 * @carrier_hz: turn each block as TS 38.211 5.4 asks for this carrier; 0 for none
 * @rate_hz: the base sample rate, under 2^32, with a carrier; else 0
 * @cfr: the options target, evm, power and rounds of the crest factor reduction that follows the
 *	scheme; with none given, there is none
 * @evm_classes: floats, each the most error of a class of symbols under @cfr, in percent: 0 is exact,
 *	and infinity free. With any, a job's mask gives each symbol's class. All zeros for none
 */
struct crest_profile_desc {
	__u32 size;
	__u32 fixed_size;
	__u32 flags;
	__u32 fft;
	__u32 oversample;
	__u32 peak_oversample;
	__u32 repeat;
	__u32 window;
	float gain_db;
	__u8 symbol_bits;
	__u8 mapping;
	__u8 input_format;
	__u8 output_format;
	__u32 scheme;
	__u32 scramble;
	struct crest_table tones;
	struct crest_table pilots;
	struct crest_table polarity;
	struct crest_table prefixes;
	struct crest_table scheme_tones;
	struct crest_options options;
	__aligned_u64 carrier_hz;
	__aligned_u64 rate_hz;
	struct crest_options cfr;
	struct crest_table evm_classes;
};
CREST_ASSERT_SIZE(crest_profile_desc, 368);

#define CREST_MAX_BANDS 32

/**
 * struct crest_band - a part of the spectrum that may take error; in shares of the sample rate
 * @centre: from -0.5 to 0.5
 * @width: above 0; the band lies within the rate
 * @gain_db: the density of its error, against that of the other bands
 */
struct crest_band {
	float centre;
	float width;
	float gain_db;
};
CREST_ASSERT_SIZE(crest_band, 12);

/**
 * struct crest_reduce_desc - CREST_OP_REDUCE's target, bands and formats; its table follows it
 * @size: as in &struct crest_profile_head
 * @fixed_size: likewise
 * @flags: CREST_PROFILE_FOR(CREST_OP_REDUCE)
 * @peak_oversample: points of the grid on which peaks are judged, for each sample; 0 for the default
 * @target_db: the highest power, over @power_db
 * @power_db: the signal's mean power, where a magnitude of 1 is 0 dB
 * @guard: how far past a band's edges the error may spread, as a share of the rate; 0 for the default
 * @gain_db: applied last
 * @input_format: CREST_FORMAT_CF32 or CREST_FORMAT_CI16
 * @output_format: an &enum crest_format
 * @reserved: zero
 * @bands: at least one &struct crest_band, rising and not overlapping
 *
 * A block is a frame of samples, whose length and margin follow from these fields; the manual has
 * the rule.
 */
struct crest_reduce_desc {
	__u32 size;
	__u32 fixed_size;
	__u32 flags;
	__u32 peak_oversample;
	float target_db;
	float power_db;
	float guard;
	float gain_db;
	__u8 input_format;
	__u8 output_format;
	__u8 reserved[6];
	struct crest_table bands;
};
CREST_ASSERT_SIZE(crest_reduce_desc, 48);

/* Jobs */

#define CREST_RECORD_MISSED (1U << 0) /* the block's peak is over the profile's target */

/**
 * struct crest_record - what became of one block; powers are linear and come before the gain
 * @choice: the number of the candidate that was sent
 * @peak_power: the highest sample power on the peak grid
 * @mean_power: the mean sample power, without the prefix
 * @evm: the rms error that cfr added to the symbols that may move, over their rms value
 * @flags: CREST_RECORD_MISSED or 0
 * @added_power: the part of @mean_power that CREST_SCHEME_ACE added
 * @reserved: written as zero
 */
struct crest_record {
	__aligned_u64 choice;
	float peak_power;
	float mean_power;
	float evm;
	__u32 flags;
	float added_power;
	__u32 reserved[1];
};
CREST_ASSERT_SIZE(crest_record, 32);

/**
 * struct crest_frame_record - what CREST_OP_REDUCE writes in place of a &struct crest_record
 * @missed: peaks that are more than 0.1 dB over the target
 * @peak_power: the highest power on the peak grid
 * @mean_power: the mean power of the input's samples
 * @evm: the rms error that was added, over their rms value; 0 for silence
 * @flags: CREST_RECORD_MISSED or 0
 * @input_peak_power: @peak_power before the reduction
 * @error_power: the mean power of the error
 */
struct crest_frame_record {
	__aligned_u64 missed;
	float peak_power;
	float mean_power;
	float evm;
	__u32 flags;
	float input_peak_power;
	float error_power;
};
CREST_ASSERT_SIZE(crest_frame_record, 32);

/**
 * enum crest_opcode - what a job does
 * @CREST_OP_TRANSMIT: turn bits or symbols into samples
 * @CREST_OP_REDUCE: lower the peaks of samples. The input goes on for a margin after the last
 *	block; if it is shorter, the signal ends there, and the output does too
 */
enum crest_opcode {
	CREST_OP_TRANSMIT = 1,
	CREST_OP_REDUCE = 2,
};

#define CREST_OPCODES 16 /* every opcode is less */

/**
 * enum crest_range_id - a job's ranges
 * @CREST_RANGE_INPUT: bits or symbols; bits may end inside the last block, which zeros then fill
 * @CREST_RANGE_OUTPUT: samples
 * @CREST_RANGE_RECORDS: optional; a &struct crest_record for each block
 * @CREST_RANGE_MASK: optional; a byte for each symbol of the input, not zero where
 *	&crest_profile_desc.cfr or CREST_SCHEME_ACE must leave the symbol exact. With
 *	&crest_profile_desc.evm_classes it is the symbol's class, and exact if there is no such
 */
enum crest_range_id {
	CREST_RANGE_INPUT = 0,
	CREST_RANGE_OUTPUT = 1,
	CREST_RANGE_RECORDS = 2,
	CREST_RANGE_MASK = 3,
};

#define CREST_RANGES 4 /* for ever: further ones come out of crest_sqe's reserved words */

/* The card writes these and reads the others, whatever the opcode. */
#define CREST_RANGE_IS_WRITTEN(id) ((id) == CREST_RANGE_OUTPUT || (id) == CREST_RANGE_RECORDS)

/**
 * struct crest_range - some bytes of a buffer, at any alignment
 * @buffer: the buffer's handle; 0 for a range that is left out, whose other fields are then 0
 * @length: bytes
 * @offset: bytes from the start of the buffer
 */
struct crest_range {
	__u32 buffer;
	__u32 length;
	__aligned_u64 offset;
};

CREST_ASSERT_SIZE(crest_range, 16);

/*
 * The input and mask start one block early, so that the window can fade in from that block. The input
 * of CREST_OP_REDUCE starts a margin early; without this flag, silence comes before it.
 */
#define CREST_JOB_LEAD_IN (1U << 0)
/* The job has a deadline. This is the driver's flag, for any operation; no card lists it. */
#define CREST_JOB_DEADLINE (1U << 15)

/**
 * struct crest_sqe - a job, as an entry of the submission ring
 * @opcode: an &enum crest_opcode: the one that the profile is for
 * @bit_offset: bits to skip in the input's first byte, 0 to 7; 0 for symbols
 * @flags: CREST_JOB_* bits
 * @profile: the profile's handle
 * @blocks: how many to make; at least 1
 * @reserved0: zero
 * @first_block: the first block's place in the stream, which picks its prefix and polarity
 * @user_data: comes back in the completion
 * @range: indexed by &enum crest_range_id
 * @deadline_ns: with CREST_JOB_DEADLINE, a time above 0; else zero. The card starts
 *	no write of the job's output after it, and drops the rest with CREST_STATUS_EXPIRED
 * @deadline_clock: the clock of that time, which so far must be CLOCK_MONOTONIC; else zero
 * @reserved: zero
 */
struct crest_sqe {
	__u8 opcode;
	__u8 bit_offset;
	__u16 flags;
	__u32 profile;
	__u32 blocks;
	__u32 reserved0;
	__aligned_u64 first_block;
	__aligned_u64 user_data;
	struct crest_range range[CREST_RANGES];
	__aligned_u64 deadline_ns;
	__aligned_u64 deadline_clock;
	__u64 reserved[2];
};

CREST_ASSERT_SIZE(crest_sqe, 128);

/**
 * struct crest_cqe - a job's result, as an entry of the completion ring
 * @user_data: from the job
 * @status: an &enum crest_status
 * @blocks: how many were made
 * @saturated: output samples whose I or Q did not fit the integer format
 * @time_ns: how long the card worked on the job, summed over its workers
 * @peak: the bits of a binary32: the highest power of an output sample, after the gain and
 *	before any window or saturation
 * @reserved: written as zero
 */
struct crest_cqe {
	__aligned_u64 user_data;
	__u32 status;
	__u32 blocks;
	__aligned_u64 saturated;
	__aligned_u64 time_ns;
	__u32 peak;
	__u32 reserved[7];
};

CREST_ASSERT_SIZE(crest_cqe, 64);

/**
 * struct crest_rings - the indices at the start of a file's ring mapping
 * @sq_tail: written by the program, with release order, after it fills entries
 * @cq_head: written by the program, with release order, after it reads entries
 * @padding0: keeps the two writers on their own cache lines; it will never have a meaning
 * @sq_head: written by the driver once it has copied entries
 * @cq_tail: written by the driver, with release order, after it fills entries
 * @reserved1: written as zero
 *
 * Indices run freely and wrap at 2^32; an entry's slot is its index modulo the ring's size.
 */
struct crest_rings {
	__u32 sq_tail;
	__u32 cq_head;
	__u32 padding0[14];
	__u32 sq_head;
	__u32 cq_tail;
	__u32 reserved1[14];
};

CREST_ASSERT_SIZE(crest_rings, 128);

/* Ioctls */

/**
 * struct crest_info - what a card is and allows
 * @abi_version: CREST_ABI_VERSION of the driver
 * @card_version: the card's major version in the high 16 bits, its minor in the low
 * @simd: an &enum crest_simd
 * @workers: blocks that the card computes at one time
 * @schemes: bit i says that the card has &enum crest_scheme_id i
 * @max_queues: open files on the card
 * @max_entries: entries in a ring
 * @max_buffers: buffers of one file
 * @max_profiles: profiles of one file
 * @max_buffer_size: bytes in one buffer
 * @max_allocated: bytes that the driver allocates for one file's buffers, counting released
 *	ones that are still mapped
 * @max_registered: bytes that one file registers or imports; RLIMIT_MEMLOCK also bounds the first
 * @max_block_work: work that one block may ask for, in samples examined
 * @max_card_profiles: profiles of all files together
 * @operations: bit i says that the card has &enum crest_opcode i. A driver from before this field
 *	writes 0, and takes only CREST_FIRST_OPERATIONS and CREST_FIRST_JOB_FLAGS.
 * @job_flags: the CREST_JOB_* bits that some operation of the card takes. CREST_JOB_DEADLINE says
 *	that the driver and the card also have CREST_IOCTL_CANCEL and CREST_IOCTL_PRIORITY
 * @max_kernel_memory: the most bytes that the driver holds for a file that is at every limit
 */
struct crest_info {
	__u32 abi_version;
	__u32 card_version;
	__u32 simd;
	__u32 workers;
	__aligned_u64 schemes;
	__u32 max_queues;
	__u32 max_entries;
	__u32 max_buffers;
	__u32 max_profiles;
	__aligned_u64 max_buffer_size;
	__aligned_u64 max_allocated;
	__aligned_u64 max_registered;
	__aligned_u64 max_block_work;
	__u32 max_card_profiles;
	__u16 operations;
	__u16 job_flags;
	__aligned_u64 max_kernel_memory;
};

CREST_ASSERT_SIZE(crest_info, 88);

/* What a card or a driver has that is too old to say. */
#define CREST_FIRST_OPERATIONS (1U << CREST_OP_TRANSMIT)
#define CREST_FIRST_JOB_FLAGS CREST_JOB_LEAD_IN

/**
 * struct crest_setup - make the file's queue and rings; once a file
 * @entries: in: the size of each ring, a power of two up to &crest_info.max_entries
 * @flags: in: zero
 * @sq_offset: out: where the submission ring lies in the mapping
 * @cq_offset: out: where the completion ring lies in the mapping
 * @mmap_offset: out: the offset to give mmap(), with MAP_SHARED
 * @mmap_size: out: the length to give mmap()
 */
struct crest_setup {
	__u32 entries;
	__u32 flags;
	__u32 sq_offset;
	__u32 cq_offset;
	__aligned_u64 mmap_offset;
	__aligned_u64 mmap_size;
};

CREST_ASSERT_SIZE(crest_setup, 32);

/**
 * struct crest_alloc - have the driver allocate a zeroed buffer
 * @size: in: bytes
 * @flags: in: zero
 * @handle: out: the buffer's handle, never 0
 * @mmap_offset: out: the offset to give mmap(), with MAP_SHARED
 */
struct crest_alloc {
	__aligned_u64 size;
	__u32 flags;
	__u32 handle;
	__aligned_u64 mmap_offset;
};

CREST_ASSERT_SIZE(crest_alloc, 24);

#define CREST_BUFFER_READ_ONLY (1U << 0) /* the card only reads it: input and masks */

/**
 * struct crest_register - make the program's own memory a buffer; its pages are pinned
 * @address: in: the first byte, at any alignment
 * @size: in: bytes
 * @flags: in: CREST_BUFFER_* bits
 * @handle: out: the buffer's handle, never 0
 */
struct crest_register {
	__aligned_u64 address;
	__aligned_u64 size;
	__u32 flags;
	__u32 handle;
};

CREST_ASSERT_SIZE(crest_register, 24);

/**
 * struct crest_load - load a profile onto the card
 * @address: in: a profile and its tables, such as a &struct crest_profile_desc
 * @size: in: bytes, equal to &crest_profile_head.size
 * @flags: in: zero
 * @handle: out: the profile's handle; 0 if the card refused it
 * @status: out: an &enum crest_status; a refusal by the card is not a failure of the ioctl
 */
struct crest_load {
	__aligned_u64 address;
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 status;
};

CREST_ASSERT_SIZE(crest_load, 24);

/**
 * struct crest_release - give up a buffer or a profile; jobs that use it still finish
 * @handle: in: the buffer's or the profile's
 * @flags: in: zero
 */
struct crest_release {
	__u32 handle;
	__u32 flags;
};

CREST_ASSERT_SIZE(crest_release, 8);

#define CREST_ENTER_DEADLINE (1U << 0)

/**
 * struct crest_enter - submit jobs, then wait for completions
 * @submit: in: the most entries to take from the submission ring
 * @min_complete: in: wait until this many completions are unread, or no job is left running
 * @flags: in: CREST_ENTER_* bits
 * @reserved: in: zero
 * @deadline_ns: in: with CREST_ENTER_DEADLINE, when to stop waiting, on CLOCK_MONOTONIC; else zero
 *
 * The driver takes only jobs that have a completion slot. A job that it refuses completes, in
 * its turn, with a status. The ioctl returns how many entries it took. Only if it took none does
 * a wait that was cut short give EINTR or ETIME, so the same call can always be made again.
 */
struct crest_enter {
	__u32 submit;
	__u32 min_complete;
	__u32 flags;
	__u32 reserved;
	__aligned_u64 deadline_ns;
};

CREST_ASSERT_SIZE(crest_enter, 24);

/**
 * struct crest_stats - a file's counters, which only rise; sysfs has the card's
 * @flags: in: zero
 * @reserved: in: zero
 * @jobs: out: jobs completed, failed ones included
 * @failed_jobs: out: jobs completed with a status other than OK
 * @blocks: out: blocks made
 * @bytes_in: out: bytes of input and masks read
 * @bytes_out: out: bytes of samples and records written
 * @saturated: out: samples saturated
 * @busy_ns: out: the sum of &crest_cqe.time_ns
 * @enters: out: calls of CREST_IOCTL_ENTER
 * @interrupts: out: interrupts taken, for the whole card
 * @resets: out: resets of the card, likewise
 */
struct crest_stats {
	__u32 flags;
	__u32 reserved;
	__aligned_u64 jobs;
	__aligned_u64 failed_jobs;
	__aligned_u64 blocks;
	__aligned_u64 bytes_in;
	__aligned_u64 bytes_out;
	__aligned_u64 saturated;
	__aligned_u64 busy_ns;
	__aligned_u64 enters;
	__aligned_u64 interrupts;
	__aligned_u64 resets;
};

CREST_ASSERT_SIZE(crest_stats, 88);

/**
 * struct crest_reset - reset the card, which cuts short every file's jobs; needs CAP_SYS_ADMIN
 * @flags: in: zero
 * @reserved: in: zero
 */
struct crest_reset {
	__u32 flags;
	__u32 reserved;
};

CREST_ASSERT_SIZE(crest_reset, 8);

#define CREST_CANCEL_ALL (1U << 0)

/**
 * struct crest_cancel - end jobs of this file early; the call does not wait for that
 * @user_data: in: that of the jobs, all of which are meant; zero with CREST_CANCEL_ALL
 * @flags: in: CREST_CANCEL_ALL for every job that the driver has taken, or 0
 * @jobs: out: how many such jobs had gone to the card, and were not complete
 *
 * Each completes in its turn, with CREST_STATUS_CANCELLED unless it had ended already. Its memory is
 * the card's until then. A card that cannot cancel gives EOPNOTSUPP.
 */
struct crest_cancel {
	__aligned_u64 user_data;
	__u32 flags;
	__u32 jobs;
};

CREST_ASSERT_SIZE(crest_cancel, 16);

/**
 * enum crest_queue_priority - a queue's share of the card's time, while others want it too
 * @CREST_QUEUE_NORMAL: that of a new queue
 * @CREST_QUEUE_LOW: an eighth of that
 * @CREST_QUEUE_HIGH: eight times that; it needs CAP_SYS_NICE
 */
enum crest_queue_priority {
	CREST_QUEUE_NORMAL = 0,
	CREST_QUEUE_LOW = 1,
	CREST_QUEUE_HIGH = 2,
};

#define CREST_QUEUE_PRIORITIES 3

/**
 * struct crest_prioritise - set the priority of the file's queue, also for jobs that are out
 * @priority: in: an &enum crest_queue_priority
 * @flags: in: zero
 *
 * The queue must be set up. A card that has no priorities gives EOPNOTSUPP.
 */
struct crest_prioritise {
	__u32 priority;
	__u32 flags;
};

CREST_ASSERT_SIZE(crest_prioritise, 8);

/**
 * struct crest_import - make a dma-buf a buffer
 * @fd: in: the dma-buf, which the buffer then holds; the descriptor may be closed
 * @flags: in: CREST_BUFFER_* bits
 * @size: out: its bytes
 * @handle: out: the buffer's handle, never 0
 * @reserved: in: zero
 */
struct crest_import {
	__s32 fd;
	__u32 flags;
	__aligned_u64 size;
	__u32 handle;
	__u32 reserved;
};

CREST_ASSERT_SIZE(crest_import, 24);

#define CREST_IOCTL_TYPE 0xC7

#define CREST_IOCTL_INFO _IOR(CREST_IOCTL_TYPE, 0, struct crest_info)
#define CREST_IOCTL_SETUP _IOWR(CREST_IOCTL_TYPE, 1, struct crest_setup)
#define CREST_IOCTL_BUFFER_ALLOC _IOWR(CREST_IOCTL_TYPE, 2, struct crest_alloc)
#define CREST_IOCTL_BUFFER_REGISTER _IOWR(CREST_IOCTL_TYPE, 3, struct crest_register)
#define CREST_IOCTL_BUFFER_RELEASE _IOW(CREST_IOCTL_TYPE, 4, struct crest_release)
#define CREST_IOCTL_PROFILE_LOAD _IOWR(CREST_IOCTL_TYPE, 5, struct crest_load)
#define CREST_IOCTL_PROFILE_RELEASE _IOW(CREST_IOCTL_TYPE, 6, struct crest_release)
#define CREST_IOCTL_ENTER _IOW(CREST_IOCTL_TYPE, 7, struct crest_enter)
#define CREST_IOCTL_STATS _IOWR(CREST_IOCTL_TYPE, 8, struct crest_stats)
#define CREST_IOCTL_RESET _IOW(CREST_IOCTL_TYPE, 9, struct crest_reset)
#define CREST_IOCTL_CANCEL _IOWR(CREST_IOCTL_TYPE, 10, struct crest_cancel)
#define CREST_IOCTL_PRIORITY _IOW(CREST_IOCTL_TYPE, 11, struct crest_prioritise)
#define CREST_IOCTL_BUFFER_IMPORT _IOWR(CREST_IOCTL_TYPE, 12, struct crest_import)

#endif /* _UAPI_CREST_ABI_H */
