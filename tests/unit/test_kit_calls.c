// SPDX-License-Identifier: MIT
/* libcrestkit as a binding uses it: through crestkit.h alone. */
#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "unit.h"

#include "kit/crestkit.h"

#define UNUSED __attribute__((unused))
#define VALUES 1200
#define SIZE (VALUES * sizeof(float[2]))

struct heard {
	char notices[2048];
	unsigned int warnings, stages;
	uint64_t done, total, stop_at;
	pthread_t thread;
	bool strayed;
};

static void hear_notice(void *context, int is_warning, const char *text)
{
	struct heard *heard = context;
	size_t used = strlen(heard->notices);

	snprintf(heard->notices + used, sizeof(heard->notices) - used, "%s\n", text);
	heard->warnings += is_warning;
}

static int hear_progress(void *context, const char *unit UNUSED, uint64_t done, uint64_t total)
{
	struct heard *heard = context;

	heard->strayed |= !pthread_equal(heard->thread, pthread_self());
	/* On a slow machine the 0 of a stage may come more than once. */
	heard->stages += !done && (heard->done || !heard->stages);
	heard->done = done;
	heard->total = total;
	return heard->stop_at && done >= heard->stop_at;
}

static struct crest_watch watch_of(struct heard *heard, uint64_t stop_at)
{
	*heard = (struct heard){ .stop_at = stop_at, .thread = pthread_self() };
	return (struct crest_watch){ .notice = hear_notice,
				     .progress = hear_progress,
				     .context = heard };
}

static void remove_file(void *path)
{
	remove(path);
	free(path);
}

/* In a folder that must be empty again when the case ends. */
static const char *scratch(const char *name)
{
	static char *folder;
	char *path;

	if (!name) {
		check(asprintf(&folder, "%s/crest-kit-XXXXXX", getenv("TMPDIR") ?: "/tmp") > 0 &&
			      mkdtemp(folder),
		      "no folder");
		unit_defer(remove_file, folder);
		return folder;
	}
	check(asprintf(&path, "%s/%s", folder, name) > 0, "no memory");
	unit_defer(remove_file, path);
	return path;
}

static void release_report(void *report)
{
	json_decref(report);
}

static json_t *parse(char *text)
{
	json_t *report = json_loads(text, 0, NULL);

	free(text);
	assert_non_null(report);
	unit_defer(release_report, report);
	return report;
}

static double number(const json_t *report, const char *key)
{
	check(json_is_number(json_object_get(report, key)), "no number %s", key);
	return json_number_value(json_object_get(report, key));
}

static void close_engine(void *engine)
{
	crest_close(engine);
}

static struct crest_engine *soft(void)
{
	struct crest_engine *engine;

	assert_int_equal(crest_open(&engine, "soft,threads=2", NULL), 0);
	unit_defer(close_engine, engine);
	return engine;
}

static void close_source(void *source)
{
	crest_source_close(source);
}

static struct crest_source *source_of(struct crest_file file)
{
	struct crest_source *source;
	struct crest_error error;

	check(!crest_source_open(&source, &file, NULL, &error), "%s", error.message);
	unit_defer(close_source, source);
	return source;
}

static void assert_holds(struct crest_source *source, const void *wanted, size_t size)
{
	char *data = unit_alloc(size + 64);
	size_t held = 0;
	ptrdiff_t got;

	while (held <= size &&
	       (got = crest_source_read(source, data + held, 8 + unit_draw(50), NULL, NULL))) {
		assert_true(got > 0);
		held += got;
	}
	assert_int_equal(held, size);
	assert_memory_equal(data, wanted, size);
}

static const char *const names[] = { "a.cf32", "a.cf64", "a.npy", "a.csv", "a.sigmf-meta" };

static void values_come_back(void **state)
{
	const char *name = *(const char *const *)*state;
	struct crest_file file = { .rate = 30.72e6, .carrier = 3.5e9 };
	const float *values = unit_random_floats(2 * VALUES);
	const struct crest_source_info *info;
	struct crest_source *source;
	struct crest_sink *sink;

	scratch(NULL);
	scratch("a.sigmf-data");
	file.path = scratch(name);
	assert_int_equal(crest_sink_open(&sink, &file, NULL), 0);
	assert_int_equal(crest_sink_write(sink, values, 80, NULL), 0);
	assert_int_equal(crest_sink_write(sink, values + 20, SIZE - 80, NULL), 0);
	assert_int_equal(access(file.path, F_OK), -1);
	assert_int_equal(crest_sink_commit(sink, NULL, NULL), 0);
	assert_int_equal(crest_sink_write(sink, values, 8, NULL), -EINVAL);
	crest_sink_close(sink);

	source = source_of((struct crest_file){ .path = file.path });
	info = crest_source_describe(source);
	assert_near(info->rate, strstr(name, "sigmf") ? file.rate : 0, 0);
	assert_near(info->carrier, strstr(name, "sigmf") ? file.carrier : 0, 0);
	assert_holds(source, values, SIZE);
}

