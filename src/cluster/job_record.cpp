#include "cluster/job_record.hpp"

#include <fmt/format.h>

#include <fstream>

#include "episweep/error.hpp"
#include "support/files.hpp"

namespace episweep::cluster {

JobRecord read_job_record(const std::filesystem::path& path, const std::string& clusters) {
  JobRecord record;
  if (!std::filesystem::exists(path)) return record;
  std::ifstream file(path);
  for (std::string label, id; file >> label;) {
    if (label == "shards") file >> record.shards;
    if (label == "tasks") file >> record.tasks;
    if (label == "job" && file >> id) record.jobs.push_back(Job::parse(id));
  }
  if (!file.eof() || record.shards < 1 || record.tasks < 0) {
    throw Error(fmt::format("cannot read '{}'; if none of its jobs is in the queue, delete it",
                            path.string()));
  }
  if (record.tasks == 0) {
    record.tasks = record.shards;
    for (Job& job : record.jobs) job.cluster = clusters;
  }
  return record;
}

void write_job_record(const std::filesystem::path& path, const JobRecord& record) {
  std::string text = fmt::format("shards {}\ntasks {}\n", record.shards, record.tasks);
  for (const Job& job : record.jobs) text += fmt::format("job {}\n", job.text());
  replace_text(path, text);
}

}  // namespace episweep::cluster
