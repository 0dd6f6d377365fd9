/* SPDX-License-Identifier: MIT */
#ifndef CREST_H
#define CREST_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Of this header; crest_version() gives the library's. */
#define CREST_LIB_MAJOR 0
#define CREST_LIB_MINOR 2
#define CREST_LIB_PATCH 0

/**
 * DOC: Conventions
 *
 * A call that can fail returns a negative errno and, if its last argument is not NULL, says why
 * there. The library never prints, exits or installs a signal handler.
 *
 * Every structure has reserved words, from which later versions take new fields. Start one that
 * you fill as zeros. In one that the library fills, a field that it does not know yet is zero.
 *
 * The library keeps no pointer that it is given, except to registered memory and to the memory of
 * jobs that are not yet reaped. The caller frees nothing that the library returns, except by the
 * calls named below. A string lasts as long as the object that it describes; those of
 * crest_version() and of the lists of presets, keys, schemes and options last for ever.
 */

/**
 * DOC: Objects and threads
 *
 * Calls that take none of these four objects are thread-safe.
 *
 * ``struct crest_engine``
 *     A queue on a card, or the soft engine with its threads; from crest_open() to crest_close().
 *     With its profiles, buffers and streams it serves one thread at a time, so threads that work
 *     at once open one each. Any thread may poll crest_engine_fd() and read a description. After
 *     fork() the child must not pass it to any call, not even crest_close().
 *
 * ``struct crest_profile``
 *     A grid, a scheme and formats, on one engine; from crest_profile_new() to
 *     crest_profile_free() or crest_close(). To transmit or receive with it is to use its engine.
 *
 * ``struct crest_buffer``
 *     Memory that one engine reaches with no copy; from crest_buffer_new(),
 *     crest_buffer_register() or crest_buffer_import() to crest_buffer_free() or crest_close().
 *
 * ``struct crest_stream``
 *     A signal of any length on its way through a profile; from crest_stream_new() to
 *     crest_stream_free().
 *
 * A profile or a buffer keeps its engine alive, and a stream its profile. A program that calls
 * crest_engine_release() in place of crest_close() may therefore free all four in any order.
 *
 * Results that are not yet reaped outlive the profile and the buffers of their jobs.
 */

/**
 * struct crest_error - why a call failed; a call that succeeds leaves it alone
 * @code: the negative errno that the call returned
 * @message: one line that names the field, the value and the cure
 * @reserved: written as zero
 */
struct crest_error {
	int code;
	char message[508];
	uint64_t reserved[4];
};

struct crest_engine;
struct crest_profile;
struct crest_buffer;
struct crest_stream;

/**
 * crest_version() - the library's version
 *
 * Return: MAJOR.MINOR.PATCH.
 */
const char *crest_version(void);

/* Engines */

/**
 * crest_open() - open a card, or the soft engine
 * @engine: gets the engine, or NULL on failure
 * @spec: a name, then options after commas: ``soft,threads=4``
 * @error: NULL, or gets the reason for a failure
 *
 * The name is ``soft``, ``card`` (the first one), a device's path, or ``auto``: the first card if
 * there is one, else the soft engine. A card that is there but unusable, or has no driver, is an
 * error. With no name, or a NULL @spec, the name is that in ``CREST_ENGINE``, or else ``auto``.
 *
 * ``depth=D`` (64) is how many jobs may be submitted and not yet reaped. ``threads=T`` (one for
 * each CPU) and ``simd=LEVEL`` (``CREST_SIMD``, or else the best) apply to work on the CPU. With
 * ``soft,threads=0`` jobs run in the caller, and crest_transmit() makes no allocation, takes no
 * lock and makes no system call. A card ignores ``threads``.
 *
 * ``retries=R`` (10) is how many times a card is given a job again that a reset or an abort lost.
 * The count starts afresh whenever another of the engine's jobs succeeds.
 *
 * ``priority=low|normal|high`` (normal) is the engine's share of a card that others use too: an
 * eighth of the normal one, or eight times it. The soft engine moves its workers' nice value to the
 * same end; with ``threads=0`` it has none, and leaves the caller's alone.
 *
 * Return: 0; -EINVAL for a bad @spec; -ENODEV with no such card, or a dead one; -EPROTO if the
 * driver has another ABI; -EPERM for ``priority=high`` without CAP_SYS_NICE; -EOPNOTSUPP if the card
 * has no priorities; or the error of open(2).
 */
int crest_open(struct crest_engine **engine, const char *spec, struct crest_error *error);

/**
 * crest_close() - wait for an engine's jobs, then free it with any profiles and buffers left
 * @engine: the engine, or NULL
 *
 * A stream that is still open goes on working, and the engine then ends with it. Submitted jobs are
 * cancelled if the engine can write only to memory that this call frees.
 */
void crest_close(struct crest_engine *engine);

/**
 * crest_engine_release() - let go of an engine, which ends with its last profile, buffer or stream
 * @engine: the engine, or NULL
 *
 * This is crest_close() for a garbage collector: it frees nothing that the caller still holds.
 */
void crest_engine_release(struct crest_engine *engine);

/* The engine turns bits or symbols into samples. */
#define CREST_CAN_TRANSMIT (1U << 1)
/* It lowers the peaks of finished samples. */
#define CREST_CAN_REDUCE (1U << 2)

/* The engine takes crest_cancel(). */
#define CREST_HAS_CANCEL (1U << 0)
/* It takes &crest_job.deadline_ns. */
#define CREST_HAS_DEADLINE (1U << 1)
/* It takes ``priority=``. */
#define CREST_HAS_PRIORITY (1U << 2)

