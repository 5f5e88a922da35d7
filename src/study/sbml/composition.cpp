#include "study/sbml/composition.hpp"

#include <fmt/format.h>
#include <sbml/conversion/ConversionProperties.h>
#include <sbml/packages/comp/common/CompExtensionTypes.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "study/io/text.hpp"
#include "study/sbml/limits.hpp"

namespace episweep::study::sbml {
namespace {

namespace fs = std::filesystem;

CompSBMLDocumentPlugin* definitions_in(const SbmlFile& file) {
  return static_cast<CompSBMLDocumentPlugin*>(file.document->getPlugin("comp"));
}

std::vector<Submodel*> submodels_of(SbmlModel& model) {
  auto* plugin = static_cast<CompModelPlugin*>(model.getPlugin("comp"));
  std::vector<Submodel*> submodels;
  for (unsigned i = 0; plugin != nullptr && i < plugin->getNumSubmodels(); ++i)
    submodels.push_back(plugin->getSubmodel(i));
  return submodels;
}

/// A source is a URI, in which a space is `%20`.
std::string percent_decoded(std::string_view uri) {
  std::string path;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    unsigned char byte = 0;
    const char* digits = uri.data() + i + 1;
    const bool is_escape = uri[i] == '%' && i + 2 < uri.size() &&
                           std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2 &&
                           byte != 0;
    path += is_escape ? static_cast<char>(byte) : uri[i];
    if (is_escape) i += 2;
  }
  return path;
}

/// Copies every model that is used into the first file, so that libSBML opens no file itself, and
/// finds cycles and excess before libSBML could run into them.
class Gatherer {
 public:
  explicit Gatherer(SbmlFile& root)
      : root_(root), folder_(fs::weakly_canonical(fs::absolute(root.source->folder / "."))) {}

  void run() {
    gather_submodels(root_, *root_.document->getModel());
    CompSBMLDocumentPlugin& plugin = *definitions_in(root_);
    plugin.getListOfExternalModelDefinitions()->clear();
    plugin.getListOfModelDefinitions()->clear();
    for (auto& copy : copies_) plugin.getListOfModelDefinitions()->appendAndOwn(copy.release());
  }

 private:
  /// A model's id among the copies, and its size with its submodels written out.
  struct Gathered {
    std::string id;
    int submodels = 0, elements = 0;
  };

  Gathered gather_submodels(const SbmlFile& file, SbmlModel& model) {
    Gathered whole{.elements =
                       static_cast<int>(std::unique_ptr<List>(model.getAllElements())->getSize())};
    for (Submodel* submodel : submodels_of(model)) {
      const Place place = file.place_of(*submodel);
      const Gathered part = gather(file, submodel->getModelRef(), place);
      submodel->setModelRef(part.id);
      whole.submodels += 1 + part.submodels;
      whole.elements += part.elements;
      if (whole.submodels <= max_submodels && whole.elements <= max_composed_elements) continue;
      throw Diagnostic(place, fmt::format("written out, this model is past the limit of {} "
                                          "submodels or {} elements",
                                          max_submodels, max_composed_elements));
    }
    return whole;
  }

  /// An empty `id` means the file's own model.
  Gathered gather(const SbmlFile& file, const std::string& id, const Place& place) {
    const std::pair key(&file, id);
    if (gathered_.contains(key)) return gathered_[key];
    if (std::ranges::count(open_, key) > 0)
      throw Diagnostic(place, fmt::format("a cycle: the model '{}' is a submodel of itself", id));
    if (std::ssize(open_) >= max_submodel_nesting) {
      throw Diagnostic(place, fmt::format("submodels are nested more deeply than the limit of {}",
                                          max_submodel_nesting));
    }
    open_.push_back(key);
    const Gathered found = follow(file, id, place);
    open_.pop_back();
    return gathered_[key] = found;
  }

