#include "parallel.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

namespace jointtail {
namespace {

// The threads last for this batch only. A pool would not survive a fork, and
// the child would wait for it for ever.
void run_batch(Index begin, Index end, Index threads,
               const std::function<void(Index)>& task) {
  std::atomic<Index> next{begin};
  std::exception_ptr failure;
  std::mutex guard;
  const auto work = [&] {
    try {
      for (Index i = next++; i < end; i = next++) task(i);
    } catch (...) {
      const std::lock_guard<std::mutex> lock(guard);
      if (!failure) failure = std::current_exception();
    }
  };
  std::vector<std::thread> helpers;
  while (length(helpers) + 1 < std::min(threads, end - begin)) {
    try {
      helpers.emplace_back(work);
    } catch (const std::system_error&) {
      break;  // The threads that did start share the work.
    }
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

void parallel_for(Index count, const Runtime& runtime,
                  const std::function<void(Index)>& task) {
  using Clock = std::chrono::steady_clock;
  Index batch = runtime.threads;
  for (Index begin = 0; begin < count;) {
    const Index end = std::min(count, begin + batch);
    const Clock::time_point start = Clock::now();
    run_batch(begin, end, runtime.threads, task);
    if (Clock::now() - start < std::chrono::milliseconds(50)) batch *= 2;
    begin = end;
    runtime.poll(static_cast<double>(end) / static_cast<double>(count));
  }
}

}  // namespace jointtail
