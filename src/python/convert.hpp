// The API's plain structs as plain Python objects.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/filesystem.h>

#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>
#include <filesystem>
#include <memory>
#include <ranges>
#include <string_view>
#include <vector>

namespace episweep::python {

namespace nb = nanobind;

/// `EPISWEEP_RECORD` specialises it for each struct.
template <class Struct>
struct Record;

/// A flat NumPy array that takes over the vector's memory. `Element` must have the size of `T`.
template <class Element, class T>
nb::object to_numpy(std::vector<T> values) {
  static_assert(sizeof(Element) == sizeof(T));
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nb::cast(nb::ndarray<nb::numpy, Element>(owned->data(), {owned->size()}, owner));
}

/// A struct becomes a `SimpleNamespace`, an enum its name, a vector of doubles a NumPy array, any
/// other range a list, and an empty optional `None`.
template <class T>
nb::object to_python(const T& value) {
  if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::complex<double>> ||
                std::is_same_v<T, std::filesystem::path>) {
    return nb::cast(value);
  } else if constexpr (std::is_enum_v<T>) {
    return to_python(name_of(value));
  } else if constexpr (std::is_convertible_v<T, std::string_view>) {
    // A message may quote a path that is not UTF-8.
    const std::string_view text = value;
    return nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
  } else if constexpr (requires { value.has_value(); }) {
    return value ? to_python(*value) : nb::none();
  } else if constexpr (std::is_same_v<T, std::vector<double>>) {
    return to_numpy<double>(value);
  } else if constexpr (std::ranges::range<T>) {
    nb::list list;
    for (const auto& element : value) list.append(to_python(element));
    return list;
  } else {
    nb::object record = nb::module_::import_("types").attr("SimpleNamespace")();
    Record<T>::fill(record, value);
    return record;
  }
}

}  // namespace episweep::python

#define EPISWEEP_FIELD(step, value, field) \
  record.attr(BOOST_PP_STRINGIZE(field)) = to_python((value).field);

/// Names the fields of a struct that Python sees. A struct must come after those that it holds.
#define EPISWEEP_RECORD(Struct, ...)                                                      \
  template <>                                                                             \
  struct Record<Struct> {                                                                 \
    static void fill(nb::handle record, const Struct& value) {                            \
      BOOST_PP_SEQ_FOR_EACH(EPISWEEP_FIELD, value, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)) \
    }                                                                                     \
  }
