#!/bin/bash
# SPDX-License-Identifier: MIT
#
# pip installs the Python package from a wheel and from a git URL, with no package index.
# shellcheck disable=SC2317 # exits and ok call functions by their names

. "$(dirname "$0")/../release.sh"

unset PYTHONPATH LD_LIBRARY_PATH CREST_BUILD
offline=(--no-build-isolation --no-index --no-cache-dir --disable-pip-version-check)

cat >example.py <<'END'
import random
import sys
import crest

payload = random.Random(1).randbytes(12600)
p = crest.Profile(preset="lte20", mod="64qam", cfr="target=7.5")
x = p.transmit(payload)
p.receive(x)
y = crest.cfr(x, target=7, rate=30.72e6, bands=[(0, 18.015e6)])
assert 0 < crest.measure(y, reference=x, rate=30.72e6)["evm_percent"] < 10
assert crest.__file__.startswith(sys.prefix + "/"), crest.__file__
assert "libcrest" not in open("/proc/self/maps").read()
print(crest.__version__, x.dtype)
END

# wheel NAME=VALUE...: build it with that environment
wheel() {
	env "$@" /usr/bin/python3 -m pip wheel "${offline[@]}" --no-deps "$TOP/lib/python"
}

# installs NAME REQUIREMENT: into a new environment of that name, where the example then runs
installs() {
	/usr/bin/python3 -m venv --system-site-packages --without-pip "$1"
	ok "pip installs the $1" "$1/bin/python" -m pip install "${offline[@]}" "$2" || return
	run "$1/bin/python" example.py
	is "the example runs from it, with no libcrest" "$stdout$stderr" "$VERSION complex64"
}

mkdir empty
exits "without make and a compiler, pip names them" 1 'packages make gcc, or' \
	wheel PATH="$TMP/empty"
exits "and without Jansson" 1 'packages libjansson-dev, or' \
	wheel PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR="$TMP/empty"

# FLAGS= lets make take the objects, whatever flags they were compiled with.
mkdir -p build/obj
cp -a "$BUILD/obj/lib" build/obj
before=$(find "$TOP/lib/python" -name __pycache__ -prune -o -print)
ok "the wheel builds" wheel CREST_BUILD="$TMP/build" MAKEFLAGS=FLAGS= || finish
is "and leaves nothing among the source" \
	"$(find "$TOP/lib/python" -name __pycache__ -prune -o -print)" "$before"
like "it suits every Python from 3.10" "$(echo ./*.whl)" "^./crest_ofdm-$VERSION-cp310-abi3-linux_"
like "it has the types and the licence" \
	"$(/usr/bin/python3 -m zipfile -l ./*.whl | LC_ALL=C sort)" \
	'crest/LICENSE.*crest/_native.pyi.*crest/py.typed'
installs wheel ./*.whl

# The tarball has the work that is not committed, and can be made without a checkout.
tar -xf "$(CREST_BUILD=$TMP "$TOP/tools/package/dist")"
git=(git -C "crest-$VERSION" -c user.name=Test -c user.email=test@crest.invalid
	-c commit.gpgsign=false)
"${git[@]}" init -q && "${git[@]}" add . && "${git[@]}" commit -qm Source
# Without optimisation, it compiles in a fraction of the time.
MAKEFLAGS='CFLAGS=-O0 DATAPATH_CFLAGS=-fPIC' \
	installs repository "git+file://$TMP/crest-$VERSION#subdirectory=lib/python"
finish
