// Margins and dependence together: the one object that every question is put
// to.
#pragma once

#include <memory>
#include <optional>

#include "body.h"
#include "dependence.h"
#include "margin.h"

namespace jointtail {

// Stands in place of a draw's number for the central margins.
constexpr Index kCentral = -1;

// How covariates move one column. A value is shift + stretch * residual, where
// the margin describes the residual. A pile at the bottom, such as the zeros of
// rainfall, stays where it is.
struct Effect {
  // A row for each condition: first the central value, then one for each draw.
  // Both are empty for a column without covariates.
  std::vector<Vector> shift;
  std::vector<Vector> stretch;
  double pile = -kInf;
  double pile_residual = -kInf;

  double residual(Index draw, Index condition, double value) const;
  double value(Index draw, Index condition, double residual) const;
};

// All the `required` levels are passed, and `at_least` of the `counted` ones.
struct Levels {
  Vector required;
  Vector counted;
  Index at_least;
};

struct Question {
  bool known;         // the levels are marginal probabilities
  double confidence;  // NaN for no interval
  bool vary_margins;
};

struct Answer {
  double estimate;
  double lower;
  double upper;
  double joint;  // the estimate before it is divided by that of the condition
};

// It makes tables when first asked, so it must stay on one thread.
class Posterior {
 public:
  struct Parts {
    Sample sample;
    std::vector<Margin> margins;
    std::vector<Effect> effects;
    Vector condition_weights;  // they sum to 1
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
  const Vector& condition_weights() const { return parts_.condition_weights; }
  const Vector& threshold(Index draw) const {
    return parts_.fit.thresholds[parts_.fit.threshold_of_draw[draw]];
  }
  const Body& body() const;
  // The probability that a draw leaves to the observed rows.
  double body_mass(Index draw) const;

  // The level of column j that is exceeded with probability p.
  double level(Index j, Index draw, Index condition, double p) const;

  // The probability of `event`, which includes `given` if there is one, given
  // that. The estimate joins the central margins by the middle of the
  // dependence draws, so it is as coherent as each of those is.
  Answer answer(const Levels& event, const std::optional<Levels>& given,
                const Question& question) const;

 private:
  struct Place;
  struct Needed;
  void fill_box(const Levels& levels, Index draw, Index condition, bool known,
                Box& box) const;
  std::vector<Place> places(const Levels& levels, bool known) const;
  double measure(Index draw, const Box& box, const Place& place,
                 double noise) const;
  double widen(Index draw, const Needed& needed, double value) const;
  double estimate(const std::vector<Place>& places) const;
  Vector drawn(const Levels& levels, const std::vector<Place>& places,
               const Question& question) const;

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