/**
 * struct crest_engine_info - what an engine is and allows; owned by the engine
 * @name: ``soft``, or the device's path
 * @simd: the vector level at which it transmits
 * @is_card: 1 for a card, 0 for the soft engine
 * @workers: threads of the soft engine, or blocks that the card computes at one time
 * @depth: jobs that may be submitted and not yet reaped
 * @abi_version: of the driver; 0 on the soft engine, as are the next three
 * @card_major: the card's major version
 * @card_minor: its minor version
 * @max_queues: engines that may be open on the card
 * @max_depth: the largest ``depth=``
 * @max_buffers: buffers of this engine
 * @max_profiles: profiles of this engine
 * @schemes: bit i says that the engine has scheme i of crest_scheme_describe()
 * @max_buffer_size: bytes in one buffer
 * @max_allocated: bytes in all of this engine's allocated buffers
 * @max_registered: bytes in all of its registered and imported buffers
 * @max_block_work: the largest &crest_shape.work
 * @max_card_profiles: profiles of all engines on the card
 * @max_kernel_memory: bytes that the driver holds for an engine that is at every limit
 * @operations: what it does: CREST_CAN_* bits; bit i stands for opcode i
 * @job_flags: the bits of &crest_job.flags that it knows
 * @controls: how its jobs can be steered: CREST_HAS_* bits. An older card or driver has none
 * @reserved: zero
 *
 * A limit that the soft engine does not have is the largest value of its type.
 */
struct crest_engine_info {
	const char *name;
	const char *simd;
	uint32_t is_card;
	uint32_t workers;
	uint32_t depth;
	uint32_t abi_version;
	uint32_t card_major;
	uint32_t card_minor;
	uint32_t max_queues;
	uint32_t max_depth;
	uint32_t max_buffers;
	uint32_t max_profiles;
	uint64_t schemes;
	uint64_t max_buffer_size;
	uint64_t max_allocated;
	uint64_t max_registered;
	uint64_t max_block_work;
	uint64_t max_card_profiles;
	uint64_t max_kernel_memory;
	uint64_t operations;
	uint64_t job_flags;
	uint64_t controls;
	uint64_t reserved[29];
};

/**
 * crest_engine_describe() - what an engine is and allows
 * @engine: the engine
 *
 * Return: a description that lasts until crest_close().
 */
const struct crest_engine_info *crest_engine_describe(const struct crest_engine *engine);

/**
 * crest_operation_name() - what a bit of &crest_engine_info.operations stands for
 * @opcode: the bit's number, from 0
 *
 * A profile whose operation an engine lacks is refused with -EOPNOTSUPP.
 *
 * Return: a name such as "transmit", which lasts for ever; NULL if this library knows none.
 */
const char *crest_operation_name(unsigned int opcode);

/**
 * crest_job_flag_name() - what a bit of &crest_engine_info.job_flags stands for
 * @bit: its number, from 0
 *
 * A job that needs a flag that its engine lacks is refused with -EOPNOTSUPP.
 *
 * Return: a name such as "lead-in", which lasts for ever; NULL if this library knows none.
 */
const char *crest_job_flag_name(unsigned int bit);

/**
 * struct crest_counters - statistics, which only rise
 * @jobs: jobs completed, failed ones included; a card may get one crest_transmit() as several,
 *	and the soft engine counts a job when it is reaped
 * @failed_jobs: jobs that failed; one that is submitted again counts here and in @jobs each time
 * @blocks: blocks made
 * @bytes_in: bytes of input and masks read
 * @bytes_out: bytes of samples and records written
 * @saturated: samples saturated
 * @busy_ns: time spent on jobs, as in &crest_result.time_ns
 * @enters: system calls that submitted jobs to a card or waited for them
 * @interrupts: interrupts taken, always for the whole card
 * @resets: resets, likewise
 * @reserved: written as zero
 */
struct crest_counters {
	uint64_t jobs;
	uint64_t failed_jobs;
	uint64_t blocks;
	uint64_t bytes_in;
	uint64_t bytes_out;
	uint64_t saturated;
	uint64_t busy_ns;
	uint64_t enters;
	uint64_t interrupts;
	uint64_t resets;
	uint64_t reserved[22];
};

/**
 * crest_engine_counters() - what an engine has done since it was opened
 * @engine: the engine
 * @counters: gets the statistics
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or -ENODEV if the card is gone.
 */
int crest_engine_counters(struct crest_engine *engine, struct crest_counters *counters,
			  struct crest_error *error);

/* Cards */

/**
 * struct crest_card - a card that the driver has bound
 * @path: its device, for crest_open()
 * @address: its PCI address, as in ``0000:00:03.0``
 * @reserved: written as zero
 */
struct crest_card {
	char path[64];
	char address[32];
	uint64_t reserved[8];
};

/**
 * crest_card_list() - find the cards, in the order of their numbers, without opening them
 * @cards: gets the first @max of them; may be NULL if @max is 0
 * @max: entries in @cards
 * @error: NULL, or gets the reason for a failure
 *
 * Return: how many there are, which may be more than @max; or the error of reading sysfs.
 */
int crest_card_list(struct crest_card *cards, unsigned int max, struct crest_error *error);

/**
 * crest_card_matches() - tell a card on the bus by its PCI IDs, even if no driver has it
 * @vendor: the vendor ID
 * @device: the device ID
 * @class_code: all 24 bits, as sysfs gives them
 *
 * Return: 1 for a card, else 0.
 */
int crest_card_matches(uint32_t vendor, uint32_t device, uint32_t class_code);

/**
 * crest_card_counters() - what a card has done for all its users; needs no right to open it
 * @path: the card's device
 * @counters: gets the statistics
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0; -ENODEV with no such card; or the error of reading sysfs.
 */
