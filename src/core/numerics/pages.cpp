#include "pages.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace jointtail {

void prefer_huge_pages([[maybe_unused]] void* start,
                       [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  if (bytes < 2 * kHugePage) return;
  std::align(kHugePage, kHugePage, start, bytes);
  // This is only advice, so a refusal is harmless.
  madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace jointtail
