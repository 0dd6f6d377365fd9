# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# What the scripts that build and run the guest share: the checkout, the cache
# and Debian's packages. An entry of the cache is made under its lock, is whole
# once it has a .done file, and never changes after that; but for QEMU's tree,
# which is used only under its lock.

set -euo pipefail
shopt -s inherit_errexit

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
BUILD=$(realpath -m "${CREST_BUILD:-$TOP/build}")
CACHE=$(realpath -m "${XDG_CACHE_HOME:-$HOME/.cache}/crest")
PATH=$PATH:/usr/sbin:/sbin

# A make that runs us must not pass its variables on to the ones that we run.
unset MAKEFLAGS MFLAGS MAKELEVEL MAKEOVERRIDES

say() {
	echo "${0##*/}: $*" >&2
}

die() {
	say "$@"
	exit 1
}

# digest: a short hash of standard input
digest() {
	sha256sum | cut -c 1-12
}

# lock FILE: hold FILE.lock until this shell or subshell ends
lock() {
	local fd

	mkdir -p "$(dirname "$1")"
	exec {fd}>"$1.lock"
	flock -n "$fd" && return
	say "waiting for another process to finish with ${1##*/}"
	flock "$fd"
}

# logged LOG COMMAND...: run COMMAND quietly, and show the end of LOG if it fails
logged() {
	local log=$1

	shift
	"$@" >>"$log" 2>&1 && return
	tail -n 30 "$log" >&2
	die "$1 failed; the whole log is $log"
}

# cached DIR COMMAND...: unless DIR is whole, make it by running COMMAND in it
cached() {
	local dir=$1

	shift
	[ ! -e "$dir/.done" ] || return 0
	(
		lock "$dir"
		[ ! -e "$dir/.done" ] || exit 0
		rm -rf "$dir"
		mkdir -p "$dir"
		cd "$dir"
		"$@" >&2
		touch "$dir/.done"
	)
}

# update_files DIR FILE...: copy them. One that has not changed keeps its time, and is not rebuilt.
update_files() {
	local file

	mkdir -p "$1"
	for file in "${@:2}"; do
		cmp -s "$file" "$1/${file##*/}" || cp "$file" "$1"
	done
}

# update_folder DIR FILE...: update_files, and remove the C files that are not among them
update_folder() {
	local file

	for file in "$1"/*.[ch]; do
		[[ $file == *.mod.c || "${*:2} " == *"/${file##*/} "* ]] || rm -f "$file"
	done
	update_files "$@"
}

# add_line FILE LINE [AFTER]: once, after the line that AFTER matches or at the end
add_line() {
	grep -qxF "$2" "$1" || sed -i "${3:-\$}a\\$2" "$1"
	grep -qxF "$2" "$1" || die "$1 has no place for the line: $2"
}

# private_apt apt-get|apt-cache ARG...: apt on lists of our own, which needs no root
private_apt() {
	local apt=$CACHE/apt

	"$1" -o "Dir::Etc::SourceList=$apt/sources.list" -o "Dir::Etc::SourceParts=$apt/sources" \
		-o "Dir::State::Lists=$apt/lists" -o "Dir::Cache=$apt/cache" \
		-o "Dir::Cache::pkgcache=pkgcache.bin" -o "APT::Sandbox::User=$(id -un)" \
		-o Acquire::Languages=none -o Acquire::Retries=3 "${@:2}"
}

# os_release NAME: a field of /etc/os-release, or of the file that OS_RELEASE names
os_release() (
	# shellcheck source=/dev/null
	. "${OS_RELEASE:-/etc/os-release}" 2>/dev/null || true
	echo "${!1:-}"
)

# Give the private apt the machine's sources, with their source packages.
apt_update() {
	local apt=$CACHE/apt file

	[ "$(os_release ID)" = debian ] ||
		die "the guest is made of Debian's packages, and this is not Debian; use a Debian container"
	rm -rf "$apt/sources"
	mkdir -p "$apt/sources" "$apt/lists/partial" "$apt/cache/archives/partial"
	: >"$apt/sources.list"
	for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
		[ -r "$file" ] || continue
		sed -e '/^deb-src/d' -e 's/^deb\([[:space:]].*\)/deb\1\ndeb-src\1/' \
			-e 's/^Types:.*/Types: deb deb-src/' "$file" >"$apt/sources/${file##*/}"
	done
	say "reading Debian's package lists"
	# A third party's repository may fail; only Debian's own matter here.
	private_apt apt-get update >"$apt/update.log" 2>&1 || true
	private_apt apt-cache showsrc qemu 2>/dev/null | grep '^Version:' >/dev/null ||
		die "apt finds no source package of QEMU; see $apt/update.log"
	touch "$apt/.done"
}

# archive_of CODENAME: where the private apt finds that suite of Debian
archive_of() {
	# shellcheck disable=SC2016 # apt's own variable
	private_apt apt-get indextargets --format '$(REPO_URI)' "Codename: $1" | sed -n 1p
}

# Give the private apt the release's backports too, if it has any.
add_backports() {
	local codename

	codename=$(os_release VERSION_CODENAME)
	[ -z "$(archive_of "$codename-backports")" ] || return 0
	printf '%s\n' {deb,deb-src}" $(archive_of "$codename") $codename-backports main" \
		>"$CACHE/apt/sources/crest-backports.list"
	private_apt apt-get update >>"$CACHE/apt/update.log" 2>&1 || true
}

# resolve NAME COMMAND...: print the package version that COMMAND finds in apt's
# lists. The answer is kept, so that a warm cache needs no network.
resolve() {
	local pin=$CACHE/apt/$1.version

	shift
	[ -s "$pin" ] || (
		lock "$CACHE/apt"
		[ -e "$CACHE/apt/.done" ] || apt_update
		"$@" >"$pin.new"
		mv "$pin.new" "$pin"
	)
	cat "$pin"
}

# apt_fetch LOG ARG...: apt-get ARG..., which downloads into the current folder
apt_fetch() {
	private_apt apt-get "${@:2}" >>"$1" 2>&1 && return
	tail -n 10 "$1" >&2
	# Debian drops a revision once it is superseded: look afresh next time.
	rm -f "$CACHE/apt/.done" "$CACHE"/apt/*.version
	die "the download failed; check the network and run this again"
}

# make_target TARGET...: `all`, or files below the build folder
make_target() {
	local b

	# make cannot take a space in a target, so it never sees the checkout's path.
	b=$(realpath -m --relative-base="$TOP" "$BUILD")
	set -- "${@/#/$b/}"
	(
		lock "$BUILD/make"
		make -s -j "$(nproc)" -C "$TOP" B="$b" "${@/#"$b/all"/all}" >&2
	)
}