int crest_card_counters(const char *path, struct crest_counters *counters,
			struct crest_error *error);

/**
 * crest_card_reset() - reset a card, and wait until it runs again
 * @path: the card's device
 * @error: NULL, or gets the reason for a failure
 *
 * Engines that are open on the card carry on, and submit again the jobs that it loses.
 *
 * Return: 0; -EPERM without CAP_SYS_ADMIN or the right to open the card; -ENODEV if it does not
 * come back; or as crest_open().
 */
int crest_card_reset(const char *path, struct crest_error *error);

/* Profiles */

/**
 * crest_profile_new() - check a profile and load it onto an engine
 * @profile: gets the profile, or NULL on failure
 * @engine: the engine; ``soft,threads=0`` will do for a profile that only receives
 * @text: ``key=value`` between spaces: ``fft=1024 used=600 mod=64qam scheme=slm,u=16``
 * @error: NULL, or gets the reason for a failure
 *
 * A value that holds spaces goes in double quotes. A key given again replaces its earlier value.
 * ``input=bits|cf32`` and ``output=cf32|ci16|ci8`` give the formats of a job's buffers.
 *
 * Return: 0; -EINVAL for a bad profile, one past a limit included; -EOPNOTSUPP if the card lacks
 * what it asks for; -ENOSPC with too many profiles; -ENOMEM; -ENODEV.
 */
int crest_profile_new(struct crest_profile **profile, struct crest_engine *engine, const char *text,
		      struct crest_error *error);

/**
 * crest_profile_free() - wait for the engine's running jobs, then free a profile
 * @profile: the profile, or NULL
 */
void crest_profile_free(struct crest_profile *profile);

/**
 * enum crest_tone_role - what a bin of the grid carries
 * @CREST_TONE_EMPTY: nothing
 * @CREST_TONE_DATA: the input's symbols
 * @CREST_TONE_PILOT: a fixed value
 * @CREST_TONE_SIDE: the block's choice
 * @CREST_TONE_RESERVED: whatever lowers the peak
 */
enum crest_tone_role {
	CREST_TONE_EMPTY = 0,
	CREST_TONE_DATA = 1,
	CREST_TONE_PILOT = 2,
	CREST_TONE_SIDE = 3,
	CREST_TONE_RESERVED = 4
};

/**
 * struct crest_shape - what a profile works out to; owned by the profile
 * @text: the canonical text, with its keys in a fixed order; it gives the same profile again
 * @scheme: the scheme's spec, as it stands in @text
 * @modulation: the value of ``mod``
 * @input: the value of ``input``
 * @output: the value of ``output``
 * @tone_map: an &enum crest_tone_role for each of the @fft bins, from DC upward
 * @fft: N, the tones of the grid
 * @oversample: L, output samples for each sample at the base rate
 * @peak_oversample: the same for the grid on which peaks are judged
 * @repeat: how many times the symbols are sent
 * @window: length of the cross-fade at the base rate; if not 0, see CREST_LEAD_IN
 * @real: 1 if the signal is real
 * @data_tones: tones that carry the input
 * @pilot_tones: tones that carry pilots
 * @side_tones: tones that carry the choice
 * @symbol_bits: bits in a QAM symbol
 * @symbols: symbols that a block takes, with ``input=cf32``
 * @bits: bits that a block takes, with ``input=bits``
 * @sample_size: bytes in an output sample, I and Q together
 * @max_block_samples: output samples in a block with the longest prefix
 * @choice_bits: bits in a block's choice
 * @needs_records: 1 if the receiver needs the choice and the signal does not carry it
 * @candidates: how many a block is chosen from
 * @work: samples examined for one block, at worst; those of a slow fft size count up to 5 times
 * @nominal_power: mean power of a sample, before the gain
 * @gain_db: the gain
 * @rate: the base sample rate in Hz, or 0 if none was given
 * @carrier: the carrier in Hz for which the blocks' phases are compensated, or 0
 * @bandwidth: the channel's width in Hz, or 0 if none was given
 * @arithmetic_source: whose formula gives the next two; NULL if the scheme has none. Papers count
 *	different parts of the work, so compare only figures from one source
 * @multiplications: complex multiplications for a block
 * @additions: complex additions for a block
 * @cfr: the value of ``cfr``; empty if there is none
 * @target_power: the peak power, before the gain, at which reduction stops; 0 with no target
 * @evm_limit: the most error that ``cfr`` adds to a block or a class, as &crest_block.evm; else 0
 * @margin: samples that a reducer needs on each side of a block; else 0
 * @guard: how far a reducer's error spreads past its bands, in Hz or else in shares of the rate
 * @operation: ``transmit`` or ``reduce``
 * @bands: the value of a reducer's ``bands``; empty if there is none
 * @tone_offset: how far each tone lies above its bin, in spacings: 0.5 with ``half-shift``, else 0
 * @reserved: zero
 */
struct crest_shape {
	const char *text;
	const char *scheme;
	const char *modulation;
	const char *input;
	const char *output;
	const uint8_t *tone_map;
	uint32_t fft;
	uint32_t oversample;
	uint32_t peak_oversample;
	uint32_t repeat;
	uint32_t window;
	uint32_t real;
	uint32_t data_tones;
	uint32_t pilot_tones;
	uint32_t side_tones;
	uint32_t symbol_bits;
	uint32_t symbols;
	uint32_t bits;
	uint32_t sample_size;
	uint32_t max_block_samples;
	uint32_t choice_bits;
	uint32_t needs_records;
	uint64_t candidates;
	uint64_t work;
	double nominal_power;
	double gain_db;
	double rate;
	double carrier;
	double bandwidth;
	const char *arithmetic_source;
	uint64_t multiplications;
	uint64_t additions;
	const char *cfr;
	double target_power;
	double evm_limit;
	uint64_t margin;
	double guard;
	const char *operation;
	const char *bands;
	double tone_offset;
	uint64_t reserved[29 - 2 * sizeof(char *) / sizeof(uint64_t)];
};

