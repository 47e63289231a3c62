// The simulator's commands.
#include "compiler/review/sim/simulator.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "compiler/review/sim/recording.h"
#include "compiler/review/sim/settings.h"
#include "compiler/review/wording.h"

#define BLANKS " \t\r\n"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

enum { MOST_BINDINGS_SHOWN = 40, MOST_FIRINGS_SHOWN = 100, DEFAULT_RANDOM_FIRINGS = 1 };

static void flush_messages(Simulator *sim) {
    fflush(stdout);
    fputs(strbuf_text(&sim->diagnostics->text), stderr);
    diagnostics_free(sim->diagnostics);
}

// Prints and frees the text.
static void print_line(const char *label, StrBuf *text) {
    SCOPED(strbuf) StrBuf line = {0};
    markup_line(&line, strbuf_text(text));
    printf("%s%s\n", label, strbuf_text(&line));
    strbuf_free(text);
}

static void print_marking(const Simulator *sim) {
    StrBuf text = {0};
    name_marking(&text, sim->model, sim->stepper.marking);
    print_line("marking: ", &text);
    if (sim->model->net.input_count) {
        name_inputs(&text, sim->model, sim->stepper.marking);
        print_line("inputs: ", &text);
    }
    if (sim->model->outputs.count) {
        describe_outputs(&text, sim->model, sim->stepper.marking);
        print_line("outputs: ", &text);
    }
}

static void print_fireable(Simulator *sim, uint32_t most) {
    StrBuf text = {0};
    StrBuf others = {0};
    simulator_name_fireable(&text, &others, sim, most);
    print_line("enabled: ", &text);
    if (others.length) {
        print_line("with other inputs: ", &others);
    }
}

// Ends a command that moves tokens.
static SimResult show(Simulator *sim, SimResult result) {
    flush_messages(sim);
    print_marking(sim);
    print_fireable(sim, MOST_BINDINGS_SHOWN);
    return result;
}

// `arguments` holds the command's words, with no blanks at either end.
typedef SimResult Handler(Simulator *sim, const char *arguments);

static SimResult misused(const Simulator *sim, const char *wanted) {
    diagnose_error(sim->diagnostics, (Span){0}, "expected %s", wanted);
    return SIM_BAD_INPUT;
}

// Leaves `count` as it is if no digit follows.
static void read_optional_count(const char **arguments, Tokens *count) {
    if (read_count(arguments, count)) {
        *arguments += strspn(*arguments, BLANKS);
    }
}

static SimResult do_fire(Simulator *sim, const char *arguments) {
    SCOPED(named_trace) NamedTrace trace = {.names = &sim->names};
    if (!named_trace_read_line(&trace, arguments, sim->diagnostics)) {
        return SIM_BAD_INPUT;
    }
    return trace.steps.count ? show(sim, simulator_run(sim, &trace, false, NULL))
                             : misused(sim, "the name of a transition");
}

// Sets all of them, or none.
static SimResult do_set(Simulator *sim, const char *arguments) {
    static const char WANTED[] = "inputs and their values, as in `set hot = true, level = 3`";
    SCOPED(named_trace) NamedTrace trace = {.names = &sim->names};
    if (!strchr(arguments, '=')) {
        return misused(sim, WANTED);
    }
    if (!named_trace_read_line(&trace, arguments, sim->diagnostics)) {
        return SIM_BAD_INPUT;
    }
    for (size_t i = 0; i < trace.steps.count; i++) {
        const NamedStep *step = &trace.steps.items[i];
        if (!step->known && strchr(step->name, '=')) {
            setting_refuse_text(&sim->names, step->name, "", step->span, sim->diagnostics);
            return SIM_BAD_INPUT;
        }
        if (!step->count || !step_changes_input(sim->stepper.net, step->first)) {
            return misused(sim, WANTED);
        }
    }
    return show(sim, simulator_run(sim, &trace, false, NULL));
}

