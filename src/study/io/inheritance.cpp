#include "study/io/inheritance.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/builtin.hpp"
#include "study/io/fields.hpp"
#include "study/io/imported_model.hpp"
#include "study/io/text.hpp"
#include "study/limits.hpp"
#include "study/sbml/sbml.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

namespace fs = std::filesystem;

std::shared_ptr<const Source> open_builtin(const BuiltinModel& model) {
  return std::make_shared<Source>(Source{std::string(model.name), std::string(model.text)});
}

std::shared_ptr<const Source> open_file(const fs::path& path, const std::string& as_written) {
  std::error_code error;
  if (!fs::exists(path, error) && !error) {
    std::vector<std::string> names;
    for (const BuiltinModel& model : builtin_models()) names.emplace_back(model.name);
    const bool exists_with_extension = fs::exists(path.string() + ".toml", error);
    throw Diagnostic({}, fmt::format("there is no file or built-in model '{}'", path.string()),
                     exists_with_extension ? fmt::format("did you mean '{}.toml'?", as_written)
                                           : suggest(as_written, names, "built-in models"));
  }
  return std::make_shared<Source>(Source{path.string(), read_text(path), path.parent_path()});
}

std::shared_ptr<const Source> open_model(const Value& reference) {
  const std::string& name = text_of(reference);
  if (const BuiltinModel* model = find_builtin(name)) return open_builtin(*model);
  try {
    return open_file(reference.place.source->folder / name, name);
  } catch (Diagnostic& error) {
    error.place = reference.place;
    throw;
  }
}

/// The entry of `table` that `entry` overrides. "S->I" is the same flow as "S -> I".
/// `gamma` is the same as `gamma[age]`, if `age` is among the `dimensions`.
Value* counterpart(Value& table, const Entry& entry, bool is_flow, const Value& dimensions) {
  if (Value* same = table.find(entry.key)) return same;
  const auto plain = [&](const std::string& key) {
    const auto ends = is_flow ? flow_ends(key) : std::nullopt;
    return replace_all(ends ? fmt::format("{}->{}", ends->first, ends->second) : key, " ", "");
  };
  if (!is_flow && base_name(entry.key) == entry.key) {
    const auto is_dimension = [&](const expr::Subscript& s) {
      return s.kind == expr::Subscript::Kind::name &&
             dimensions.find(s.dimension.empty() ? s.text : s.dimension);
    };
    for (Entry& other : *table.as<Table>()) {
      if (other.place.source != entry.place.source && base_name(other.key) == entry.key &&
          std::ranges::all_of(parse_key(other).subscripts, is_dimension))
        return &other.value;
    }
    return nullptr;
  }
  for (Entry& other : *table.as<Table>()) {
    if (other.place.source != entry.place.source && plain(other.key) == plain(entry.key))
      return &other.value;
  }
  return nullptr;
}

/// Merges `upper` into `lower`, which is `depth` tables down in `section`. `upper` takes priority.
void overlay(Value& lower, Value upper, std::string_view section, int depth,
             const Value& dimensions) {
  // A parameter keeps its unit when it gets a new value, and the other way round.
  if (depth == 2 && (section == "parameters" || section == "states" || section == "data")) {
    // A new value takes the place of a file, and a file that of a value.
    const bool is_value = !upper.as<Table>() || upper.find("value") || upper.find("entries");
    for (const char* key : {"file", "column", "index", "entries"}) {
      if (is_value) lower.take(key);
    }
    if (upper.find("file") || upper.find("entries")) {
      if (!lower.as<Table>()) lower.data = Table();
      for (const char* key : {"value", "entries"}) lower.take(key);
    }
    for (Value* side : {&lower, &upper}) {
      if (side->as<Table>() || !(lower.as<Table>() || upper.as<Table>())) continue;
      *side = Value{Table{{"value", side->place, *side}}, side->place};
    }
  }
  if (depth == 2 && section == "series" && lower.as<Table>()) drop_replaced_source(lower, upper);
  // An input of a new kind replaces the old one, whose range would otherwise silently truncate it.
  const bool is_new_input =
      depth == 2 && section == "inputs" && (upper.find("dist") || upper.find("values"));
  const bool names_dist_alone =
      is_new_input && upper.find("dist") && upper.as<Table>()->size() == 1;
  if (!lower.as<Table>() || !upper.as<Table>() || (is_new_input && !names_dist_alone)) {
    lower = std::move(upper);
    return;
  }
  for (Entry& entry : *upper.as<Table>()) {
    if (Value* below = counterpart(lower, entry, depth == 1 && section == "flows", dimensions)) {
      overlay(*below, std::move(entry.value), depth == 0 ? entry.key : section, depth + 1,
              dimensions);
    } else {
      lower.as<Table>()->push_back(std::move(entry));
    }
  }
}

void overlay_document(Value& lower, Value upper) {
  const Value* dimensions = lower.find("dimensions");
  overlay(lower, std::move(upper), "", 0, dimensions != nullptr ? Value(*dimensions) : Value());
}

Value parse_document(const std::shared_ptr<const Source>& source, Diagnostics& diagnostics) {
  return is_xml(source->text) ? import_sbml(source, diagnostics) : parse_toml(source);
}

Value merged_with_model(Value document, std::vector<std::string> chain, Diagnostics& diagnostics) {
  const std::optional<Value> reference = document.take("model");
  if (!reference) return document;
  const auto source = open_model(*reference);
  const auto is_this_file = [&](const std::string& name) {
    std::error_code ignored;
    return fs::equivalent(name, source->name, ignored);
  };
  if (!find_builtin(source->name) && std::ranges::any_of(chain, is_this_file)) {
    throw Diagnostic(reference->place, fmt::format("a cycle: '{}' is its own model", source->name),
                     "name the file that has the equations");
  }
  if (chain.size() > max_model_chain) {
    throw Diagnostic(
        reference->place,
        fmt::format("the chain of models is longer than the limit of {}", max_model_chain));
  }
  chain.push_back(source->name);
  Value model =
      merged_with_model(parse_document(source, diagnostics), std::move(chain), diagnostics);
  overlay_document(model, std::move(document));
  return model;
}

}  // namespace

void drop_replaced_source(Value& lower, const Value& upper) {
  for (const char* list : {"times", "values"}) {
    if (upper.find("file")) lower.take(list);
    if (upper.find(list) == nullptr) continue;
    for (const char* key : series_file_keys) lower.take(key);
  }
}

std::shared_ptr<const Source> open_study(const std::string& path_or_model) {
  std::error_code ignored;
  const BuiltinModel* model = find_builtin(path_or_model);
  if (model != nullptr && !fs::is_regular_file(path_or_model, ignored)) return open_builtin(*model);
  return open_file(path_or_model, path_or_model);
}

Value flatten(const std::shared_ptr<const Source>& source,
              const std::vector<std::string>& overrides, Diagnostics& diagnostics) {
  Value document = parse_document(source, diagnostics);
  std::vector<Value> changes;
  for (const std::string& assignment : overrides) {
    changes.push_back(parse_override(assignment));
    if (auto model = changes.back().take("model")) document.set("model", std::move(*model));
  }
  document = merged_with_model(std::move(document), {source->name}, diagnostics);
  for (Value& change : changes) overlay_document(document, std::move(change));
  complete_imported_model(document, source, diagnostics);
  return document;
}

}  // namespace episweep::study