/**
 * crest_profile_shape() - what a profile works out to
 * @profile: the profile
 *
 * Return: a description that lasts until crest_profile_free(). Any thread may read it.
 */
const struct crest_shape *crest_profile_shape(const struct crest_profile *profile);

/**
 * crest_profile_samples() - count the output samples of some blocks; any thread may call it
 * @profile: the profile
 * @first_block: the first block's place in the stream, which picks its prefix
 * @blocks: how many blocks
 *
 * Return: the samples, prefixes included. Each takes &crest_shape.sample_size bytes.
 */
uint64_t crest_profile_samples(const struct crest_profile *profile, uint64_t first_block,
			       uint64_t blocks);

/**
 * crest_profile_power() - work out the mean power that some symbols make; any thread may call it
 * @profile: a transmitter's profile
 * @symbols: pairs of floats, at any alignment: whole blocks, or a fair part of the input
 * @size: bytes
 * @symbol_power_db: NULL, or gets the symbols' mean power, as ``tr,symbol-power=`` takes it
 * @power_db: NULL, or gets that of their samples before the gain, as ``cfr``'s ``power=`` takes it
 * @error: NULL, or gets the reason for a failure
 *
 * Pilots and side tones count with their own power, and reserved tones with that of the symbols.
 *
 * Return: 0, or -EINVAL for no symbols, or for symbols that are all zero or not finite.
 */
int crest_profile_power(const struct crest_profile *profile, const void *symbols, size_t size,
			double *symbol_power_db, double *power_db, struct crest_error *error);

/* What a profile's text may hold, for help texts and parsers of flags */

/**
 * struct crest_setting - a key of the profile text, or an option of a scheme
 * @name: as it is written
 * @help: one line
 * @value: what it takes: ``N``, ``LIST``, ``3gpp|wifi``; empty for a key that may stand alone
 * @fallback: its default; empty if leaving it out has a meaning of its own, or is refused
 * @reserved: written as zero
 */
struct crest_setting {
	const char *name;
	const char *help;
	char value[128];
	char fallback[32];
	uint64_t reserved[8];
};

/**
 * struct crest_scheme - a way to lower the peak
 * @name: as it is written
 * @summary: one line
 * @receiver: what the receiver needs
 * @reserved: written as zero
 */
struct crest_scheme {
	const char *name;
	const char *summary;
	const char *receiver;
	uint64_t reserved[8];
};

/**
 * struct crest_preset - a standard's grid
 * @name: as ``preset=`` takes it
 * @summary: one line
 * @text: the keys that it stands for, as profile text
 * @reserved: written as zero
 */
struct crest_preset {
	const char *name;
	const char *summary;
	const char *text;
	uint64_t reserved[8];
};

/**
 * crest_preset_describe() - list the presets
 * @index: from 0 upward
 * @preset: gets the description
 *
 * Return: 0, or -ENOENT past the last.
 */
int crest_preset_describe(unsigned int index, struct crest_preset *preset);

/**
 * crest_key_describe() - list the keys of the profile text
 * @index: from 0 upward
 * @key: gets the description
 *
 * Return: 0, or -ENOENT past the last.
 */
int crest_key_describe(unsigned int index, struct crest_setting *key);

/**
 * crest_scheme_describe() - list the schemes
 * @index: from 0 upward; a scheme keeps its number for ever
 * @scheme: gets the description
 *
 * Return: 0, or -ENOENT past the last.
 */
int crest_scheme_describe(unsigned int index, struct crest_scheme *scheme);

/**
 * crest_option_describe() - list a scheme's options
 * @scheme: the scheme's number
 * @index: from 0 upward
 * @option: gets the description
 *
 * Return: 0, or -ENOENT past the last.
 */
int crest_option_describe(unsigned int scheme, unsigned int index, struct crest_setting *option);

/* Transmitting */

/* The block's peak is over &crest_shape.target_power. */
#define CREST_MISSED (1U << 0)

/**
 * struct crest_block - the record of one block; powers are linear and come before the gain
 * @choice: the number of the candidate that was sent
 * @peak_power: the highest sample power on the peak grid
 * @mean_power: the mean sample power, without the prefix
 * @evm: the rms error that cfr added to the symbols that may move, over their rms value
 * @flags: CREST_MISSED or 0
 * @added_power: the part of @mean_power that ``ace`` added
 * @reserved: written as zero
 */
struct crest_block {
	uint64_t choice;
	float peak_power;
	float mean_power;
	float evm;
	uint32_t flags;
	float added_power;
	uint32_t reserved[1];
};

/**
 * struct crest_result - how a job fared
 * @user_data: from the job
 * @blocks: how many were made. Of a job that was cancelled or dropped, this many from its start are
 *	whole, and the rest of its output and records may hold anything
 * @saturated: output samples whose I or Q did not fit the integer format
 * @time_ns: how long the engine worked on it, summed over its workers; 0 with ``threads=0``, which
 *	reads no clock unless the job has a deadline
 * @peak_power: the highest power of an output sample, after the gain and before any window or
 *	saturation
 * @status: 0, or a negative errno: -EAGAIN if resets or aborts lost the job more often than
 *	``retries=`` allows; -ECANCELED after crest_cancel(); -ETIME if its deadline passed; -ENODEV
 *	if the card is gone or dead; -ENOMEM or -EIO if it failed
 * @message: @status in words; lasts for ever
 * @reserved: written as zero
 */
