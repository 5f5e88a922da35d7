#include "jit/executable_memory.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include <cerrno>
#include <cstring>
#include <new>

#include "episweep/error.hpp"

namespace episweep::jit {

void require_executable_memory() {
  // LLVM does the same to each kernel: it writes a page, and then makes it executable.
  void* page = ::mmap(nullptr, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) throw std::bad_alloc();
  const int cause = ::mprotect(page, 1, PROT_READ | PROT_EXEC) == 0 ? 0 : errno;
  ::munmap(page, 1);
  if (cause == 0) return;
  throw Error(fmt::format(
      "this system forbids executable memory ({}), and episweep needs it to run the machine code "
      "that it makes of a model\nThe usual causes are SELinux's deny_execmem, systemd's "
      "MemoryDenyWriteExecute and a container's seccomp profile. Use another node, or ask an "
      "administrator to allow it.",
      std::strerror(cause)));
}

}  // namespace episweep::jit
