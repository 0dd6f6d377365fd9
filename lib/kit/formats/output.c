// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "kit/scope.h"
#include "output.h"
#include "path.h"
#include "saved.h"

#define MAX_LINKS 40
#define MAX_NAME_TRIES 1000

static bool same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static const char *folder_of(const char *path, char folder[PATH_MAX + 1])
{
	snprintf(folder, PATH_MAX + 1, "%.*s.", path_folder_length(path), path);
	return folder;
}

/* The functions down to open_file() return -1 with errno set. */

/* Follow links, dangling ones too, but not those in /proc: they stand for open files. */
static int find_target(struct output *output, const char *path)
{
	char link[PATH_MAX], folder[PATH_MAX + 1], *target = output->target;
	struct statfs filesystem;
	size_t keep = 0;

	for (int i = 0; i < MAX_LINKS; i++) {
		ssize_t length;

		if (keep + strlen(path) >= PATH_MAX) {
			errno = ENAMETOOLONG;
			return -1;
		}
		memcpy(target + keep, path, strlen(path) + 1);
		length = readlink(target, link, sizeof(link) - 1);
		if (length < 0)
			return 0;
		if (!statfs(folder_of(target, folder), &filesystem) &&
		    filesystem.f_type == PROC_SUPER_MAGIC) {
			output->in_place = true;
			return 0;
		}
		link[length] = '\0';
		keep = *link == '/' ? 0 : path_folder_length(target);
		path = link;
	}
	errno = ELOOP;
	return -1;
}

/* Give the nameless file @fd a temporary name beside the target; or, with -1, create one. */
static int make_temporary(struct output *output, int fd)
{
	static atomic_uint serial;
	sigset_t before;
	char self[32];
	int ret = -1;

	snprintf(self, sizeof(self), "/proc/self/fd/%d", fd);
	signals_hold(&before);
	for (int i = 0; ret < 0 && i < MAX_NAME_TRIES; i++) {
		snprintf(output->temporary, sizeof(output->temporary), "%.*s.crest-%d-%u",
			 path_folder_length(output->target), output->target, getpid(), serial++);
		if (fd < 0)
			ret = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
				   0666);
		else
			ret = linkat(AT_FDCWD, self, AT_FDCWD, output->temporary,
				     AT_SYMLINK_FOLLOW);
		if (ret < 0 && errno != EEXIST)
			break;
	}
	if (ret >= 0)
		litter_track(&output->litter, output->temporary);
	signals_release(&before);
	return ret;
}

static int open_replacement(struct output *output)
{
	const struct stat *old = &output->status;
	char folder[PATH_MAX + 1];
	int fd = -1;

	folder_of(output->target, folder);
	if (output->existed ? access(output->target, W_OK) : stat(folder, &output->status))
		return -1;
	/* Where a file can be nameless, not even SIGKILL leaves a trace of it. */
	if (!access("/proc/self/fd", X_OK))
		fd = open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
	if (fd < 0)
		fd = make_temporary(output, -1);
	if (fd >= 0 && output->existed) {
		/* Only root can keep the owner. A new group must not get the old one's rights. */
		bool kept = !fchown(fd, old->st_uid, old->st_gid) || !fchown(fd, -1, old->st_gid);

		fchmod(fd, old->st_mode & (kept ? ACCESSPERMS : S_IRWXU | S_IRWXO));
	}
	return fd;
}

static int open_file(struct output *output, const char *path)
{
	struct stat standard;

	if (!strcmp(path, "-")) {
		output->name = "standard output";
		output->standard = output->in_place = output->existed = true;
		return fstat(STDOUT_FILENO, &output->status) ?:
			       fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	}
	output->existed = !stat(path, &output->status);
	if ((!output->existed && errno != ENOENT) || find_target(output, path))
		return -1;
	if (output->in_place && !fstat(STDOUT_FILENO, &standard) &&
	    same_file(&output->status, &standard)) {
		output->standard = true;
		return fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	}
	if (output->existed && !S_ISREG(output->status.st_mode))
		output->in_place = true;
	if (!output->in_place)
		return open_replacement(output);
	/* A regular file that comes as /dev/fd/N is as its opener wanted it: never cut it. */
	return open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY |
				  (S_ISREG(output->status.st_mode) ? O_APPEND : 0));
}

static int fail_to_write(const struct output *output)
{
	return kit_fail_system("%s: cannot write it: %m", output->name);
}

