#pragma once

#include <vector>

namespace episweep::expr {

/// The strongly connected components of a directed graph that hold a cycle, each in rising order.
/// `successors` has a list for each vertex.
std::vector<std::vector<int>> cyclic_components(const std::vector<std::vector<int>>& successors);

}  // namespace episweep::expr
