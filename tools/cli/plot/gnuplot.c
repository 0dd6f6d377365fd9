// SPDX-License-Identifier: MIT
#include <errno.h>
#include <spawn.h>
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
	*gnuplot = (struct gnuplot){ memory_file(), memory_file(), memory_file() };
	if (!gnuplot->script || !gnuplot->picture || !gnuplot->messages)
		return fail("cannot make gnuplot's files: %m");
	return 0;
}

void gnuplot_close(struct gnuplot *gnuplot)
{
	FILE *files[] = { gnuplot->script, gnuplot->picture, gnuplot->messages };

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		if (files[i])
			fclose(files[i]);
}

/* Run the script and wait for its end. Returns an errno. */
static int spawn(const struct gnuplot *gnuplot, int *status)
{
	/* The user's start-up files must not change the picture. */
	char *const words[] = { "gnuplot", "--default-settings", NULL };
	FILE *streams[] = { gnuplot->script, gnuplot->picture, gnuplot->messages };
	posix_spawn_file_actions_t actions;
	int error = posix_spawn_file_actions_init(&actions);
	pid_t pid;

	if (error)
		return error;
	for (int fd = STDIN_FILENO; !error && fd <= STDERR_FILENO; fd++)
		error = posix_spawn_file_actions_adddup2(&actions, fileno(streams[fd]), fd);
	error = error ?: posix_spawnp(&pid, words[0], &actions, NULL, words, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (error)
		return error;
	if (TEMP_FAILURE_RETRY(waitpid(pid, status, 0)) < 0)
		return errno;
	/* POSIX lets the child report a failed exec in this way, as under qemu-user. */
	return WIFEXITED(*status) && WEXITSTATUS(*status) == 127 ? ENOENT : 0;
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

	rewind(messages);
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

	if (fflush(gnuplot->script) || ferror(gnuplot->script))
		return fail("cannot write gnuplot's script: %m");
	rewind(gnuplot->script);
	error = spawn(gnuplot, &status);
	if (error == ENOENT)
		return fail("there is no gnuplot on the PATH; " GNUPLOT_CURE);
	if (error)
		return fail("cannot run gnuplot: %s", strerror(error));
	if (status || lseek(fileno(gnuplot->picture), 0, SEEK_END) <= 0)
		return fail_with_last_line(gnuplot->messages);
	rewind(gnuplot->picture);
	return 0;
}

/* Octal escapes are read after backquotes and macros have been looked for. */
void gnuplot_string(FILE *script, const char *text)
{
	fputc('"', script);
	for (; *text; text++)
		fprintf(script, "\\%03o", (unsigned char)*text);
	fputc('"', script);
}
