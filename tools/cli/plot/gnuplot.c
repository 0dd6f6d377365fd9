// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "report/message.h"
#include "gnuplot.h"

static FILE *memory_file(void)
{
	int fd = memfd_create("gnuplot", MFD_CLOEXEC);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "w+");

	if (!file && fd >= 0)
		close(fd);
	return file;
}

int gnuplot_open(struct gnuplot *gnuplot)
{
	*gnuplot = (struct gnuplot){ .script = memory_file(), .messages = memory_file() };
	if (!gnuplot->script || !gnuplot->messages)
		return fail("cannot make gnuplot's files: %m");
	return 0;
}

void gnuplot_close(struct gnuplot *gnuplot)
{
	if (gnuplot->script)
		fclose(gnuplot->script);
	if (gnuplot->messages)
		fclose(gnuplot->messages);
	free(gnuplot->picture);
}

/* This and the next two return an errno. */
static int start(const struct gnuplot *gnuplot, int output, pid_t *pid)
{
	/* The user's start-up files must not change the picture. */
	char *const words[] = { "gnuplot", "--default-settings", NULL };
	const int streams[] = { fileno(gnuplot->script), output, fileno(gnuplot->messages) };
	posix_spawn_file_actions_t actions;
	int error = posix_spawn_file_actions_init(&actions);

	if (error)
		return error;
	for (int fd = STDIN_FILENO; !error && fd <= STDERR_FILENO; fd++)
		error = posix_spawn_file_actions_adddup2(&actions, streams[fd], fd);
	error = error ?: posix_spawnp(pid, words[0], &actions, NULL, words, environ);
	posix_spawn_file_actions_destroy(&actions);
	return error;
}

static int collect(struct gnuplot *gnuplot, int fd)
{
	FILE *memory = open_memstream(&gnuplot->picture, &gnuplot->size);
	char buffer[BUFSIZ];
	ssize_t got;
	int error;

	if (!memory)
		return ENOMEM;
	do
		got = TEMP_FAILURE_RETRY(read(fd, buffer, sizeof(buffer)));
	while (got > 0 && fwrite(buffer, got, 1, memory));
	error = got ? errno : 0;
	return fclose(memory) || !gnuplot->picture ? ENOMEM : error;
}

/* gnuplot ignores a failed write, so the picture comes by a pipe, which no size limit cuts. */
static int spawn(struct gnuplot *gnuplot, int *status)
{
	int ends[2], error;
	pid_t pid = 0;

	if (pipe2(ends, O_CLOEXEC))
		return errno;
	error = start(gnuplot, ends[1], &pid);
	close(ends[1]);
	if (error) {
		close(ends[0]);
		return error;
	}
	error = collect(gnuplot, ends[0]);
	close(ends[0]);
	if (TEMP_FAILURE_RETRY(waitpid(pid, status, 0)) < 0)
		return errno;
	/* POSIX lets the child report a failed exec in this way, as under qemu-user. */
	return WIFEXITED(*status) && WEXITSTATUS(*status) == 127 ? ENOENT : error;
}

bool gnuplot_found(void)
{
	struct gnuplot gnuplot;
	int status;
	bool found = !gnuplot_open(&gnuplot) && spawn(&gnuplot, &status) != ENOENT;

	gnuplot_close(&gnuplot);
	return found;
}

/* gnuplot repeats the command at fault, then says what is wrong with it. */
static int fail_with_last_line(FILE *messages)
{
	char line[256], last[sizeof(line)] = "it gave no reason";

	if (fseek(messages, 0, SEEK_SET))
		return fail("gnuplot failed, and its messages cannot be read: %m");
	while (fgets(line, sizeof(line), messages)) {
		const char *text = line + strspn(line, " \t\n");

		if (*text)
			snprintf(last, sizeof(last), "%.*s", (int)strcspn(text, "\n"), text);
	}
	return fail("gnuplot failed: %s", last);
}

int gnuplot_run(struct gnuplot *gnuplot)
{
	int status = 0, error;

	if (ferror(gnuplot->script) || fseek(gnuplot->script, 0, SEEK_SET))
		return fail("cannot write gnuplot's script: %m");
	error = spawn(gnuplot, &status);
	if (error == ENOENT)
		return fail("there is no gnuplot on the PATH; " GNUPLOT_CURE);
	if (error)
		return fail("cannot run gnuplot: %s", strerror(error));
	return status || !gnuplot->size ? fail_with_last_line(gnuplot->messages) : 0;
}

/* Octal escapes are read after backquotes and macros have been looked for. */
void gnuplot_string(FILE *script, const char *text)
{
	fputc('"', script);
	for (; *text; text++)
		fprintf(script, "\\%03o", (unsigned char)*text);
	fputc('"', script);
}
