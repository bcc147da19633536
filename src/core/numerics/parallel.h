// Runs independent tasks on threads, and stays interruptible.
#pragma once

#include <functional>

#include "types.h"

namespace jointtail {

struct Runtime {
  int threads = 1;
  // Called on the calling thread, with no task running, about ten times a
  // second with the share of tasks done. It may throw to abandon the work.
  std::function<void(double)> poll = [](double) {};
};

// Calls task(0), ..., task(count - 1) in any order. The first exception that a
// task throws is rethrown on the calling thread.
void parallel_for(Index count, const Runtime& runtime,
                  const std::function<void(Index)>& task);

}  // namespace jointtail
