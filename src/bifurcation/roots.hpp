// Newton's method on a field, and a search for all its roots at one value of the parameter.
#pragma once

#include "bifurcation/vector_field.hpp"

namespace episweep::bifurcation {

/// The shortest x that brings `a` x closest to `b`, with each row first scaled to the same size.
Eigen::VectorXd least_squares(const Eigen::MatrixXd& a, const Eigen::VectorXd& b);

/// Gives the step to take from a position, or one that is not finite.
using StepRule = std::function<Eigen::VectorXd(const Position&, const VectorField::Evaluated&)>;
/// Takes steps until they vanish. The result satisfies the equations to rounding.
std::optional<Position> iterate(const VectorField& field, Position position,
                                const StepRule& step_rule, int most_steps);

/// The root that plain Newton steps reach, with the parameter held.
std::optional<Position> root_near(const VectorField& field, const Position& guess);

bool are_same(const VectorField& field, const Position& a, const Position& b);

enum class Root { regular, singular, on_continuum };
Root kind_of(const VectorField& field, const Position& root);

/// Different roots, from the hints and then from scattered starts. `effort` is from 0 to 1.
std::vector<Position> find_roots(const VectorField& field, double parameter,
                                 const std::vector<Position>& hints, double effort);

}  // namespace episweep::bifurcation
