#include "tree.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "../numerics/special.h"
#include "constants.h"

namespace jointtail {
namespace {

// Far enough out to stand for the limit, and well inside the grid.
constexpr double kLimitShare = 1e-8;

// For each class of a node, the chance that the columns below it stay in the
// box with 0, 1, ... of them counted. The last count means that many or more.
// Nothing is subtracted, so a tiny probability keeps its relative accuracy.
using Message = std::vector<Vector>;

Message combine(const Message& a, const Message& b, Index cap) {
  const Index classes = length(a[0]);
  Message both(std::min(length(a) + length(b) - 2, cap) + 1,
               Vector(classes, 0.0));
  for (Index i = 0; i < length(a); ++i) {
    for (Index j = 0; j < length(b); ++j) {
      double* target = both[std::min(i + j, cap)].data();
#pragma omp simd
      for (Index g = 0; g < classes; ++g) target[g] += a[i][g] * b[j][g];
    }
  }
  return both;
}

template <typename Below>
Message column_message(const Below& below, const Box& box, Index j) {
  const auto take = [](Vector& from, const Vector& part) {
    for (Index g = 0; g < length(from); ++g)
      from[g] = std::max(from[g] - part[g], 0.0);
  };
  Message message{below(box.required[j])};
  const double counted = std::min(box.counted[j], box.required[j]);
  if (box.at_least > 0 && counted > 0) {
    message.push_back(below(counted));
    take(message[0], message[1]);
  }
  return message;
}

Vector to_parent(const Vector& own, const Vector& transition) {
  const Index classes = length(own);
  Vector result(classes, 0.0);
  for (Index c = 0; c < classes; ++c) {
    const double* row = &transition[c * classes];
#pragma omp simd
    for (Index g = 0; g < classes; ++g) result[g] += own[c] * row[g];
  }
  return result;
}

}  // namespace

// The grid reaches exceedance probabilities of 1e-28. Near 1 it stops at 1e-10,
// where they still have digits left.
TreeDependence::TreeDependence(Index dim, Parents parents,
                               std::vector<TreeDraw> draws, bool symmetric)
    : dim_(dim),
      parents_(std::move(parents)),
      draws_(std::move(draws)),
      grid_(11, 6.5, symmetric),
      by_node_(draws_.size() * parents_.size(), nullptr) {}

TreeDependence::Made& TreeDependence::made(Index draw, Index node) const {
  Made*& known = by_node_[draw * length(parents_) + node];
  if (known != nullptr) return *known;
  const LinkChoice choice = draws_[draw][node];
  const std::pair<int, int> key{choice.family, choice.step};
  auto found = links_.find(key);
  if (found == links_.end()) {
    const Link link(grid_, choice.family,
                    std::tanh(choice.step * kStrengthStep));
    found = links_.emplace(key, Made{link, kNaN, {}, {}}).first;
  }
  known = &found->second;
  return *known;
}

const Vector& TreeDependence::Made::below(double share, Index classes) {
  if (share != last_share) {
    last_chances.resize(classes);
    link.conditional(share, last_chances.data());
    last_share = share;
  }
  return last_chances;
}

const Vector& TreeDependence::transition(Index draw, Index node) const {
  Made& entry = made(draw, node);
  if (entry.transition.empty()) {
    Vector table = entry.link.conditionals(grid_.edges);
    const Index classes = grid_.size();
    for (Index i = 0; i < classes * classes; ++i) {
      const double chance = table[i + classes] - table[i];
      table[i] = chance > 1e-150 ? chance : 0;
    }
    entry.transition = std::move(table);
  }
  return entry.transition;
}

double TreeDependence::probability(Index draw, const Box& box) const {
  // An empty message is one that the box does not restrict.
  std::vector<Message> messages(parents_.size());
  for (Index node = 0; node + 1 < length(parents_); ++node) {
    Message& message = messages[node];
    if (node < dim_) {
      const bool counted = box.at_least > 0 && box.counted[node] > 0;
      if (!counted && box.required[node] >= 1) continue;
      Made& link = made(draw, node);
      message = column_message(
          [&](double u) { return link.below(u, grid_.size()); }, box, node);
    } else if (message.empty()) {
      continue;
    } else if (draws_[draw][node].family != kSameLink) {
      for (Vector& part : message)
        part = to_parent(part, transition(draw, node));
    }
    Message& parent = messages[parents_[node]];
    parent = parent.empty() ? std::move(message)
                            : combine(parent, message, box.at_least);
  }
  const Message& root = messages.back();
  if (root.empty()) return box.at_least == 0 ? 1 : 0;
  if (length(root) <= box.at_least) return 0;
  double total = 0;
  for (Index g = 0; g < grid_.size(); ++g)
    total += grid_.weights[g] * root[box.at_least][g];
  return total;
}

double TreeDependence::limit(Index draw, const Box& box) const {
  Box small = box;
  for (double& u : box.at_least > 0 ? small.counted : small.required)
    u = std::min(u * kLimitShare, 1.0);
  const double value = probability(draw, small) / kLimitShare;
  const auto is_open = [](double u) { return u >= 1; };
  const bool all_columns =
      std::none_of(small.required.begin(), small.required.end(), is_open);
  return all_columns && !is_dependent(draw) ? 0 : value;
}

std::vector<Index> TreeDependence::inputs_of(std::vector<Index> columns) const {
  for (Index i = 0; i < length(columns); ++i) {
    const Index parent = parents_[columns[i]];
    if (parent >= 0 &&
        std::find(columns.begin(), columns.end(), parent) == columns.end())
      columns.push_back(parent);
  }
  // Parents come first, and so the root does.
  std::sort(columns.rbegin(), columns.rend());
  return columns;
}

bool TreeDependence::is_dependent(Index draw) const {
  return std::all_of(
      draws_[draw].begin(), draws_[draw].end(), [](const LinkChoice& choice) {
        return choice.family == kSameLink ||
               (link_families()[choice.family].dependent && choice.step > 0);
      });
}

// The slope of the joint probability over two far-out decades.
double TreeDependence::eta(Index draw) const {
  if (is_dependent(draw)) return 1;
  const auto joint = [&](double share) {
    Box box(dim_);
    box.required.assign(dim_, share);
    return probability(draw, box);
  };
  const double ratio = joint(1e-6) / joint(1e-8);
  return std::isfinite(ratio) ? std::min(std::log(100) / std::log(ratio), 1.0)
                              : 1 / real(dim_);
}

void TreeDependence::transform(Index draw, const std::vector<Index>& inputs,
                               const double* z, Share* u) const {
  const auto class_of = [&](double score) {
    const Vector& bounds = grid_.bounds;
    return std::lower_bound(bounds.begin(), bounds.end(), score,
                            std::greater<>()) -
           bounds.begin();
  };
  std::array<Index, 2 * kMostColumns>
      classes;  // NOLINT: each is written before it is read
  classes[inputs[0]] = class_of(z[0]);
  for (Index i = 1; i < length(inputs); ++i) {
    const Index node = inputs[i];
    const Index parent_class = classes[parents_[node]];
    if (draws_[draw][node].family == kSameLink) {
      classes[node] = parent_class;
      continue;
    }
    const double score =
        made(draw, node)
            .link.follow(parent_class, std::clamp(z[i], -25.0, 25.0));
    if (node < dim_) {
      u[node] = Share::of_score(score);
    } else {
      classes[node] = class_of(score);
    }
  }
}

}  // namespace jointtail
