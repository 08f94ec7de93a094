#!/usr/bin/env bash
# Installs the header, both libraries and their licences, the pkg-config files and the CMake config.
# Usage: [DESTDIR=STAGE] install.sh CARGO_OUTPUT_DIR PREFIX VERSION
set -euo pipefail

built=$1 prefix=$2 version=$3
here=$(dirname "$0")
[[ $prefix == /* ]] || prefix=$PWD/$prefix
root=${DESTDIR:-}$prefix
major=${version%%.*}

if [[ -e $built/libshardwise_c.dylib ]]; then
    suffix=dylib soname=libshardwise.$major.dylib shared=libshardwise.$version.dylib
    system_libraries='-lpthread -lm'
else
    suffix=so soname=libshardwise.so.$major shared=libshardwise.so.$version
    system_libraries='-lpthread -ldl -lm'
fi

# Outside /usr the loader may not look in the prefix, so programs are told where the library is.
rpath=' -Wl,-rpath,${libdir}'
[[ $prefix != /usr ]] || rpath=

pkg_config_file() {
    cat <<EOF
prefix=${prefix// /\\ }
includedir=\${prefix}/include
libdir=\${prefix}/lib

Name: shardwise
Description: Consistent hashing that gives a key the same shard in every language
Version: $version
Cflags: -I\${includedir}
Libs: $1
Libs.private: $system_libraries
EOF
}

cmake_file() {
    sed -e "s/@VERSION@/$version/" -e "s/@MAJOR@/$major/" -e "s/@SHARED@/$shared/" \
        -e "s/@SONAME@/$soname/" -e "s/@SYSTEM_LIBRARIES@/${system_libraries// /;}/" \
        "$here/$1.in" >"$root/lib/cmake/shardwise/$1"
}

umask 022
mkdir -p "$root/include" "$root/lib/pkgconfig" "$root/lib/cmake/shardwise" "$root/share/doc/libshardwise"
install -m 644 "$here/../../include/shardwise.h" "$root/include/shardwise.h"
install -m 644 "$here"/../{../LICENSE,THIRD-PARTY-LICENSES.txt,sbom.cdx.json} "$root/share/doc/libshardwise"
install -m 644 "$built/libshardwise_c.a" "$root/lib/libshardwise.a"
install -m 755 "$built/libshardwise_c.$suffix" "$root/lib/$shared"
ln -sf "$shared" "$root/lib/$soname"
ln -sf "$soname" "$root/lib/libshardwise.$suffix"
pkg_config_file "-L\${libdir} -lshardwise$rpath" >"$root/lib/pkgconfig/shardwise.pc"
# Given -lshardwise a linker prefers the shared library, even after `pkg-config --static`.
pkg_config_file "\${libdir}/libshardwise.a $system_libraries" >"$root/lib/pkgconfig/shardwise-static.pc"
cmake_file shardwise-config.cmake
cmake_file shardwise-config-version.cmake
