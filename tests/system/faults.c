// Preloaded into pnc by test_faults.py, to make one call go wrong. PNC_FAULT names the kind of
// call and PNC_FAULT_AT says which one, from 1. When that call comes, the file PNC_FAULT_MARK is
// created, so that the test can tell a fault that was survived from one that never came.
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

// glibc's own allocator, under the names that stay when malloc is replaced.
void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");

static bool fails_now(const char *kind, int error) {
    static atomic_long calls;
    const char *wanted = getenv("PNC_FAULT");
    const char *at = getenv("PNC_FAULT_AT");
    if (!wanted || !at || strcmp(wanted, kind) != 0 || ++calls != strtol(at, NULL, 10)) {
        return false;
    }
    close((int)syscall(SYS_openat, AT_FDCWD, getenv("PNC_FAULT_MARK"), O_WRONLY | O_CREAT, 0600));
    errno = error;
    return true;
}

static void maybe_die(const char *kind, int signal_number) {
    if (fails_now(kind, 0)) {
        kill(getpid(), signal_number);
    }
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names
void *malloc(size_t size) {
    return fails_now("allocate", ENOMEM) ? NULL : real_malloc(size);
}

void *calloc(size_t count, size_t size) {
    return fails_now("allocate", ENOMEM) ? NULL : real_calloc(count, size);
}

void *realloc(void *block, size_t size) {
    return fails_now("allocate", ENOMEM) ? NULL : real_realloc(block, size);
}

// Writes are cut short, so that a fault comes in the middle of a file.
ssize_t write(int descriptor, const void *bytes, size_t length) {
    enum { MOST_AT_ONCE = 4096 };
    maybe_die("kill-in-write", SIGKILL);
    maybe_die("terminate-in-write", SIGTERM);
    if (fails_now("write", ENOSPC)) {
        return -1;
    }
    return syscall(SYS_write, descriptor, bytes, length < MOST_AT_ONCE ? length : MOST_AT_ONCE);
}

int rename(const char *from, const char *to) {
    maybe_die("kill-in-rename", SIGKILL);
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    if (fails_now("link", ENOENT)) {
        return -1;
    }
    return (int)syscall(SYS_linkat, from_folder, from, to_folder, to, flags);
}

// PNC_NO_TMPFILE stands for a file system such as NFS or FAT.
int open(const char *path, int flags, ...) {
    const bool nameless = (flags & O_TMPFILE) == O_TMPFILE;
    if (nameless && getenv("PNC_NO_TMPFILE")) {
        errno = EOPNOTSUPP;
        return -1;
    }
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = nameless || (flags & O_CREAT) ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
