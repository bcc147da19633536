// Fits the tree from its columns upward, and averages over families, over two
// structures and over thresholds.
#include <algorithm>
#include <cmath>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"
#include "factor.h"

namespace jointtail {
namespace {

// Each column's evidence, with the cells from `merged` on taken as one.
std::vector<Evidence> column_evidence(const Head& head,
                                      const std::vector<Cells>& cells,
                                      Index merged) {
  std::vector<Evidence> columns;
  for (Index j = 0; j < length(cells); ++j) {
    const Vector& edges = cells[j].edges();
    Evidence column{Vector(edges.begin(), edges.begin() + merged + 1), {}, {}};
    column.edges.push_back(1);
    std::vector<int> renumbered(cells[j].states(), -1);
    int states = 0;
    for (Index state : head.states[j]) {
      if (state < cells[j].count()) state = std::min(state, merged);
      if (renumbered[state] < 0) renumbered[state] = states++;
      column.states.push_back(renumbered[state]);
    }
    column.likelihood.assign(states * (merged + 1), 0.0);
    for (Index state = 0; state < length(renumbered); ++state) {
      if (renumbered[state] < 0) continue;
      const Span span = cells[j].span(state, merged);
      double* row = &column.likelihood[renumbered[state] * (merged + 1)];
      double mass = 1e-300;
      for (Index c = 0; c < cells[j].count(); ++c) {
        const double part = std::max(
            std::min(span.to, real(c + 1)) - std::max(span.from, real(c)), 0.0);
        row[std::min(c, merged)] += part * (edges[c + 1] - edges[c]);
        mass += part * (edges[c + 1] - edges[c]);
      }
      for (Index c = 0; c <= merged; ++c) {
        if (row[c] > 0)
          row[c] /= mass * (column.edges[c + 1] - column.edges[c]);
      }
    }
    columns.push_back(std::move(column));
  }
  return columns;
}

std::vector<Index> followers_of(const Parents& parents, Index node) {
  std::vector<Index> followers;
  for (Index i = 0; i < node; ++i) {
    if (parents[i] == node) followers.push_back(i);
  }
  return followers;
}

// One structure at one threshold.
struct Model {
  Parents parents;
  std::vector<std::vector<FactorFit>> factors;  // by factor, then by family
  Vector by_house;  // the log posterior of the family that the factors share
  double log_evidence;
  Index threshold;

