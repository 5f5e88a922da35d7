#include "study/sbml/screen_xml.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/sbml/limits.hpp"

namespace episweep::study::sbml {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

class XmlScreen {
 public:
  explicit XmlScreen(const std::shared_ptr<const Source>& source)
      : source_(source), text_(source->text), screened_(source->text) {}

  std::string run() {
    while ((start_ = text_.find('<', end_)) != text_.npos) read_markup();
    if (!open_.empty()) {
      throw Diagnostic(place_of_part(source_, open_.back()),
                       fmt::format("the file ends before <{}> is closed", open_.back()),
                       "it may have been cut short; download or save it again");
    }
    return R"(<?xml version="1.0" encoding="UTF-8"?>)" + screened_;
  }

 private:
  Diagnostic refusal(const std::string& message, const std::string& hint = {}) const {
    return {place_at(source_, start_, 1), message, hint};
  }

  void end_after(std::string_view closer) {
    end_ = text_.find(closer, start_ + 1);
    if (end_ == text_.npos) throw refusal(fmt::format("this is never closed by '{}'", closer));
    end_ += closer.size();
  }

  /// An attribute's value may hold a '>'.
  void end_after_tag() {
    for (end_ = start_; (end_ = text_.find_first_of("<>\"'", end_ + 1)) != text_.npos;) {
      if (text_[end_] == '<') break;
      if (text_[end_] == '>') {
        ++end_;
        return;
      }
      if ((end_ = text_.find(text_[end_], end_ + 1)) == text_.npos) break;
    }
    throw refusal("this tag is never closed", "look for a missing '>' or quote");
  }

  void blank_from(std::size_t first) {
    std::replace_if(
        screened_.data() + first, screened_.data() + end_, [](char c) { return c != '\n'; }, ' ');
  }

  void read_markup() {
    const std::string_view rest = text_.substr(start_);
    if (rest.starts_with("<![CDATA[")) return end_after("]]>");
    if (rest.starts_with("<!--") || rest.starts_with("<?")) {
      end_after(rest[1] == '?' ? "?>" : "-->");
      if (open_.empty()) blank_from(start_);
      return;
    }
    if (rest.starts_with("<!")) return read_document_type(rest);
    end_after_tag();
    const bool closes = rest[1] == '/';
    std::string_view name = rest.substr(closes ? 2 : 1);
    name = name.substr(0, name.find_first_of(" \t\n/>"));
    if (!closes) open_element(name);
    if (closes || text_[end_ - 2] == '/') close_element(name);
  }

  void read_document_type(std::string_view rest) {
    if (!rest.starts_with("<!DOCTYPE") ||
        rest.substr(0, rest.find('>')).find_first_of("[<", 1) != rest.npos) {
      throw refusal("entities and other declarations of a document type are not read",
                    "SBML needs none; write the text in place of each entity");
    }
    end_after_tag();
    blank_from(start_);
  }

  void open_element(std::string_view name) {
    const std::string_view kind = without_prefix(name);
    if (open_.empty() && kind != "sbml")
      throw refusal(fmt::format("this is XML, but not SBML: it has <{}> in place of <sbml>", name));
    if (std::ssize(open_) >= max_xml_nesting)
      throw refusal(fmt::format("nested more deeply than the limit of {} levels", max_xml_nesting));
    const bool is_remark = kind == "notes" || kind == "annotation";
    if (is_remark && remark_depth_ == 0 && formula_depth_ == 0 &&
        (kind == "notes" || without_prefix(open_.back()) != "functionDefinition")) {
      remark_depth_ = open_.size() + 1;
      remark_start_ = start_;
    }
    if (kind == "math" && formula_depth_ == 0) {
      formula_depth_ = open_.size() + 1;
      formula_elements_ = 0;
    }
    if (formula_depth_ > 0 && ++formula_elements_ > max_formula_elements) {
      throw refusal(
          fmt::format("this formula has more elements than the limit of {}", max_formula_elements),
          "move parts of it to assignment rules");
    }
    open_.push_back(name);
  }

  void close_element(std::string_view name) {
    if (open_.empty()) throw refusal(fmt::format("</{}> closes nothing", name));
    if (open_.back() != name) {
      throw refusal(fmt::format("</{}> does not match <{}> of line {}", name, open_.back(),
                                place_of_part(source_, open_.back()).line));
    }
    if (open_.size() == formula_depth_) formula_depth_ = 0;
    if (open_.size() == remark_depth_) {
      blank_from(remark_start_);
      remark_depth_ = 0;
    }
    open_.pop_back();
  }

  std::shared_ptr<const Source> source_;
  std::string_view text_;
  std::string screened_;
  std::size_t start_ = 0, end_ = 0;  ///< Of the markup at hand.
  std::vector<std::string_view> open_;
  std::size_t remark_depth_ = 0, formula_depth_ = 0;  ///< Zero outside one.
  std::size_t remark_start_ = 0;
  int formula_elements_ = 0;
};

}  // namespace

std::string screen_xml(const std::shared_ptr<const Source>& source) {
  return XmlScreen(source).run();
}

}  // namespace episweep::study::sbml
