#include "glue.h"

#include <algorithm>
#include <chrono>

#include "core/parallel.h"

namespace jointtail {

Sample as_sample(const Rcpp::List& data) {
  SEXP values = data["values"];
  SEXP depths = data["depths"];
  SEXP order = data["order"];
  if (Rf_xlength(depths) != Rf_xlength(values) ||
      Rf_xlength(order) != Rf_xlength(values)) {
    Rcpp::stop("This tail_data object was modified. Call tail_data() again.");
  }
  return {Rcpp::as<int>(data["n"]), Rf_nrows(values), Rf_ncols(values),
          REAL_RO(values),          REAL(depths),     INTEGER(order)};
}

Runtime as_runtime(const Rcpp::List& plan) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  SEXP progress = plan["progress"];
  return {Rcpp::as<int>(plan["threads"]), [=](double share) {
            const std::chrono::duration<double> spent = Clock::now() - start;
            if (spent.count() < 0.05) return;
            Rcpp::checkUserInterrupt();
            const Rcpp::Function report(progress);
            report(share, spent.count());
          }};
}

Plan as_plan(const Rcpp::List& plan) {
  return {Rcpp::as<int>(plan["replicates"]), Rcpp::as<int>(plan["block"]),
          Seed{static_cast<std::uint64_t>(Rcpp::as<double>(plan["seed"]))},
          as_runtime(plan)};
}

Kernel as_kernel(const Rcpp::List& plan) {
  return Rcpp::as<bool>(plan["simd"]) ? best_kernel() : Kernel::kBaseline;
}

// R's distribution functions keep no state, so threads may call them.
Copula as_copula(const std::string& family, const Vector& theta) {
  Copula copula{&find_family(family),
                {},
                {[](double p) { return R::qnorm(p, 0, 1, 0, 0); },
                 [](double p, double df) { return R::qt(p, df, 0, 0); },
                 [](double x, double df) { return R::pt(x, df, 0, 0); }}};
  std::copy_n(theta.begin(), std::min<Index>(length(theta), kMaxParameters),
              copula.theta.begin());
  return copula;
}

std::vector<Vector> as_rows(const Rcpp::NumericMatrix& matrix) {
  const int columns = matrix.ncol();
  std::vector<Vector> rows(matrix.nrow(), Vector(columns));
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < matrix.nrow(); ++i) rows[i][j] = matrix(i, j);
  }
  return rows;
}

Rcpp::NumericMatrix from_rows(const std::vector<Vector>& rows) {
  const int columns = rows.empty() ? 0 : static_cast<int>(rows[0].size());
  Rcpp::NumericMatrix matrix(static_cast<int>(rows.size()), columns);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < matrix.nrow(); ++i) matrix(i, j) = rows[i][j];
  }
  return matrix;
}

}  // namespace jointtail
