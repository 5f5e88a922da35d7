#include "expr/components.hpp"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>

namespace episweep::expr {

std::vector<std::vector<int>> cyclic_components(const std::vector<std::vector<int>>& successors) {
  const int size = static_cast<int>(successors.size());
  if (size == 0) return {};
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS> graph(size);
  for (int from = 0; from < size; ++from) {
    for (const int to : successors[from]) add_edge(from, to, graph);
  }
  std::vector<int> component_of(size);
  std::vector<std::vector<int>> components(strong_components(graph, component_of.data()));
  for (int vertex = 0; vertex < size; ++vertex) components[component_of[vertex]].push_back(vertex);
  std::erase_if(components, [&](const std::vector<int>& members) {
    return members.size() == 1 && std::ranges::count(successors[members[0]], members[0]) == 0;
  });
  std::ranges::sort(components);
  return components;
}

}  // namespace episweep::expr
