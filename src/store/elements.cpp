#include "store/elements.hpp"

namespace episweep::store {

ElementFinder::ElementFinder(const Layout& layout) : layout_(layout) {
  for (const Dataset& dataset : layout.datasets) {
    for (const std::string& axis : dataset.strata()) {
      const auto [places, is_new] = places_.try_emplace(axis);
      for (std::int64_t i = 0; std::string & label : is_new ? layout.labels(axis) : Names())
        places->second.emplace(std::move(label), i++);
    }
  }
}

bool ElementFinder::add_places(std::string_view labels, std::span<const std::string> axes,
                               Box& box) const {
  const auto& places = places_.at(axes.front());
  const bool is_last = axes.size() == 1;
  for (std::size_t end = is_last ? labels.size() : labels.find(','); end != labels.npos;
       end = labels.find(',', end + 1)) {
    const auto found = places.find(std::string(labels.substr(0, end)));
    if (found == places.end()) continue;
    box.push_back({found->second, 1});
    if (is_last || add_places(labels.substr(end + 1), axes.subspan(1), box)) return true;
    box.pop_back();
  }
  return false;
}

std::pair<std::string, Box> ElementFinder::operator()(const std::string& path, Box box) const {
  const std::size_t open = path.find('[');
  const Dataset* dataset = open == path.npos ? nullptr : layout_.find(path);
  if (dataset == nullptr || dataset->path == path) return {path, box};
  const std::vector<std::int64_t> shape = layout_.shape(*dataset);
  while (box.size() < shape.size() - dataset->strata().size())
    box.push_back({0, shape[box.size()]});
  const auto labels = std::string_view(path).substr(open + 1, path.rfind(']') - open - 1);
  return {add_places(labels, dataset->strata(), box) ? dataset->path : path, box};
}

}  // namespace episweep::store
