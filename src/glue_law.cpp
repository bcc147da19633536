// Fitting the dependence, and building the law that questions are put to.
#include "glue_law.h"

#include <map>
#include <memory>
#include <utility>

#include "core/dependence/pair.h"
#include "core/dependence/tree.h"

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
      Rcpp::Named("families") = names, Rcpp::Named("dependent") = dependent,
      Rcpp::Named("family_weights") = fit.family_weights);
}

// Null where there is no parametric copula.
std::unique_ptr<Dependence> as_dependence(SEXP fitted) {
  if (Rf_isNull(fitted) != 0) return nullptr;
  const Rcpp::List model(fitted);
  const Index dim = Rf_ncols(model["thresholds"]);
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
      dim, Rcpp::as<Parents>(model["parents"]), std::move(draws),
      model.containsElementNamed("symmetric") &&
          Rcpp::as<bool>(model["symmetric"]));
}

// From core_regression() in R.
Regression as_regression(const Rcpp::List& map) {
  SEXP design = map["design"];
  return {REAL_RO(design),
          Rf_nrows(design),
          Rcpp::as<int>(map["terms"]),
          REAL_RO(map["offsets"]),
          as_rows(map["coefficients"]),
          as_rows(map["above_pile"]),
          map["share"]};
}

Side as_side(const Rcpp::List& side, Kernel kernel) {
  const Rcpp::List map = side["effect"];
  return {
      as_margin(as_sample(side["data"]), side["margin"], kernel),
      {map.containsElementNamed("design") ? std::optional(as_regression(map))
                                          : std::nullopt,
       map["pile"], map["pile_residual"], map["lowest"], map["highest"],
       map["bent"], map["whole"]}};
}

GroupFit as_group(const Rcpp::List& group) {
  const Rcpp::NumericMatrix shape = group["shape"];
  return {as_positions(group["columns"]),
          {group["df"],
           Eigen::MatrixXd::Map(shape.begin(), shape.nrow(), shape.ncol())},
          group["bandwidth"],
          as_positions(group["members"]),
          group["misfit"],
          as_positions(group["strays"])};
}

// From core_constraint() in R.
std::optional<RowConstraint> as_constraint(SEXP constraint) {
  if (Rf_isNull(constraint) != 0) return std::nullopt;
  const Rcpp::List parts(constraint);
  const Rcpp::Function factors = parts["factors"];
  return RowConstraint{
      as_positions(parts["columns"]),
      [factors](const Rows& rows, const std::vector<Index>& columns) {
        std::vector<int> ends(rows.starts.empty() ? rows.size()
                                                  : length(rows.starts) - 1);
        for (Index i = 0; i < length(ends); ++i)
          ends[i] = static_cast<int>(rows.start(i + 1));
        return Rcpp::as<Vector>(factors(
            from_columns(rows.values, length(columns)), from_positions(columns),
            from_positions(rows.places), ends));
      }};
}

// What occurs twice is copied once.
Rcpp::RObject pin(SEXP x, std::map<SEXP, Rcpp::RObject>& done) {
  if (const auto found = done.find(x); found != done.end())
    return found->second;
  if (TYPEOF(x) != VECSXP)
    return ALTREP(x) != 0 ? done[x] = Rf_duplicate(x) : Rcpp::RObject(x);
  Rcpp::List list(Rf_xlength(x));
  SHALLOW_DUPLICATE_ATTRIB(list, x);
  for (R_xlen_t i = 0; i < list.size(); ++i)
    list[i] = pin(VECTOR_ELT(x, i), done);
  return done[x] = static_cast<SEXP>(list);
}

}  // namespace

