#pragma once

#include <vector>

namespace episweep::solve {

/// The events that fired in one run, in order: the first `most` firings of each.
class FiringLog {
 public:
  struct Firing {
    int event;
    double time;
  };

  FiringLog(std::size_t events, int most) : room_(events, most) {}

  void add(Firing firing) {
    if (room_[firing.event] == 0) return;
    --room_[firing.event];
    firings_.push_back(firing);
  }
  const std::vector<Firing>& firings() const { return firings_; }

 private:
  std::vector<int> room_;
  std::vector<Firing> firings_;
};

}  // namespace episweep::solve
