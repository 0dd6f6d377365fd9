/* SPDX-License-Identifier: MIT */
#ifndef CRESTKIT_H
#define CRESTKIT_H

#include "crest.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Conventions of the kit
 *
 * libcrestkit does the jobs of the ``crest`` command: files, measurements and comparisons. It
 * follows the conventions of libcrest, and reads and writes numbers in the C locale.
 *
 * A call fails with -EINVAL for a bad request, with -EBADMSG for bad data in a file, with -EINTR if
 * its &struct crest_watch stopped it, or with the error of the system or the engine. Messages name
 * a field as the command does: ``--papr-reference`` is ``papr_reference``.
 *
 * A report is JSON text with the fields of the command's ``--json``, but for the times. Release it with free(). After
 * a failure it is NULL.
 *
 * A source or a sink serves one thread at a time. Calls that share no object may run at once.
 */

/**
 * struct crest_watch - who hears from a running call; its functions run in the caller's thread
 * @notice: NULL, or gets one line about something that did not stop the call; @is_warning is 1 if
 *	the result may not be what was meant
 * @progress: NULL, or hears often that @done of @total things called @unit are done. Each stage
 *	starts with a @done of 0, and @total is 0 if it is not known. A count may come more than
 *	once. Return 0, or 1 to stop the call
 * @context: comes first in each
 * @finished: NULL, or gets the @report of a call that may write files, once they are complete and
 *	before any is put in place. Return 0, or 1 to fail the call and keep the old files
 * @reserved: zero
 */
struct crest_watch {
	void (*notice)(void *context, int is_warning, const char *text);
	int (*progress)(void *context, const char *unit, uint64_t done, uint64_t total);
	void *context;
	int (*finished)(void *context, const char *report, int wrote_stdout);
	uint64_t reserved[7];
};

/* Files */

/**
 * struct crest_file - a file of bits, symbols or samples
 * @path: its name; ``-`` is standard input or output
 * @data: NULL, or the bytes of a file to read, which must last until it is closed; @path is then
 *	only its name, and may be NULL
 * @size: bytes in @data
 * @format: as ``--in-format`` and ``--out-format`` take it; NULL for that of the extension
 * @layout: NULL, or how a table is arranged: ``blocks-by-tones`` or ``tones-by-blocks``
 * @symbols: values in a block, for a table of symbols; 0 for samples. crest_send() and
 *	crest_recover() take this and the next two from the profile
 * @rate: samples a second, for a file that does not say or is being written; or 0
 * @carrier: the same for its centre frequency, in Hz
 * @variable: NULL, or the array to read from a file that holds several
 * @columns: NULL, or the columns of text to read, by name or number: ``I_out,Q_out``
 * @reserved: zero
 */
struct crest_file {
	const char *path;
	const void *data;
	size_t size;
	const char *format;
	const char *layout;
	uint64_t symbols;
	double rate;
	double carrier;
	const char *variable;
	const char *columns;
	uint64_t reserved[10];
};

struct crest_source;
struct crest_sink;

/**
 * crest_source_open() - start reading a file
 * @source: gets the source, or NULL on failure
 * @file: the file; with no format and no known extension it is ``cf32``
 * @watch: NULL, or who hears of oddities
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_source_open(struct crest_source **source, const struct crest_file *file,
		      const struct crest_watch *watch, struct crest_error *error);

/**
 * struct crest_source_info - what a file says of itself; owned by the source
 * @name: for messages
 * @format: its name
 * @profile: the transmitter's, as profile text; or NULL
 * @size: bytes that reading will give; 0 if that is not known
 * @rate: samples a second, or 0
 * @carrier: the centre frequency in Hz, or 0
 * @frame: the blocks in each of the transmitter's frames, or 0
 * @reserved: zero
 */
struct crest_source_info {
	const char *name;
	const char *format;
	const char *profile;
	uint64_t size;
	double rate;
	double carrier;
	uint64_t frame;
	uint64_t reserved[15];
};

