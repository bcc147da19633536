// The table of dependence families.
#include <algorithm>

#include "glue.h"

using namespace jointtail;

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
        Rcpp::Named("least_squares") = family.from_chi != nullptr);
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
