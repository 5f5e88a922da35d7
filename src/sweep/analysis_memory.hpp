// How much more memory this process may take.
#pragma once

namespace episweep::sweep {

/// In bytes: the least of what the machine has free and what the limits on the process, on its
/// container and on its Slurm job allow. Infinite if none of these can be read.
double available_memory();

}  // namespace episweep::sweep