static SimResult do_undo(Simulator *sim, const char *arguments) {
    Tokens count = 1;
    read_optional_count(&arguments, &count);
    if (*arguments) {
        return misused(sim, "a number of firings");
    }
    if (!sim->history.runs.count) {
        puts("nothing to undo");
    }
    simulator_undo(sim, count);
    return show(sim, SIM_DONE);
}

static SimResult do_reset(Simulator *sim, const char *arguments) {
    (void)arguments;
    simulator_undo(sim, TOKENS_MAX);
    return show(sim, SIM_DONE);
}

static SimResult do_random(Simulator *sim, const char *arguments) {
    Tokens count = DEFAULT_RANDOM_FIRINGS;
    Tokens seed = -1;
    read_optional_count(&arguments, &count);
    read_optional_count(&arguments, &seed);
    if (*arguments) {
        return misused(sim, "a number of firings, and perhaps a seed");
    }
    if (seed >= 0) {
        sim->random.state = (uint64_t)seed;
    }
    SCOPED(trace) Trace fired = {0};
    StrBuf text = {0};
    const SimResult result = simulator_run_random(sim, count, &fired);
    name_trace(&text, sim->model, &fired, MOST_FIRINGS_SHOWN);
    print_line(text.length ? "fired: " : "fired: nothing", &text);
    return show(sim, result);
}

static SimResult replay_trace(Simulator *sim, const NamedTrace *trace, StrBuf *out) {
    const SimResult result = simulator_run(sim, trace, true, out);
    const Tokens count = simulator_firing_count(sim);
    if (result == SIM_DONE) {
        strbuf_printf(out, "replayed %s%" PRId64 " firing%s\n",
                      count == TOKENS_MAX ? "at least " : "", count, plural((uint64_t)count));
    }
    if (sim->chose_inputs) {
        strbuf_add(out, "the log does not give all inputs, so values were chosen that fit it\n");
    }
    if (sim->stored_input != NO_INDEX) {
        strbuf_add(out, "a `set` stores '");
        markup_line(out, model_place_of(sim->model, sim->stored_input)->name);
        strbuf_add(out,
                   "' where the log does not give it, so the variables may have been different\n");
    }
    return result;
}

SimResult shell_replay(Simulator *sim, const char *path) {
    SCOPED(arena) Arena arena = {0};
    const char *problem = NULL;
    const Source *source = source_read(&arena, path, &problem);
    if (!source) {
        diagnose_error(sim->diagnostics, (Span){0}, "cannot read '%s': %s", path, problem);
        return SIM_BAD_INPUT;
    }
    SCOPED(recording) Recording recording = recording_start(&sim->names);
    if (!recording_read(&recording, source, sim->diagnostics)) {
        return SIM_BAD_INPUT;
    }
    SCOPED(strbuf) StrBuf out = {0};
    simulator_undo(sim, TOKENS_MAX);
    const SimResult result = recording.is_story ? simulator_play(sim, &recording.story, &out)
                                                : replay_trace(sim, &recording.trace, &out);
    fputs(strbuf_text(&out), stdout);
    return show(sim, result);
}

static SimResult do_replay(Simulator *sim, const char *arguments) {
    const bool named = *arguments && strcmp(arguments, "-") != 0;
    return named ? shell_replay(sim, arguments) : misused(sim, "the name of a file");
}

static SimResult do_show(Simulator *sim, const char *arguments) {
    (void)arguments;
    return show(sim, SIM_DONE);
}

static SimResult do_marking(Simulator *sim, const char *arguments) {
    (void)arguments;
    print_marking(sim);
    return SIM_DONE;
}

static SimResult do_enabled(Simulator *sim, const char *arguments) {
    (void)arguments;
    print_fireable(sim, UINT32_MAX);
    return SIM_DONE;
}

static SimResult do_trace(Simulator *sim, const char *arguments) {
    (void)arguments;
    StrBuf text = {0};
    name_trace(&text, sim->model, &sim->history, SIZE_MAX);
    print_line(text.length ? "" : "# nothing has fired", &text);
    return SIM_DONE;
}

