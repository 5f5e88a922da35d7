// One pass counts each column's values into cells. That tells which few cells hold the wanted
// ranks, and a second pass collects the values of those cells alone.
#include "stats/quantiles.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "stats/estimate.hpp"
#include "stats/order_key.hpp"

namespace episweep::stats {
namespace {

/// A panel's counts and a patch's values fit in the cache. The collected values take about 128 MiB.
constexpr std::int64_t panel_columns = 256;
constexpr std::int64_t values_in_patch = 1 << 16;
constexpr std::int64_t most_collected = 1 << 24;

/// Cells in the order of the values. Cell 0 is for values that are not finite. One value, which
/// may fill most of a column as zero often does, has a cell of its own and is never collected.
struct Cells {
  std::uint64_t min = 0, span = 0;
  int shift = 0;
  double common = 0;

  int count() const { return static_cast<int>(span >> shift) + 4; }

  int operator()(double value) const {
    const std::uint64_t offset = std::min(std::max(order_key(value), min) - min, span);
    const int cell = 1 + static_cast<int>(offset >> shift) + (value >= common) + (value > common);
    return std::isfinite(value) ? cell : 0;
  }
};

Cells cells_for(std::vector<double> sample, int bits) {
  std::erase_if(sample, [](double value) { return !std::isfinite(value); });
  if (sample.empty()) return {};
  std::ranges::sort(sample);
  Cells cells{.min = order_key(sample.front()), .common = sample.front()};
  for (std::size_t run = 1, i = 1; i < sample.size(); ++i) {
    if (sample[i] != sample[i - run]) continue;
    cells.common = sample[i];
    ++run;
  }
  std::erase(sample, cells.common);
  if (sample.empty()) return cells;
  cells.min = order_key(sample.front());
  cells.span = order_key(sample.back()) - cells.min;
  cells.shift = shift_to_fit(cells.span, bits);
  return cells;
}

struct Histogram {
  Cells cells;
  std::vector<std::int64_t> ends;  ///< For each cell, the finite values in it and before it.
  std::vector<std::uint8_t> wanted;
  std::vector<double> collected;

  std::int64_t count() const { return ends.back(); }
  std::int64_t size_of(int cell) const { return ends[cell] - ends[cell - 1]; }
  int cell_of_rank(std::int64_t rank) const {
    return static_cast<int>(std::ranges::upper_bound(ends, rank) - ends.begin());
  }
};

/// Some neighbouring columns, which are read together.
class Panel {
 public:
  Panel(const RowSource& table, std::int64_t first, std::int64_t count, const Workers& workers)
      : table_(table), first_(first), workers_(workers), histograms_(count), locks_(count) {}

  void choose_cells() {
    // A small share of the rows is enough to place the cells, and each row is a separate read.
    constexpr std::int64_t rows_per_probe = 256, min_probes = 16, max_probes = 256;
    constexpr double golden_section = 0.618034;  // Spreads the probes evenly, and off any grid.
    const std::int64_t rows =
        std::min(table_.rows,
                 std::clamp<std::int64_t>(table_.rows / rows_per_probe, min_probes, max_probes));
    std::vector<std::vector<double>> samples(histograms_.size());
    std::vector<double> row(histograms_.size());
    for (std::int64_t i = 0; i < rows; ++i) {
      const auto scattered =
          static_cast<std::int64_t>(std::fmod(i * golden_section, 1) * table_.rows);
      table_.read({scattered, 1, first_, std::ssize(row)}, row);
      for (std::size_t c = 0; c < row.size(); ++c) samples[c].push_back(row[c]);
    }
    // A cell holds about 16 values, but the number of cells is limited so that they stay in cache.
    constexpr int bits_within_cell = 4, min_bits = 2, max_bits = 10;
    const int bits = std::clamp<int>(std::bit_width<std::uint64_t>(table_.rows) - bits_within_cell,
                                     min_bits, max_bits);
    for (std::size_t c = 0; c < row.size(); ++c) histograms_[c].cells = cells_for(samples[c], bits);
  }

  void count() {
    for (Histogram& histogram : histograms_) histogram.ends.assign(histogram.cells.count(), 0);
    scan(0, std::ssize(histograms_),
         [](Histogram& histogram, const double* value, auto rows, auto stride) {
           const Cells cells = histogram.cells;
           std::int64_t* const counts = histogram.ends.data();
           for (; rows > 0; --rows, value += stride) ++counts[cells(*value)];
         });
    for (Histogram& histogram : histograms_) {
      histogram.ends[0] = 0;
      std::partial_sum(histogram.ends.begin(), histogram.ends.end(), histogram.ends.begin());
    }
  }

  void collect(std::int64_t first, std::int64_t count) {
    scan(first, count, [](Histogram& histogram, const double* value, auto rows, auto stride) {
      const Cells cells = histogram.cells;
      const std::uint8_t* const wanted = histogram.wanted.data();
      for (; rows > 0; --rows, value += stride) {
        if (wanted[cells(*value)]) histogram.collected.push_back(*value);
      }
    });
  }