  Gathered follow(const SbmlFile& file, const std::string& id, const Place& place) {
    CompSBMLDocumentPlugin* plugin = id.empty() ? nullptr : definitions_in(file);
    if (const auto* external =
            plugin != nullptr ? plugin->getExternalModelDefinition(id) : nullptr) {
      const Place at = file.place_of(*external);
      return gather(open_source(file, external->getSource(), at), external->getModelRef(), at);
    }
    const SbmlModel* model = plugin != nullptr ? plugin->getModelDefinition(id) : nullptr;
    const SbmlModel* own = file.document->getModel();
    if (model == nullptr && own != nullptr && (id.empty() || own->getId() == id)) model = own;
    if (model == nullptr)
      throw Diagnostic(place, fmt::format("there is no model '{}' in '{}'", id, file.source->name));
    if (model == root_.document->getModel())
      throw Diagnostic(place, fmt::format("a cycle: the model '{}' is a submodel of itself", id));

    auto copy = std::make_unique<ModelDefinition>(*model);
    Gathered whole = gather_submodels(file, *copy);
    whole.id = fmt::format("{}_part{}", root_.document->getModel()->getId(), copies_.size());
    copy->setId(whole.id);
    copies_.push_back(std::move(copy));
    return whole;
  }

  fs::path confined_path(const SbmlFile& from, std::string_view uri, const Place& place) const {
    const std::string_view written = uri;
    if (uri.starts_with("file:")) uri.remove_prefix(uri.starts_with("file:///") ? 7 : 5);
    const bool is_address = uri.find(':') < uri.find('/') || uri.starts_with("//");
    std::error_code error;
    const fs::path path =
        is_address ? fs::path()
                   : fs::weakly_canonical(
                         fs::absolute(from.source->folder / "." / percent_decoded(uri)), error);
    const fs::path within = path.lexically_relative(folder_);
    if (error || within.empty() || *within.begin() == "..") {
      throw Diagnostic(place,
                       fmt::format("the comp source '{}' is outside the model's folder", written),
                       "put a copy in that folder or below it, and name the copy here");
    }
    if (!fs::is_regular_file(path, error)) {
      throw Diagnostic(place, fmt::format("there is no file for the comp source '{}'", written),
                       "put it in the model's folder");
    }
    return path;
  }

  const SbmlFile& open_source(const SbmlFile& from, const std::string& uri, const Place& place) {
    const fs::path path = confined_path(from, uri, place);
    if (std::error_code error; fs::equivalent(path, root_.source->name, error)) return root_;
    if (files_.contains(path)) return files_.at(path);
    std::string text;
    try {
      text = read_text(path);
    } catch (const Diagnostic& error) {
      throw Diagnostic(place, error.what(), error.hint);
    }
    if (!is_xml(text))
      throw Diagnostic(place, fmt::format("the comp source '{}' is not SBML", uri));
    SbmlFile file = read_sbml_file(
        std::make_shared<const Source>(Source{path.string(), std::move(text), path.parent_path()}));
    SBMLDocument& document = *file.document;
    const unsigned version = root_.document->getVersion();
    if ((document.getLevel() != 3 || document.getVersion() != version) &&
        !document.setLevelAndVersion(3, version, false)) {
      throw Diagnostic(place,
                       fmt::format("the comp source '{}' is of another level or version", uri),
                       fmt::format("save it as Level 3 Version {}", version));
    }
    document.enablePackage(definitions_in(root_)->getURI(), "comp", true);
    return files_.emplace(path, std::move(file)).first->second;
  }

  using Key = std::pair<const SbmlFile*, std::string>;

  SbmlFile& root_;
  fs::path folder_;
  std::map<fs::path, SbmlFile> files_;
  std::map<Key, Gathered> gathered_;
  std::vector<Key> open_;
  std::vector<std::unique_ptr<ModelDefinition>> copies_;
};

}  // namespace

void flatten_submodels(SbmlFile& file) {
  if (submodels_of(*file.document->getModel()).empty()) return;
  Gatherer(file).run();
  ConversionProperties options;
  options.addOption("flatten comp", true);
  options.addOption("performValidation", false);
  options.addOption("abortIfUnflattenable", "none");
  file.document->getErrorLog()->clearLog();
  if (file.document->convert(options) == LIBSBML_OPERATION_SUCCESS) return file.require_no_errors();
  // This one says only that there are others.
  file.document->getErrorLog()->removeAll(CompModelFlatteningFailed);
  file.require_no_errors();
  throw Diagnostic(file.place_of(*file.document), "the submodels cannot be put together");
}

}  // namespace episweep::study::sbml
