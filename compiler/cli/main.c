// The program: reads the command line, loads the net, runs one command and reports how it went.
#include <errno.h>
#include <gmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "compiler/cli/options.h"
#include "compiler/warnings/warnings.h"

static void *allocate(size_t bytes) {
    return memory_resize(NULL, bytes, 1);
}

static void *reallocate(void *block, size_t old_bytes, size_t new_bytes) {
    (void)old_bytes;
    return memory_resize(block, new_bytes, 1);
}

// Left alone, GMP aborts when memory runs out and Jansson drops the value in silence.
static void share_allocator(void) {
    mp_set_memory_functions(allocate, reallocate, NULL);
    json_set_alloc_funcs(allocate, free);
}

static void do_nothing(int signal_number) {
    (void)signal_number;
}

// A closed pipe or a limit on file size then fails the write, which is cleaned up and reported.
// Unlike SIG_IGN, a handler is not passed on to the programs that pnc starts.
static void survive_failed_writes(void) {
    const struct sigaction action = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
}

static bool load(Invocation *invocation) {
    const Options *options = &invocation->options;
    Diagnostics *diagnostics = &invocation->diagnostics;
    diagnostics->lists_warnings = true;
    if (!warnings_check_names(&options->allowed, diagnostics) ||
        !model_load(&invocation->model, options->operands.items[0], &options->load, diagnostics) ||
        !warnings_check_silences(&invocation->model, diagnostics)) {
        return false;
    }
    // A source cannot silence the reader until it has been read. There is nothing else to tell yet.
    if (warning_is_allowed(WARNING_READER, &invocation->model, &options->allowed)) {
        diagnostics_free(diagnostics);
        diagnostics->lists_warnings = true;
    }
    return true;
}

static ExitCode run_command(const CommandRow *command, Invocation *invocation) {
    const Options *options = &invocation->options;
    if (!load(invocation)) {
        return EXIT_BAD_INPUT;
    }
    invocation_flush(invocation);
    invocation->limits = limits_start(options->time_limit, options->memory_limit);
    terminal_show_progress(&invocation->limits, &invocation->progress);
    if (!command->interactive) {
        terminal_catch_interrupt(&invocation->limits);
    }
    return command->run(invocation);
}

static ExitCode run(Invocation *invocation, int count, char *const *words) {
    bool named = false;
    const CommandRow *command =
        arguments_parse(count, words, &invocation->options, &named, &invocation->diagnostics);
    if (!command) {
        return EXIT_BAD_INPUT;
    }
    if (invocation->options.help) {
        help_print(named ? command : NULL);
        return EXIT_HOLDS;
    }
    if (invocation->options.version) {
        puts("pnc " PNC_VERSION);
        return EXIT_HOLDS;
    }
    return run_command(command, invocation);
}

static bool finish_standard_output(Diagnostics *diagnostics) {
    const int problem = fflush(stdout) == 0 ? 0 : errno;
    if (!ferror(stdout)) {
        return true;
    }
    return diagnose_error(diagnostics, (Span){0}, "cannot write to standard output%s%s",
                          problem ? ": " : "", problem ? strerror(problem) : "");
}

int main(int argc, char **argv) {
    share_allocator();
    survive_failed_writes();
    Invocation invocation = {.options = options_default()};
    ExitCode code = run(&invocation, argc ? argc - 1 : 0, argv + 1);
    if (!finish_standard_output(&invocation.diagnostics)) {
        code = EXIT_BAD_INPUT;
    }
    invocation_flush(&invocation);
    diagnostics_free(&invocation.diagnostics);
    model_free(&invocation.model);
    options_free(&invocation.options);
    return (int)code;
}
