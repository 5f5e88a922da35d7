#pragma once

#include <stdexcept>

namespace episweep {

/// A failure at run time, such as a full disk. `what()` is a message for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bad input or usage. `what()` names the place and the cause.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The work was cancelled, because the `stop` flag of its options was set.
class Stopped : public Error {
 public:
  Stopped() : Error("stopped on request") {}
};

}  // namespace episweep
