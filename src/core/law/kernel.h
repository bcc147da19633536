// The kernel of the smoothed record: how a donor is picked for a point, and how
// its direction is blurred. A rank runs from 0, at the outermost radius, to 1.
#pragma once

#include "student.h"

namespace jointtail {

class DonorKernel {
 public:
  DonorKernel(const Donors& donors, const StudentScale& scale,
              double bandwidth);

  // Narrows it where the outer donors lie on a ridge, or are tied like a hedge.
  // The bandwidth is chosen first, or it would widen to make up for this.
  void sharpen(const Donors& donors, const StudentScale& scale);

  // A donor whose rank is near `rank`, given a standard normal `noise`.
  Index donor(double rank, double noise) const;

  // Turns standard normal `noise` into a vector that has nearly the donor's
  // direction, and any length.
  void blur(Index donor, double rank, Vector& noise) const;

  // The record's own where events are plentiful, and beyond the Student law's.
  double radius(double rank) const;

 private:
  Index position(double rank) const;
  double own_radius(double rank) const;
  double drift(const Donors& donors, const StudentScale& scale,
               Index outer) const;
  double neighbours_distance(Index position, Index outer) const;

  Eigen::MatrixXd directions_;  // a unit column for each donor
  Vector radii_;
  Vector direction_noise_;  // each donor's standard deviation
  double rank_noise_;
  double crowded_;  // inside this rank events are plentiful
  StudentRadius student_;
  double stretch_;  // of the Student law's radii, to meet the record's
  // The donors from the outermost in, and the rank that each reaches.
  std::vector<Index> order_;
  Vector reached_;
  std::vector<Index> guide_;  // positions at even steps of the rank
};

}  // namespace jointtail
