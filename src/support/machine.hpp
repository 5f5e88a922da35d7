// What the machine, a container or a Slurm job allows this process.
#pragma once

namespace episweep::inline support {

/// The threads that this process may keep busy: its CPUs, but no more than a Slurm job, a
/// container's quota or `OMP_NUM_THREADS` allows. MPI ranks on one node share its CPUs.
int available_threads();

/// Throws `InputError` if the `threads` of an options struct is negative.
void check_threads(int requested);

/// The `threads` of an options struct, checked, where 0 means all that are available.
int thread_count(int requested);

/// In bytes: the least of what the machine has free and what the limits on the process, on its
/// container and on its Slurm job allow. Infinite if none of these can be read.
double available_memory();

}  // namespace episweep::inline support
