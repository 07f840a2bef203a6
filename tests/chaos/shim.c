/* Moves the wall clock, and simulates a disk that fills up, hangs or loses power, in each process
   into which it is preloaded. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) \
    static __typeof__(name) *real; \
    if (!real) real = dlsym(RTLD_NEXT, #name)

enum { NOT_FULL, NO_GROWTH, NO_WRITES, HUNG };

/* Shared with shim.py, which maps the same file, CHAOS_CONTROLS. */
static volatile struct controls { int64_t clock, disk, refused; } unset, *controls = &unset;
static char *database_folder, *own_folder, *synced_folder;

__attribute__((constructor)) static void attach(void) {
    int fd = open(getenv("CHAOS_CONTROLS"), O_RDWR);
    void *mapped = mmap(NULL, sizeof *controls, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (mapped == MAP_FAILED) abort();
    close(fd);
    database_folder = strdup(getenv("CHAOS_DISK"));
    own_folder = strdup(getenv("CHAOS_OWN_FILES"));
    synced_folder = strdup(getenv("CHAOS_SYNCED"));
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

/* The part of the file's path after `folder`, or NULL if the file is elsewhere. */
static char *within(const char *folder, int fd, char path[PATH_MAX]) {
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    ssize_t length = folder ? readlink(link, path, PATH_MAX - 1) : -1;
    if (length < 0) return NULL;
    path[length] = 0;
    size_t prefix = strlen(folder);
    int inside = !strncmp(path, folder, prefix) && (path[prefix] == '/' || !path[prefix]);
    return inside ? path + prefix : NULL;
}

/* A full or hung disk */

static void wait_while_hung(int fd) {
    char path[PATH_MAX];
    while (controls->disk == HUNG && within(database_folder, fd, path)) usleep(5000);
}

static int refuses(int fd, off_t end) {
    int64_t disk = controls->disk;
    char path[PATH_MAX];
    struct stat file;
    if ((disk != NO_GROWTH && disk != NO_WRITES) || !within(database_folder, fd, path)) return 0;
    if (disk == NO_GROWTH && fstat(fd, &file) == 0 && end <= file.st_size) return 0;
    __sync_fetch_and_add(&controls->refused, 1);
    return 1;
}

/* What a power cut would leave

   For each file and folder in CHAOS_OWN_FILES, CHAOS_SYNCED holds:
     ID        a file's content, or a folder's list of names, as of its last sync
     ID.dirty  the ranges written since then; it also serves as the lock on both
   power.py builds the folder again from these. */

struct range { off_t start, end; };
typedef char Id[64];

/* Inode numbers are used again, so the time of birth is part of the id. Returns the mode, or 0. */
static int identify(int fd, const char *name, Id id) {
    struct statx file = {0};
    int flags = AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW;
    if (statx(fd, name, flags, STATX_MODE | STATX_INO | STATX_BTIME, &file)) return 0;
    snprintf(id, sizeof(Id), "%llu-%lld-%u", file.stx_ino, file.stx_btime.tv_sec,
             file.stx_btime.tv_nsec);
    return file.stx_mode;
}

static int open_record(const Id id, const char *suffix, int flags) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s%s", synced_folder, id, suffix);
    int fd = open(path, flags | O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) abort();
    return fd;
}

/* Returns the file's locked list of dirty ranges, or -1 if a power cut does not concern it. */
static int lock_dirty(int fd, Id id) {
    char path[PATH_MAX], *rest = within(own_folder, fd, path);
    if (!rest || !identify(fd, "", id)) return -1;
    if (!*rest) strcpy(id, "root");
    int dirty = open_record(id, ".dirty", O_APPEND);
    while (flock(dirty, LOCK_EX)) continue;
    return dirty;
}

static void unlock(int dirty) {
    int error = errno;
    flock(dirty, LOCK_UN); /* closing is not enough if a fork has a copy */
    close(dirty);
    errno = error;
}

static void copy(int from, int to, off_t start, off_t end) {
    lseek(to, start, SEEK_SET);
    while (start < end && sendfile(to, from, &start, end - start) > 0) continue;
}

static void keep_content(int fd, const Id id, int dirty) {
    /* Open it again only if we must: closing any descriptor of a file drops SQLite's locks. */
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    int from = (fcntl(fd, F_GETFL) & O_ACCMODE) == O_WRONLY ? open(link, O_RDONLY) : fd;
    int to = open_record(id, "", 0);
    struct stat file;
    fstat(from, &file);
    off_t kept = lseek(to, 0, SEEK_END);
    copy(from, to, kept, file.st_size);
    for (struct range range; read(dirty, &range, sizeof range) == sizeof range;)
        copy(from, to, range.start, range.end < kept ? range.end : kept);
    if (ftruncate(to, file.st_size) || ftruncate(dirty, 0)) abort();
    close(to);
    if (from != fd) close(from);
}

/* Each entry is "MODE ID NAME/". The caller frees the result. */
static char *list_names(int fd) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    DIR *folder = fdopendir(openat(fd, ".", O_RDONLY | O_CLOEXEC));
    for (struct dirent *entry; folder && (entry = readdir(folder));) {
        Id id = "gone";
        if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..")) continue;
        int mode = identify(fd, entry->d_name, id);
        fprintf(out, "%d %s %s/", mode, id, entry->d_name);
    }
    if (folder) closedir(folder);
    fclose(out);
    return text;
}

