// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "array.h"
#include "kit/formats/layout.h"
#include "kit/formats/raw.h"
#include "kit/formats/spool.h"
#include "kit/scope.h"

#define LEAST_AXIS 64 /* values that rise by more than chance */
#define LABEL "%s%s%s"
#define LABEL_OF(source, array) (source)->input.name, *(array)->name ? ": " : "", (array)->name

static uint64_t product(uint64_t a, uint64_t b)
{
	return b && a > ARRAY_MAX_VALUES / b ? ARRAY_MAX_VALUES + 1 : a * b;
}

void array_add_dimension(struct array *array, uint64_t length)
{
	if (length == 1)
		return;
	if (array->dimensions++)
		array->columns = product(array->columns, length);
	else
		array->rows = length;
	array->count = product(array->rows, array->columns);
}

size_t array_element_size(const struct array *array)
{
	return (size_t)array->width * (array->is_complex ? 2 : 1);
}

bool array_suits(const struct array *array, enum grid_content holds)
{
	return array->kind && (array->kind != 'b' || holds == HOLDS_MARKS) &&
	       !(array->is_complex && holds == HOLDS_LIMITS);
}

/* IEEE 754's binary16. */
static double from_half(unsigned int bits)
{
	int exponent = bits >> 10 & 31, fraction = bits & 1023;
	double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);

	if (exponent == 31)
		size = fraction ? NAN : INFINITY;
	return bits >> 15 ? -size : size;
}

void array_decode(const struct array *array, const void *stored, size_t count, double *numbers,
		  size_t step)
{
	bool half = array->kind == 'f' && array->width == 2;
	const struct sample_type type = { .kind = half || array->kind == 'b' ? 'u' : array->kind,
					  .width = array->width,
					  .big_endian = array->big_endian };
	bool native = type.kind == 'f' && !type.big_endian;
	const uint8_t *at = stored;

	for (size_t i = 0; i < count; i++, at += type.width, numbers += step) {
		float single;

		if (native && type.width == sizeof(single)) {
			memcpy(&single, at, sizeof(single));
			*numbers = single;
		} else if (native) {
			memcpy(numbers, at, sizeof(*numbers));
		} else {
			*numbers = half ? from_half(raw_number(&type, at)) : raw_number(&type, at);
		}
	}
}

/* No converter has 64 bits: those are NumPy's plain whole numbers. */
static bool is_scaled(const struct source *source, const struct array *array)
{
	return source->grid.holds == HOLDS_SIGNAL && array->kind != 'f' &&
	       array->width < sizeof(int64_t);
}

static void scale(const struct array *array, double *numbers, size_t count)
{
	double one = ldexp(1, 8 * array->width - 1);
	double zero = array->kind != 'u' ? 0 : array->width == 1 ? one - 0.5 : one;

	for (size_t i = 0; i < count; i++)
		numbers[i] = (numbers[i] - zero) / one;
}

static int check_number(const struct source *source, const struct array *array, uint64_t index,
			double value)
{
	bool mark = source->grid.holds == HOLDS_MARKS && !array->is_complex && array->kind != 'b';
	char place[48];

	if (source->grid.holds == HOLDS_LIMITS ||
	    (mark ? !value || value == 1 : isfinite((float)value)))
		return 0;
	if (array->dimensions < 2)
		snprintf(place, sizeof(place), "%" PRIu64, index);
	else
		snprintf(place, sizeof(place), "%" PRIu64 ", %" PRIu64,
			 array->by_columns ? index % array->rows : index / array->columns,
			 array->by_columns ? index / array->rows : index % array->columns);
	if (mark)
		return kit_fail(LABEL
				": element [%s] is %g; give 0 or 1 for each symbol, as x != 0 does",
				LABEL_OF(source, array), place, value);
	return kit_fail(LABEL ": element [%s] is %s; use finite values", LABEL_OF(source, array),
			place,
			isnan(value) ? "NaN" :
			isinf(value) ? "infinite" :
				       "too large for complex64");
}

/* Checked and scaled elements, into every @step-th float. With no @got, exactly @count. */
static int take(struct array_reader *reader, struct source *source, const struct array *array,
		uint64_t first, size_t count, float *out, size_t step, size_t *got)
{
	size_t parts = array->is_complex ? 2 : 1, done = 0, more = 0;
	double *numbers = reader->numbers;

	do {
		int ret = reader->fetch(source, array, first + done, count - done,
					numbers + done * parts, &more);

		if (ret)
			return ret;
		done += more;
	} while (!got && done < count);
	if (is_scaled(source, array))
		scale(array, numbers, done * parts);
	for (size_t i = 0; i < done * parts; i++) {
		out[i * step] = (float)numbers[i];
		if ((!isfinite(out[i * step]) || source->grid.holds == HOLDS_MARKS) &&
		    check_number(source, array, first + i / parts, numbers[i]))
			return -EBADMSG;
	}
	if (got)
		*got = done;
	return 0;
}

/* Every I comes before the first Q, so they wait in a spool. */
static int take_apart(struct array_reader *reader, struct source *source, float *values,
		      size_t *count)
{
	int ret = 0;

	for (uint64_t at = 0; !ret && !reader->next && at < reader->count; at += ARRAY_CHUNK) {
		size_t size = MIN(reader->count - at, ARRAY_CHUNK);
		float chunk[2 * ARRAY_CHUNK] = { 0 };

		ret = take(reader, source, reader->array, at, size, chunk, 2, NULL) ?:
			      spool_write(&reader->in_phase, chunk, size * COMPLEX_SIZE);
	}
	if (!ret && !reader->next)
		ret = spool_rewind(reader->in_phase, 1);
	ret = ret ?: spool_read(reader->in_phase, values, *count * COMPLEX_SIZE, count);
	*count /= COMPLEX_SIZE;
	return ret   ?:
		       take(reader, source, reader->q ?: reader->array,
			    reader->next + (reader->q ? 0 : reader->count), *count, values + 1, 2,
			    NULL);
}