struct crest_result {
	uint64_t user_data;
	uint64_t blocks;
	uint64_t saturated;
	uint64_t time_ns;
	float peak_power;
	int32_t status;
	const char *message;
	uint64_t reserved[6];
};

/* The input and mask start one block early, so that the window can fade in from that block. */
#define CREST_LEAD_IN (1U << 0)

/**
 * struct crest_job - some blocks to make
 * @input: bits, most significant first, or symbols as pairs of floats
 * @input_size: bytes; bits may end inside the last block, which zeros then fill
 * @output: gets the samples
 * @output_size: bytes; at least crest_profile_samples() times &crest_shape.sample_size
 * @records: NULL, or gets a record for each block
 * @records_size: bytes
 * @mask: NULL, or a byte for each input symbol, not zero where ``cfr`` or ``ace`` must leave it
 *	exact. With ``evm-classes`` it is the symbol's place in that list, or 255 for exact
 * @mask_size: bytes
 * @blocks: how many to make; under 2^32
 * @first_block: the first block's place in the stream, which picks its prefix and polarity
 * @bit_offset: bits to skip at the start of @input, any number; 0 for symbols
 * @user_data: comes back in the result
 * @result: NULL, or where crest_transmit() puts the result; crest_submit() ignores it
 * @flags: CREST_LEAD_IN or 0
 * @deadline_ns: 0, or a time on CLOCK_MONOTONIC at which what is left of the job is dropped, also
 *	inside a block
 * @reserved: zero
 *
 * Jobs carry no state: a stream gives the same bytes wherever it is cut into jobs. Buffers may have
 * any alignment, and what a job writes must not overlap its other buffers.
 */
struct crest_job {
	const void *input;
	size_t input_size;
	void *output;
	size_t output_size;
	struct crest_block *records;
	size_t records_size;
	const uint8_t *mask;
	size_t mask_size;
	uint64_t blocks;
	uint64_t first_block;
	uint64_t bit_offset;
	uint64_t user_data;
	struct crest_result *result;
	uint64_t flags;
	uint64_t deadline_ns;
	uint64_t reserved[7];
};

/**
 * crest_transmit() - run a job of any length in any memory, and wait for it
 * @profile: the profile, which also names the engine
 * @job: the job; one of no blocks does nothing
 * @error: NULL, or gets the reason for a failure
 *
 * A card reaches the engine's buffers directly, and other memory through a copy in one more buffer,
 * which the engine then keeps and which counts against its limits. Signals do not cut the call
 * short.
 *
 * Return: 0; -EINVAL for a bad job, with nothing written; -EBUSY while submitted jobs are not yet
 * reaped; -ENOSPC or -ENOMEM with no room for that buffer; -EOPNOTSUPP if the card lacks what the
 * job needs; or a &crest_result.status.
 */
int crest_transmit(struct crest_profile *profile, const struct crest_job *job,
		   struct crest_error *error);

/* Reducing */

/**
 * crest_reducer_new() - make a profile that lowers the peaks of finished samples
 * @profile: gets the profile, or NULL on failure
 * @engine: the engine
 * @text: as for crest_profile_new(): ``target=7 power=-12 rate=122.88M bands=0:18.015M``
 * @error: NULL, or gets the reason for a failure
 *
 * Only ``target`` is needed. Nothing is measured here: by default the power is 0 dB, one band fills
 * the rate, and all bands have the same density. crest_reduce() in libcrestkit measures them.
 *
 * A stream on the profile gives as many samples as it takes, each at most
 * &crest_shape.max_block_samples + &crest_shape.margin late. In a job, a block is a frame of that
 * first length. The input goes on for a margin after the last block, and with CREST_LEAD_IN starts a
 * margin early; where it ends sooner, the signal and the output end. Each record is a &struct
 * crest_frame.
 *
 * Return: as crest_profile_new().
 */
int crest_reducer_new(struct crest_profile **profile, struct crest_engine *engine, const char *text,
		      struct crest_error *error);

/**
 * crest_reducer_key_describe() - list the keys of a reducer's text
 * @index: from 0 upward
 * @key: gets the description
 *
 * Return: 0, or -ENOENT past the last.
 */
int crest_reducer_key_describe(unsigned int index, struct crest_setting *key);

/**
 * struct crest_frame - a reducer's record, in place of a &struct crest_block; powers are as there
 * @missed: peaks that are more than 0.1 dB over the target
 * @peak_power: the highest power on the peak grid
 * @mean_power: the mean power of the input
 * @evm: the rms error that was added, over the input's rms value; 0 for silence
 * @flags: CREST_MISSED or 0
 * @input_peak_power: @peak_power before the reduction
 * @error_power: the mean power of the error
 */
struct crest_frame {
	uint64_t missed;
	float peak_power;
	float mean_power;
	float evm;
	uint32_t flags;
	float input_peak_power;
	float error_power;
};

/* Buffers, and jobs that run while the program does */

/**
 * crest_buffer_new() - allocate zeroed memory that the engine reaches with no copy
 * @buffer: gets the buffer, or NULL on failure
 * @engine: the engine
 * @size: bytes; they do not count against RLIMIT_MEMLOCK
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0; -EINVAL for no bytes; -E2BIG or -ENOSPC past the engine's limits; -ENOMEM; -ENODEV.
 */
int crest_buffer_new(struct crest_buffer **buffer, struct crest_engine *engine, size_t size,
		     struct crest_error *error);

/* The engine only reads the memory: input and masks. */
#define CREST_READ_ONLY (1U << 0)

