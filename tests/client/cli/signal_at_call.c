// Preloaded, this sends the process SIGTERM at the moment that SIGNAL_AT numbers. There is one such
// moment before, and one after, each call that makes, locks or removes a file.

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

static long moments_left = 0;

// It takes a signal that the main thread blocks, as the threads of gRPC and TBB may.
static void* stand_by(void* unused) {
  while (pause() < 0) continue;
  return unused;
}

__attribute__((constructor)) static void start(void) {
  const char* moment = getenv("SIGNAL_AT");
  if (moment != NULL) moments_left = strtol(moment, NULL, 10);
  pthread_t bystander = 0;
  pthread_create(&bystander, NULL, stand_by, NULL);
}

static int after_moment(int result) {
  if (--moments_left == 0) {
    kill(getpid(), SIGTERM);
    usleep(20000);
  }
  return result;
}

int open(const char* file, int oflag, ...) {
  if (!(oflag & O_CREAT)) return openat(AT_FDCWD, file, oflag);
  va_list rest;
  va_start(rest, oflag);
  const mode_t mode = va_arg(rest, mode_t);
  va_end(rest);
  after_moment(0);
  return after_moment(openat(AT_FDCWD, file, oflag, mode));
}

// A program calls this one if it was built with _FILE_OFFSET_BITS=64, as HDF5 2 asks.
int open64(const char* file, int oflag, ...) __attribute__((alias("open"), nonnull(1)));

int flock(int fd, int operation) {
  after_moment(0);
  return after_moment((int)syscall(SYS_flock, fd, operation));
}

int unlink(const char* name) {
  after_moment(0);
  return after_moment(unlinkat(AT_FDCWD, name, 0));
}
