// The posterior of a margin, and the effects of covariates on it.
#include "core/effects/atom.h"
#include "core/effects/average.h"
#include "core/margins/errors.h"
#include "core/margins/margin_fit.h"
#include "glue_law.h"

using namespace jointtail;

namespace {

std::vector<MarginDraw> as_margin_draws(const Rcpp::NumericMatrix& m) {
  std::vector<MarginDraw> draws;
  draws.reserve(m.nrow());
  for (int b = 0; b < m.nrow(); ++b) {
    const auto kind = static_cast<TailKind>(static_cast<int>(m(b, 0)));
    draws.push_back(
        {{kind, m(b, 1), m(b, 2), m(b, 3)}, m(b, 4), m(b, 5), m(b, 6)});
  }
  return draws;
}

}  // namespace

Rcpp::NumericMatrix jointtail::from_margin_draws(
    const std::vector<MarginDraw>& draws) {
  std::vector<Vector> rows;
  rows.reserve(draws.size());
  for (const MarginDraw& draw : draws) {
    const Tail& tail = draw.tail;
    rows.push_back({static_cast<double>(tail.kind), tail.scale, tail.shape,
                    tail.base, draw.threshold, draw.rate, draw.noise});
  }
  return from_rows(rows);
}

Margin jointtail::as_margin(const Sample& sample, const Rcpp::List& margin,
                            Kernel kernel) {
  const bool classical = margin.containsElementNamed("centre");
  return {
      Column(sample, Rcpp::as<int>(margin["column"]) - 1),
      as_margin_draws(margin["draws"]),
      classical ? as_margin_draws(margin["centre"]) : std::vector<MarginDraw>{},
      classical && margin.containsElementNamed("drawn") ? BodyError::kByNoise
                                                        : BodyError::kByClass,
      kernel};
}

// The constants that R needs too.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_constants() {
  return Rcpp::NumericVector::create(
      Rcpp::Named("draws") = kDraws, Rcpp::Named("columns") = kMostColumns,
      Rcpp::Named("margin_power") = kMarginPower);
}

// [[Rcpp::export(rng = false)]]
int cpp_default_depth(int size, double inflation) {
  return static_cast<int>(default_depth(size, inflation));
}

// [[Rcpp::export(rng = false)]]
double cpp_inflation(const Rcpp::List& data, int column, int depth, int block) {
  return cluster_inflation(as_sample(data), column - 1, depth, block);
}

// A column of draws' numbers for each column of the data.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix cpp_joint_orders(const Rcpp::List& data, int depth,
                                     int block, int count, int axis) {
  const Sample sample = as_sample(data);
  Rcpp::IntegerMatrix result(count, static_cast<int>(sample.dim));
  int* out = result.begin();
  for (const std::vector<Index>& order :
       joint_orders(sample, depth, block, count, axis)) {
    for (const Index draw : order) *out++ = static_cast<int>(draw) + 1;
  }
  return result;
}

// `history` has a row of a level and a count for each period.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_margin(const Rcpp::List& data, int column, int depth,
                          double inflation, bool maxima,
                          const Rcpp::NumericMatrix& history, SEXP prior) {
  Knowledge known;
  if (Rf_isNull(prior) == 0) {
    const Rcpp::List parts(prior);
    const double sd = parts["sd"];
    known.shape =
        ShapePrior{parts["mean"], std::max(sd, kFixedShapeSd), parts["stated"]};
  }
  for (int i = 0; i < history.nrow(); ++i)
    known.history.push_back({history(i, 0), history(i, 1)});
  const MarginFit fit =
      fit_margin(Column(as_sample(data), column - 1), depth, inflation,
                 maxima ? Kept::kMaxima : Kept::kAll, known);
  return Rcpp::List::create(Rcpp::Named("draws") = from_margin_draws(fit.draws),
                            Rcpp::Named("weights") = from_rows(fit.weights));
}

// P(X > x), or with `inverse` the level at each probability x. There is one row
// for the central curve, or else a row for each draw.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_margin(const Rcpp::List& data, const Rcpp::List& margin,
                               const std::vector<double>& x, bool inverse,
                               bool central, const Rcpp::List& plan) {
  const Margin model = as_margin(as_sample(data), margin, as_kernel(plan));
  const Index rows = central ? 1 : model.draws();
  Rcpp::NumericMatrix result(static_cast<int>(rows),
                             static_cast<int>(x.size()));
  double* out = result.begin();
  parallel_for(length(x), on_one_thread(plan), [&](Index i) {
    if (central) {
      out[i] =
          inverse ? model.central_level(x[i]) : model.central_survival(x[i]);
      return;
    }
    for (Index b = 0; b < rows; ++b)
      out[i * rows + b] =
          inverse ? model.level(b, x[i]) : model.survival(b, x[i]);
  });
  return result;
}

// [[Rcpp::export(rng = false)]]
double cpp_margin_end(const Rcpp::List& data, const Rcpp::List& margin) {
  return as_margin(as_sample(data), margin, Kernel::kBaseline).end_point();
}

// `logged` is `design` with some terms replaced by their logarithms, or has no
// column. Each table has a row for the estimate, and then one for each draw.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_effect(const Rcpp::List& data, int column,
                          const Rcpp::NumericMatrix& design,
                          const Rcpp::NumericMatrix& logged,
                          const std::vector<double>& proportional, double atom,
                          int block, const Rcpp::List& plan) {
  const auto matrix = [](const Rcpp::NumericMatrix& x) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::Map(x.begin(), x.nrow(), x.ncol());
  };
  const AveragedEffect effect = average_effect(
      as_sample(data), column - 1, matrix(design), matrix(logged), proportional,
      atom, block, as_runtime(plan));
  return Rcpp::List::create(
      Rcpp::Named("coefficients") = from_rows(effect.coefficients),
      Rcpp::Named("weights") = effect.weights,
      Rcpp::Named("above_pile") = from_rows(effect.above_atom));
}

// A row for each `noise`, and a column for each share.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_perturb_share(const std::vector<double>& shares,
                                      const std::vector<double>& sizes,
                                      const std::vector<double>& noise) {
  std::vector<Vector> rows(noise.size(), shares);
  for (Index b = 0; b < length(rows); ++b) {
    for (Index i = 0; i < length(shares); ++i)
      rows[b][i] = perturb_share(shares[i], sizes[i % length(sizes)], noise[b]);
  }
  return from_rows(rows);
}