/**
 * crest_buffer_register() - let the engine reach the caller's memory with no copy
 * @buffer: gets the buffer, or NULL on failure
 * @engine: the engine
 * @data: the memory, at any alignment; it must stay mapped until crest_buffer_free()
 * @size: bytes; a card pins them, which counts against RLIMIT_MEMLOCK
 * @flags: CREST_READ_ONLY or 0
 * @error: NULL, or gets the reason for a failure
 *
 * Return: as crest_buffer_new(), or -EFAULT for memory that a card cannot pin.
 */
int crest_buffer_register(struct crest_buffer **buffer, struct crest_engine *engine,
			  const void *data, size_t size, unsigned int flags,
			  struct crest_error *error);

/* The program will not touch the memory, so a card need not map it. */
#define CREST_UNMAPPED (1U << 1)

/**
 * crest_buffer_import() - let the engine reach another device's memory with no copy
 * @buffer: gets the buffer, or NULL on failure
 * @engine: the engine
 * @fd: a dma-buf, all of which becomes the buffer; the caller may then close it
 * @flags: CREST_READ_ONLY, CREST_UNMAPPED, both or 0
 * @error: NULL, or gets the reason for a failure
 *
 * Jobs name its bytes from crest_buffer_data() on, which is a mapping of it, read-only with
 * CREST_READ_ONLY. On a card with CREST_UNMAPPED that address is only a name: give it to
 * crest_submit() or crest_transmit(), and to nothing that reads or writes it.
 *
 * The library neither waits for the dma-buf's fences nor calls DMA_BUF_IOCTL_SYNC.
 *
 * Return: as crest_buffer_new(); -EBADF or -EINVAL if @fd is no dma-buf; -EACCES if its mode
 * forbids the use; -EOPNOTSUPP if the driver is too old or the card's DMA is bounced; or the
 * exporter's error.
 */
int crest_buffer_import(struct crest_buffer **buffer, struct crest_engine *engine, int fd,
			unsigned int flags, struct crest_error *error);

/**
 * crest_buffer_size() - a buffer's length
 * @buffer: the buffer
 *
 * Return: its bytes.
 */
size_t crest_buffer_size(const struct crest_buffer *buffer);

/**
 * crest_buffer_data() - a buffer's memory
 * @buffer: the buffer
 *
 * Return: its first byte; on a page boundary, if the library allocated it.
 */
void *crest_buffer_data(const struct crest_buffer *buffer);

/**
 * crest_buffer_free() - wait for the engine's running jobs, then free a buffer
 * @buffer: the buffer, or NULL; registered memory stays the caller's
 */
void crest_buffer_free(struct crest_buffer *buffer);

/**
 * crest_submit() - start jobs, with one system call for all, and do not wait for them
 * @profile: the profile, which also names the engine
 * @jobs: the jobs, which are copied; their memory is the engine's until they are reaped
 * @count: entries in @jobs
 * @error: NULL, or gets the reason for a failure
 *
 * Each range of a job's memory lies within one of the engine's buffers and has less than 4 GiB, and
 * a job has at least one block. With ``threads=0`` the jobs run before the call returns, and
 * with workers those of a few microseconds may. While a card is being reset, the call waits for the
 * end of that.
 *
 * Return: how many were taken, fewer than @count if the queue filled up; -EINVAL if one of those
 * that fit is bad, or -EOPNOTSUPP if the card lacks what it needs, and then none is taken; -ENODEV.
 */
int crest_submit(struct crest_profile *profile, const struct crest_job *jobs, unsigned int count,
		 struct crest_error *error);

/**
 * crest_reap() - collect results, in the order that the jobs were submitted
 * @engine: the engine
 * @results: gets them; look at the status of each
 * @min: wait for this many, or for all the jobs that are out if those are fewer; may be 0
 * @max: entries in @results
 * @timeout_ms: the longest wait; negative for no limit
 * @error: NULL, or gets the reason for a failure
 *
 * Results that are ready cost no system call on a card. This call also submits again what a reset
 * lost, for which it waits until the reset is over, whatever @min and @timeout_ms are.
 *
 * Return: how many, fewer than @min after a timeout or a signal; -EINTR if a signal came and there
 * is none; -EINVAL if @min is over @max; -ENODEV.
 */
int crest_reap(struct crest_engine *engine, struct crest_result *results, unsigned int min,
	       unsigned int max, int timeout_ms, struct crest_error *error);

/* Every job that is not yet reaped, whatever its user_data. */
#define CREST_EVERY_JOB (1U << 0)

/**
 * crest_cancel() - end submitted jobs early, also inside a block, and do not wait for that
 * @engine: the engine
 * @user_data: that of the jobs, all of which are meant; 0 with CREST_EVERY_JOB
 * @flags: CREST_EVERY_JOB or 0
 * @error: NULL, or gets the reason for a failure
 *
 * Each job still gives one result in its turn, and its memory is the engine's until then. The status
 * is -ECANCELED, unless the job ended first. Later jobs, and those of streams, are left alone.
 *
 * Return: 0, also with no such job; -EINVAL; -EOPNOTSUPP without CREST_HAS_CANCEL; -ENODEV.
 */
int crest_cancel(struct crest_engine *engine, uint64_t user_data, unsigned int flags,
		 struct crest_error *error);

/**
 * crest_engine_fd() - a file descriptor for an event loop
 * @engine: the engine, which owns the descriptor: only poll it
 *
 * After a reset POLLIN may also ask for a crest_reap() that finds no result yet, and clears it.
 * While another thread is in a call on the engine, POLLIN may be put off until that call returns.
 *
 * Return: a descriptor that gives POLLIN while a result is ready, and POLLHUP once a card is gone.
 */
