/* The rsform command. */
#include "cli/commands.h"
#include "cli/terminal.h"

#include <signal.h>

static const command *const commands[] = {
    &eval_command,    &info_command,  &devices_command, &bench_command, &make_command,
    &convert_command, &tpaps_command, &grs_command,     &plot_command,  NULL};

static void print_overview(FILE *stream) {
    fputs("rsform evaluates rational splines (NURBS) and their derivatives in bulk.\n\n"
          "Usage: rsform COMMAND [options]\n\nCommands:\n",
          stream);
    for (int i = 0; commands[i]; i++)
        fprintf(stream, "  %-9s %.*s\n", commands[i]->name,
                (int)strcspn(commands[i]->summary, "\n"), commands[i]->summary);
    fputs("\nExamples:\n"
          "  rsform make torus -o torus.json\n"
          "  rsform eval torus.json --grid 2000 --derivs 2 --validate -o torus.npy\n"
          "  rsform info part.step\n\n"
          "`rsform COMMAND --help` lists a command's options, and `rsform --version` gives the "
          "version.\n"
          "The exit status is 0, 1 for bad input or a failure, or 2 for wrong usage.\n",
          stream);
}

static rsf_status run(const command *which, int count, char **words, rsf_error *error) {
    arguments given;
    TRY(parse_arguments(which, count, words, &given, error));
    if (!given.wants_help)
        return which->run(&given, error);
    print_help("rsform", which);
    return RSF_OK;
}

int main(int count, char **words) {
    /* A closed pipe or a file size limit then fails a write, which is reported and cleaned up. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    setvbuf(stderr, NULL, _IOLBF, 0);
    if (count < 2) {
        print_overview(stderr);
        return 2;
    }
    rsf_error error;
    for (int i = 0; commands[i]; i++)
        if (!strcmp(words[1], commands[i]->name))
            return conclude(words[1], run(commands[i], count - 1, words + 1, &error), &error);
    if (!strcmp(words[1], "--version"))
        printf("rsform %s\n", rsf_version());
    else if (!strcmp(words[1], "--help") || !strcmp(words[1], "-h") || !strcmp(words[1], "help"))
        print_overview(stdout);
    else
        return conclude("", FAIL_USAGE(&error, "\"%s\" is no command", words[1]), &error);
    return conclude("", RSF_OK, &error);
}
