#include <episweep/episweep.hpp>
#include <iostream>

int main() {
  const episweep::Report report = episweep::run(episweep::Study::load("neraph"), "neraph.h5");
  std::cout << episweep::Results::open(report.path).read("outputs/R0").values[0] << '\n';
  try {
    episweep::Study::load("no_such_model");
  } catch (const episweep::InputError&) {
    std::cout << "refused by " << episweep::version() << '\n';
  }
}