/**
 * crest_source_describe() - what a file says of itself
 * @source: the source
 *
 * Return: a description that lasts until crest_source_close().
 */
const struct crest_source_info *crest_source_describe(const struct crest_source *source);

/**
 * crest_source_read() - take the next values
 * @source: the source; once it has failed, every call gives that error again
 * @data: gets whole, finite pairs of floats, block after block; or the bytes of the format ``bits``
 * @size: the most bytes to give; room for at least one value
 * @watch: NULL, or who hears of oddities
 * @error: NULL, or gets the reason for a failure
 *
 * Return: the bytes given, which are 0 only at the end; or a negative errno.
 */
ptrdiff_t crest_source_read(struct crest_source *source, void *data, size_t size,
			    const struct crest_watch *watch, struct crest_error *error);

/**
 * crest_source_close() - close a source and free it
 * @source: the source, or NULL
 */
void crest_source_close(struct crest_source *source);

/**
 * crest_sink_open() - start writing a file
 * @sink: gets the sink, or NULL on failure
 * @file: the file; with no format and no known extension it is ``cf32``
 * @error: NULL, or gets the reason for a failure
 *
 * A regular file is replaced whole, by crest_sink_commit(), or not at all. Pipes and devices are
 * written as the values come.
 *
 * Return: 0, or a negative errno.
 */
int crest_sink_open(struct crest_sink **sink, const struct crest_file *file,
		    struct crest_error *error);

/**
 * crest_sink_check() - make sure that a sink will not replace what a source reads
 * @sink: the sink
 * @source: the source
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or -EINVAL if they share a file, by whatever name.
 */
int crest_sink_check(const struct crest_sink *sink, const struct crest_source *source,
		     struct crest_error *error);

/**
 * crest_sink_write() - add values
 * @sink: the sink; once it has failed, every call gives that error again
 * @data: whole, finite pairs of floats; or bytes for the format ``bits``
 * @size: bytes
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_sink_write(struct crest_sink *sink, const void *data, size_t size,
		     struct crest_error *error);

/**
 * crest_sink_commit() - finish the file, and put it in place
 * @sink: the sink, which can then only be closed
 * @watch: NULL, or who hears of values that saturated
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_sink_commit(struct crest_sink *sink, const struct crest_watch *watch,
		      struct crest_error *error);

/**
 * crest_sink_close() - drop whatever was not committed, and free a sink
 * @sink: the sink, or NULL
 */
void crest_sink_close(struct crest_sink *sink);

/**
 * crest_sinks_discard() - remove the temporary files of all outputs, as the program is about to end
 *
 * A signal handler may call it. Most file systems let an unfinished output have no name, and leave
 * it nothing to do.
 */
void crest_sinks_discard(void);

/* Sending and receiving files */

/* Read the input twice, to put the highest peak just under full scale. */
#define CREST_SEND_AUTO_GAIN (1U << 0)
/* Zeros fill a last block of symbols. */
#define CREST_SEND_PAD (1U << 1)

/**
 * struct crest_sending - what ``crest tx`` is told
 * @input: bits, unless its format or extension means symbols; all zeros with @random
 * @output: the samples; all zeros for only a report on @random
 * @profile: NULL, or profile text; the two files set ``input`` and ``output``
 * @records: NULL, or the path of a CSV file to write
 * @protect: NULL, or the path of a mask of symbols that ``cfr`` must leave exact
 * @evm_map: NULL, or the path of a map that gives ``cfr`` a limit for each symbol
 * @papr_reference: ``run``, or NULL for that; or ``block``
 * @random: blocks of random bits to send, or 0
 * @seed: of those bits
 * @flags: CREST_SEND_* bits
 * @frame: 0, or send frames with up to this many blocks of payload
 * @reserved: zero
 */
struct crest_sending {
	struct crest_file input;
	struct crest_file output;
	const char *profile;
	const char *records;
	const char *protect;
	const char *evm_map;
	const char *papr_reference;
	uint64_t random;
	uint64_t seed;
	uint64_t flags;
	uint64_t frame;
	uint64_t reserved[15];
};

