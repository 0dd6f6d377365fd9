// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "kit/scope.h"
#include "raw.h"
#include "recognise.h"

#define TAR_HEADER_SIZE 512
#define TAR_SUM_AT 148
#define TAR_SUM_SIZE 8
#define TAR_MAGIC_AT 257
#define LEAST_TEXT 16
#define UNPACK "unpack it first"

struct head {
	unsigned char bytes[INPUT_MAX_PEEK + 1]; /* a zero follows */
	size_t size;
	const struct sample_type *type; /* that it is taken for, or NULL */
};

/* Each test holds for under one in 2^32 files of random samples. */
struct kind {
	const char *what;
	const char *magic; /* ? is any byte */
	size_t magic_size, at;
	const struct format *format; /* that reads it; or NULL, and the @cure */
	const char *cure;
	const char *mentions; /* NULL, or text that must also be there */
	bool (*test)(const struct head *head); /* or NULL */
	bool wraps; /* some formats come in one of these */
};

static bool is_gzip(const struct head *head)
{
	const unsigned char *bytes = head->bytes;

	return head->size > 9 && bytes[3] < 32 && !(bytes[8] & ~6) &&
	       (bytes[9] < 20 || bytes[9] == 255);
}

/* Five words, the last two a flag and the length of the name that follows. */
static bool is_mat4(const struct head *head)
{
	const char *name = (const char *)head->bytes + sizeof(uint32_t[5]);
	uint32_t words[5];
	size_t length = 0;

	memcpy(words, head->bytes, sizeof(words));
	while (isalnum((unsigned char)name[length]) || name[length] == '_')
		length++;
	return words[0] <= 50 && !(words[0] % 10) && words[1] && words[2] && words[3] <= 1 &&
	       isalpha((unsigned char)*name) && words[4] == length + 1 && !name[length];
}

/* Without the mark of later versions, a header is known by its sum, in octal. */
static bool is_old_tar(const struct head *head)
{
	char sum[TAR_SUM_SIZE];
	unsigned int total = 0;

	for (size_t i = 0; i < TAR_HEADER_SIZE; i++)
		total += i - TAR_SUM_AT < TAR_SUM_SIZE ? ' ' : head->bytes[i];
	snprintf(sum, sizeof(sum), "%06o", total);
	return head->size >= TAR_HEADER_SIZE && !memcmp(head->bytes + TAR_SUM_AT, sum, strlen(sum));
}

/* A steady 16-bit level can be all print, but its high bytes hardly move, as those of text do. */
static bool is_level(const struct head *head)
{
	const size_t stride = sizeof(int16_t[2]);

	if (head->type->width != sizeof(int16_t))
		return false;
	for (size_t i = !head->type->big_endian; i < head->size; i += sizeof(int16_t))
		if (abs(head->bytes[i] - head->bytes[i % stride]) > 1)
			return false;
	return true;
}

/* Lines of print, in ASCII or UTF-16, with a digit among them. */
static bool is_text(const struct head *head)
{
	bool wide = !memcmp(head->bytes, "\xff\xfe", 2), digit = false, line = false;
	size_t foreign = 0;

	/* Bytes with an offset can look like print. */
	if (head->type->width == 1 || (!wide && is_level(head)))
		return false;
	for (size_t i = wide ? 2 : 0; i < head->size; i += wide ? 2 : 1) {
		unsigned char c = head->bytes[i];

		if (c < 128 && !isprint(c) && !isspace(c))
			return false;
		foreign += c >= 128;
		digit |= !!isdigit(c);
		line |= c == '\n' || c == '\r' || c == ',';
	}
	return head->size >= LEAST_TEXT && digit && line && foreign <= 3 + head->size / 32;
}

#define MAGIC(text) .magic = (text), .magic_size = sizeof(text) - 1
#define TAR MAGIC("ustar"), .at = TAR_MAGIC_AT, .wraps = true
#define NAME_TAR "name its format as sigmf-archive or iqtar, or " UNPACK
#define SOX "convert it to WAV, as SoX does"
#define EXPORT "export its samples to a format that Crest reads"

