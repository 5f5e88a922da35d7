#pragma once

namespace episweep::jit {

/// Throws `Error`, with the likely causes, if this process may not run code that it has written.
void require_executable_memory();

}  // namespace episweep::jit