int crest_engine_fd(struct crest_engine *engine);

/* Receiving */

/**
 * struct crest_reception - some blocks to receive; a buffer that is left out is NULL
 * @samples: as transmitted: in the profile's output format, with prefixes and gain
 * @samples_size: bytes
 * @records: the choice of each block; needed if &crest_shape.needs_records, else optional
 * @records_size: bytes
 * @channel: complex gains in bin order, as pairs of floats: N for all blocks, or N for each
 * @channel_size: bytes, which tell the two apart
 * @bits: gets the bits; those before @bit_offset are kept, and zeros fill the last byte
 * @bits_size: bytes
 * @symbols: gets the equalised symbols, &crest_shape.symbols pairs of floats a block
 * @symbols_size: bytes
 * @choices: gets the choice that was used for each block
 * @choices_size: bytes
 * @blocks: how many to receive; under 2^32
 * @first_block: the first block's place in the stream
 * @bit_offset: where in @bits the first bit goes, any number
 * @noise: its power on a tone, before the gain: above 0 equalises by MMSE, 0 by zero-forcing
 * @points: gets the point of the constellation that is nearest to each symbol, laid out as those
 * @points_size: bytes
 * @spectra: gets what arrived on each of the N bins of each block, as pairs of floats, before the
 *	gain and not equalised
 * @spectra_size: bytes
 * @sent: gets what the nearest points and the choice would put there, with the pilots and the side
 *	tones. @spectra over this shows the channel, except on tones that ``spr``, ``ti``, ``tr`` or
 *	``cfr`` changed
 * @sent_size: bytes
 * @reserved: zero
 */
struct crest_reception {
	const void *samples;
	size_t samples_size;
	const struct crest_block *records;
	size_t records_size;
	const float *channel;
	size_t channel_size;
	void *bits;
	size_t bits_size;
	float *symbols;
	size_t symbols_size;
	uint64_t *choices;
	size_t choices_size;
	uint64_t blocks;
	uint64_t first_block;
	uint64_t bit_offset;
	double noise;
	float *points;
	size_t points_size;
	float *spectra;
	size_t spectra_size;
	float *sent;
	size_t sent_size;
	uint64_t reserved[8 - 6 * sizeof(size_t) / sizeof(uint64_t)];
};

/**
 * crest_receive() - turn samples back into bits or symbols, in the calling thread
 * @profile: the transmitter's profile, on any engine
 * @reception: the samples, what is known of them, and where the results go
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or -EINVAL for a short buffer, or for choices that are missing or out of range.
 */
int crest_receive(struct crest_profile *profile, const struct crest_reception *reception,
		  struct crest_error *error);

/* Streams */

/* Take samples and give bits, as crest_receive() does. */
#define CREST_STREAM_RECEIVE (1U << 0)
/* A receiver gives the equalised symbols, not their bits. */
#define CREST_STREAM_SYMBOLS (1U << 1)
/* A receiver takes the choices from crest_stream_write_records(), even if it could do without. */
#define CREST_STREAM_RECORDS (1U << 2)
/* Zeros fill a last block of symbols, as they always do one of bits. */
#define CREST_STREAM_PAD (1U << 3)
/* The input starts with the block before the first, so that the window can fade in from it. */
#define CREST_STREAM_LEAD_IN (1U << 4)

/**
 * struct crest_stream_setup - how a stream runs; all zeros send a signal from its start
 * @mask: NULL, or as &crest_job.mask for some whole blocks, which repeat from block 0 on
 * @mask_size: bytes
 * @flags: CREST_STREAM_* bits
 * @first_block: the first block's place in the signal, for a stream that is only a part of one
 * @bit_offset: bits to skip in the first byte that a transmitter of bits is given, 0 to 7
 * @blocks: the most blocks that a transmitter makes, or 0 for no limit; input after them, if only
 *	the rest of a byte, is taken and ignored, and is not left over
 * @timeout_ms: the longest that a read waits for the engine's next output, or 0 for no limit. Work
 *	in the caller's thread, a receiver's or that of ``threads=0``, is no wait
 * @reserved: zero
 */
struct crest_stream_setup {
	const uint8_t *mask;
	size_t mask_size;
	uint64_t flags;
	uint64_t first_block;
	uint64_t bit_offset;
	uint64_t blocks;
	uint64_t timeout_ms;
	uint64_t reserved[14];
};

/**
 * crest_stream_new() - start a signal of any length
 * @stream: gets the stream, or NULL on failure
 * @profile: the profile, which also names the engine
 * @setup: NULL, or how the stream runs
 * @error: NULL, or gets the reason for a failure
 *
 * Write the input in pieces of any size, and after each read until nothing comes. At the end of
 * the input call crest_stream_finish(), and again read until nothing comes. The output does not
 * depend on the pieces. The stream keeps several jobs on their way, in one buffer of the engine.
 *
 * An engine may have many streams, and run other jobs between their calls. While jobs from
 * crest_submit() are not yet reaped, a stream that needs the queue fails with -EBUSY. A
 * call that takes the queue from a stream first waits for that stream's running jobs.
 *
 * Once a stream has failed, every call on it gives that error again, and unread output is lost. A
 * call that is refused for its arguments, or for coming out of turn, leaves the stream as it was.
 *
 * Return: 0; -EINVAL for a bad @setup; or as crest_buffer_new().
 */
int crest_stream_new(struct crest_stream **stream, struct crest_profile *profile,
		     const struct crest_stream_setup *setup, struct crest_error *error);

