// The values are scattered into buckets that fit the cache, and ranked within each. A second pass
// in the same order gathers the ranks. So no pass makes random accesses to main memory.
#include "stats/ranks.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "stats/order_key.hpp"

namespace episweep::stats {
namespace {

constexpr std::int64_t bucket_size = 8192;    ///< A bucket is sorted within the cache.
constexpr std::int64_t max_buckets = 2048;    ///< Each bucket keeps a cache line in use.
constexpr std::int64_t chunk_size = 1 << 17;  ///< The values in one task.

struct Item {
  std::uint64_t key;
  std::uint32_t place;
};

/// One pass of a radix sort, with about two cells for each item, leaves little for insertion.
void sort_items(std::span<const Item> items, std::span<Item> sorted) {
  std::uint64_t min = UINT64_MAX;
  std::uint64_t max = 0;
  for (const Item& item : items) {
    min = std::min(min, item.key);
    max = std::max(max, item.key);
  }
  const int shift = shift_to_fit(max - min, static_cast<int>(std::bit_width(items.size())) + 1);
  std::vector<std::uint32_t> next(((max - min) >> shift) + 1);
  for (const Item& item : items) ++next[(item.key - min) >> shift];
  constexpr std::uint32_t max_insertion_sort = 24;  // Above it another radix pass is faster.
  std::vector<std::span<Item>> crowded;
  for (std::uint32_t start = 0; std::uint32_t& count : next) {
    if (count > max_insertion_sort && shift > 0) crowded.push_back(sorted.subspan(start, count));
    start += std::exchange(count, start);
  }
  for (const Item& item : items) sorted[next[(item.key - min) >> shift]++] = item;
  for (const std::span<Item> cell : crowded)
    sort_items(std::vector(cell.begin(), cell.end()), cell);

  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i - 1].key <= sorted[i].key) continue;
    const Item item = sorted[i];
    std::size_t j = i;
    for (; j > 0 && sorted[j - 1].key > item.key; --j) sorted[j] = sorted[j - 1];
    sorted[j] = item;
  }
}

/// Puts each key's rank in its place. `below` values lie in earlier buckets. No key is less than
/// `floor`, and those equal to it, which may be most of a column, need no sorting.
void rank_bucket(std::span<std::uint64_t> keys, std::uint64_t floor, std::uint64_t below) {
  const std::size_t ties = std::ranges::count(keys, floor);
  const std::size_t size = keys.size() - ties;
  const auto memory = std::make_unique_for_overwrite<Item[]>(2 * size);
  const std::span items(memory.get(), size);
  const std::span sorted(memory.get() + size, size);
  for (std::uint32_t place = 0, next = 0; place < keys.size(); ++place) {
    if (keys[place] != floor) items[next++] = {keys[place], place};
    keys[place] = 2 * below + ties;
  }
  if (size == 0) return;
  sort_items(items, sorted);
  for (std::size_t first = 0, end = 1; first < size; first = end++) {
    while (end < size && sorted[end].key == sorted[first].key) ++end;
    for (std::size_t i = first; i < end; ++i)
      keys[sorted[i].place] = 2 * (below + ties) + first + end;
  }
}

/// The least key of each bucket, from a scattered sample. Their number is a power of two.
std::vector<std::uint64_t> bucket_floors(std::span<const double> values) {
  constexpr std::size_t oversampling = 8;  // Makes the buckets about equal in size.
  const std::size_t buckets = std::bit_floor<std::size_t>(
      std::clamp<std::int64_t>(std::ssize(values) / bucket_size, 1, max_buckets));
  std::vector<std::uint64_t> sample(buckets * oversampling);
  for (std::size_t i = 0; i < sample.size(); ++i) {
    sample[i] = order_key(values[(i * 0x9e3779b97f4a7c15 >> 32) * values.size() >> 32]);
  }
  std::ranges::sort(sample);
  std::vector<std::uint64_t> floors(buckets);
  for (std::size_t b = 1; b < buckets; ++b) floors[b] = sample[b * oversampling];
  return floors;
}

/// Binary searches without branches, several at a time so that they overlap in the processor.
void find_buckets(std::span<const double> values, std::span<const std::uint64_t> floors,
                  std::uint32_t* buckets) {
  constexpr std::size_t together = 8;
  for (std::size_t first = 0; first < values.size(); first += together) {
    const std::size_t count = std::min(together, values.size() - first);
    std::array<std::uint64_t, together> keys{};
    std::array<std::size_t, together> found{};
    for (std::size_t k = 0; k < count; ++k) keys[k] = order_key(values[first + k]);
    for (std::size_t step = floors.size() / 2; step > 0; step /= 2) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < together; ++k) {
        found[k] += floors[found[k] + step] <= keys[k] ? step : 0;
      }
    }
    std::copy_n(found.begin(), count, buckets + first);
  }
}

}  // namespace

Ranks ranks_of(std::span<const double> values, const Workers& workers) {
  const std::int64_t size = std::ssize(values);
  const std::vector<std::uint64_t> floors = bucket_floors(values);
  const std::int64_t chunks = (size + chunk_size - 1) / chunk_size;
  Ranks ranks(size);  // Until the last pass, each value's bucket.

  // For each chunk of values: how many go in each bucket, and then where they start.
  std::vector<std::vector<std::uint32_t>> starts(chunks, Ranks(floors.size()));
  workers.for_each(chunks, [&](std::int64_t chunk) {
    const std::int64_t first = chunk * chunk_size;
    const std::int64_t count = std::min(chunk_size, size - first);
    find_buckets(values.subspan(first, count), floors, &ranks[first]);
    for (const std::uint32_t bucket : std::span(&ranks[first], count)) ++starts[chunk][bucket];
  });
  std::vector<std::uint32_t> edges = {0};
  for (std::size_t bucket = 0; bucket < floors.size(); ++bucket) {
    std::uint32_t edge = edges.back();
    for (auto& chunk : starts) edge += std::exchange(chunk[bucket], edge);
    edges.push_back(edge);
  }

  const auto scattered = std::make_unique_for_overwrite<std::uint64_t[]>(size);
  const auto scatter = [&](auto visit) {
    workers.for_each(chunks, [&](std::int64_t chunk) {
      std::vector<std::uint32_t> next = starts[chunk];
      const std::int64_t end = std::min(size, (chunk + 1) * chunk_size);
      for (std::int64_t i = chunk * chunk_size; i < end; ++i) {
        std::uint64_t* const place = &scattered[next[ranks[i]]++];
        __builtin_prefetch(place + 8);  // There are too many streams for the hardware to follow.
        visit(i, *place);
      }
    });
  };
  scatter([&](std::int64_t i, std::uint64_t& key) { key = order_key(values[i]); });
  workers.for_each(std::ssize(floors), [&](std::int64_t b) {
    rank_bucket({scattered.get() + edges[b], scattered.get() + edges[b + 1]}, floors[b], edges[b]);
  });
  scatter([&](std::int64_t i, std::uint64_t rank) { ranks[i] = static_cast<std::uint32_t>(rank); });
  return ranks;
}

}  // namespace episweep::stats
