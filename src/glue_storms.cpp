// The storms of a record. Their rows count from 1 in R.

#include "glue_law.h"

using namespace jointtail;

namespace {

Tracks as_tracks(SEXP values) {
  return {Rf_nrows(values), Rf_ncols(values), REAL_RO(values)};
}

Outline as_outline(const Rcpp::List& outline) {
  return {as_positions<int>(outline["starts"]),
          as_positions<int>(outline["rows"]), outline["spans"]};
}

}  // namespace

Storms jointtail::as_storms(const Rcpp::List& storms) {
  return {as_tracks(storms["tracks"]),
          storms["middles"],
          storms["least"],
          as_outline(storms["outline"]),
          as_positions<int>(storms["peak_rows"]),
          LOGICAL(storms["calm"])};
}

// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_peak_rows(SEXP tracks, const std::vector<int>& starts) {
  return from_positions(
      peak_rows(as_tracks(tracks), as_positions<int>(starts)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_thinned_outline(SEXP tracks, int columns,
                               const std::vector<double>& middles,
                               const Rcpp::List& all, bool dense) {
  const Outline outline =
      thinned_outline(as_tracks(tracks), columns, middles, as_outline(all),
                      dense ? Detail::kDense : Detail::kUsual);
  return Rcpp::List::create(
      Rcpp::Named("starts") = from_positions(outline.starts),
      Rcpp::Named("rows") = from_positions(outline.rows),
      Rcpp::Named("spans") = outline.spans);
}
