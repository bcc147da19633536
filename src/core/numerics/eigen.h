// The parts of Eigen that the core uses. Makevars turns off its threads and
// its own vector code.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