  std::vector<Histogram>& histograms() { return histograms_; }

 private:
  /// Visits each column of each patch, under the column's lock. Patches start at different
  /// columns, so threads seldom wait.
  template <class Visit>
  void scan(std::int64_t first, std::int64_t count, Visit visit) {
    const std::int64_t height = values_in_patch / count;
    workers_.for_each((table_.rows + height - 1) / height, [&](std::int64_t index) {
      thread_local std::vector<double> values(values_in_patch);
      const std::int64_t rows = std::min(height, table_.rows - index * height);
      table_.read({index * height, rows, first_ + first, count},
                  std::span(values).first(rows * count));
      for (std::int64_t turn = 0; turn < count; ++turn) {
        const std::int64_t c = (turn + index * (count * 3 / 8)) % count;
        const std::scoped_lock lock(locks_[first + c]);
        visit(histograms_[first + c], &values[c], rows, count);
      }
    });
  }

  const RowSource& table_;
  std::int64_t first_;
  Workers workers_;
  std::vector<Histogram> histograms_;
  std::vector<std::mutex> locks_;
};

/// Marks the cells to collect, and returns how many values they hold.
std::int64_t mark_wanted(Histogram& histogram, std::span<const double> probabilities) {
  histogram.wanted.assign(histogram.ends.size(), 0);
  if (histogram.count() == 0) return 0;
  for (const double p : probabilities) {
    const double place = p * static_cast<double>(histogram.count() - 1);
    histogram.wanted[histogram.cell_of_rank(std::llround(std::floor(place)))] = 1;
    histogram.wanted[histogram.cell_of_rank(std::llround(std::ceil(place)))] = 1;
  }
  histogram.wanted[histogram.cells(histogram.cells.common)] = 0;
  std::int64_t total = 0;
  for (int cell = 1; cell < std::ssize(histogram.ends); ++cell) {
    if (histogram.wanted[cell]) total += histogram.size_of(cell);
  }
  return total;
}

Quantiles select_from(Histogram histogram, std::span<const double> probabilities) {
  auto settled = histogram.collected.begin();  // Nothing before it is greater than anything after.
  const auto value_of_rank = [&](double place) {
    std::int64_t rank = std::llround(place);
    const int home = histogram.cell_of_rank(rank);
    if (!histogram.wanted[home]) return histogram.cells.common;
    for (int cell = 1; cell < home; ++cell)
      rank -= histogram.wanted[cell] ? 0 : histogram.size_of(cell);
    const auto nth = histogram.collected.begin() + rank;
    std::nth_element(nth >= settled ? settled : histogram.collected.begin(), nth,
                     histogram.collected.end());
    settled = nth;
    return *nth + 0.0;  // Which of 0 and -0 came first is up to the threads.
  };
  Quantiles result{histogram.count(), std::vector(probabilities.size(), undefined)};
  for (std::size_t k = 0; k < probabilities.size() && result.count > 0; ++k) {
    const double place = probabilities[k] * static_cast<double>(result.count - 1);
    const double below = value_of_rank(std::floor(place));
    result.values[k] = std::lerp(below, value_of_rank(std::ceil(place)), place - std::floor(place));
  }
  return result;
}

}  // namespace

std::vector<Quantiles> quantiles(const RowSource& table, std::span<const double> probabilities,
                                 const Workers& workers) {
  std::vector<Quantiles> results(table.columns);
  const std::int64_t panels = (table.columns + panel_columns - 1) / panel_columns;
  workers.outer(table.rows * panel_columns).for_each(panels, [&](std::int64_t index) {
    const std::int64_t start = index * panel_columns;
    Panel panel(table, start, std::min(panel_columns, table.columns - start), workers);
    panel.choose_cells();
    panel.count();
    std::vector<Histogram>& histograms = panel.histograms();
    for (std::int64_t first = 0, end = 0; first < std::ssize(histograms); first = end) {
      for (std::int64_t held = 0; end < std::ssize(histograms) && held < most_collected; ++end) {
        const std::int64_t size = mark_wanted(histograms[end], probabilities);
        histograms[end].collected.reserve(size);
        held += size;
      }
      panel.collect(first, end - first);
      workers.for_each(end - first, [&](std::int64_t c) {
        results[start + first + c] = select_from(std::move(histograms[first + c]), probabilities);
      });
    }
  });
  return results;
}

Quantiles quantiles(std::span<const double> values, std::span<const double> probabilities) {
  const auto read = [&](const Patch& patch, std::span<double> part) {
    std::ranges::copy(values.subspan(patch.first_row, patch.rows), part.begin());
  };
  return quantiles({std::ssize(values), 1, read}, probabilities, {}).front();
}

}  // namespace episweep::stats
