// A question is a function of rows. The sampler sees nothing of it but values.
#pragma once

#include <functional>

#include "sampler.h"

namespace jointtail {

// A response's value in each row, and NaN where the question's condition fails.
using Responses = std::function<Vector(Index response)>;

struct Question {
  std::vector<Index> columns;  // in rising order
  Index responses;
  // The rows and their weights outlive the result.
  std::function<Responses(const Rows&, const Vector& weights)> on;
  Covariates covariates = Covariates::kNone;
  bool user_defined = false;  // it may lean on a tail that was not fitted
};

// Whether each of some `events` holds, where its `givens` do if there are any.
Question levels_question(const std::vector<Levels>& events,
                         const std::vector<Levels>& givens);

// Lines through the plane of two `columns`, in that order.
struct Fan {
  std::array<Index, 2> columns;
  std::array<double, 2> origin;
  std::vector<std::array<double, 2>> steps;
};

// How many steps from the origin a row goes along each line: in projection, in
// both of its columns, or in either.
enum class Along { kProjection, kBoth, kEither };
Question fan_question(const Fan& fan, Along along);

}  // namespace jointtail
