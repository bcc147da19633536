#include "batch.h"

#include <algorithm>
#include <utility>

namespace jointtail {

Batch::Batch(const Law& law, const Question& question, Peaks peaks,
             Chosen chosen)
    : law_(law),
      question_(question),
      peaks_(std::move(peaks)),
      chosen_(std::move(chosen)) {}

void Batch::evaluate(Index response) {
  const Index context = response / question_.responses;
  if (context != context_) {
    context_ = context;
    rows_ = law_.rows(peaks_, question_.covariates == Covariates::kEach
                                  ? std::optional(context)
                                  : std::nullopt);
    if (law_.storms()) weigh_rows();
    responses_ = question_.on(rows_, row_weights());
  }
  values_ = responses_(response % question_.responses);
  maxima_.clear();
}

// The calms fill the time that the storms proper leave.
void Batch::weigh_rows() {
  const Storms& storms = *law_.storms();
  row_weights_.resize(rows_.size());
  std::array<double, 2> totals{};
  const auto is_calm = [&](Index i) { return storms.calm[rows_.sources[i]]; };
  for (Index event = 0; event < size(); ++event) {
    const double weight = weights()[event] / storms.mean_span;
    for (Index i = rows_.starts[event]; i < rows_.starts[event + 1]; ++i)
      totals[is_calm(i)] += row_weights_[i] = weight * rows_.spans[i];
  }
  // Where storms leave little calm, all the rows share the difference.
  const double total = totals[0] + totals[1];
  const std::array<double, 2> factors =
      totals[1] > 0 && totals[0] < 0.8
          ? std::array<double, 2>{1, (1 - totals[0]) / totals[1]}
          : std::array<double, 2>{1 / total, 1 / total};
  for (Index i = 0; i < rows_.size(); ++i)
    row_weights_[i] *= factors[is_calm(i)];
}

const Vector& Batch::maxima() const {
  if (!maxima_.empty()) return maxima_;
  maxima_.resize(size());
  for (Index event = 0; event < size(); ++event) {
    double most = -kInf;
    for (Index i = rows_.start(event); i < rows_.start(event + 1); ++i)
      most = values_[i] > most ? values_[i] : most;
    maxima_[event] = most;
  }
  return maxima_;
}

}  // namespace jointtail