/**
 * crest_stream_free() - cancel a stream's running jobs, then free it with any unread output
 * @stream: the stream, or NULL
 *
 * Without CREST_HAS_CANCEL it waits for them.
 */
void crest_stream_free(struct crest_stream *stream);

/**
 * crest_stream_write() - add to the input
 * @stream: the stream
 * @data: bits, symbols or samples, as in a job; they may end anywhere, even inside a float
 * @size: bytes, all of which are taken; what no job has room for yet waits in a copy
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0; -EINVAL after crest_stream_finish(); -ENOMEM; or as crest_submit().
 */
int crest_stream_write(struct crest_stream *stream, const void *data, size_t size,
		       struct crest_error *error);

/**
 * crest_stream_space() - where input may be put, so that crest_stream_write() need not copy it
 * @stream: the stream
 * @data: gets the place, which lasts until the next call on the stream
 *
 * Fill some of it, then pass the place and that many bytes to crest_stream_write().
 *
 * Return: how many bytes fit there; 0 if output must be read first, for which a receiver may need
 * records; 0 too once the stream is finished or has failed.
 */
size_t crest_stream_space(struct crest_stream *stream, void **data);

/**
 * crest_stream_write_records() - give a receiver the choices of the next blocks
 * @stream: a receiver with CREST_STREAM_RECORDS, or whose profile has &crest_shape.needs_records
 * @records: the transmitter's, which are copied; they may come before their samples or after
 * @count: entries in @records
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0; -EINVAL for another kind of stream; -ENOMEM.
 */
int crest_stream_write_records(struct crest_stream *stream, const struct crest_block *records,
			       size_t count, struct crest_error *error);

/**
 * crest_stream_flush() - hold back no whole block, for an input that pauses
 * @stream: the stream
 * @error: NULL, or gets the reason for a failure
 *
 * Until the next write, reading waits for all the output that the input so far makes. A receiver
 * still keeps bits that do not fill a byte.
 *
 * Return: 0, or as crest_submit().
 */
int crest_stream_flush(struct crest_stream *stream, struct crest_error *error);

/**
 * crest_stream_finish() - end the input; reading then waits for all the rest of the output
 * @stream: the stream
 * @error: NULL, or gets the reason for a failure
 *
 * A receiver leaves out samples after the last whole block; see &crest_stream_info.left_over.
 *
 * Return: 0; -EINVAL for input that ends inside a symbol, or for symbols that end inside a block
 * without CREST_STREAM_PAD; or as crest_submit().
 */
int crest_stream_finish(struct crest_stream *stream, struct crest_error *error);

/**
 * crest_stream_read() - take output
 * @stream: the stream
 * @data: gets samples, bits or symbols; they may end inside a sample if @size does
 * @size: the most bytes to give
 * @error: NULL, or gets the reason for a failure
 *
 * It waits only while the stream has no room for input, or after a flush or the finish. Signals do
 * not cut the wait short.
 *
 * Return: the bytes given, or 0 if none are ready, which after the finish is the end; -ETIMEDOUT
 * after &crest_stream_setup.timeout_ms, which leaves the stream as it was; a &crest_result.status;
 * or -EINVAL if a receiver's choices are missing or out of range.
 */
ptrdiff_t crest_stream_read(struct crest_stream *stream, void *data, size_t size,
			    struct crest_error *error);

/**
 * struct crest_piece - some blocks of output, in the stream's own memory
 * @data: the samples, bits or symbols; received bits come as whole bytes
 * @size: bytes; 0 if a receiver's blocks have not filled one
 * @records: one for each block; NULL from a receiver
 * @input: the input of those blocks
 * @bit_offset: where in @input the first block starts
 * @first_block: that block's place in the signal
 * @blocks: how many there are; 0 for the byte that ends a receiver's bits
 * @reserved: written as zero
 */
struct crest_piece {
	const void *data;
	size_t size;
	const struct crest_block *records;
	const void *input;
	uint64_t bit_offset;
	uint64_t first_block;
	uint64_t blocks;
	uint64_t reserved[8];
};

/**
 * crest_stream_next() - take output with its records, and with no copy
 * @stream: the stream
 * @piece: gets the output, which lasts until the next call of this or of crest_stream_read()
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 1 for a piece; -EINVAL if crest_stream_read() has left a part of one; else as that call.
 */
int crest_stream_next(struct crest_stream *stream, struct crest_piece *piece,
		      struct crest_error *error);

/**
 * struct crest_stream_info - how a stream runs and what it has made so far; owned by the stream
 * @job_blocks: blocks in a full job
 * @blocks_written: whole blocks in the input
 * @left_over: bytes of input after those
 * @blocks: blocks in the output; the fields below are of these
 * @samples: their samples, prefixes included
 * @saturated: as in &struct crest_result; 0 in a receiver, as are the next three
 * @peak_power: as in &struct crest_result
 * @mean_power: the mean of &crest_block.mean_power; with ``cfr`` off, what its ``power`` should be
 * @safe_gain_db: the ``gain``, in hundredths, that would have put the peak just under full scale
 * @reserved: zero
 */
struct crest_stream_info {
	uint64_t job_blocks;
	uint64_t blocks_written;
	uint64_t left_over;
	uint64_t blocks;
	uint64_t samples;
	uint64_t saturated;
	double peak_power;
	double mean_power;
	double safe_gain_db;
	uint64_t reserved[32];
};

/**
 * crest_stream_describe() - how a stream runs and what it has made so far
 * @stream: the stream
 *
 * Return: a description that lasts until crest_stream_free(), and that each call updates.
 */
const struct crest_stream_info *crest_stream_describe(const struct crest_stream *stream);

#ifdef __cplusplus
}
#endif

#endif /* CREST_H */