/* The first that fits counts. */
static const struct kind kinds[] = {
	{ "a WAV file", MAGIC("RIF?????WAVE"), .format = &wav_format },
	{ "a WAV file", MAGIC("??64????WAVE"), .format = &wav_format },
	{ "a Wave64 file", MAGIC("riff\x2e\x91\xcf\x11"), .format = &wav_format },
	{ "a MATLAB file", MAGIC("MATLAB ?.? MAT"), .format = &mat_format },
	{ "a MATLAB file of version 4", .test = is_mat4, .format = &mat_format },
	{ "a NumPy array", MAGIC("\x93NUMPY"), .format = &npy_format },
	{ "a Rohde & Schwarz waveform", MAGIC("{TYPE:"), .format = &wv_format },
	{ "a GNU Radio file with metadata", MAGIC("\x09\x07\x02\x00"), .mentions = "rx_rate",
	  .format = &grmeta_format },
	{ "a zip file of NumPy arrays", MAGIC("PK\3\4"), .mentions = ".npy", .format = &npz_format,
	  .wraps = true },
	{ "a zip file", MAGIC("PK\3\4"), .cure = UNPACK, .wraps = true },
	{ "an iq.tar file", TAR, .mentions = ".xml", .format = &iqtar_format },
	{ "an iq.tar file", TAR, .mentions = "ch.float", .format = &iqtar_format },
	{ "an iq.tar file", TAR, .mentions = "ch.int", .format = &iqtar_format },
	{ "a SigMF archive", TAR, .mentions = ".sigmf-", .format = &sigmf_archive_format },
	{ "a tar file", TAR, .cure = NAME_TAR },
	{ "a tar file", .test = is_old_tar, .cure = NAME_TAR, .wraps = true },
	{ "compressed with gzip", MAGIC("\x1f\x8b\x08"), .test = is_gzip, .cure = UNPACK,
	  .wraps = true },
	{ "compressed with xz",
	  MAGIC("\xfd"
		"7zXZ\0"),
	  .cure = UNPACK, .wraps = true },
	{ "compressed with bzip2", MAGIC("BZh?1AY&SY"), .cure = UNPACK, .wraps = true },
	{ "compressed with zstd", MAGIC("\x28\xb5\x2f\xfd"), .cure = UNPACK, .wraps = true },
	{ "a 7-Zip file", MAGIC("7z\xbc\xaf\x27\x1c"), .cure = UNPACK },
	{ "an HDF5 file", MAGIC("\x89HDF\r\n\x1a\n"),
	  .cure = EXPORT ", as Octave's save -v7 does" },
	{ "a LabVIEW TDMS file", MAGIC("TDSm"), .cure = EXPORT },
	{ "a Midas BLUE file", MAGIC("BLUE?EE?"), .cure = EXPORT },
	{ "a packet capture", MAGIC("??\xb2\xa1\2\0\4\0"), .cure = EXPORT },
	{ "a packet capture", MAGIC("\n\r\r\n????\x4d\x3c\x2b\x1a"), .cure = EXPORT },
	{ "an Excel file", MAGIC("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), .cure = "save it as CSV" },
	{ "a FLAC file", MAGIC("fLaC"), .cure = SOX },
	{ "an Ogg file", MAGIC("OggS\0"), .cure = SOX },
	{ "an AIFF file", MAGIC("FORM????AIF"), .cure = SOX },
	{ "an AU file", MAGIC(".snd\0"), .cure = SOX },
	{ "a CAF file", MAGIC("caff\0\1"), .cure = SOX },
	{ "in SoX's own format", MAGIC(".SoX"), .cure = SOX },
	{ "a PNG picture", MAGIC("\x89PNG\r\n"), .cure = "name a file of samples" },
	{ "a PDF document", MAGIC("%PDF-"), .cure = "name a file of samples" },
};

/* Only raw samples are held against these: other readers have more to say of them. */
static const struct kind texts[] = {
	{ "SigMF metadata", .test = is_text, .mentions = "core:", .format = &sigmf_format },
	{ "Octave's text", MAGIC("# Created by Octave"), .cure = "save it with -v7" },
	{ "in Octave's binary format", MAGIC("Octave-1-"), .cure = "save it with -v7" },
	{ "text", .test = is_text, .format = &csv_format },
};

static bool fits(const struct kind *kind, const struct head *head)
{
	if (kind->at + kind->magic_size > head->size)
		return false;
	for (size_t i = 0; i < kind->magic_size; i++)
		if (kind->magic[i] != '?' && kind->magic[i] != (char)head->bytes[kind->at + i])
			return false;
	if (kind->mentions &&
	    !memmem(head->bytes, head->size, kind->mentions, strlen(kind->mentions)))
		return false;
	return !kind->test || kind->test(head);
}

static const struct kind *find(const struct kind *table, size_t count, const struct head *head)
{
	for (size_t i = 0; i < count; i++)
		if (fits(&table[i], head))
			return &table[i];
	return NULL;
}

static bool comes_wrapped(const struct format *format)
{
	return format == &npz_format || format == &iqtar_format || format == &sigmf_archive_format;
}

int recognise(struct source *source)
{
	const struct format *format = source->format;
	const char *name = source->input.name;
	struct head head = { .type = format->type };
	const struct kind *kind;
	int ret = input_peek(&source->input, head.bytes, INPUT_MAX_PEEK, &head.size);

	if (ret)
		return ret;
	kind = find(kinds, ARRAY_SIZE(kinds), &head);
	if (!kind && format->type)
		kind = find(texts, ARRAY_SIZE(texts), &head);
	if (!kind || kind->format == format || (kind->wraps && comes_wrapped(format)))
		return 0;
	if (kind->format)
		return kit_fail("%s is %s, not %s; read it with --in-format %s", name, kind->what,
				format->name, kind->format->name);
	return kit_fail("%s is %s, not %s; %s", name, kind->what, format->name, kind->cure);
}
