// SPDX-License-Identifier: MIT
/* Choosing, opening and closing an engine. */
#include <dirent.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "burst.h"

static const struct row {
	const char *spec, *words;
} refused[] = {
	{ "sfot", "engine|'sfot'|did you mean soft?" },
	{ "crest0", "engine|'crest0'|/dev/crestN" },
	{ "soft,thread=2", "'thread'|did you mean threads?" },
	{ "soft,threads", "threads has no value" },
	{ "soft,threads=-1", "threads=-1|0 or more" },
	{ "soft,threads=1025", "threads=1025|at most 1024" },
	{ "soft,depth=0", "depth=0|1 or more" },
	{ "soft,depth=65537", "depth=65537|at most 65536" },
	{ "soft,retries=1001", "retries=1001|at most 1000" },
	{ "soft,simd=mmx", "mmx|generic" },
};

static void is_refused(void **state)
{
	const struct row *row = *state;
	struct crest_engine *engine = unit_alloc(1);

	assert_fails(crest_open(&engine, row->spec, &unit_error), EINVAL, row->words);
	assert_null(engine);
}

static void options_show_in_the_description(void **state __attribute__((unused)))
{
	const struct crest_engine_info *info =
		crest_engine_describe(unit_engine("Soft, threads=3, depth=5, simd=generic"));

	assert_string_equal(info->name, "soft");
	assert_string_equal(info->simd, "generic");
	assert_false(info->is_card);
	assert_int_equal(info->workers, 3);
	assert_int_equal(info->depth, 5);
	assert_int_equal(info->schemes & 0xf, 0xf);
}

static void all_that_is_offered_has_a_name(void **state __attribute__((unused)))
{
	const struct crest_engine_info *info = crest_engine_describe(unit_engine("soft"));

	assert_true(info->operations & CREST_CAN_TRANSMIT);
	assert_true(info->job_flags & CREST_LEAD_IN);
	for (unsigned int i = 0; i < 64; i++) {
		assert_int_equal(info->operations >> i & 1, !!crest_operation_name(i));
		assert_int_equal(info->job_flags >> i & 1, !!crest_job_flag_name(i));
	}
	assert_string_equal(crest_operation_name(1), "transmit");
	assert_string_equal(crest_job_flag_name(0), "lead-in");
}

static void unset(void *name)
{
	unsetenv(name);
}

static void set_for_the_case(const char *name, const char *value)
{
	assert_int_equal(setenv(name, value, 1), 0);
	unit_defer(unset, (void *)name);
}

static void the_environment_gives_defaults(void **state __attribute__((unused)))
{
	const struct crest_engine_info *info;
	struct crest_engine *engine;

	set_for_the_case("CREST_ENGINE", "soft,threads=3,depth=9");
	set_for_the_case("CREST_SIMD", "generic");
	info = crest_engine_describe(unit_engine(NULL));
	assert_int_equal(info->workers, 3);
	assert_string_equal(info->simd, "generic");
	info = crest_engine_describe(unit_engine(",threads=1"));
	assert_int_equal(info->workers, 1);
	assert_int_equal(info->depth, 9);
	assert_int_equal(crest_engine_describe(unit_engine("soft"))->depth, 64);

	set_for_the_case("CREST_SIMD", "mmx");
	assert_fails(crest_open(&engine, "soft", &unit_error), EINVAL, "mmx");
	unit_engine("soft,simd=generic");
}

static void a_file_is_no_card(void **state __attribute__((unused)))
{
	int fd = memfd_create("not-a-card", 0);
	struct crest_counters counters;
	struct crest_engine *engine;
	char path[64];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	assert_fails(crest_open(&engine, path, &unit_error), ENODEV, "not a Crest card");
	assert_fails(crest_card_counters(path, &counters, &unit_error), ENODEV, path);
	close(fd);
	snprintf(path, sizeof(path), "/proc/self/fd/none");
	assert_fails(crest_open(&engine, path, &unit_error), ENODEV, "none: no such card");
}

static int count_files(void)
{
	DIR *folder = opendir("/proc/self/fd");
	int count = 0;

	check(folder, "cannot list the open files");
	while (readdir(folder))
		count++;
	closedir(folder);
	return count;
}

static void closing_frees_what_is_left(void **state __attribute__((unused)))
{
	int files = count_files();
	struct crest_engine *engine;
	struct crest_buffer *buffer;
	void *data;

	assert_done(crest_open(&engine, "soft,threads=2", &unit_error));
	unit_profile(engine, "fft=128");
	assert_done(crest_buffer_new(&buffer, engine, 100, &unit_error));
	data = crest_buffer_data(buffer);
	assert_int_equal(msync(data, 1, MS_ASYNC), 0);
	crest_close(engine);
	assert_int_equal(msync(data, 1, MS_ASYNC), -1);
	assert_int_equal(count_files(), files);

	crest_close(NULL);
	crest_profile_free(NULL);
	crest_buffer_free(NULL);
}

int main(void)
{
	UNIT_ROWS(is_refused, refused);
	UNIT_CASE(options_show_in_the_description);
	UNIT_CASE(all_that_is_offered_has_a_name);
	UNIT_CASE(the_environment_gives_defaults);
	UNIT_CASE(a_file_is_no_card);
	UNIT_CASE(closing_frees_what_is_left);
	return unit_run();
}
