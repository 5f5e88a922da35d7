// What has been submitted from a folder, as kept in its `jobs.txt`.
#pragma once

#include <filesystem>

#include "cluster/controller.hpp"

namespace episweep::cluster {

struct JobRecord {
  std::int64_t shards = 0;  ///< 0 if nothing has been submitted.
  std::int64_t tasks = 0;
  std::vector<Job> jobs;
};

/// Release 0.1.0 did not record a job's cluster, so its jobs are taken to be on `clusters`.
/// Throws `Error` for a file that is there but cannot be read.
JobRecord read_job_record(const std::filesystem::path& path, const std::string& clusters);

void write_job_record(const std::filesystem::path& path, const JobRecord& record);

}  // namespace episweep::cluster
