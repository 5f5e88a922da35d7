#include "cli/json.hpp"

#include <cstdio>
#include <nlohmann/json.hpp>

namespace episweep::cli {
namespace {

using Document = nlohmann::ordered_json;

struct ToDocument {
  Document operator()(std::monostate) const { return nullptr; }
  Document operator()(const auto& scalar) const { return scalar; }
  Document operator()(const Json::Array& elements) const {
    Document array = Document::array();
    for (const Json& element : elements) array.push_back(std::visit(*this, element.value()));
    return array;
  }
  Document operator()(const Json::Object& members) const {
    Document object = Document::object();
    for (const auto& [key, member] : members) object[key] = std::visit(*this, member.value());
    return object;
  }
};

}  // namespace

Json::Json() = default;
Json::Json(bool value) : value_(value) {}
Json::Json(double value) : value_(value) {}
Json::Json(std::int64_t value) : value_(value) {}
Json::Json(std::string value) : value_(std::move(value)) {}
Json::Json(const char* value) : value_(std::string(value)) {}
Json::Json(Array elements) : value_(std::move(elements)) {}
Json::Json(Object members) : value_(std::move(members)) {}
Json::Json(const Estimate& estimate)
    : Json(Object{{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}}) {}

Json& Json::operator[](const std::string& key) {
  if (std::holds_alternative<std::monostate>(value_)) value_.emplace<Object>();
  auto& members = std::get<Object>(value_);
  for (auto& [name, member] : members) {
    if (name == key) return member;
  }
  return members.emplace_back(key, Json()).second;
}

void Json::push_back(Json element) {
  if (std::holds_alternative<std::monostate>(value_)) value_.emplace<Array>();
  std::get<Array>(value_).push_back(std::move(element));
}

void print_json(const Json& json) {
  const Document document = std::visit(ToDocument(), json.value());
  std::puts(document.dump(2, ' ', false, Document::error_handler_t::replace).c_str());
}

}  // namespace episweep::cli
