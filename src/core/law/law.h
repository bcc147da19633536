// The probability law of a fit: a central one, and its draws.
//
// An event is a storm, or one row where rows do not cluster. Its peaks have the
// fitted margins and the groups' copulas. Its rows are those of a donor storm,
// stretched to those peaks and moved by the covariates.
#pragma once

#include <optional>

#include "group.h"
#include "storms.h"

namespace jointtail {

// Stands in place of a draw's number: the central copula, with each margin's
// own heavy draw.
constexpr Index kHeavy = -2;

// All the `required` levels are passed, and `at_least` of the `counted` ones.
struct Levels {
  Vector required;
  Vector counted;
  Index at_least;
};

// What differs among the draws that are wanted. kParameters is everything but
// the smoothed record's bootstrap.
enum class Varied { kNothing, kDependence, kParameters, kEverything };

// What the numbers in some levels are.
enum class Scale { kValues, kProbabilities };

// Events as residuals of some columns, before their rows are made.
struct Peaks {
  std::vector<Index> columns;
  // Column after column, the peak of each tail. A row has only one of the two,
  // and NaN for the other.
  Vector upper;
  Vector lower;
  std::vector<int> draws;   // whose margins they have
  std::vector<int> donors;  // of storms
  std::vector<int> places;  // the record's rows whose covariates they have

  Index size() const { return length(draws); }
};

// The rows of some events, one event after another.
struct Rows {
  Vector values;            // column after column
  std::vector<int> places;  // as in Peaks
  // These are empty if every event is one row.
  std::vector<Index> starts;
  std::vector<int> sources;  // the record's rows that they were made from
  Vector spans;              // the number of rows that each stands for

  Index size() const { return length(places); }
  Index start(Index event) const {
    return starts.empty() ? event : starts[event];
  }
};

// It makes tables when first asked, so it must stay on one thread.
class Law {
 public:
  struct Parts {
    Sample events;  // the peaks, with a column for each track
    std::vector<Side> sides;
    // For a column with both tails fitted, the tail of minus its values.
    std::vector<std::optional<Side>> opposites;
    Vector context_weights;  // they sum to 1
    std::vector<int> context_of_row;
    std::vector<int> places;  // the rows whose covariates events may have
    std::unique_ptr<Dependence> model;
    std::vector<GroupFit> groups;
    std::optional<Storms> storms;
  };
  explicit Law(Parts parts);

  Index dim() const { return length(parts_.sides); }
  Index events() const { return parts_.events.n; }
  Index tracks() const { return parts_.events.dim; }
  const std::vector<Group>& groups() const { return groups_; }
  const Dependence* model() const { return parts_.model.get(); }
  const std::optional<Storms>& storms() const { return parts_.storms; }
  const Vector& context_weights() const { return parts_.context_weights; }
  const std::vector<int>& context_of_row() const {
    return parts_.context_of_row;
  }
  const std::vector<int>& places() const { return parts_.places; }
  bool two_sided(Index j) const { return parts_.opposites[j].has_value(); }
  const Side& side(Index j, bool lower) const {
    return lower ? *parts_.opposites[j] : parts_.sides[j];
  }
  // The track of a two-sided column's lower tail, in a law of storms.
  Index lower_track(Index j) const { return lower_tracks_[j]; }

  // The probability that an event's peaks pass some levels, by exact sums.
  Values probability(const Levels& event, Scale scale, Varied varied) const;

  // The level that a column's peak passes with probability p.
  double level(Index j, Index draw, Index context, double p) const;

  // The residual that one tail of a column passes with probability p.
  double residual(Index j, bool lower, Index draw, Index context,
                  double p) const {
    return side(j, lower).residual(margin_draw(j, lower, draw), context, p);
  }

  // The rows of events: each under the covariates of its own place, or all
  // under one `context`.
  Rows rows(const Peaks& peaks, std::optional<Index> context) const;

 private:
  double survival(Index j, Index draw, Index context, double level) const;
  Index margin_draw(Index j, bool lower, Index draw) const {
    return draw == kHeavy ? heavy_draw(j, lower) : fit_draw(draw);
  }
  Index heavy_draw(Index j, bool lower) const;
  Values independent(Box central, std::vector<Box>& drawn) const;
  void lay_out(const Peaks& peaks, Rows& rows) const;
  void add_single_rows(const Peaks& peaks, Index c,
                       const std::vector<int>& contexts, Rows& rows) const;
  void add_storm_rows(const Peaks& peaks, Index c,
                      const std::vector<int>& contexts, Rows& rows) const;

  Parts parts_;
  std::vector<Group> groups_;
  std::vector<Index> lower_tracks_;
  mutable std::vector<Index> heavy_draws_;  // of each side of each column
  mutable std::vector<Box> boxes_;          // of the draws, kept for their room
};

}  // namespace jointtail
