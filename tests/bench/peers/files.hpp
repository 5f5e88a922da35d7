// The files of raw doubles through which the C++ peers get samples and data, and give answers.
#pragma once

#include <filesystem>
#include <fstream>
#include <vector>

namespace peers {

template <class Record>
std::vector<Record> read_records(const char* path) {
  std::vector<Record> records(std::filesystem::file_size(path) / sizeof(Record));
  std::ifstream(path, std::ios::binary)
      .read(reinterpret_cast<char*>(records.data()), records.size() * sizeof(Record));
  return records;
}

template <class Record>
void write_records(const char* path, const std::vector<Record>& records) {
  std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char*>(records.data()), records.size() * sizeof(Record));
}

}  // namespace peers
