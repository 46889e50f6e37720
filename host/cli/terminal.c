#include "cli/terminal.h"

#include "common/clock.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t stop_signal;

/* Returns the code of the control character at `*text` and moves to its last byte, or -1. */
static int take_control(const unsigned char **text) {
    const unsigned char *at = *text;
    if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0)
        return *++*text;
    return *at < ' ' || *at == 0x7f ? *at : -1;
}

void put_plain(FILE *stream, const char *text) {
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        fputc(take_control(&at) < 0 ? *at : '?', stream);
}

void put_json_string(FILE *stream, const char *text) {
    fputc('"', stream);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        const int control = take_control(&at);
        if (control >= 0)
            fprintf(stream, "\\u%04x", (unsigned)control);
        else
            fprintf(stream, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
    }
    fputc('"', stream);
}

void say(const char *format, ...) {
    char message[2048];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    fputs("rsform: ", stderr);
    put_plain(stderr, message);
    fputc('\n', stderr);
}

static void note_signal(int number) {
    stop_signal = number;
}

void defer_stop_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    /* A second signal ends the program at once. One that is ignored, as under nohup, stays so. */
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND};
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        if (!sigaction(numbers[i], NULL, &before) && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    }
}

rsf_status check_stop_request(rsf_error *error) {
    return stop_signal ? FAIL(error, RSF_ERROR_CANCELLED, "stopped by a signal") : RSF_OK;
}

progress_bar start_progress(void) {
    return (progress_bar){seconds_now(), 0, isatty(STDERR_FILENO)};
}

void show_progress(progress_bar *bar, int64_t done, int64_t total) {
    enum { WIDTH = 30 };
    const double now = seconds_now(), share = (double)done / (double)total;
    if (!bar->on_terminal || now - bar->start < 0.3 || now - bar->shown < 0.1)
        return;
    bar->shown = now;
    const int filled = (int)(share * WIDTH);
    fprintf(stderr, "\r[%.*s%*s] %3.0f%%  %.0f s left\033[K", filled,
            "##############################", WIDTH - filled, "", 100 * share,
            (now - bar->start) * (1 - share) / share);
    fflush(stderr);
}

void end_progress(const progress_bar *bar) {
    if (bar->shown > 0)
        fputs("\r\033[K", stderr);
}

int conclude(const char *command_name, rsf_status status, const rsf_error *error) {
    if (status == WRONG_USAGE)
        say("%s (see rsform %s%s--help)", error->message, command_name, *command_name ? " " : "");
    else if (status)
        say("%s", stop_signal ? "stopped by a signal" : error->message);
    if (stop_signal) {
        signal(stop_signal, SIG_DFL);
        raise(stop_signal);
    }
    if (!status && (fflush(stdout) || ferror(stdout))) {
        say("standard output: cannot write: %s", strerror(errno));
        return 1;
    }
    return status == WRONG_USAGE ? 2 : status != RSF_OK;
}