/**
 * crest_send() - turn a file of bits or symbols into one of samples, in constant memory
 * @engine: the engine
 * @sending: the files and the profile
 * @report: gets the report
 * @watch: NULL, or who hears of the run; if it stops one that writes no file, that is no failure,
 *	and the report is of the blocks so far
 * @error: NULL, or gets the reason for a failure
 *
 * For ``cfr`` and ``tr,set=gradient`` on symbols, it first measures their power unless that is given.
 *
 * Return: 0; 1 if it succeeded and wrote to standard output; or a negative errno.
 */
int crest_send(struct crest_engine *engine, const struct crest_sending *sending, char **report,
	       const struct crest_watch *watch, struct crest_error *error);

/**
 * struct crest_recovery - what ``crest rx`` is told
 * @input: the samples
 * @output: bits, unless its format or extension means symbols
 * @profile: NULL, or profile text, which overrides that of a recording
 * @records: NULL, or the path of the transmitter's records
 * @offset: samples before the first block
 * @frame: as the transmitter's; 0 for none, or for that of a recording
 * @reserved: zero
 */
struct crest_recovery {
	struct crest_file input;
	struct crest_file output;
	const char *profile;
	const char *records;
	uint64_t offset;
	uint64_t frame;
	uint64_t reserved[15];
};

/**
 * crest_recover() - turn a file of samples back into bits or symbols, in the calling thread
 * @recovery: the files and the profile
 * @report: gets the report
 * @watch: NULL, or who hears of the run
 * @error: NULL, or gets the reason for a failure
 *
 * Frames that are lost are no failure: the report counts them. If the watch stops a run with frames,
 * the input ends there.
 *
 * Return: as crest_send().
 */
int crest_recover(const struct crest_recovery *recovery, char **report,
		  const struct crest_watch *watch, struct crest_error *error);

/* Frames */

/* Take samples and give bytes. */
#define CREST_LINK_RECEIVE (1U << 0)

/**
 * struct crest_link_setup - one end of a link; both ends have the same @profile and @frame
 * @profile: NULL, or profile text. The samples are pairs of floats, whatever its ``output`` is
 * @frame: the most blocks of payload in a frame
 * @flags: CREST_LINK_RECEIVE or 0
 * @reserved: zero
 */
struct crest_link_setup {
	const char *profile;
	uint64_t frame;
	uint64_t flags;
	uint64_t reserved[16];
};

struct crest_link;

/**
 * crest_link_new() - start sending or receiving frames, as ``--frame`` does
 * @link: gets the link, or NULL on failure
 * @engine: a transmitter's, which must outlast it; a receiver runs in the caller and ignores it
 * @setup: the profile and the frames' size
 * @error: NULL, or gets the reason for a failure
 *
 * Write the input in pieces of any size, and after each call crest_link_next() until it gives 0.
 * Do the same after crest_link_finish(). The output does not depend on the pieces. A link serves one
 * thread at a time. Once it has failed, every call on it but the last two gives that error again.
 *
 * Return: 0, or a negative errno.
 */
int crest_link_new(struct crest_link **link, struct crest_engine *engine,
		   const struct crest_link_setup *setup, struct crest_error *error);

/**
 * crest_link_write() - add to the input
 * @link: the link
 * @data: bytes, or for a receiver whole pairs of floats; they are copied
 * @size: bytes
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_link_write(struct crest_link *link, const void *data, size_t size,
		     struct crest_error *error);

/**
 * crest_link_finish() - end the input; a transmitter then has a last frame, perhaps with no bytes
 * @link: the link
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_link_finish(struct crest_link *link, struct crest_error *error);

/**
 * enum crest_link_state - how a frame fared
 * @CREST_LINK_WHOLE: its CRC is right, or it is being sent
 * @CREST_LINK_DAMAGED: its header was read, but zeros stand for its bytes
 * @CREST_LINK_MISSING: a later frame's number shows that it was sent; zeros stand for it
 */
