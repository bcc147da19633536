// Margins and dependence together: the model that every question starts from.
#pragma once

#include <memory>
#include <optional>

#include "../dependence/body.h"
#include "../effects/effect.h"
#include "summary.h"

namespace jointtail {

// All the `required` levels are passed, and `at_least` of the `counted` ones.
struct Levels {
  Vector required;
  Vector counted;
  Index at_least;
};

// What a question wants of the posterior.
struct Wanted {
  bool known = false;  // the levels are marginal probabilities
  bool draws = false;
  bool vary_margins = true;
};

// An event's probability, and the least and most that its margins allow.
struct Modelled {
  Values values;
  Values floor;
  Values ceiling;
};

// It makes tables when first asked, so it must stay on one thread.
class Posterior {
 public:
  struct Parts {
    Sample sample;
    std::vector<Side> sides;
    // For a column with both tails fitted, the tail of minus its values.
    std::vector<std::optional<Side>> opposites;
    Vector context_weights;  // they sum to 1
    std::unique_ptr<Dependence> dependence;
    DependenceFit fit;
    double inflation;
  };
  explicit Posterior(Parts parts);

  Index dim() const { return parts_.sample.dim; }
  Index draws() const { return length(parts_.fit.threshold_of_draw); }
  // The dependence draws behind an estimate.
  const std::vector<Index>& central_draws() const { return central_draws_; }
  const Dependence& dependence() const { return *parts_.dependence; }
  const Vector& context_weights() const { return parts_.context_weights; }
  const Side& side(Index j) const { return parts_.sides[j]; }

  // The value of column j that is exceeded with probability u.
  double value(Index j, Index draw, Index context, double u) const;
  bool two_sided(Index j) const { return parts_.opposites[j].has_value(); }
  // The same for a tiny u, or if `down` the value fallen below with that.
  double far_value(Index j, Index draw, Index context, double u,
                   bool down) const {
    return down ? -parts_.opposites[j]->level(draw, context, u)
                : side(j).level(draw, context, u);
  }

  // The estimate joins the central margins by the middle of the dependence
  // draws, and the draws are widened for what the families may miss.
  Modelled probability(const Levels& event, const Wanted& wanted) const;
  // The estimate from a few draws, which is enough within the data.
  double rough_probability(const Levels& event) const;
  // The same widening for draws of a formula's probability.
  void widen(Values& values) const;

 private:
  struct Place;
  struct Needed;
  const Vector& threshold(Index draw) const {
    return parts_.fit.thresholds[parts_.fit.threshold_of_draw[draw]];
  }
  const Body& body() const;
  double body_mass(Index draw) const;
  void fill_box(const Levels& levels, Index draw, Index context, bool known,
                Box& box) const;
  std::vector<Place> places(const Levels& levels, bool known) const;
  double measure(Index draw, const Box& box, const Place& place,
                 double noise) const;
  double widened(double value, double ceiling, double spread,
                 double noise) const;
  double spread_of(const Needed& needed, double value) const;
  double estimate(const std::vector<Place>& places, Index stride) const;

  Parts parts_;
  std::vector<Index> central_draws_;
  Vector widening_noise_;
  Vector body_noise_;
  mutable std::optional<Body> body_;
  mutable Vector body_mass_;
  mutable Vector scratch_;
};

// The dependence of a single column, which has none and needs no body.
std::unique_ptr<Dependence> single_column();

}  // namespace jointtail