static void a_sink_refuses_bad_values_and_counts_large_ones(void **state UNUSED)
{
	const float values[] = { 0.5f, -0.25f, 2, 0, 0, NAN },
		    stored[] = { 0.5f, -0.25f, 127.0f / 128, 0 };
	struct heard heard;
	struct crest_watch watch = watch_of(&heard, 0);
	struct crest_file file = { 0 };
	struct crest_error error;
	struct crest_sink *sink;

	scratch(NULL);
	file.path = scratch("a.ci8");
	assert_int_equal(crest_sink_open(&sink, &file, NULL), 0);
	assert_int_equal(crest_sink_write(sink, values, 12, &error), -EINVAL);
	assert_int_equal(crest_sink_write(sink, values, sizeof(values), &error), -EINVAL);
	unit_assert_words(error.message, "value 2|NaN");
	assert_int_equal(crest_sink_write(sink, values, sizeof(stored), NULL), 0);
	assert_int_equal(crest_sink_commit(sink, &watch, NULL), 0);
	crest_sink_close(sink);
	unit_assert_words(heard.notices, "1 value|saturated");
	assert_holds(source_of(file), stored, sizeof(stored));
}

static void each_kind_of_failure_has_its_code(void **state UNUSED)
{
	static const char text[] = "1,2\n3,x\n5,6\n";
	struct crest_source *source = source_of(
		(struct crest_file){ .path = "t.csv", .data = text, .size = strlen(text) });
	char long_path[2000] = "/";
	struct crest_error error;
	float values[8];

	for (int i = 0; i < 2; i++) {
		assert_int_equal(crest_source_read(source, values, sizeof(values), NULL, &error),
				 -EBADMSG);
		unit_assert_words(error.message, "t.csv:2|column 2");
	}
	assert_int_equal(crest_source_open(&source,
					   &(struct crest_file){ .path = "a", .format = "cf23" },
					   NULL, &error),
			 -EINVAL);
	unit_assert_words(error.message, "cf23|did you mean cf32");
	assert_int_equal(crest_source_open(&source,
					   &(struct crest_file){ .path = "a", .reserved[3] = 1 },
					   NULL, &error),
			 -EINVAL);
	for (size_t i = 1; i < sizeof(long_path) - 1; i++)
		long_path[i] = i % 10 ? 'x' : '/';
	assert_int_equal(crest_source_open(&source, &(struct crest_file){ .path = long_path }, NULL,
					   &error),
			 -ENOENT);
	assert_null(source);
	unit_assert_words(error.message, "/xxx|...|cannot open it: No such file");
}

static void an_array_is_measured(void **state UNUSED)
{
	float *values = unit_zeros(SIZE);
	struct crest_source *source;
	json_t *report;
	char *text;

	for (size_t i = 0; i < VALUES; i++)
		values[2 * i] = i == 700 ? 6 : 2;
	source = source_of((struct crest_file){ .data = values, .size = SIZE, .rate = 1e6 });
	assert_int_equal(crest_measure(source, &(struct crest_measuring){ .offset = 200 }, &text,
				       NULL, NULL),
			 0);
	report = parse(text);
	assert_near(number(report, "samples"), 1000, 0);
	assert_near(number(report, "rate"), 1e6, 0);
	assert_near(number(report, "peak_sample"), 700, 0);
	assert_near(number(report, "peak_to_average_db"), 10 * log10(36 / 4.032), 1e-4);
	assert_int_equal(crest_measure(source, NULL, &text, NULL, NULL), -EINVAL);
	assert_null(text);
}