Rcpp::List jointtail::pinned(const Rcpp::List& list) {
  std::map<SEXP, Rcpp::RObject> done;
  return Rcpp::as<Rcpp::List>(pin(list, done));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_pair(const Rcpp::List& data, int depth, double inflation,
                        bool symmetric) {
  const PairFit fit = fit_pair(as_sample(data), {depth, inflation, symmetric});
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
                        bool symmetric, const Rcpp::List& plan) {
  const TreeFit fit = fit_tree(as_sample(data), {depth, inflation, symmetric},
                               as_runtime(plan));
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
  result["symmetric"] = symmetric;
  result["family"] = from_rows(family);
  result["step"] = from_rows(step);
  return result;
}

// The independent groups of the columns of `events`, each with its Student
// scale and the weight of the parametric copula. `dependence` may be NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_groups(const Rcpp::List& events, SEXP dependence,
                          const std::vector<bool>& two_sided, bool storms) {
  Rcpp::List groups;
  for (const GroupFit& fit :
       fit_groups(as_sample(events), as_dependence(dependence).get(), two_sided,
                  storms ? Unit::kStorm : Unit::kRow)) {
    const auto dim = static_cast<int>(fit.columns.size());
    groups.push_back(Rcpp::List::create(
        Rcpp::Named("columns") = from_positions(fit.columns),
        Rcpp::Named("df") = fit.scale.df,
        Rcpp::Named("shape") =
            Rcpp::NumericMatrix(dim, dim, fit.scale.shape.data()),
        Rcpp::Named("bandwidth") = fit.bandwidth,
        Rcpp::Named("members") = from_positions(fit.members),
        Rcpp::Named("strays") = from_positions(fit.rejected),
        Rcpp::Named("misfit") = fit.misfit,
        Rcpp::Named("weight") = model_weight(fit.misfit)));
  }
  return groups;
}

// What the central estimate of a `regression` does under each of its contexts.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_moves(const Rcpp::List& regression) {
  const Effect effect{as_regression(regression)};
  Vector images;
  Vector stretches;
  Vector factors;
  for (Index context = 0; context < Rf_xlength(regression["offsets"]);
       ++context) {
    const Move& move = effect.move(kCentral, context);
    images.push_back(move.image);
    stretches.push_back(move.stretch);
    factors.push_back(move.share_factor);
  }
  return Rcpp::List::create(Rcpp::Named("image") = images,
                            Rcpp::Named("stretch") = stretches,
                            Rcpp::Named("above_pile") = factors);
}

// A handle that lives for one call of a verb, and keeps its parts alive as
// long.
// [[Rcpp::export(rng = false)]]
SEXP cpp_law(const Rcpp::List& given, const Rcpp::List& plan) {
  const Rcpp::List parts = pinned(given);
  Law::Parts law{as_sample(parts["events"]),
                 parts["turned"],
                 parts["closed"],
                 {},
                 {},
                 parts["context_weights"],
                 as_positions<int>(parts["context_of_row"]),
                 as_positions<int>(parts["places"]),
                 as_dependence(parts["dependence"]),
                 {},
                 {},
                 as_constraint(parts["constraint"])};
  const Rcpp::List sides = parts["sides"];
  const Rcpp::List opposites = parts["opposites"];
  law.opposites.resize(sides.size());
  for (Index j = 0; j < sides.size(); ++j) {
    law.sides.push_back(as_side(sides[j], as_kernel(plan)));
    if (Rf_isNull(opposites[j]) == 0)
      law.opposites[j] = as_side(opposites[j], as_kernel(plan));
  }
  const Rcpp::List groups = parts["groups"];
  for (Index g = 0; g < groups.size(); ++g)
    law.groups.push_back(as_group(groups[g]));
  if (Rf_isNull(parts["storms"]) == 0) law.storms = as_storms(parts["storms"]);
  return Rcpp::XPtr<Law>(new Law(std::move(law)), true, R_NilValue, parts);
}

// For each of `draws`, the limit at each row of `points`: of all the columns
// that are finite in it, or of any.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_limits(SEXP dependence,
                               const Rcpp::NumericMatrix& points, bool all,
                               const std::vector<int>& draws,
                               const Rcpp::List& plan) {
  const std::unique_ptr<Dependence> model = as_dependence(dependence);
  const std::vector<Vector> at = as_rows(points);
  std::vector<Vector> rows(draws.size());
  parallel_for(length(rows), on_one_thread(plan), [&](Index b) {
    for (const Vector& point : at) {
      Box box(length(point));
      (all ? box.required : box.counted) = point;
      box.at_least = all ? 0 : 1;
      rows[b].push_back(model->limit(draws[b] - 1, box));
    }
  });
  return from_rows(rows);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_etas(SEXP dependence, const std::vector<int>& draws) {
  const std::unique_ptr<Dependence> model = as_dependence(dependence);
  Vector etas;
  for (const Index draw : as_positions(draws)) etas.push_back(model->eta(draw));
  return etas;
}