static void keep_names(int fd, const Id id) {
    /* A list made during a rename can miss both names, so repeat until two lists agree. */
    char *names = list_names(fd), *again;
    while (strcmp(names, again = list_names(fd))) free(names), names = again;
    char draft[PATH_MAX], record[PATH_MAX];
    snprintf(draft, sizeof draft, "%s/%s.draft", synced_folder, id);
    snprintf(record, sizeof record, "%s/%s", synced_folder, id);
    int to = open_record(id, ".draft", O_TRUNC);
    if (syscall(SYS_write, to, names, strlen(names)) < 0 || rename(draft, record)) abort();
    close(to);
    free(names), free(again);
}

static int sync_with(int (*real)(int), int fd) {
    Id id;
    struct stat file;
    wait_while_hung(fd);
    if (real(fd)) return -1;
    int dirty = lock_dirty(fd, id);
    if (dirty < 0) return 0;
    fstat(fd, &file);
    S_ISDIR(file.st_mode) ? keep_names(fd, id) : keep_content(fd, id, dirty);
    unlock(dirty);
    return 0;
}

int fsync(int fd) {
    REAL(fsync);
    return sync_with(real, fd);
}

int fdatasync(int fd) {
    REAL(fdatasync);
    return sync_with(real, fd);
}

/* Writes */

/* An offset of -1 stands for the file's own position. */
static struct range range_of(int fd, off_t offset, size_t size) {
    struct stat file;
    if (fcntl(fd, F_GETFL) & O_APPEND && fstat(fd, &file) == 0) offset = file.st_size;
    if (offset < 0) offset = lseek(fd, 0, SEEK_CUR);
    return (struct range){offset, offset + size};
}

static ssize_t write_parts(int fd, const struct iovec *parts, int count, off_t offset) {
    REAL(pwritev);
    Id id;
    size_t size = 0;
    for (int i = 0; i < count; i++) size += parts[i].iov_len;
    int error = errno;
    wait_while_hung(fd);
    if (controls->disk && refuses(fd, range_of(fd, offset, size).end)) return errno = ENOSPC, -1;
    int dirty = lock_dirty(fd, id);
    if (dirty >= 0) {
        struct range range = range_of(fd, offset, size);
        if (syscall(SYS_write, dirty, &range, sizeof range) < 0) abort();
    }
    errno = error;
    ssize_t written = offset < 0 ? writev(fd, parts, count) : real(fd, parts, count, offset);
    if (dirty >= 0) unlock(dirty);
    return written;
}

ssize_t write(int fd, const void *data, size_t size) {
    return write_parts(fd, &(struct iovec){(void *)data, size}, 1, -1);
}

ssize_t pwrite(int fd, const void *data, size_t size, off_t offset) {
    return write_parts(fd, &(struct iovec){(void *)data, size}, 1, offset);
}

ssize_t pwrite64(int fd, const void *data, size_t size, off64_t offset) {
    return write_parts(fd, &(struct iovec){(void *)data, size}, 1, offset);
}

ssize_t pwritev(int fd, const struct iovec *parts, int count, off_t offset) {
    return write_parts(fd, parts, count, offset);
}
