#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NEW_FILE_MODE = 0666, NAME_ATTEMPTS = 1000 };

static rsf_status fail_to_write(rsf_error *error) {
    return FAIL(error, RSF_ERROR_IO, "cannot write: %s", strerror(errno));
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static void describe_descriptor(char path[32], int descriptor) {
    snprintf(path, 32, "/proc/self/fd/%d", descriptor);
}

/* Creates a file with an unused name beside the destination, or gives `unnamed` that name. */
static int claim_temporary_name(rsf_output *output, int unnamed) {
    char source[32];
    describe_descriptor(source, unnamed);
    int result = -1;
    for (int attempt = 0; attempt < NAME_ATTEMPTS && (!attempt || (result < 0 && errno == EEXIST));
         attempt++) {
        snprintf(output->temporary, sizeof output->temporary, "%.*s.rsform-%d-%d",
                 folder_length(output->path), output->path, (int)getpid(), attempt);
        result = unnamed < 0
                     ? open(output->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE)
                     : linkat(AT_FDCWD, source, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW);
    }
    if (result < 0)
        *output->temporary = 0;
    return result;
}

static int open_unnamed(const rsf_output *output) {
#ifdef O_TMPFILE
    char path[PATH_MAX + 2];
    snprintf(path, sizeof path, "%.*s.", folder_length(output->path), output->path);
    const int descriptor = open(path, O_TMPFILE | O_RDWR | O_CLOEXEC, NEW_FILE_MODE);
    if (descriptor < 0)
        return -1;
    /* It can be given a name later only through /proc. */
    describe_descriptor(path, descriptor);
    if (!access(path, F_OK))
        return descriptor;
    close(descriptor);
#endif
    (void)output;
    return -1;
}

static int open_descriptor(rsf_output *output, const char *path, bool named) {
    if (!path)
        return fflush(stdout) ? -1 : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    struct stat older;
    const bool exists = !stat(path, &older);
    if (exists && !S_ISREG(older.st_mode))
        return open(path, O_WRONLY | O_CLOEXEC);
    /* Through a link, the file that it points to is replaced. */
    if (exists && (!realpath(path, output->path) || access(path, W_OK)))
        return -1;
    if (!exists && (errno != ENOENT || snprintf(output->path, PATH_MAX, "%s", path) >= PATH_MAX))
        return -1;
    int descriptor = named ? -1 : open_unnamed(output);
    if (descriptor < 0)
        descriptor = claim_temporary_name(output, -1);
    if (descriptor >= 0 && exists)
        fchmod(descriptor, older.st_mode & 0777);
    return descriptor;
}

rsf_status rsf_output_open(rsf_output *output, const char *path, bool named, rsf_error *error) {
    *output->path = *output->temporary = 0;
    const int descriptor = open_descriptor(output, path, named);
    output->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (output->stream)
        return RSF_OK;
    const rsf_status status = fail_to_write(error);
    if (descriptor >= 0)
        close(descriptor);
    rsf_output_close(output, status, error);
    return status;
}

rsf_status rsf_output_check(rsf_output *output, rsf_error *error) {
    return ferror(output->stream) || fflush(output->stream) ? fail_to_write(error) : RSF_OK;
}

rsf_status rsf_output_close(rsf_output *output, rsf_status status, rsf_error *error) {
    if (!status)
        status = rsf_output_check(output, error);
    if (!status && *output->path && !*output->temporary &&
        claim_temporary_name(output, fileno(output->stream)) < 0)
        status = fail_to_write(error);
    if (output->stream && fclose(output->stream) && !status)
        status = fail_to_write(error);
    output->stream = NULL;
    if (!status && *output->path && rename(output->temporary, output->path))
        status = fail_to_write(error);
    if (status && *output->temporary)
        unlink(output->temporary);
    return status;
}

void rsf_put_numbers(FILE *stream, const double *numbers, int64_t count, const char *separator) {
    for (int64_t i = 0; i < count; i++) {
        char text[NUMBER_TEXT];
        rsf_format_number(text, numbers[i], RSF_F64);
        fputs(i ? separator : "", stream);
        fputs(text, stream);
    }
}
