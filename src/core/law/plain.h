// Events of the law as they come, each as likely as the next.
#pragma once

#include "law.h"

namespace jointtail {

// The peaks of `count` independent events in all the columns, under a draw or
// under kCentral. This is what the law is; the sampler only gets there faster.
Peaks plain_events(const Law& law, Index draw, Index count, Random& random);

}  // namespace jointtail