static void watch_axis(struct array_reader *reader, struct source *source, const float *values,
		       size_t count)
{
	for (size_t i = 0; reader->rises && i < count; i++) {
		reader->rises = values[2 * i] > reader->last;
		reader->last = values[2 * i];
	}
	if (reader->rises && reader->next == reader->count)
		warn_once(source,
			  LABEL ": what was read as I only rises, as a time axis does; "
				"if it is one, save the samples without it",
			  LABEL_OF(source, reader->array));
}

static int read_in_order(struct array_reader *reader, struct source *source, float *values,
			 size_t size, size_t *got)
{
	size_t count = MIN(MIN(size / COMPLEX_SIZE, ARRAY_CHUNK / 2), reader->count - reader->next);
	const struct array *array = reader->array;
	int ret;

	*got = 0;
	if (!count)
		return 0;
	memset(values, 0, count * COMPLEX_SIZE);
	if (reader->pairs == PAIRS_APART)
		ret = take_apart(reader, source, values, &count);
	else if (reader->pairs == PAIRS_INTERLEAVED)
		ret = take(reader, source, array, 2 * reader->next, 2 * count, values, 1, NULL);
	else
		ret = take(reader, source, array, reader->next, count, values,
			   array->is_complex ? 1 : 2, &count);
	if (ret)
		return ret;
	reader->next += count;
	watch_axis(reader, source, values, count);
	*got = count * COMPLEX_SIZE;
	return 0;
}

static int spool_all(struct array_reader *reader, struct source *source)
{
	const struct array *array = reader->array;
	float values[2 * ARRAY_CHUNK];
	size_t got;
	int ret;

	do {
		ret = read_in_order(reader, source, values, sizeof(values), &got);
		ret = ret ?: spool_write(&reader->all, values, got);
	} while (!ret && got);
	return ret ?: spool_rewind(reader->all, array->by_columns ? array->columns : array->rows);
}

int array_read(struct array_reader *reader, struct source *source, void *data, size_t size,
	       size_t *got)
{
	int ret;

	if (!reader->transposed)
		return read_in_order(reader, source, data, size, got);
	ret = reader->all ? 0 : spool_all(reader, source);
	return ret ?: spool_read(reader->all, data, size, got);
}

static int check_array(const struct source *source, const struct array *array)
{
	static const char *const cures[] = {
		[HOLDS_SIGNAL] = "numbers, such as complex64 or complex128",
		[HOLDS_MARKS] = "Booleans, as x != 0 gives",
		[HOLDS_LIMITS] = "real numbers",
	};

	if (!array_suits(array, source->grid.holds))
		return kit_fail(LABEL ": the array's type is %s; save %s", LABEL_OF(source, array),
				array->type, cures[source->grid.holds]);
	if (array->dimensions > 2)
		return kit_fail(LABEL ": the array has %u dimensions; save one or two",
				LABEL_OF(source, array), array->dimensions);
	return 0;
}

/* Two real columns, or rows, are I and Q, unless they could be a grid. */
static int find_pairs(struct array_reader *reader, struct source *source)
{
	const struct array *array = reader->array;
	const struct grid *grid = &source->grid;
	bool in_columns = array->columns == 2;

	if (grid->holds != HOLDS_SIGNAL || array->is_complex || array->dimensions < 2 ||
	    !array->count || (!in_columns && array->rows != 2))
		return 0;
	if (array->rows == grid->symbols || array->columns == grid->symbols)
		return grid->layout ?
			       0 :
			       kit_refuse(LABEL " is real and %" PRIu64 " by %" PRIu64
						", so it is I and Q, or a grid; save i + 1j * q, "
						"or add --layout for a grid",
					  LABEL_OF(source, array), array->rows, array->columns);
	reader->pairs = in_columns == array->by_columns ? PAIRS_APART : PAIRS_INTERLEAVED;
	reader->count /= 2;
	reader->rises = reader->count >= LEAST_AXIS;
	reader->last = -INFINITY;
	notice_once(source, LABEL ": taking its two real %s as I and Q", LABEL_OF(source, array),
		    in_columns ? "columns" : "rows");
	return 0;
}

int array_start(struct array_reader *reader, struct source *source, array_fetch *fetch,
		const struct array *array, const struct array *q)
{
	int ret = check_array(source, array) ?: q ? check_array(source, q) : 0;
	bool by_columns;

	reader->fetch = fetch;
	reader->array = array;
	reader->q = q;
	reader->count = array->count;
	reader->pairs = q ? PAIRS_APART : PAIRS_NONE;
	ret = ret || q ? ret : find_pairs(reader, source);
	if (ret)
		return ret;
	source->size = reader->count * COMPLEX_SIZE;
	source->recording.integers = is_scaled(source, array);
	if (array->dimensions < 2 || !array->count || (reader->pairs && !q))
		return 0;
	ret = grid_orient(source, array->rows, array->columns, &by_columns);
	reader->transposed = !ret && by_columns != array->by_columns;
	return ret;
}

void array_end(struct array_reader *reader)
{
	spool_free(reader->in_phase);
	spool_free(reader->all);
}
