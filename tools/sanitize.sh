#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UndefinedBehaviorSanitizer, with GCC on Linux.
# The instrumented build goes to a temporary library.
set -euo pipefail
cd "$(dirname "$0")/.."
Rscript -e 'source("tools/setup.R")' \
  -e 'install_missing(declared(c("Imports", "LinkingTo", "Suggests")))'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
flags="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
printf 'CXX17FLAGS = -O1 -g1 -D_GLIBCXX_ASSERTIONS %s\nLDFLAGS += %s\n' "$flags" "$flags" \
  >"$work/Makevars"
mkdir "$work/library" "$work/jointtail"
cp -r DESCRIPTION NAMESPACE R data src "$work/jointtail"
find "$work/jointtail" \( -name '*.o' -o -name '*.so' \) -delete
R_MAKEVARS_USER="$work/Makevars" MAKEFLAGS=-j2 \
  R CMD INSTALL --no-test-load --library="$work/library" "$work/jointtail"

# R itself is not instrumented, and does not free its memory at exit.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0 R_LIBS="$work/library" NOT_CRAN=true Rscript -e \
  'setwd("tests"); testthat::test_check("jointtail", reporter = "summary")'
