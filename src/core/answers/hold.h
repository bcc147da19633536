// The step that holds a question's probabilities to the record.
//
// The record counts the question's milder versions. The log of observed over
// modelled probability is taken as a Gaussian process in the rarity, whose size
// is learnt from those counts, and the model is corrected by it. The worse the
// model fares, the more weight goes to the tail of the scores themselves; and
// the more rows pass a level, the more goes to their count.
#pragma once

#include <functional>

#include "../numerics/eigen.h"
#include "scores.h"
#include "summary.h"

namespace jointtail {

// What the record is to the question.
enum class Witness {
  kNone,      // nothing: the question is about one margin, which is its own
  kObserved,  // a sample of it
  kMoved      // a sample only after moving it to other covariates
};

// A rung's level, and the model's probability of passing it.
struct Rung {
  double level;
  double modelled;
};

class Hold {
 public:
  Hold(const Scores& scores, const std::vector<Rung>& ladder, Witness witness);

  // From the model's probabilities of passing `level` to the held ones.
  Values operator()(double level, const Values& model) const;

  // The weight that the model has lost at a level: to the count there, and in
  // all.
  double count_weight(double level) const;
  double record_weight(double level, double modelled) const;
  // Whether the scores' own tail has a say however far out a level is.
  bool leans_on_own_tail() const {
    return misfit_weight_ + useless_ > 0 && scores_.own_tail() != nullptr;
  }

 private:
  // The posterior of the error for one of its possible sizes.
  struct Candidate {
    double variance;
    double weight;
    Eigen::MatrixXd inverse;
    Eigen::VectorXd pull;
  };
  struct Error {
    double mean;
    double sd;
  };
  Error error_at(double modelled) const;
  double own_weight(double level, double modelled) const;
  Values from_record(double level, Index draws) const;

  const Scores& scores_;
  Witness witness_;
  Vector rarities_;
  std::vector<Candidate> candidates_;
  double doubt_ = 0;  // of the model: the share of the correction made
  // The weight that the scores' own tail gets for the model's misfit, and the
  // share of the rest that it gets because the model is of no use.
  double misfit_weight_ = 0;
  double useless_ = 0;
};

}  // namespace jointtail
