/* What the command says to a person, and hears from one. */
#ifndef RSF_CLI_TERMINAL_H
#define RSF_CLI_TERMINAL_H

#include "cli/arguments.h"

/* Text from files may hold control characters, which must not reach a terminal. */
void put_plain(FILE *stream, const char *text);
void put_json_string(FILE *stream, const char *text);

/* A line on standard error, after the program's name. */
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);

/* Makes Ctrl-C, SIGTERM and SIGHUP ask to stop, so that unfinished files are removed first. */
void defer_stop_signals(void);
rsf_status check_stop_request(rsf_error *error);

typedef struct {
    double start, shown; /* `shown` is 0 until the bar is drawn */
    bool on_terminal;
} progress_bar;

progress_bar start_progress(void);
void show_progress(progress_bar *bar, int64_t done, int64_t total);
void end_progress(const progress_bar *bar);

/* Says what failed, and gives the exit status. If a signal asked to stop, it now takes effect. */
int conclude(const char *command_name, rsf_status status, const rsf_error *error);

#endif
