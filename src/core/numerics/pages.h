// Arrays as long as the sample.
#pragma once

#include <memory>

#include "types.h"

namespace jointtail {

// Asks for huge pages under memory that has not been written yet. With millions
// of rows, faulting in small pages can cost more than sorting them. It does
// nothing for a small array, or outside Linux.
void prefer_huge_pages(void* start, std::size_t bytes);

// An uninitialised array, so that pages never written cost nothing.
template <typename T>
std::unique_ptr<T[]> long_array(Index size) {
  std::unique_ptr<T[]> array(new T[size]);
  prefer_huge_pages(array.get(), sizeof(T) * size);
  return array;
}

}  // namespace jointtail
