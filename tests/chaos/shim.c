/* Moves the wall clock and simulates a full disk, in each process into which it is preloaded. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) \
    static __typeof__(name) *real; \
    if (!real) real = dlsym(RTLD_NEXT, #name)

enum { NOT_FULL, NO_GROWTH, NO_WRITES };

/* Shared with shim.py, which maps the same file, CHAOS_CONTROLS. */
static volatile struct controls { int64_t clock, disk, refused; } unset, *controls = &unset;
static char folder[PATH_MAX];

__attribute__((constructor)) static void attach(void) {
    int fd = open(getenv("CHAOS_CONTROLS"), O_RDWR);
    void *mapped = mmap(NULL, sizeof *controls, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (mapped == MAP_FAILED) abort();
    close(fd);
    snprintf(folder, sizeof folder, "%s/", getenv("CHAOS_DISK"));
    controls = mapped;
}

int clock_gettime(clockid_t clock, struct timespec *now) {
    REAL(clock_gettime);
    int failed = real(clock, now);
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE) now->tv_sec += controls->clock;
    return failed;
}

int gettimeofday(struct timeval *restrict out, void *restrict zone) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    *out = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

time_t time(time_t *out) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return out ? (*out = now.tv_sec) : now.tv_sec;
}

/* An offset of -1 stands for the file's own position. */
static int refuses(int fd, off_t offset, size_t size) {
    int64_t disk = controls->disk;
    if (disk == NOT_FULL) return 0;
    char link[32], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (readlink(link, path, sizeof path - 1) < 0 || strncmp(path, folder, strlen(folder))) return 0;
    struct stat file;
    off_t end = (offset < 0 ? lseek(fd, 0, SEEK_CUR) : offset) + size;
    if (disk == NO_GROWTH && fstat(fd, &file) == 0 && end <= file.st_size) return 0;
    __sync_fetch_and_add(&controls->refused, 1);
    errno = ENOSPC;
    return 1;
}

ssize_t write(int fd, const void *data, size_t size) {
    REAL(write);
    return refuses(fd, -1, size) ? -1 : real(fd, data, size);
}

ssize_t pwrite(int fd, const void *data, size_t size, off_t offset) {
    REAL(pwrite);
    return refuses(fd, offset, size) ? -1 : real(fd, data, size, offset);
}

ssize_t pwrite64(int fd, const void *data, size_t size, off64_t offset) {
    REAL(pwrite64);
    return refuses(fd, offset, size) ? -1 : real(fd, data, size, offset);
}

ssize_t pwritev(int fd, const struct iovec *parts, int count, off_t offset) {
    REAL(pwritev);
    size_t size = 0;
    for (int i = 0; i < count; i++) size += parts[i].iov_len;
    return refuses(fd, offset, size) ? -1 : real(fd, parts, count, offset);
}