  const FactorFit& best(Index factor) const {
    return *std::max_element(factors[factor].begin(), factors[factor].end(),
                             [](const FactorFit& a, const FactorFit& b) {
                               return a.log_evidence < b.log_evidence;
                             });
  }
  // The log weights of a factor's families, given the shared one. Independence
  // between groups says nothing of the dependence within them.
  Vector family_logs(Index factor, Index house) const {
    Vector logs;
    for (Index f = 0; f < length(link_families()); ++f) {
      const double prior = link_families()[f].prior;
      const double rest = 1 - link_families()[kIndependentLink].prior;
      const double shared = f == house ? kSharedFamily * rest : 0;
      logs.push_back(factors[factor][f].log_evidence +
                     std::log(f == kIndependentLink
                                  ? prior
                                  : shared + (1 - kSharedFamily) * prior));
    }
    return logs;
  }
};

// Calls visit(number, factor) on each factor from the bottom up. It returns the
// fit through which the factor's parent sees it.
template <typename Visit>
void climb(const Parents& parents, std::vector<Evidence> known,
           const FactorGrid& grid, const Vector& counts, double power,
           const Visit& visit) {
  const Index dim = length(known);
  known.reserve(parents.size());
  for (Index node = dim; node < length(parents); ++node) {
    std::vector<const Evidence*> followers;
    for (const Index i : followers_of(parents, node))
      followers.push_back(&known[i]);
    const Factor factor(grid, followers, counts, power);
    const FactorFit& fit = visit(node - dim, factor);
    if (parents[node] >= 0) known.push_back(factor.evidence(fit));
  }
}

void weigh_families(Model& model) {
  model.by_house.assign(link_families().size(), -kInf);
  for (Index house = kGaussianLink; house < length(link_families()); ++house) {
    model.by_house[house] = std::log(link_families()[house].prior);
    for (Index factor = 0; factor < length(model.factors); ++factor) {
      model.by_house[house] += log_sum_exp(model.family_logs(factor, house));
    }
  }
  model.log_evidence = log_sum_exp(model.by_house);
}

// The position at which the running share of exp(logs) passes `fraction`.
Index pick(const Vector& logs, double fraction) {
  const double total = log_sum_exp(logs);
  Index chosen = 0;
  for (Index i = 0; i < length(logs) && fraction > 0; ++i) {
    if (logs[i] > -kInf) chosen = i;
    fraction -= std::exp(logs[i] - total);
  }
  return chosen;
}

// A draw on the nodes of the whole tree, where the flat structure has every
// factor the same as the root. `fractions(axis)` are its random numbers.
template <typename Fractions>
TreeDraw draw_links(const Model& model, Index nodes,
                    const Fractions& fractions) {
  TreeDraw draw(nodes - 1, {static_cast<int>(kSameLink), 0});
  const Index dim = length(model.parents) - length(model.factors);
  const Index house = pick(model.by_house, fractions(0));
  for (Index factor = 0; factor < length(model.factors); ++factor) {
    const FactorFit& fit = model.factors[factor][pick(
        model.family_logs(factor, house), fractions(1 + nodes + factor))];
    const std::vector<Index> followers =
        followers_of(model.parents, dim + factor);
    Eigen::VectorXd parameters = fit.mode;
    if (fit.family != kIndependentLink) {
      for (Index i = 0; i < parameters.size(); ++i)
        parameters[i] = quick_normal_quantile(fractions(1 + followers[i]));
      parameters = fit.mode + fit.precision.llt().matrixU().solve(parameters);
    }
    for (Index i = 0; i < length(followers); ++i) {
      const double strength =
          fit.family == kIndependentLink
              ? 0
              : follower_strength(parameters, length(followers), i);
      const double step =
          std::clamp<double>(std::round(strength / kStrengthStep),
                             -kStrongestStep, kStrongestStep);
      draw[followers[i]] = {static_cast<int>(fit.family),
                            static_cast<int>(step)};
    }
  }
  return draw;
}

void draw_trees(const std::vector<Model>& models, const Vector& weights,
                TreeFit& fit) {
  const Index nodes = length(fit.parents);
  const Index dim = length(fit.thresholds[0]);
  std::vector<Vector> fractions;
  for (Index axis = 0; axis <= 2 * nodes - dim; ++axis)
    fractions.push_back(lattice_fractions(kDraws, 120 + axis));
  std::vector<TreeDraw> draws;
  const std::vector<Index> chosen = spread_over(weights, kDraws);
  // Draws go from the weakest far tail to the strongest, roughly.
  Vector strength(kDraws, 0.0);
  fit.family_weights.assign(link_families().size(), 0.0);
  for (Index b = 0; b < kDraws; ++b) {
    draws.push_back(draw_links(models[chosen[b]], nodes,
                               [&](Index axis) { return fractions[axis][b]; }));
    for (const LinkChoice& link : draws.back()) {
      if (link.family != kSameLink)
        strength[b] +=
            link.step +
            (link_families()[link.family].dependent ? kStrongestStep : 0);
    }
    strength[b] /= real(length(models[chosen[b]].parents));
    for (Index j = 0; j < dim; ++j)
      fit.family_weights[draws.back()[j].family] += 1 / real(kDraws * dim);
  }
  for (const Index b : ascending(strength)) {
    fit.draws.push_back(draws[b]);
    fit.threshold_of_draw.push_back(
        static_cast<int>(models[chosen[b]].threshold));
  }
}

}  // namespace

TreeFit fit_tree(const Sample& sample, const DependenceSettings& settings,
                 const Runtime& runtime) {
  // Rows beyond the most evidence that counts would only cost time.
  const auto depth = std::min(
      settings.depth, static_cast<Index>(settings.inflation * kMostEvidence /
                                         kDependencePower));
  const Index cuts = cut_count(depth);
  std::vector<Cells> cells;
  for (Index j = 0; j < sample.dim; ++j)
    cells.emplace_back(sample, j, real(depth) / real(sample.n), cuts);
  const Head head(sample, cells);
  const FactorGrid grid(quick_normal_quantile(0.5 / real(sample.n)), 2.5,
                        false);
  const double power = kDependencePower / settings.inflation;

  TreeFit fit;
  fit.parents = find_groups(head, cells, settings.inflation);
  std::vector<Parents> structures{fit.parents};
  if (length(fit.parents) > sample.dim + 1) {
    structures.emplace_back(sample.dim, static_cast<int>(sample.dim));
    structures.back().push_back(-1);
  }

  std::vector<Model> models;
  Vector logs;
  Index leader = 0;  // the model to beat at the next threshold
  for (Index t = 0; t < kTreeThresholds; ++t) {
    const Index halvings = t * kTreeThresholdStep;
    if (t > 0 && (halvings >= cuts ||
                  std::ldexp(real(depth), -static_cast<int>(halvings)) <
                      kFewestExcesses * settings.inflation)) {
      break;
    }
    const std::vector<Evidence> columns =
        column_evidence(head, cells, cuts - halvings);
    fit.thresholds.emplace_back();
    for (const Cells& column : cells)
      fit.thresholds.back().push_back(column.edges()[cuts - halvings]);
    // A higher threshold earns weight by explaining its own cells better than
    // the leading model of the lower ones does.
    double offset = 0;
    if (t > 0) {
      offset = logs[leader] + std::log(kTreeChangeOdds);
      climb(models[leader].parents, columns, grid, head.counts, power,
            [&](Index number, const Factor& factor) -> const FactorFit& {
              offset -= factor.log_likelihood(models[leader].best(number));
              return models[leader].best(number);
            });
    }
    for (const Parents& parents : structures) {
      Model model{parents, {}, {}, 0, t};
      climb(
          parents, columns, grid, head.counts, power,
          [&](Index number, const Factor& factor) -> const FactorFit& {
            const double done =
                real(length(models)) +
                real(number) / real(length(parents) - sample.dim);
            const double share =
                done / real(kTreeThresholds * length(structures));
            model.factors.push_back(factor.fit_families(
                settings.symmetric, {1, [&](double) { runtime.poll(share); }}));
            return model.best(number);
          });
      weigh_families(model);
      logs.push_back(offset + model.log_evidence);
      models.push_back(std::move(model));
    }
    leader = std::max_element(logs.begin(), logs.end()) - logs.begin();
  }
  runtime.poll(1);

  const double total = log_sum_exp(logs);
  fit.threshold_weights.assign(fit.thresholds.size(), 0.0);
  for (Index m = 0; m < length(models); ++m) {
    logs[m] = std::exp(logs[m] - total);
    fit.threshold_weights[models[m].threshold] += logs[m];
  }
  draw_trees(models, logs, fit);
  return fit;
}

}  // namespace jointtail
