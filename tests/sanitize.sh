#!/usr/bin/env bash
# Builds with Clang's sanitizers, and runs tests under them. tests/run.sh must have run.
#   sanitize.sh address    AddressSanitizer, UndefinedBehaviorSanitizer and the fuzzers
#   sanitize.sh thread     ThreadSanitizer
# RADCLOSURE_SAMPLE_SEED chooses another sample of the command line's tests.
set -euo pipefail
cd "$(dirname "$0")/.."
deploy/install_dependencies.sh sanitizers

kind=${1:-}
case $kind in
  address)
    sanitizers=address,undefined simd=ON
    targets=(radclosure cluster_tests driver_cpp fuzz_requests fuzz_tables)
    scripts=(fuzz server/test_{limits,operation,share}.py conformance/test_many_servers.py
      client/cli/test_{text_files,hdf5_files,outputs}.py)
    ;;
  # Threads share no kernel's state, so the kernels need no vectors.
  thread) sanitizers=thread simd=OFF targets=(cluster_tests) ;;
  *) echo "usage: sanitize.sh address|thread" >&2; exit 2 ;;
esac

build=$PWD/build-$kind
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DCMAKE_C_COMPILER=clang \
  -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS_RELEASE="-O1 -gline-tables-only" \
  -DRADCLOSURE_TESTS=ON -DRADCLOSURE_SIMD=$simd -DRADCLOSURE_SANITIZE=$sanitizers
cmake --build "$build" --parallel "$(nproc)" --target "${targets[@]}"

# Reports go to files, since tests expect some of the programs that they start to fail.
rm -f "$build"/report.*
export ASAN_OPTIONS=log_path=$build/report:allocator_may_return_null=1
export UBSAN_OPTIONS=log_path=$build/report:print_stacktrace=1
export TSAN_OPTIONS=log_path=$build/report:ignore_noninstrumented_modules=1
trap 'if compgen -G "$build/report.*" >/dev/null; then head -n 60 "$build"/report.*; exit 1; fi' EXIT

if [[ $kind == thread ]]; then
  "$build/tests/cluster_tests" --gtest_brief=1 --gtest_filter='Concurrency.*'
else
  "$build/tests/cluster_tests" --gtest_brief=1
  cd tests
  export RADCLOSURE_BUILD=$build
  pytest=(/usr/bin/python3 -B -m pytest -q --tb=short)
  # Python cannot load a sanitized library, and the sanitizer holds on to freed memory.
  "${pytest[@]}" "${scripts[@]}" \
    -k 'not (fallback and python) and not memory_is_flat and not by_tcp and not by_unix'
  "${pytest[@]}" client/cli/test_{manual,small_batches}.py -k by_tcp
  # A sample of the command line's tests, each in-process and through both kinds of socket.
  "${pytest[@]}" client/cli client/test_*.py --sample 0.1 --seed "${RADCLOSURE_SAMPLE_SEED:-1}" \
    -k '(in_process or by_tcp or by_unix) and not memory_is_flat'
fi
