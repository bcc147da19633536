// Years of a series, with a row for every step.
//
// A year is spliced from recorded ones. Its few most severe storms are replaced
// by events of the law that are like them, and stretched to their peaks.
#pragma once

#include "../answers/inquiry.h"
#include "calendar.h"
#include "coupling.h"

namespace jointtail {

// The rows of some years, one year after another.
struct YearRows {
  Vector values;             // column after column
  std::vector<int> sources;  // the record's rows that they were made from
  std::vector<int> steps;
  std::vector<int> ends;  // of each year
};

class Series {
 public:
  // The `inquiry` has every column. The tails of some `columns` decide what is
  // severe. `rate` is the law's events a year, and `size` scales the sample.
  Series(Inquiry& inquiry, Calendar calendar, const std::vector<Index>& columns,
         double rate, double size);

  // Of each year, under kCentral or a draw.
  Vector weights(Index draw) const;

  // Some `columns` of some `years`, with the peaks that a draw gives them.
  YearRows rows(const std::vector<Index>& years, Index draw,
                const std::vector<Index>& columns) const;

 private:
  // A recorded storm that is replaced, and the step of its main peak. It may
  // run into the next year, so its steps count from the start of the first.
  struct Severe {
    Period period;
    Index peak;
  };
  // The part of one in a new year, and the law's event that replaces it.
  struct Replaced {
    Index storm;
    Period period;
    Index event;
  };
  // A track here is 2 j for column j, and 2 j + 1 for minus that column.
  double value(Index row, Index track) const {
    return (track % 2 == 0 ? 1 : -1) * calendar_.record.value(row, track / 2);
  }
  Index peak_step(const Period& period, Index track) const;
  // A column of peaks for each of some of the inquiry's `events`.
  Eigen::MatrixXd peaks_of(const std::vector<Index>& events, Index draw) const;
  // For each of the law's storms, its position in `storms_`, or -1.
  std::vector<Index> replaced_storms() const;
  // These two give the events' probabilities of a higher peak on each track.
  Eigen::MatrixXd find_storms(double rate);
  Eigen::MatrixXd find_events(Inquiry& inquiry, double rate, Index count);
  void add_year(Index year, Index step, Index forced, Random& random);

  const Inquiry& inquiry_;
  Calendar calendar_;
  std::vector<Index> tracks_;
  Vector middles_;  // each track's median and least value
  Vector least_;
  std::vector<Severe> storms_;
  std::vector<std::vector<Index>> storms_of_year_;
  Eigen::MatrixXd recorded_peaks_;
  std::vector<Index> events_;
  Vector event_weights_;
  std::vector<Preference> preferences_;
  Coupling coupling_;
  std::vector<Path> paths_;
  std::vector<std::vector<Replaced>> replaced_;
  Vector weights_;
};

}  // namespace jointtail
