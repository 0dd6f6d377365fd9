// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/formats/library.h"
#include "kit/scope.h"
#include "mat.h"
#include "variables.h"

#ifdef MATIO_SONAME
#include <matio.h>

#define MATIO(name) LIBRARY_CALL(LIB_MATIO, name)
#define WINDOW_VALUES (1U << 20)
#define MAX_PACKED_MIB 1024 /* libmatio unpacks from the start for each read, so there is one */
#define MAX_PACKING 1032 /* deflate's best ratio */
#define MAX_RANK 10 /* of libmatio's partial reads */

struct reader {
	mat_t *file;
	struct variables variables; /* one whose place is set owns its handle */
	struct array_reader values;
	const struct array *loaded;
	uint64_t first, count; /* of the elements in the window */
	mat_complex_split_t window;
};

/* libmatio's logger is global, and HDF5 may be built without locks. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool complained;

static void on_message(int level, const char *message __attribute__((unused)))
{
	complained |= level <= (MATIO_LOG_LEVEL_CRITICAL);
}

/* HDF5 takes its logger from libmatio's, for each thread anew. */
static void enter(void)
{
	pthread_mutex_lock(&lock);
	/* An older libmatio declares the message without const. */
	MATIO(Mat_LogInitFunc)("crest", (void *)on_message);
	complained = false;
}

static bool leave(bool done)
{
	pthread_mutex_unlock(&lock);
	return done;
}

static int refuse_damage(const struct source *source, const char *what)
{
	return kit_fail("%s: libmatio cannot read %s; is the file cut short, or damaged?",
			source->input.name, what);
}

static bool is_hdf5(const struct reader *reader)
{
	return MATIO(Mat_GetVersion)(reader->file) == MAT_FT_MAT73;
}

/* Whole columns, or part of one: HDF5 is slow with a list of elements. Cuts *@count to that. */
static int read_slab(struct reader *reader, const struct array *array, void *data, uint64_t first,
		     uint64_t *count)
{
	int start[MAX_RANK] = { 0 }, stride[MAX_RANK], edge[MAX_RANK];
	uint64_t row = first % array->rows, height = MIN(array->rows - row, *count);
	uint64_t width = height == array->rows ? *count / height : 1;
	matvar_t *variable = array->handle;
	bool is_first = true;

	if (variable->rank > MAX_RANK)
		return -1;
	for (int i = 0; i < variable->rank; i++) {
		stride[i] = edge[i] = 1;
		if (variable->dims[i] == 1)
			continue;
		start[i] = is_first ? row : first / array->rows;
		edge[i] = is_first ? height : width;
		is_first = false;
	}
	*count = height * width;
	return MATIO(Mat_VarReadData)(reader->file, variable, data, start, stride, edge);
}

static int load(struct source *source, const struct array *array, uint64_t first)
{
	struct reader *reader = source->state;
	mat_complex_split_t *window = &reader->window;
	matvar_t *variable = array->handle;
	bool whole = variable->compression && !is_hdf5(reader);
	uint64_t count = whole ? array->count : MIN(array->count - first, WINDOW_VALUES);
	void *data;
	int status;

	if (reader->loaded != array) {
		free(window->Re);
		window->Re = calloc(count, array_element_size(array));
		if (!window->Re)
			return kit_fail_memory();
		window->Im = (char *)window->Re + count * array->width;
	}
	data = array->is_complex ? window : window->Re;
	enter();
	status = is_hdf5(reader) ? read_slab(reader, array, data, first, &count) :
				   MATIO(Mat_VarReadDataLinear)(reader->file, variable, data, first,
								1, count);
	if (!leave(!status && !complained))
		return refuse_damage(source, array->name);
	reader->loaded = array;
	reader->first = first;
	reader->count = count;
	return 0;
}

static int fetch(struct source *source, const struct array *array, uint64_t first, size_t count,
		 double *numbers, size_t *got)
{
	struct reader *reader = source->state;
	size_t step = array->is_complex ? 2 : 1, offset;

	if (!first)
		reader->loaded = NULL;
	if (!first || first == reader->first + reader->count) {
		int ret = load(source, array, first);

		if (ret)
			return ret;
	}
	*got = MIN(count, reader->first + reader->count - first);
	offset = (first - reader->first) * array->width;
	array_decode(array, (char *)reader->window.Re + offset, *got, numbers, step);
	if (array->is_complex)
		array_decode(array, (char *)reader->window.Im + offset, *got, numbers + 1, step);
	return 0;
}

static void release(matvar_t *variable)
{
	enter();
	MATIO(Mat_VarFree)(variable);
	leave(true);
}

