// The probability law of a fit: a central one, and its draws.
//
// An event is a storm, or one row where rows do not cluster. Its peaks have the
// fitted margins and the groups' copulas. Its rows are those of a donor storm,
// stretched to those peaks and moved by the covariates.
#pragma once

#include <functional>
#include <optional>

#include "group.h"
#include "storms.h"

namespace jointtail {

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

void copy_event(const Peaks& from, Index event, Peaks& to, Index position);

// One event, before its margins are applied.
struct EventShares {
  const Share* shares;  // by track
  Index draw;
  int donor;
  int place;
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
  double span(Index row) const { return spans.empty() ? 1 : spans[row]; }
};

// A condition on some `columns` that every row meets. It gives a factor for the
// weight of each event of some rows, which have the columns that are named.
struct RowConstraint {
  std::vector<Index> columns;
  std::function<Vector(const Rows&, const std::vector<Index>&)> factors;
};

// It makes tables when first asked, so it must stay on one thread.
class Law {
 public:
  struct Parts {
    Sample events;  // the peaks, with a column for each track
    // Which way up each column was fitted. It follows from the data, so that
    // minus the data have the mirror image of their law.
    std::vector<bool> turned;
    // The columns with both tails that end in an atom at the top. Their lower
    // side describes all of them, as the upper one does with an atom below.
    std::vector<bool> closed;
    std::vector<Side> sides;
    // For a column with both tails fitted, the tail of minus its values.
    std::vector<std::optional<Side>> opposites;
    Vector context_weights;  // they sum to 1
    std::vector<int> context_of_row;
    // The record's rows, with those of like covariates together.
    std::vector<int> places;
    std::unique_ptr<Dependence> model;
    std::vector<GroupFit> groups;
    std::optional<Storms> storms;
    std::optional<RowConstraint> constraint;  // the exact sums leave it out
  };
  explicit Law(Parts parts);

  Index dim() const { return length(parts_.sides); }
  Index events() const { return parts_.events.n; }
  Index tracks() const { return parts_.events.dim; }
  const std::vector<Group>& groups() const { return groups_; }
  const Dependence* model() const { return parts_.model.get(); }
  const std::optional<Storms>& storms() const { return parts_.storms; }
  const std::optional<RowConstraint>& constraint() const {
    return parts_.constraint;
  }
  const Vector& context_weights() const { return parts_.context_weights; }
  const std::vector<int>& context_of_row() const {
    return parts_.context_of_row;
  }
  const std::vector<int>& places() const { return parts_.places; }
  bool two_sided(Index j) const { return parts_.opposites[j].has_value(); }
  bool turned(Index j) const { return parts_.turned[j]; }
  bool closed(Index j) const { return parts_.closed[j]; }
  const Side& side(Index j, bool lower) const {
    return lower ? *parts_.opposites[j] : parts_.sides[j];
  }
  // The place of a `row` of a donor storm whose first peak is at `place`. The
  // record's end joins its start.
  Index place_of(Index row, Index donor, Index place) const;
  // The tracks of some columns that are drawn, the way up that they were
  // fitted.
  std::vector<Index> tracks_of(const std::vector<Index>& columns) const;

  // The probability that an event's peaks pass some levels, by exact sums.
  Values probability(const Levels& event, Scale scale, Varied varied) const;

  // The level that a column's peak passes with probability p.
  double level(Index j, Index draw, Index context, double p) const;

  // Room for the peaks of `count` events, and one event put into them.
  Peaks blank_peaks(const std::vector<Index>& columns, Index count) const;
  void put(const EventShares& event, Index position, Peaks& peaks) const;
  // Gives the c-th column of one of them the peak that has p beyond it.
  void put_tail(Index c, Tails tail, double p, Index position,
                Peaks& peaks) const;

  // The draw with the highest level at p.
  Index heaviest_draw(Index j, Tails tail, double p) const;

  // The rows of events: each under the covariates of its own place, or all
  // under one `context`.
  Rows rows(const Peaks& peaks, std::optional<Index> context) const;

 private:
  double survival(Index j, Index draw, Index context, double level) const;
  // A column's two tails have neighbouring draws of the fit. These are about as
  // heavy, but their errors of rate and scale are unrelated.
  Index margin_draw(Index j, bool lower, Index draw) const {
    const bool second = draw >= 0 && two_sided(j) && lower != parts_.turned[j];
    return fit_draw(draw) + static_cast<Index>(second);
  }
  Index track_of(Index j, bool lower) const {
    return lower ? lower_tracks_[j] : j;
  }
  Values independent(Box central, std::vector<Box>& drawn) const;
  void lay_out(const Peaks& peaks, Rows& rows) const;
  void add_single_rows(const Peaks& peaks, Index c,
                       const std::vector<int>& contexts, Rows& rows) const;
  void add_storm_rows(const Peaks& peaks, Index c,
                      const std::vector<int>& contexts, Rows& rows) const;

  Parts parts_;
  std::vector<Group> groups_;
  std::vector<Index> lower_tracks_;
  mutable std::vector<Box> boxes_;  // of the draws, kept for their room
};

}  // namespace jointtail
