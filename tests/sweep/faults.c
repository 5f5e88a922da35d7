// Preloaded into episweep by the tests, to make its calls on files go wrong on cue.
//
//   FAULT_LOG=FILE   lists the calls that change a file
//   FAULT_KILL=N     sends SIGKILL during the Nth of them
//   FAULT_FULL=N     makes the Nth and all later ones fail as on a full disk
//   FAULT_FLOCK=E    makes flock fail with the error number E
//   FAULT_NO_EXEC=1  forbids making memory executable, as SELinux can
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum Fate { goes_on, killed, disk_full };

static long setting(const char* name) {
  const char* text = getenv(name);
  return text ? atol(text) : 0;
}

static void note(const char* call, long offset, long size) {
  if (!getenv("FAULT_LOG")) return;
  const int log = open(getenv("FAULT_LOG"), O_WRONLY | O_CREAT | O_APPEND, 0666);
  dprintf(log, "%s %ld %ld\n", call, offset, size);
  close(log);
}

static enum Fate next_fate(void) {
  static atomic_long calls;
  const long call = ++calls, full_from = setting("FAULT_FULL");
  if (call == setting("FAULT_KILL")) return killed;
  return full_from > 0 && call >= full_from ? disk_full : goes_on;
}

static int meets(enum Fate fate) {
  if (fate == killed) kill(getpid(), SIGKILL);
  if (fate == disk_full) errno = ENOSPC;
  return fate != goes_on;
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  const enum Fate fate = next_fate();
  // The kernel looks for a fatal signal between pages, so a write can be torn there.
  const size_t first_page = 4096 - offset % 4096;
  if (fate == killed && first_page < size) syscall(SYS_pwrite64, file, bytes, first_page, offset);
  if (meets(fate)) return -1;
  const ssize_t written = syscall(SYS_pwrite64, file, bytes, size, offset);
  note("write", offset, written);
  return written;
}

ssize_t pwrite64(int file, const void* bytes, size_t size, off64_t offset) {
  return pwrite(file, bytes, size, offset);
}

ssize_t copy_file_range(int from, off64_t* at, int to, off64_t* offset, size_t size,
                        unsigned flags) {
  if (meets(next_fate())) return -1;
  note("copy", *offset, (long)size);
  return syscall(SYS_copy_file_range, from, at, to, offset, size, flags);
}

// Noted before the call, since it vouches only for what was written by then. The disk is spared.
int fdatasync(int file) {
  (void)file;
  note("sync", 0, 0);
  return meets(next_fate()) ? -1 : 0;
}

int rename(const char* from, const char* to) {
  if (meets(next_fate())) return -1;
  note("rename", 0, 0);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int flock(int file, int operation) {
  if (!setting("FAULT_FLOCK")) return (int)syscall(SYS_flock, file, operation);
  errno = (int)setting("FAULT_FLOCK");
  return -1;
}

int mprotect(void* start, size_t size, int access) {
  if (!setting("FAULT_NO_EXEC") || !(access & PROT_EXEC))
    return (int)syscall(SYS_mprotect, start, size, access);
  errno = EACCES;
  return -1;
}
