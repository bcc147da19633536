// The dependence of three or more columns: a tree of latent factors.
//
// Nodes 0 to dim - 1 are the columns and the rest are factors. Each node
// follows its parent through a link, and is independent of its siblings given
// the parent.
#pragma once

#include <map>
#include <utility>

#include "../families/link.h"
#include "../numerics/parallel.h"
#include "../sample/sample.h"
#include "dependence.h"

namespace jointtail {

// A node comes before its parent, so the root is last; its parent is -1.
using Parents = std::vector<int>;

// A link's strength is tanh(step * kStrengthStep). Draws then share links,
// whose tables are costly.
constexpr double kStrengthStep = 0.025;
constexpr int kStrongestStep = 140;

struct LinkChoice {
  int family;
  int step;
};

// A link for each node but the root.
using TreeDraw = std::vector<LinkChoice>;

struct TreeFit : DependenceFit {
  Parents parents;
  std::vector<TreeDraw> draws;
};

TreeFit fit_tree(const Sample& sample, const DependenceSettings& settings,
                 const Runtime& runtime);

// It keeps the links that it has made, so it must stay on one thread.
class TreeDependence : public Dependence {
 public:
  // A `symmetric` tree has the same law for minus all of its columns.
  TreeDependence(Index dim, Parents parents, std::vector<TreeDraw> draws,
                 bool symmetric);
  double probability(Index draw, const Box& box) const override;
  double limit(Index draw, const Box& box) const override;
  double eta(Index draw) const override;
  std::vector<Index> inputs_of(std::vector<Index> columns) const override;
  void transform(Index draw, const std::vector<Index>& inputs, const double* z,
                 Share* u) const override;

 private:
  struct Made {
    Link link;
    // The last share asked about, and its chance in each class. Draws that
    // share a link often share the question too.
    double last_share = kNaN;
    Vector last_chances;
    const Vector& below(double share, Index classes);
    Vector transition;  // P(class of the node | class of its parent)
  };
  Made& made(Index draw, Index node) const;
  const Vector& transition(Index draw, Index node) const;
  bool is_dependent(Index draw) const;

  Index dim_;
  Parents parents_;
  std::vector<TreeDraw> draws_;
  FactorGrid grid_;
  mutable std::map<std::pair<int, int>, Made> links_;
  mutable std::vector<Made*> by_node_;
};

}  // namespace jointtail
