/* mount FEATURES PROGRAM ARGUMENTS: runs the program as if its file system had only the features that are named, out of
 * "link", "rename" and "noreplace". It never has unnamed files, and every process has the same number. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct sock_filter rules[64];
static unsigned short count;

static void add(unsigned short code, unsigned value, unsigned char skip_if_false) {
    rules[count++] = (struct sock_filter){code, 0, skip_if_false, value};
}

/* Makes `call` fail with `error`: always, or if an argument has one of the `flags`. */
static void refuse(unsigned call, unsigned error, unsigned argument, unsigned flags) {
    add(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr), 0);
    add(BPF_JMP | BPF_JEQ | BPF_K, call, flags ? 3 : 1);
    if (flags) {
        add(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args) + 8 * argument, 0);
        add(BPF_JMP | BPF_JSET | BPF_K, flags, 1);
    }
    add(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error, 0);
}

int main(int argc, char **argv) {
    if (argc < 3) return 99;
    refuse(SYS_getpid, 0, 0, 0);
    refuse(SYS_openat, EOPNOTSUPP, 2, O_TMPFILE & ~O_DIRECTORY);
    if (!strstr(argv[1], "noreplace")) refuse(SYS_renameat2, EINVAL, 4, ~0u);
    if (!strstr(argv[1], "link")) refuse(SYS_linkat, EPERM, 0, 0);
    if (!strstr(argv[1], "rename")) {
        refuse(SYS_renameat2, ENOSYS, 0, 0);
#ifdef SYS_renameat
        refuse(SYS_renameat, ENOSYS, 0, 0);
#endif
#ifdef SYS_rename
        refuse(SYS_rename, ENOSYS, 0, 0);
#endif
    }
    add(BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0);
    struct sock_fprog filter = {count, rules};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) return 99;
    execvp(argv[2], argv + 2);
    return 99;
}