static void bytes_go_there_and_back(void **state UNUSED)
{
	struct crest_sending sending = {
		.input = { .data = unit_random_bytes(5001), .size = 5001 },
		.output.format = "ci16",
		.profile = "fft=45 cp=3,4 window=2 mod=64qam scheme=slm,u=4",
		.flags = CREST_SEND_AUTO_GAIN,
	};
	struct crest_recovery recovery = { 0 };
	struct heard heard;
	struct crest_watch watch = watch_of(&heard, 0);
	char *text;

	scratch(NULL);
	scratch("a.sigmf-data");
	recovery.input.path = sending.output.path = scratch("a.sigmf-meta");
	recovery.output.path = scratch("back");
	assert_int_equal(crest_send(soft(), &sending, &text, &watch, NULL), 0);
	assert_near(number(parse(text), "peak_power_db"), -0.105, 0.006);
	assert_int_equal(heard.stages, 2);
	assert_int_equal(heard.done, 149);
	assert_int_equal(heard.total, 149);
	assert_int_equal(heard.warnings, 0);
	assert_int_equal(crest_recover(&recovery, &text, NULL, NULL), 0);
	assert_near(number(parse(text), "blocks"), 149, 0);
	assert_holds(
		source_of((struct crest_file){ .path = recovery.output.path, .format = "bits" }),
		sending.input.data, sending.input.size);
}

static void a_stopped_run_reports_or_leaves_nothing(void **state UNUSED)
{
	struct crest_sending sending = { .random = 1000000000 };
	const char *folder = scratch(NULL);
	struct crest_engine *engine = soft();
	struct heard heard;
	struct crest_watch watch = watch_of(&heard, 1);
	char *text;

	assert_int_equal(crest_send(engine, &sending, &text, &watch, NULL), 0);
	assert_near(number(parse(text), "blocks"), heard.done, 0);
	unit_assert_words(heard.notices, "interrupted");
	sending.output.path = scratch("a.cf32");
	assert_int_equal(crest_send(engine, &sending, &text, &watch, NULL), -EINTR);
	assert_null(text);
	assert_int_equal(rmdir(folder), 0);
	assert_int_equal(crest_selftest(engine, &text, NULL), 0);
	assert_ptr_equal(json_object_get(parse(text), "passed"), json_true());
}

static void only_the_callers_thread_hears_of_a_comparison(void **state UNUSED)
{
	const struct crest_comparing comparing = {
		.engine = "soft",
		.schemes = (const char *[]){ "slm,u=1e1", NULL },
		.blocks = 1000000000,
		.threads = 3,
	};
	struct heard heard;
	struct crest_watch watch = watch_of(&heard, 2000);
	json_t *report;
	char *text;

	assert_int_equal(crest_compare(&comparing, &text, &watch, NULL), 0);
	report = parse(text);
	assert_false(heard.strayed);
	assert_true(json_is_false(json_object_get(report, "complete")));
	assert_string_equal(
		json_string_value(json_object_get(
			json_array_get(json_object_get(report, "schemes"), 0), "scheme")),
		"slm,u=10");
}

/* The second character of the title is split between two reads, for one of the lengths. */
static void utf16_is_decoded_across_reads(void **state UNUSED)
{
	static const uint16_t end[] = { 0xd83d, 0xde00, '\n', '1', ',', '2', '\n' };
	const float wanted[] = { 1, 2 };

	for (size_t length = 4090; length < 4100; length++) {
		uint16_t *text = unit_alloc(2 * length + sizeof(end));
		struct crest_file file = { .format = "csv",
					   .data = text,
					   .size = 2 * length + sizeof(end) };
		float values[2];

		for (size_t i = 0; i < length; i++)
			text[i] = i ? '#' : 0xfeff;
		memcpy(text + length, end, sizeof(end));
		assert_holds(source_of(file), wanted, sizeof(wanted));
		file.size = 2 * length + 2;
		assert_int_equal(crest_source_read(source_of(file), values, sizeof(values), NULL,
						   NULL),
				 -EBADMSG);
	}
}

int main(void)
{
	UNIT_ROWS(values_come_back, names);
	UNIT_CASE(a_sink_refuses_bad_values_and_counts_large_ones);
	UNIT_CASE(each_kind_of_failure_has_its_code);
	UNIT_CASE(an_array_is_measured);
	UNIT_CASE(bytes_go_there_and_back);
	UNIT_CASE(a_stopped_run_reports_or_leaves_nothing);
	UNIT_CASE(only_the_callers_thread_hears_of_a_comparison);
	UNIT_CASE(utf16_is_decoded_across_reads);
	return unit_run();
}
