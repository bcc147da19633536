#include "glue.h"

#include <algorithm>
#include <chrono>

#include "core/numerics/parallel.h"

namespace jointtail {

Sample as_sample(const Rcpp::List& data) {
  SEXP values = data["values"];
  SEXP depths = data["depths"];
  SEXP order = data["order"];
  if (Rf_xlength(depths) != Rf_xlength(values) ||
      Rf_xlength(order) != Rf_xlength(values)) {
    Rcpp::stop("This tail_data object was modified. Call tail_data() again.");
  }
  Sample sample{Rcpp::as<int>(data["n"]), Rf_nrows(values), Rf_ncols(values),
                REAL_RO(values),          REAL(depths),     INTEGER(order)};
  if (data.containsElementNamed("censored")) {
    SEXP censored = data["censored"];
    if (Rf_xlength(censored) == Rf_xlength(values))
      sample.censored = LOGICAL(censored);
  }
  if (data.containsElementNamed("copies")) {
    SEXP copies = data["copies"];
    if (Rf_xlength(copies) == sample.rows) sample.copies = REAL(copies);
  }
  return sample;
}

Runtime as_runtime(const Rcpp::List& plan) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  SEXP progress = plan["progress"];
  return {Rcpp::as<int>(plan["threads"]), [=](double share) {
            const std::chrono::duration<double> spent = Clock::now() - start;
            if (spent.count() < 0.05) return;
            // Unlike Rcpp's own check, this lets a time limit stay an error.
            Rcpp::unwindProtect([] {
              R_CheckUserInterrupt();
              return R_NilValue;
            });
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

Copula as_copula(const std::string& family, const Vector& theta) {
  Copula copula{&find_family(family), {}};
  std::copy_n(theta.begin(), std::min<Index>(length(theta), kMaxParameters),
              copula.theta.begin());
  return copula;
}

std::vector<Copula> as_copulas(const std::vector<std::string>& family,
                               const Rcpp::NumericMatrix& theta) {
  const std::vector<Vector> rows = as_rows(theta);
  std::vector<Copula> copulas;
  for (Index i = 0; i < length(family); ++i)
    copulas.push_back(as_copula(family[i], rows[i]));
  return copulas;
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
