// Fitting the dependence, and building the posterior that questions are put to.
#include <memory>
#include <utility>

#include "core/dependence/pair.h"
#include "core/dependence/tree.h"
#include "glue_joint.h"

using namespace jointtail;

namespace {

template <typename Row>
Rcpp::List from_fit(const DependenceFit& fit, const std::vector<Row>& table) {
  std::vector<std::string> names;
  std::vector<bool> dependent;
  for (const Row& row : table) {
    names.emplace_back(row.name);
    dependent.push_back(row.dependent);
  }
  return Rcpp::List::create(
      Rcpp::Named("thresholds") = from_rows(fit.thresholds),
      Rcpp::Named("threshold_weights") = fit.threshold_weights,
      Rcpp::Named("threshold_of_draw") = fit.threshold_of_draw,
      Rcpp::Named("misfit") = fit.misfit, Rcpp::Named("families") = names,
      Rcpp::Named("dependent") = dependent,
      Rcpp::Named("family_weights") = fit.family_weights);
}

std::unique_ptr<Dependence> as_dependence(const Rcpp::List& model, Index dim) {
  if (dim == 1) return single_column();
  if (dim == 2)
    return std::make_unique<PairDependence>(
        as_copulas(model["family"], model["theta"]));
  const Rcpp::NumericMatrix family = model["family"];
  const Rcpp::NumericMatrix step = model["step"];
  std::vector<TreeDraw> draws(family.nrow());
  for (int b = 0; b < family.nrow(); ++b) {
    for (int node = 0; node < family.ncol(); ++node) {
      draws[b].push_back(
          {static_cast<int>(family(b, node)), static_cast<int>(step(b, node))});
    }
  }
  return std::make_unique<TreeDependence>(
      dim, Rcpp::as<Parents>(model["parents"]), std::move(draws));
}

Side as_side(const Rcpp::List& side, Kernel kernel) {
  const Rcpp::List map = side["effect"];
  const auto table = [&](const char* name) {
    return map.containsElementNamed(name) ? as_rows(map[name])
                                          : std::vector<Vector>{};
  };
  return {as_margin(as_sample(side["data"]), side["margin"], kernel),
          {table("shift"), table("stretch"), map["pile"], map["pile_residual"],
           table("above_pile"), map["lowest"], map["highest"], map["bent"],
           map["whole"]}};
}

std::unique_ptr<Posterior> build_posterior(const Rcpp::List& model,
                                           Kernel kernel) {
  const Sample sample = as_sample(model["data"]);
  const Rcpp::List dependence = model["dependence"];
  const Rcpp::List sides = model["sides"];
  const Rcpp::List opposites = model["opposites"];
  Posterior::Parts parts{sample,
                         {},
                         {},
                         model["context_weights"],
                         as_dependence(dependence, sample.dim),
                         {},
                         model["inflation"]};
  parts.fit.thresholds = as_rows(dependence["thresholds"]);
  parts.fit.threshold_of_draw =
      Rcpp::as<std::vector<int>>(dependence["threshold_of_draw"]);
  parts.fit.misfit = dependence["misfit"];
  parts.opposites.resize(sides.size());
  for (Index j = 0; j < sides.size(); ++j) {
    parts.sides.push_back(as_side(sides[j], kernel));
    if (j < opposites.size() && Rf_isNull(opposites[j]) == 0)
      parts.opposites[j] = as_side(opposites[j], kernel);
  }
  return std::make_unique<Posterior>(std::move(parts));
}

Record as_record(const Rcpp::List& record) {
  SEXP at = record["at"];
  const Sample sample = as_sample(record["data"]);
  return {
      sample,
      {Rf_isNull(at) != 0 ? nullptr : REAL(at), record["reach"], record["step"],
       record["regular"], Rcpp::as<int>(record["block"]), sample.copies},
      static_cast<Witness>(Rcpp::as<int>(record["witness"]) - 1),
      record["averaged"]};
}

}  // namespace

std::vector<Index> jointtail::as_positions(const std::vector<int>& numbers) {
  std::vector<Index> positions(numbers.begin(), numbers.end());
  for (Index& position : positions) --position;
  return positions;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_pair(const Rcpp::List& data, int depth, double inflation) {
  const PairFit fit = fit_pair(as_sample(data), {depth, inflation});
  std::vector<std::string> family;
  std::vector<Vector> theta;
  for (const Copula& copula : fit.copulas) {
    family.push_back(copula.family->name);
    theta.emplace_back(copula.theta.begin(), copula.theta.end());
  }
  Rcpp::List result = from_fit(fit, pair_families());
  result["family"] = family;
  result["theta"] = from_rows(theta);
  return result;
}

// Nodes and families are numbered from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_tree(const Rcpp::List& data, int depth, double inflation,
                        const Rcpp::List& plan) {
  const TreeFit fit =
      fit_tree(as_sample(data), {depth, inflation}, as_runtime(plan));
  std::vector<Vector> family(fit.draws.size());
  std::vector<Vector> step(fit.draws.size());
  for (Index b = 0; b < length(fit.draws); ++b) {
    for (const LinkChoice& link : fit.draws[b]) {
      family[b].push_back(link.family);
      step[b].push_back(link.step);
    }
  }
  Rcpp::List result = from_fit(fit, link_families());
  result["parents"] = fit.parents;
  result["family"] = from_rows(family);
  result["step"] = from_rows(step);
  return result;
}

// A handle that lives for one call of a verb, and keeps `parts` alive as long.
// They are a `record`, and perhaps a `model`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_questions(const Rcpp::List& parts, const Rcpp::List& plan) {
  auto questions = std::make_unique<Questions>(
      parts.containsElementNamed("model")
          ? build_posterior(parts["model"], as_kernel(plan))
          : nullptr,
      as_record(parts["record"]));
  return Rcpp::XPtr<Questions>(questions.release(), true, R_NilValue, parts);
}

// For each of `draws`, the limit at each row of `points`: of all the columns
// that are finite in it, or of any.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_limits(SEXP handle, const Rcpp::NumericMatrix& points,
                               bool all, const std::vector<int>& draws,
                               const Rcpp::List& plan) {
  const Posterior& posterior = as_posterior(handle);
  const std::vector<Vector> at = as_rows(points);
  std::vector<Vector> rows(draws.size());
  parallel_for(length(rows), on_one_thread(plan), [&](Index b) {
    for (const Vector& point : at) {
      Box box(posterior.dim());
      (all ? box.required : box.counted) = point;
      box.at_least = all ? 0 : 1;
      rows[b].push_back(posterior.dependence().limit(draws[b] - 1, box));
    }
  });
  return from_rows(rows);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_etas(SEXP handle, const std::vector<int>& draws) {
  Vector etas;
  for (const Index draw : as_positions(draws))
    etas.push_back(as_posterior(handle).dependence().eta(draw));
  return etas;
}

// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_central_draws(SEXP handle) {
  std::vector<int> numbers;
  for (const Index draw : as_posterior(handle).central_draws())
    numbers.push_back(static_cast<int>(draw) + 1);
  return numbers;
}