int output_open(struct output *output, const char *path)
{
	int fd;

	*output = (struct output){ .name = path };
	if (!*path)
		return kit_refuse(
			"an output's name is empty; name a file, or - for standard output");
	fd = open_file(output, path);
	if (fd < 0 && errno == EACCES && !output->in_place)
		return kit_error(
			-EACCES,
			"%s: permission denied; the file and its folder must both be writable",
			path);
	if (fd < 0)
		return fail_to_write(output);
	output->file = fdopen(fd, "w");
	if (!output->file) {
		close(fd);
		return kit_fail_memory();
	}
	return 0;
}

void output_close(struct output *output)
{
	if (output->file)
		fclose(output->file);
	if (output->litter.path) {
		unlink(output->temporary);
		litter_forget(&output->litter);
	}
	output->file = NULL;
	output->name = NULL;
}

int output_flush(struct output *output)
{
	return fflush(output->file) || ferror(output->file) ? fail_to_write(output) : 0;
}

int output_write(struct output *output, const void *data, size_t size)
{
	if (fwrite(data, 1, size, output->file) != size)
		return fail_to_write(output);
	return output->in_place ? output_flush(output) : 0;
}

static int finish(struct output *output)
{
	FILE *file = output->file;
	int ret = output_flush(output);

	if (ret)
		return ret;
	if (!output->in_place) {
		/* The old content goes only once the new is on the disk. */
		if (output->existed && fsync(fileno(file)) && errno != EINVAL)
			return fail_to_write(output);
		if (!output->litter.path && make_temporary(output, fileno(file)) < 0)
			return fail_to_write(output);
	}
	output->file = NULL;
	return fclose(file) ? fail_to_write(output) : 0;
}

static int exchange(const struct output *output)
{
	return renameat2(AT_FDCWD, output->temporary, AT_FDCWD, output->target, RENAME_EXCHANGE);
}

/* Where the file system can, the old file takes the temporary name until the output is closed. */
static int put_in_place(struct output *output)
{
	struct stat old;
	bool there = !lstat(output->target, &old);

	if (there && S_ISREG(old.st_mode) && !exchange(output)) {
		output->undo = UNDO_EXCHANGE;
		return 0;
	}
	if (rename(output->temporary, output->target))
		return kit_fail_system("%s: cannot replace it: %m", output->name);
	litter_forget(&output->litter);
	output->undo = there ? UNDO_IMPOSSIBLE : UNDO_REMOVE;
	return 0;
}

static void take_back(const struct output *output)
{
	if (output->undo == UNDO_IMPOSSIBLE ||
	    (output->undo == UNDO_EXCHANGE && exchange(output)) ||
	    (output->undo == UNDO_REMOVE && unlink(output->target)))
		kit_warn("%s is already the new file", output->name);
}

static int finish_all(struct output *const *outputs, size_t count)
{
	int ret = 0;

	for (size_t i = 0; !ret && i < count; i++)
		if (outputs[i]->file)
			ret = finish(outputs[i]);
	return ret;
}

int output_commit(struct output *const *outputs, size_t count)
{
	int ret = finish_all(outputs, count);
	size_t placed = 0;
	sigset_t before;

	signals_hold(&before);
	for (; !ret && placed < count; placed++)
		if (outputs[placed]->litter.path)
			ret = put_in_place(outputs[placed]);
	while (ret && placed--)
		take_back(outputs[placed]);
	signals_release(&before);
	return ret;
}

int output_conclude(struct output *const *outputs, size_t count, json_t *report, char **text)
{
	int ret = report_give(report, text) ?: finish_all(outputs, count);
	bool standard = false;

	for (size_t i = 0; i < count; i++)
		standard |= outputs[i]->standard;
	ret = ret ?: kit_finished(*text, standard);
	ret = ret ?: output_commit(outputs, count);
	if (ret) {
		free(*text);
		*text = NULL;
	}
	return ret ?: standard;
}

int output_check_input(const struct output *output, const struct input *input)
{
	if (output->name && input->name && S_ISREG(input->status.st_mode) &&
	    same_file(&output->status, &input->status))
		return kit_refuse("%s is both input and output; write to another file",
				  input->name);
	return 0;
}

int output_check_other(const struct output *output, const struct output *other)
{
	if (!output->name || !other->name || !same_file(&output->status, &other->status))
		return 0;
	if (!output->existed && strcmp(basename(output->target), basename(other->target)))
		return 0;
	if (S_ISCHR(output->status.st_mode) && !(output->standard && other->standard))
		return 0;
	return kit_refuse("two outputs go to %s; give each a file of its own", output->name);
}
