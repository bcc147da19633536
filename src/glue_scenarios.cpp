// The sampler of weighted scenarios.
#include "core/joint/proposal.h"
#include "core/joint/scenarios.h"
#include "core/numerics/summaries.h"
#include "glue_joint.h"

using namespace jointtail;

// A handle to a proposal, which starts broad over the `relevant` inputs.
// [[Rcpp::export(rng = false)]]
SEXP cpp_proposal(SEXP posterior, const std::vector<int>& relevant) {
  const Index inputs = as_posterior(posterior).dependence().inputs();
  return Rcpp::XPtr<Proposal>(new Proposal(inputs, as_positions(relevant)));
}

// [[Rcpp::export(rng = false)]]
void cpp_adapt(SEXP proposal, const Rcpp::NumericMatrix& z,
               const Rcpp::NumericVector& importance) {
  Rcpp::XPtr<Proposal>(proposal)->adapt(z.begin(), importance.begin(),
                                        z.nrow());
}

// `sets` independent sets of `size` points, set after set, with their weights
// and their conditions.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_propose(SEXP posterior, SEXP proposal, int sets, int size,
                       double stretch, const Rcpp::List& plan) {
  const Posterior& model = as_posterior(posterior);
  Proposal stretched = *Rcpp::XPtr<Proposal>(proposal);
  stretched.stretch(stretch);
  const Plan settings = as_plan(plan);
  const int count = sets * size;
  const Index inputs = model.dependence().inputs();
  Rcpp::NumericMatrix z = Rcpp::no_init(count, static_cast<int>(inputs));
  Rcpp::NumericVector weight = Rcpp::no_init(count);
  Rcpp::IntegerVector condition = Rcpp::no_init(count);
  constexpr Index kSlots = 4096;
  const std::vector<Index> slots =
      spread_over(model.condition_weights(), kSlots);
  double* const z_out = z.begin();
  double* const weight_out = weight.begin();
  int* const condition_out = condition.begin();
  parallel_for(sets, settings.runtime, [&](Index set) {
    Random random(settings.seed, set);
    stretched.draw(random, size, count, z_out + set * size,
                   weight_out + set * size);
    const auto stride = static_cast<Index>(lattice_step(inputs) * kSlots) | 1;
    const Index start = random.below(kSlots);
    for (Index i = 0; i < size; ++i)
      condition_out[set * size + i] =
          static_cast<int>(slots[(start + i * stride) % kSlots]) + 1;
  });
  return Rcpp::List::create(Rcpp::Named("z") = z,
                            Rcpp::Named("weight") = weight,
                            Rcpp::Named("condition") = condition);
}

// The values of `columns` in each scenario, and whether it is outside the body.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_realise(SEXP posterior, const Rcpp::NumericMatrix& z,
                       const Rcpp::IntegerVector& draw,
                       const Rcpp::IntegerVector& condition, bool central,
                       const std::vector<int>& columns,
                       const Rcpp::List& plan) {
  constexpr int kBatch = 4096;
  const Posterior& model = as_posterior(posterior);
  const std::vector<Index> wanted = as_positions(columns);
  const Runtime runtime = as_runtime(plan);
  const int count = z.nrow();
  Rcpp::NumericMatrix values =
      Rcpp::no_init(count, static_cast<int>(wanted.size()));
  Rcpp::LogicalVector in_tail = Rcpp::no_init(count);
  Vector inputs(z.ncol());
  Vector outputs(wanted.size());
  for (int i = 0; i < count; ++i) {
    if (i % kBatch == 0) runtime.poll(real(i) / count);
    for (int input = 0; input < length(inputs); ++input)
      inputs[input] = z(i, input);
    in_tail[i] = static_cast<int>(
        realise(model, {draw[i] - 1, condition[i] - 1, central}, inputs.data(),
                wanted, outputs.data()));
    for (int j = 0; j < length(outputs); ++j) values(i, j) = outputs[j];
  }
  runtime.poll(1);
  return Rcpp::List::create(Rcpp::Named("values") = values,
                            Rcpp::Named("in_tail") = in_tail);
}

// The observed rows on the central margins. `weights` has a column for each
// threshold, which sums to 1 over the rows below it, and `mass` is what each
// draw leaves to them.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_body(SEXP posterior, int thresholds,
                    const std::vector<int>& condition_of_row,
                    const std::vector<int>& columns) {
  const Posterior& model = as_posterior(posterior);
  const Body& body = model.body();
  const auto count = static_cast<int>(body.size());
  Rcpp::NumericMatrix values(count, static_cast<int>(columns.size()));
  Rcpp::NumericMatrix weights(count, thresholds);
  Rcpp::NumericVector all(count);
  for (int i = 0; i < count; ++i) {
    const Index condition =
        condition_of_row[body.row(i) % length(condition_of_row)] - 1;
    for (int j = 0; j < length(columns); ++j) {
      values(i, j) = model.level(columns[j] - 1, kCentral, condition,
                                 body.shares(i)[columns[j] - 1]);
    }
    for (Index t = body.first_threshold(i); t < thresholds; ++t)
      weights(i, t) = body.weight(i) / body.total(t);
    all[i] = body.weight(i);
  }
  Vector mass;
  for (Index b = 0; b < model.draws(); ++b) mass.push_back(model.body_mass(b));
  return Rcpp::List::create(
      Rcpp::Named("values") = values, Rcpp::Named("weights") = weights,
      Rcpp::Named("all") = all, Rcpp::Named("mass") = mass);
}

// For each column of `values` and `weights`, the level that it exceeds with
// weight `wanted`, together with `mass` times that `threshold`'s observed rows.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_weighted_levels(const Rcpp::NumericMatrix& values,
                                        const Rcpp::NumericMatrix& weights,
                                        const Rcpp::NumericVector& body_values,
                                        const Rcpp::NumericMatrix& body_weights,
                                        const std::vector<int>& threshold,
                                        const std::vector<double>& mass,
                                        const std::vector<double>& wanted) {
  const Index rows = body_values.size();
  const Index size = values.nrow();
  std::vector<std::optional<Ranking>> bodies(body_weights.ncol());
  Vector levels;
  for (Index b = 0; b < values.ncol(); ++b) {
    const Index t = threshold[b] - 1;
    if (!bodies[t])
      bodies[t].emplace(body_values.begin(), body_weights.begin() + t * rows,
                        rows);
    const Ranking tail(values.begin() + b * size, weights.begin() + b * size,
                       size);
    levels.push_back(weighted_level(tail, *bodies[t], mass[b], wanted[b]));
  }
  return levels;
}