static Handler do_help;

static const struct {
    const char *name, *arguments, *help;
    Handler *run; // NULL ends the shell
} COMMANDS[] = {
    {"fire", "NAME, ...", "fire these, as in `fire ask, 3*(put, get)`", do_fire},
    {"set", "X = V, ...", "change inputs, as in `set hot = true, level = 3`", do_set},
    {"enabled", "", "list all that can fire", do_enabled},
    {"marking", "", "show the tokens, variables, inputs and outputs", do_marking},
    {"show", "", "show those and what can fire", do_show},
    {"undo", "[N]", "take back the last firing or change of an input, or the last N", do_undo},
    {"reset", "", "go back to the initial marking", do_reset},
    {"random", "[N [SEED]]", "fire one transition at random, or N", do_random},
    {"replay", "FILE", "reset, then replay a trace, a log or a story", do_replay},
    {"trace", "", "print the firings so far", do_trace},
    {"help", "", "print this list", do_help},
    {"quit", "", "leave, as the end of the input does", NULL},
};

static SimResult do_help(Simulator *sim, const char *arguments) {
    (void)sim, (void)arguments;
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        printf("  %-7s %-11s %s\n", COMMANDS[i].name, COMMANDS[i].arguments, COMMANDS[i].help);
    }
    return SIM_DONE;
}

static SimResult refuse_command(const Simulator *sim, const char *word) {
    Suggestion suggestion = {.wanted = word};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        suggestion_consider(&suggestion, COMMANDS[i].name);
    }
    diagnose_error(sim->diagnostics, (Span){0}, "'%s' is not a command; `help` lists them", word);
    const size_t length = strcspn(word, "=");
    if (map_find_bytes(&sim->names.inputs, word, length) != NO_INDEX) {
        diagnose_detail(sim->diagnostics, "help", "did you mean `set %.*s = ...`?", (int)length,
                        word);
    } else if (name_table_knows(&sim->names, word, strlen(word))) {
        diagnose_detail(sim->diagnostics, "help", "did you mean `fire %s`?", word);
    } else {
        diagnose_suggestion(sim->diagnostics, &suggestion);
    }
    return SIM_BAD_INPUT;
}

// Splits the line in place.
static SimResult obey(Simulator *sim, char *line, bool *quit) {
    for (size_t length = strlen(line); length && strchr(BLANKS, line[length - 1]); length--) {
        line[length - 1] = '\0';
    }
    line += strncmp(line, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0;
    char *word = line + strspn(line, BLANKS);
    char *gap = word + strcspn(word, BLANKS);
    const char *arguments = gap + strspn(gap, BLANKS);
    *gap = '\0';
    if (!*word || *word == '#') {
        return SIM_DONE;
    }
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strcmp(word, COMMANDS[i].name) != 0) {
            continue;
        }
        if (*arguments && !*COMMANDS[i].arguments) {
            return misused(sim, "nothing after the command");
        }
        *quit = !COMMANDS[i].run;
        return *quit ? SIM_DONE : COMMANDS[i].run(sim, arguments);
    }
    return refuse_command(sim, word);
}

SimResult shell_run(Simulator *sim) {
    const bool interactive = isatty(STDIN_FILENO);
    if (interactive) {
        puts("The token game. `help` lists the commands.");
    }
    SimResult gravest = show(sim, SIM_DONE);
    SCOPED(memory) char *line = NULL;
    size_t capacity = 0;
    for (bool quit = false; !quit && !ferror(stdout);) {
        fputs(interactive ? "> " : "", stdout);
        fflush(stdout);
        if (getline(&line, &capacity, stdin) < 0) {
            fputs(interactive ? "\n" : "", stdout);
            break;
        }
        const SimResult result = obey(sim, line, &quit);
        gravest = MAX(result, gravest);
        flush_messages(sim);
    }
    return interactive ? SIM_DONE : gravest;
}
