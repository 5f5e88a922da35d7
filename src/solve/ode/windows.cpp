#include "solve/ode/windows.hpp"

#include <algorithm>

namespace episweep::solve {

Windows::Windows(Expr width, const System& system, Lane& lane)
    : lane_(lane), width_formula_(width), width_sensitivity_(system.sensitivity(width)) {
  for (const System::Incidence& incidence : system.incidences) {
    if (incidence.width != width) continue;
    quadratures_.push_back(incidence.quadrature);
    values_.push_back(incidence.value);
    if (!system.seeds.empty()) integrands_.push_back(incidence.integrand);
  }
  for (std::size_t k = 0; k < integrands_.size(); ++k) {
    quadratures_.push_back(system.sensitivity(quadratures_[k]));
    values_.push_back(system.sensitivity(values_[k]));
  }
  width_ = lane.declare();
  is_open_ = lane.declare();
  at_pause_ = lane.declare_like(quadratures_);
  outgoing_ = lane.declare_like(join(quadratures_, integrands_));
  incoming_ = lane.declare_like(outgoing_);
  lane.adopt(values_);
}

void Windows::reset(jit::Update& update) const { update.set(width_, width_formula_); }

/// What comes before a window must not loosen the tolerance of the step in which it opens.
Expr Windows::watch(jit::Update& update, const DenseOutput& /*dense*/, Expr stepped) const {
  update.set_where(stepped && !is_open_ && expr::time() < lane_.next_save, quadratures_,
                   Vector(quadratures_.size()));
  return 0;
}

void Windows::pause(jit::Code& code, const AtPause& at_pause, Expr where) const {
  const Vector now = at_pause(quadratures_);
  const Vector segments = now - at_pause_;
  Vector values;
  for (std::size_t k = 0; k < segments.size(); ++k) {
    Expr sum = incoming_[k] + segments[k];
    if (k >= integrands_.size() && !integrands_.empty())
      sum += width_sensitivity_ * incoming_[k + integrands_.size()];
    values.push_back(select(width_ > 0, select(is_open_, sum, 0), NAN));
  }
  // The call-back may write only what the loop assigns.
  code.assign(jit::Update()
                  .set(values_, values)
                  .set(outgoing_, join(segments, at_pause(integrands_)))
                  .set_where(where, at_pause_, now)
                  .set_where(where, incoming_, Vector(incoming_.size()))
                  .set_where(where, is_open_, 0));
}

void Windows::resume(jit::Update& update) const {
  update.set(quadratures_, quadratures_ - at_pause_).set(at_pause_, Vector(at_pause_.size()));
}

WindowQueue::WindowQueue(const Windows& windows, std::span<const double> times, int runs)
    : times_(times),
      width_(windows.lane_.slot(windows.width_)),
      is_open_(windows.lane_.slot(windows.is_open_)),
      outgoing_(windows.lane_.slot(windows.outgoing_.front())),
      incoming_(windows.lane_.slot(windows.incoming_.front())),
      sums_(expr::width_of(windows.quadratures_)),
      entry_size_(1 + expr::width_of(windows.outgoing_)),
      queues_(runs) {}

void WindowQueue::add_segment(const RunVariables& run) {
  std::vector<double>& entries = queues_[run.row].entries;
  if (entries.empty()) return;
  double* const newest = &entries[entries.size() - entry_size_ + 1];
  for (int k = 0; k < sums_; ++k) newest[k] += run[outgoing_ + k];
}

void WindowQueue::close(const RunVariables& run, int time) {
  auto& [opened, entries] = queues_[run.row];
  opened = std::max(opened, time + 1);  // A width may be lost in the rounding of the time.
  if (!entries.empty() && entries.front() == time)
    entries.erase(entries.begin(), entries.begin() + entry_size_);
}

double WindowQueue::open(const RunVariables& run, double now) {
  auto& [opened, entries] = queues_[run.row];
  const double width = run[width_];
  if (!(width > 0)) return HUGE_VAL;
  const int before = opened;
  while (opened < std::ssize(times_) && times_[opened] - width <= now) ++opened;
  if (opened > before) {
    entries.push_back(opened - 1);
    for (int k = 0; k + 1 < entry_size_; ++k) entries.push_back(k < sums_ ? 0 : run[outgoing_ + k]);
  }
  run[is_open_] = entries.empty() ? 0 : 1;
  return opened < std::ssize(times_) ? times_[opened] - width : HUGE_VAL;
}

void WindowQueue::hand_over(const RunVariables& run) const {
  const std::vector<double>& entries = queues_[run.row].entries;
  for (std::size_t first = 0; first < entries.size(); first += entry_size_) {
    for (int k = 0; k < (first == 0 ? entry_size_ - 1 : sums_); ++k)
      run[incoming_ + k] += entries[first + 1 + k];
  }
}

}  // namespace episweep::solve
