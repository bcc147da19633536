#!/usr/bin/env bash
# Compiles everything with clang and libc++, and links the core for Windows with MinGW, on Debian.
set -euo pipefail
cd "$(dirname "$0")/.."
if ! command -v clang++ x86_64-w64-mingw32-g++-posix | grep -c . | grep -qx 2; then
  apt-get install -qq -y --no-install-recommends clang libc++-dev libc++abi-dev g++-mingw-w64-x86-64-posix
fi
Rscript -e 'source("tools/setup.R"); install_missing(declared("LinkingTo"))'
read -ra flags <<<"$(Rscript -e 'cat("-std=c++17 -DNDEBUG -DEIGEN_DONT_VECTORIZE -fopenmp-simd",
  "-Wall -Wextra -Werror", paste("-isystem", c(R.home("include"),
  system.file("include", package = "Rcpp"), system.file("include", package = "RcppEigen"))))')"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

find src -name '*.cpp' ! -name RcppExports.cpp |
  xargs -P 2 -n 1 clang++ -stdlib=libc++ "${flags[@]}" -fsyntax-only
echo "clang and libc++: compiled"

export work
find src/core -name '*.cpp' | xargs -P 2 -I{} sh -c \
  'file=$1; shift; "$@" -c "$file" -o "$work/$(echo "$file" | tr / _).o"' _ {} \
  x86_64-w64-mingw32-g++-posix "${flags[@]}" -Og
x86_64-w64-mingw32-g++-posix -shared -pthread -o "$work/core.dll" "$work"/*.o
echo "MinGW: the core compiled and linked"
