// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "crest_abi.h"
#include "harness.h"

#define LARGEST_FFT 512

const char *fuzz_file(const uint8_t *data, size_t size)
{
	static char path[32];
	static int fd = -1;

	if (fd < 0) {
		fd = memfd_create("fuzz", MFD_CLOEXEC);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	}
	if (ftruncate(fd, 0) || pwrite(fd, data, size, 0) != (ssize_t)size)
		abort();
	return path;
}

char *fuzz_text(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);

	assert(text);
	return text;
}

/* A hash of what the file gives, or 0 if it is refused. */
static uint64_t read_all(const char *path, const struct format *format, const struct grid *grid,
			 size_t size)
{
	struct source source = {};
	float *values = malloc(size);
	uint64_t hash = 1;
	size_t got = 1;
	int ret = source_open(&source, &(struct crest_file){ .path = path }, format, grid);

	assert(values);
	while (!ret && got) {
		ret = source_read(&source, values, size, &got);
		if (ret)
			break;
		assert(got <= size);
		for (size_t i = 0; i < got; i++)
			hash = (hash * 31 + ((uint8_t *)values)[i]) % INT32_MAX + 1;
		if (format_is_bits(format))
			continue;
		assert(got % COMPLEX_SIZE == 0);
		for (size_t i = 0; i < got / sizeof(*values); i++)
			assert(isfinite(values[i]));
	}
	source_close(&source);
	free(values);
	return ret ? 0 : hash;
}

void fuzz_source(const char *path, const char *format, const struct grid *grid)
{
	const struct format *found;
	uint64_t small, large;

	if (format_pick(&found, "format", format, NULL, NULL))
		abort();
	small = read_all(path, found, grid, 3 * COMPLEX_SIZE);
	large = read_all(path, found, grid, 1000 * COMPLEX_SIZE);
	assert(small == large);
}

void fuzz_array(const char *path, const char *format)
{
	fuzz_source(path, format, NULL);
	for (unsigned int layout = 0; grid_layouts[layout]; layout++)
		fuzz_source(path, format, &(struct grid){ .symbols = 4, .layout = layout });
}

bool fuzz_is_slow(const char *text)
{
	for (; (text = strcasestr(text, "fft=")); text++) {
		const char *value = text + strlen("fft=");
		double fft = strtod(value + strspn(value, "\\\" "), NULL);

		if (fft > LARGEST_FFT && fft <= CREST_MAX_FFT)
			return true;
	}
	return false;
}