enum crest_link_state { CREST_LINK_WHOLE = 0, CREST_LINK_DAMAGED = 1, CREST_LINK_MISSING = 2 };

/**
 * struct crest_link_piece - one frame, in the link's own memory
 * @data: its samples, or from a receiver its bytes
 * @size: bytes
 * @number: its place in the transmission, from 0
 * @sample: where it starts among the samples: in a receiver to within a prefix, and for a missing
 *	frame where the next one that was found does
 * @state: an &enum crest_link_state
 * @reserved: written as zero
 */
struct crest_link_piece {
	const void *data;
	size_t size;
	uint64_t number;
	uint64_t sample;
	uint64_t state;
	uint64_t reserved[16];
};

/**
 * crest_link_next() - make or find the next frame
 * @link: the link
 * @piece: gets the frame, which lasts until the next call of this
 * @watch: NULL, or who hears of oddities
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 1 for a frame; 0 if the input so far holds no more; or a negative errno.
 */
int crest_link_next(struct crest_link *link, struct crest_link_piece *piece,
		    const struct crest_watch *watch, struct crest_error *error);

/**
 * crest_link_report() - a frame's sizes, and the counts and measurements so far
 * @link: the link
 * @report: gets ``blocks``, ``samples`` and the fields that ``--frame`` adds to the command's
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_link_report(const struct crest_link *link, char **report, struct crest_error *error);

/**
 * crest_link_free() - free a link, with any input that it still holds
 * @link: the link, or NULL
 */
void crest_link_free(struct crest_link *link);

/* Reducing a waveform */

/**
 * struct crest_reducing - what ``crest cfr`` is told
 * @input: the samples
 * @output: where they go; a SigMF recording keeps the input's metadata
 * @profile: text as crest_reducer_new() takes it; the two files set ``input`` and ``output``
 * @reserved: zero
 */
struct crest_reducing {
	struct crest_file input;
	struct crest_file output;
	const char *profile;
	uint64_t reserved[16];
};

/**
 * crest_reduce() - lower the peaks of a file of samples, in constant memory
 * @engine: the engine
 * @reducing: the files and the profile
 * @report: gets the report
 * @watch: NULL, or who hears of the run
 * @error: NULL, or gets the reason for a failure
 *
 * It measures whichever of ``power``, ``bands`` and ``densities`` the profile leaves out.
 *
 * Return: as crest_send().
 */
int crest_reduce(struct crest_engine *engine, const struct crest_reducing *reducing, char **report,
		 const struct crest_watch *watch, struct crest_error *error);

/* Converting */

/**
 * struct crest_converting - what ``crest convert`` is told
 * @input: the samples; its ``rate`` and ``carrier`` go over the file's own
 * @output: where they go; a SigMF recording keeps the input's metadata
 * @gain_db: by which to scale them
 * @flags: CREST_SEND_AUTO_GAIN or 0
 * @reserved: zero
 */
struct crest_converting {
	struct crest_file input;
	struct crest_file output;
	double gain_db;
	uint64_t flags;
	uint64_t reserved[16];
};

/**
 * crest_convert() - copy a file of samples into another format, with its rate and carrier
 * @converting: the files
 * @report: gets the report
 * @watch: NULL, or who hears of the run
 * @error: NULL, or gets the reason for a failure
 *
 * Return: as crest_send().
 */
int crest_convert(const struct crest_converting *converting, char **report,
		  const struct crest_watch *watch, struct crest_error *error);

/* Measuring */

/**
 * struct crest_measuring - what ``crest measure`` is told
 * @offset: samples to skip
 * @block: samples in a block, for the blocks' PAPR; or 0
 * @interpolate: values to measure for each sample, up to 32; 0 is 1
 * @papr_reference: as in &struct crest_sending
 * @bands: ``CENTRE:WIDTH,...`` in Hz, or in shares of a rate that is not known; NULL to find them
 * @spacing: to the next channel, in the same unit; or NULL for the usual one
 * @reference: NULL, or another source, of what was sent; none of it has been read
 * @amplifier_out: NULL, or the path of a CSV file for the AM/AM and AM/PM curves
 * @reserved: zero
 */
