#include "parallel.h"

#include <algorithm>
#include <chrono>
#include <exception>

#ifndef _WIN32
#include <unistd.h>
#endif

namespace jointtail {
namespace {

// OpenMP's threads do not survive a fork, and a child that waits for them
// hangs. A child is known by its having another id than the process that
// loaded this library.
#ifdef _WIN32
bool is_forked() { return false; }
#else
const pid_t kLoadedBy = getpid();
bool is_forked() { return getpid() != kLoadedBy; }
#endif

}  // namespace

void parallel_for(Index count, const Runtime& runtime,
                  const std::function<void(Index)>& task) {
  using Clock = std::chrono::steady_clock;
  const int threads = runtime.threads > 1 && !is_forked() ? runtime.threads : 1;
  Index batch = threads;
  for (Index begin = 0; begin < count;) {
    const Index end = std::min(count, begin + batch);
    const Clock::time_point start = Clock::now();
    std::exception_ptr failure;
#ifdef _OPENMP
#pragma omp parallel for schedule(guided) \
    num_threads(threads) if (threads > 1 && end - begin > 1)
#endif
    for (Index i = begin; i < end; ++i) {
      try {
        task(i);
      } catch (...) {
#ifdef _OPENMP
#pragma omp critical(jointtail_failure)
#endif
        if (!failure) failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    if (Clock::now() - start < std::chrono::milliseconds(50)) batch *= 2;
    begin = end;
    runtime.poll(static_cast<double>(end) / static_cast<double>(count));
  }
}

}  // namespace jointtail
