// How large a study may be. docs/study-file.md lists these.
#pragma once

#include <cstddef>
#include <cstdint>

namespace episweep::study {

/// These bound the memory and the stack that a malformed file can use.
inline constexpr std::size_t max_file_bytes = std::size_t{64} << 20;
inline constexpr int max_toml_nesting = 32;
inline constexpr std::size_t max_model_chain = 16;

/// These are far above any usual study, so that a mistake gives an error and not an endless run.
inline constexpr std::size_t max_states = 2'000;
inline constexpr std::size_t max_dimensions = 32;
/// Of one array that is not sparse, of all states together, and of one dimension.
inline constexpr int max_elements = 2'000'000;
/// Of all parameters, and of all outputs. Each is kept, named and reported by itself.
inline constexpr int max_listed_elements = 200'000;
/// Of one sum or flow over indices, for all its elements. Sparse data counts by its entries.
inline constexpr int max_terms = 20'000'000;
inline constexpr std::size_t max_scenarios = 1'000;
inline constexpr std::size_t max_events = 1'000;
/// In one event's `at`.
inline constexpr std::size_t max_event_times = 10'000;
/// Of one event with `every`, at the stated values.
inline constexpr int max_event_firings = 1'000'000;
inline constexpr std::size_t max_inputs = 1'000;
/// The pieces of all controls together.
inline constexpr int max_control_values = 1'000;
/// Of one series, for all its times and strata.
inline constexpr int max_series_values = 2'000'000;
/// Of any other table.
inline constexpr std::size_t max_entries = 50'000;
/// Names become the names of datasets, which netCDF limits.
inline constexpr std::size_t max_name_bytes = 200;

inline constexpr std::int64_t max_saved_times = 1'000'000;
inline constexpr std::int64_t max_run_steps = 1'000'000'000;
/// So that the study's text, which holds them all, stays within `max_file_bytes`.
inline constexpr std::size_t max_design_cells = 2'400'000;
/// The same for one table of observations: its times, by its strata, by its columns.
inline constexpr std::size_t max_observed_cells = 2'400'000;
inline constexpr std::size_t max_observed_tables = 1'000;

}  // namespace episweep::study