struct crest_measuring {
	uint64_t offset;
	uint64_t block;
	uint64_t interpolate;
	const char *papr_reference;
	const char *bands;
	const char *spacing;
	struct crest_source *reference;
	const char *amplifier_out;
	uint64_t reserved[24];
};

/**
 * crest_measure() - measure the peaks and the spectrum of a recording, in constant memory
 * @source: the samples, none of which has been read
 * @measuring: NULL, or how to measure
 * @report: gets the report
 * @watch: NULL, or who hears of the run; if it stops it, the report is of the samples so far
 * @error: NULL, or gets the reason for a failure
 *
 * With a reference it reads both more than once, and so keeps a pipe's samples in a temporary file.
 *
 * Return: 0, or a negative errno.
 */
int crest_measure(struct crest_source *source, const struct crest_measuring *measuring,
		  char **report, const struct crest_watch *watch, struct crest_error *error);

/**
 * struct crest_comparing - what ``crest compare`` is told; a text is as its flag takes it, or NULL
 * @engine: as crest_open() takes it; each thread opens its own
 * @profile: the grid, as profile text
 * @schemes: NULL for one of each kind that fits, or their specs, ending in NULL
 * @merge: NULL, or the paths of shards, ending in NULL. They are added up and nothing is run; only
 *	@aclr_spacing, @max_papr and @papr_level then count
 * @papr_reference: ``run`` or ``block``
 * @snr: a list of Es/N0 at which to count errors
 * @ebn0: or one of Eb/N0
 * @channel: its spec
 * @equaliser: ``zf`` or ``mmse``
 * @amplifier: its spec
 * @aclr_spacing: to the next channel
 * @max_papr: pick the scheme with the fewest errors among those under this many dB
 * @papr_level: where on the CCDF that applies; by default ``1e-3``
 * @shard: ``I/N``, to run only that part
 * @input: all zeros for random bits; or a file of symbols, read as crest_send() does
 * @flags: CREST_SEND_PAD or 0
 * @blocks: how many go through each scheme; 0 for 10,000, or for all of @input
 * @seed: of the data, the channel and the noise
 * @threads: 0 for one on each CPU
 * @max_evm: find the least back-off at which each scheme has at most this many percent
 * @min_aclr: and at least this many dB
 * @reserved: zero
 */
struct crest_comparing {
	const char *engine;
	const char *profile;
	const char *const *schemes;
	const char *const *merge;
	const char *papr_reference;
	const char *snr;
	const char *ebn0;
	const char *channel;
	const char *equaliser;
	const char *amplifier;
	const char *aclr_spacing;
	const char *max_papr;
	const char *papr_level;
	const char *shard;
	struct crest_file input;
	uint64_t flags;
	uint64_t blocks;
	uint64_t seed;
	uint64_t threads;
	const char *max_evm;
	const char *min_aclr;
	uint64_t reserved[24];
};

/**
 * crest_compare() - set schemes side by side, through a channel and an amplifier
 * @comparing: the question
 * @report: gets the result
 * @watch: NULL, or who hears of the run; if it stops it, the result is of the blocks so far
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_compare(const struct crest_comparing *comparing, char **report,
		  const struct crest_watch *watch, struct crest_error *error);

/**
 * crest_report_read() - read a saved result, and check all of it that a picture needs
 * @source: the file, opened in the format ``bits``
 * @report: gets the result
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0, or a negative errno.
 */
int crest_report_read(struct crest_source *source, char **report, struct crest_error *error);

/**
 * crest_selftest() - hold an engine's output against the receiver and the CPU
 * @engine: the engine
 * @report: gets the report, whose ``passed`` is the verdict
 * @error: NULL, or gets the reason for a failure
 *
 * Return: 0 if there is a verdict, or a negative errno.
 */
int crest_selftest(struct crest_engine *engine, char **report, struct crest_error *error);

#ifdef __cplusplus
}
#endif

#endif /* CRESTKIT_H */
