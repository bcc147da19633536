// The table of dependence families.
#include <algorithm>

#include "glue.h"

using namespace jointtail;

namespace {

// Member i takes its family and its parameters from element and row i.
std::vector<Copula> as_copulas(const std::vector<std::string>& family,
                               const Rcpp::NumericMatrix& theta) {
  const std::vector<Vector> rows = as_rows(theta);
  std::vector<Copula> copulas;
  for (Index i = 0; i < length(family); ++i)
    copulas.push_back(as_copula(family[i], rows[i]));
  return copulas;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_families() {
  Rcpp::List table;
  for (const Family& family : families()) {
    std::vector<Vector> constraints;
    for (const Constraint& c : family.region.constraints) {
      constraints.emplace_back(c.normal.begin(),
                               c.normal.begin() + family.region.dim);
      constraints.back().push_back(c.limit);
    }
    table[family.name] = Rcpp::List::create(
        Rcpp::Named("parameters") = family.parameters,
        Rcpp::Named("constraints") = from_rows(constraints),
        Rcpp::Named("least_squares") = family.from_chi != nullptr,
        Rcpp::Named("any_dimension") = family.any_dimension != nullptr);
  }
  return table;
}

// The joint probability, or with `limit` the tail copula, of member i at the
// points in row i of u and v.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_copula(const std::vector<std::string>& family,
                               const Rcpp::NumericMatrix& theta,
                               const Rcpp::NumericMatrix& u,
                               const Rcpp::NumericMatrix& v, bool limit,
                               const Rcpp::List& plan) {
  const std::vector<Copula> copulas = as_copulas(family, theta);
  std::vector<Vector> first = as_rows(u);
  const std::vector<Vector> second = as_rows(v);
  parallel_for(length(copulas), as_runtime(plan), [&](Index i) {
    std::transform(first[i].begin(), first[i].end(), second[i].begin(),
                   first[i].begin(), [&](double a, double b) {
                     return limit ? copulas[i].tail(a, b)
                                  : copulas[i].joint(a, b);
                   });
  });
  return from_rows(first);
}

// A row of chi and eta for each member.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_copula_indices(const std::vector<std::string>& family,
                                       const Rcpp::NumericMatrix& theta) {
  std::vector<Vector> rows;
  for (const Copula& copula : as_copulas(family, theta)) {
    rows.push_back({copula.tail(1, 1), coefficient_eta(copula)});
  }
  return from_rows(rows);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_copula_stdf(const std::string& family,
                                    const std::vector<double>& theta,
                                    const Rcpp::NumericMatrix& points) {
  const Copula copula = as_copula(family, theta);
  Vector result;
  for (const Vector& x : as_rows(points)) {
    result.push_back(x.size() == 2 ? x[0] + x[1] - copula.tail(x[0], x[1])
                                   : copula.family->any_dimension(copula, x));
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_copula_draw(const std::string& family,
                                    const std::vector<double>& theta, int n,
                                    int dim, const Rcpp::List& plan) {
  const Copula copula = as_copula(family, theta);
  const Plan settings = as_plan(plan);
  Rcpp::NumericMatrix draws(dim, n);
  double* out = draws.begin();
  parallel_for(n, settings.runtime, [&](Index i) {
    Random random(settings.seed, i);
    copula.draw(random, dim, out + i * dim);
  });
  return draws;
}

// One draw from each member, given that it falls below that row of `limits`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_copula_draw_within(
    const std::vector<std::string>& family, const Rcpp::NumericMatrix& theta,
    const Rcpp::NumericMatrix& limits, const Rcpp::List& plan) {
  const std::vector<Copula> copulas = as_copulas(family, theta);
  const Plan settings = as_plan(plan);
  std::vector<Vector> rows = as_rows(limits);
  parallel_for(length(rows), settings.runtime, [&](Index i) {
    Random random(settings.seed, i);
    const std::array<double, 2> pair =
        copulas[i].draw_within(random, rows[i][0], rows[i][1]);
    rows[i] = {pair[0], pair[1]};
  });
  return from_rows(rows);
}
