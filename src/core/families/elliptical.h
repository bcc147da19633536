// The Gaussian and Student rows of the table of families.
#pragma once

#include "family.h"

namespace jointtail {

double gaussian_joint(const Copula& c, double u, double v);
double gaussian_conditional_quantile(const Copula& c, double u, double w);
void gaussian_draw(const Copula& c, Random& random, Index dim, double* out);
double gaussian_eta(const Parameters& theta);

double student_joint(const Copula& c, double u, double v);
double student_tail(const Copula& c, double a, double b);
double student_conditional_quantile(const Copula& c, double u, double w);
void student_draw(const Copula& c, Random& random, Index dim, double* out);

}  // namespace jointtail
