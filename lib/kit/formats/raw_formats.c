// SPDX-License-Identifier: MIT
/* Files of samples and nothing else. */
#include <string.h>

#include "raw.h"
#include "text/basics.h"

static int start_file(struct source *source)
{
	const struct sample_type *type = source->format->type;

	source->size = source->input.size / raw_stride(type) * COMPLEX_SIZE;
	return 0;
}

static int read_file(struct source *source, void *data, size_t size, size_t *got)
{
	return raw_read(&source->input, source->format->type, source->given / COMPLEX_SIZE, data,
			size / COMPLEX_SIZE, got);
}

#define LIST(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define RAW(id, engine_layout, ...)                                                      \
	.name = (id), .layout = (engine_layout),                                         \
	.type = &(const struct sample_type){ __VA_ARGS__ }, .start_reading = start_file, \
	.read = read_file, .write = raw_write

const struct format cf32_format = {
	RAW("cf32", "cf32", .kind = 'f', .width = 4),
	.extensions = LIST(".cf32", ".fc32", ".cfile"),
};

const struct format cf64_format = {
	RAW("cf64", "cf32", .kind = 'f', .width = 8),
	.extensions = LIST(".cf64", ".fc64"),
};

const struct format ci8_format = {
	RAW("ci8", "ci8", .kind = 'i', .width = 1),
	.extensions = LIST(".ci8", ".cs8", ".sc8"),
	.later_extensions = LIST(".c8"),
};

const struct format ci16_format = {
	RAW("ci16", "ci16", .kind = 'i', .width = 2),
	.extensions = LIST(".ci16", ".cs16", ".sc16"),
	.later_extensions = LIST(".c16"),
};

const struct format ci32_format = {
	RAW("ci32", "cf32", .kind = 'i', .width = 4),
	.extensions = LIST(".ci32", ".cs32", ".sc32"),
};

const struct format cu8_format = {
	RAW("cu8", "cf32", .kind = 'u', .width = 1, .zero = 127.5),
	.later_extensions = LIST(".cu8"),
};

const struct format sc16q11_format = {
	RAW("sc16q11", "cf32", .kind = 'i', .width = 2, .one = 2048),
	.later_extensions = LIST(".sc16q11"),
};

#define KIND_f 'f'
#define KIND_i 'i'
#define KIND_u 'u'
/* clang-format off */
#define DATATYPE(id, ...) { RAW(id, "cf32", __VA_ARGS__), .later_extensions = LIST("." id) }
/* clang-format on */
#define REAL(letter, bits) \
	DATATYPE("r" #letter #bits, .kind = KIND_##letter, .width = (bits) / 8, .real = true)
#define WIDE(letter, bits)                                                                    \
	REAL(letter, bits),                                                                   \
		DATATYPE("r" #letter #bits "_be", .kind = KIND_##letter, .width = (bits) / 8, \
			 .real = true, .big_endian = true),                                   \
		DATATYPE("c" #letter #bits "_be", .kind = KIND_##letter, .width = (bits) / 8, \
			 .big_endian = true)

/* The rest of SigMF's. */
static const struct format datatypes[] = {
	REAL(i, 8),
	REAL(u, 8),
	WIDE(i, 16),
	WIDE(u, 16),
	WIDE(i, 32),
	WIDE(u, 32),
	WIDE(f, 32),
	WIDE(f, 64),
	DATATYPE("cu16", .kind = 'u', .width = 2),
	DATATYPE("cu32", .kind = 'u', .width = 4),
};

const struct format *raw_datatype_at(size_t index)
{
	return index < ARRAY_SIZE(datatypes) ? &datatypes[index] : NULL;
}
