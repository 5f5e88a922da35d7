#include "cluster/shard.hpp"

#include <fmt/format.h>

#include "episweep/error.hpp"
#include "support/format.hpp"
#include "support/shards.hpp"

namespace episweep::cluster {
namespace {

std::optional<std::int64_t> variable(const char* name) {
  const char* text = std::getenv(name);
  if (!text || !*text) return std::nullopt;
  if (const auto value = parse_integer(text); value && *value >= 0 && *value <= INT32_MAX)
    return value;
  throw InputError(fmt::format("--shard auto: {} is '{}', which is not a count", name, text));
}

std::optional<Shard> place_from(const char* index_name, const char* count_name) {
  const auto index = variable(index_name), count = variable(count_name);
  if (!index || !count) return std::nullopt;
  return Shard{*index, *count};
}

/// An array may start at any index and have any step, but must have no gaps.
std::optional<Shard> place_in_array() {
  const auto task = variable("SLURM_ARRAY_TASK_ID");
  if (!task) return std::nullopt;
  const std::int64_t first = variable("SLURM_ARRAY_TASK_MIN").value_or(0);
  const std::int64_t step =
      std::max<std::int64_t>(variable("SLURM_ARRAY_TASK_STEP").value_or(1), 1);
  const auto last = variable("SLURM_ARRAY_TASK_MAX"), count = variable("SLURM_ARRAY_TASK_COUNT");
  const auto span = last ? (*last - first) / step + 1 : count;
  if (!span || count.value_or(*span) != *span || *task < first || (*task - first) % step != 0) {
    throw InputError(
        "--shard auto needs an array of evenly spaced tasks, such as --array=0-15; "
        "to run some shards again, use --shard $SLURM_ARRAY_TASK_ID/N");
  }
  return Shard{(*task - first) / step, *span};
}

/// MPI comes first: under Slurm its ranks inherit the variables of their node's launcher.
std::optional<Shard> place_among_ranks() {
  if (const auto place = place_from("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE")) return place;
  if (const auto place = place_from("PMI_RANK", "PMI_SIZE")) return place;
  return place_from("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
}

Shard automatic_shard() {
  const auto task = place_in_array(), rank = place_among_ranks();
  if (task && rank) return {task->index * rank->count + rank->index, task->count * rank->count};
  if (task || rank) return task ? *task : *rank;
  if (const auto place = place_from("SLURM_PROCID", "SLURM_NTASKS")) return *place;
  throw InputError(
      "--shard auto works in a Slurm array, under srun or under mpirun, and this is "
      "none of them; give --shard I/N");
}

Shard stated_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  const auto index = parse_integer(text.substr(0, slash));
  const auto count = slash == text.npos ? std::nullopt : parse_integer(text.substr(slash + 1));
  if (!index || !count) {
    throw InputError(fmt::format("--shard takes I/N, such as 0/8, or auto; not '{}'", text));
  }
  return {*index, *count};
}

}  // namespace

Shard parse_shard(const std::string& text) {
  const Shard shard = text == "auto" ? automatic_shard() : stated_shard(text);
  check_shard(shard);
  return shard;
}

}  // namespace episweep::cluster