/* A variable with no @parent becomes the reader's. */
static int list(struct source *source, matvar_t *variable, const char *parent, const char *name)
{
	struct reader *reader = source->state;
	struct array array = ARRAY_SCALAR;
	size_t length = snprintf(array.name, sizeof(array.name), "%s%s%s", parent ?: "",
				 parent ? "." : "", name ?: "");
	/* MATLAB keeps the contents of its objects in bytes that have no name. */
	bool wanted = name && *name && length < sizeof(array.name);
	unsigned int fields;
	char *const *names;
	int ret = 0;

	mat_describe(&array, variable);
	array.place = !parent;
	if (wanted)
		ret = variables_add(&reader->variables, source, &array);
	if (!wanted || ret) {
		if (!parent)
			release(variable);
		return ret;
	}
	if (variable->class_type != MAT_C_STRUCT || array.count != 1 || !variable->data)
		return 0;
	fields = MATIO(Mat_VarGetNumberOfFields)(variable);
	names = MATIO(Mat_VarGetStructFieldnames)(variable);
	for (unsigned int i = 0; !ret && names && i < fields; i++) {
		matvar_t *field = MATIO(Mat_VarGetStructFieldByIndex)(variable, i, 0);

		ret = field ? list(source, field, array.name, names[i]) : 0;
	}
	return ret;
}

static int list_all(struct source *source, uint64_t count)
{
	const char *path = source->input.name;
	struct reader *reader = source->state;
	struct stat status;
	char link[32];
	int ret = 0;

	/* Standard input has no path. */
	snprintf(link, sizeof(link), "/proc/self/fd/%d", source->input.fd);
	if (stat(path, &status) || status.st_ino != source->input.status.st_ino ||
	    status.st_dev != source->input.status.st_dev)
		path = link;
	enter();
	reader->file = MATIO(Mat_Open)(path, MAT_ACC_RDONLY);
	if (!leave(reader->file && !complained))
		return refuse_damage(source, "it");
	for (uint64_t i = 0; !ret && (i < count || is_hdf5(reader)); i++) {
		matvar_t *variable;

		enter();
		variable = MATIO(Mat_VarReadNextInfo)(reader->file);
		if (!leave(variable))
			return complained || count ? refuse_damage(source, "its variables") : 0;
		ret = list(source, variable, NULL, variable->name);
	}
	return ret;
}

/* Only after the listing, which would lose its place in the file. */
static int read_facts(struct source *source, struct variables *variables)
{
	size_t got;
	int ret = 0;

	for (size_t i = 0; !ret && i < variables->count; i++)
		if (variable_is_fact(&variables->all[i]))
			ret = fetch(source, &variables->all[i], 0, 1, &variables->all[i].scalar,
				    &got);
	return ret;
}

static int check_size(const struct source *source, const struct array *array)
{
	uint64_t bytes = array->count * array_element_size(array);
	const matvar_t *variable = array->handle;
	bool hdf5 = is_hdf5(source->state);

	if (hdf5 && bytes / MAX_PACKING > source->input.size)
		return refuse_damage(source, array->name);
	if ((hdf5 ? MAX(array->rows, array->columns) : array->count) > INT_MAX)
		return kit_fail(
			"%s: %s is longer than the %d values that libmatio counts; split it",
			source->input.name, array->name, INT_MAX);
	if (!hdf5 && variable->compression && bytes > (uint64_t)MAX_PACKED_MIB << 20)
		return kit_fail(
			"%s: %s unpacks to %" PRIu64
			" MiB, and a compressed array may have %d; save it with save -v7.3 or -v6",
			source->input.name, array->name, howmany(bytes, 1 << 20), MAX_PACKED_MIB);
	return 0;
}

static int mat_start_reading(struct source *source)
{
	struct input *input = &source->input;
	struct variables *variables;
	struct reader *reader;
	uint64_t count;
	int ret = library_load(LIB_MATIO, input->name);

	if (ret)
		return ret;
	if (input->memory || !S_ISREG(input->status.st_mode))
		return kit_refuse("%s: libmatio reads only a regular file; save it to one first",
				  input->name);
	reader = calloc(1, sizeof(*reader));
	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	variables = &reader->variables;
	ret = mat_check_outline(input, &count) ?: list_all(source, count);
	ret = ret ?: read_facts(source, variables);
	ret = ret ?: variables_choose(variables, source);
	ret = ret ?: check_size(source, variables->chosen);
	ret = ret ?: array_start(&reader->values, source, fetch, variables->chosen, variables->q);
	return ret || !source_first_time(source, "contents") ? ret : mat_check_contents(input);
}

static int mat_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;

	return array_read(&reader->values, source, data, size, got);
}

static void mat_free_source(struct source *source)
{
	struct reader *reader = source->state;

	array_end(&reader->values);
	for (size_t i = 0; i < reader->variables.count; i++)
		if (reader->variables.all[i].place)
			release(reader->variables.all[i].handle);
	enter();
	if (reader->file)
		MATIO(Mat_Close)(reader->file);
	leave(true);
	free(reader->variables.all);
	free(reader->window.Re);
	free(reader);
}

#else

static int mat_start_reading(struct source *source)
{
	return library_load(LIB_MATIO, source->input.name);
}

static int mat_read(struct source *source, void *data __attribute__((unused)),
		    size_t size __attribute__((unused)), size_t *got)
{
	*got = 0;
	return mat_start_reading(source);
}

#define mat_free_source NULL

#endif

const struct format mat_format = {
	.name = "mat",
	.later_extensions = (const char *const[]){ ".mat", NULL },
	.layout = "cf32",
	.has_variables = true,
	.start_reading = mat_start_reading,
	.read = mat_read,
	.free_source = mat_free_source,
	.start_writing = mat_start_writing,
	.write = mat_write,
	.finish_writing = mat_finish_writing,
	.free_sink = mat_free_sink,
};
