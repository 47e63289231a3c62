// The subcommands, what each is given, and what they share. Each has a row in commands.c.
#ifndef PNC_COMPILER_CLI_COMMAND_H
#define PNC_COMPILER_CLI_COMMAND_H

#include <jansson.h>

#include "compiler/formats/load.h"
#include "compiler/gate/gate.h"
#include "compiler/io/output.h"

typedef enum { EXIT_HOLDS, EXIT_FAILS, EXIT_BAD_INPUT, EXIT_UNDECIDED } ExitCode;

// A string is NULL, and anything else zero, where the option was not given.
typedef struct {
    StringVec operands; // the files, and the marking for `reach`
    LoadOptions load;
    const Engine *engine; // NULL for `auto`
    bool json, force;
    const char *output; // -o
    double time_limit;  // these two have their defaults where not given
    size_t memory_limit;
    StringVec allowed; // the names of warnings
    bool werror, help, version;

    const char *prefix, *harness, *check_output, *dependency_file;
    bool with_main, no_line, dependencies;

    const char *order, *vars; // basis and catalogue
    bool mutual, whole_class;
    bool has_limit; // --limit: catalogue, graph --states, report, diff
    uint64_t limit;
    const char *from;   // reach
    bool states;        // graph
    bool controller;    // --controller: use the controller's graph
    const char *replay; // sim
    uint64_t seed;      // sim
} Options;

// What a person at a terminal sees of a long analysis. A zeroed line is not shown.
typedef struct {
    double drawn_at; // in seconds since the limits started
    bool visible;
} ProgressLine;

typedef struct {
    Options options;
    ResourceLimits limits;
    Model model;             // the first operand, already loaded
    Diagnostics diagnostics; // printed to standard error when the command returns
    ProgressLine progress;
    bool judges_waivers; // the gate decides the waived checks too, and unused waivers are told
} Invocation;

// Prints to standard output with stdio; the caller reports a failed write.
typedef ExitCode Command(Invocation *invocation);

Command command_compile, command_check, command_stats, command_reach;
Command command_basis, command_catalogue;
Command command_graph, command_report, command_sim, command_diff;
Command command_convert, command_mutate;

// Erases the progress line, then prints and clears the diagnostics so far. Call it between an
// analysis and the printing of its results.
void invocation_flush(Invocation *invocation);

// Reports an error and its cure, and returns false.
bool invocation_refuse(Invocation *invocation, const char *message, const char *help);

// Asks about the graph that the options choose, with their engine and limits, then flushes.
void invocation_ask(Invocation *invocation, const Net *net, const Structure *structure,
                    const Question *questions, uint32_t count, Answer *answers);

// Reports which limit stopped the work on `what` and what to try, and returns EXIT_UNDECIDED.
ExitCode invocation_gave_up(Invocation *invocation, const char *what, StopReason reason);
void describe_stop(StrBuf *out, const Options *options, StopReason reason);

// --limit, as a number of states that a graph can have.
uint32_t markings_wanted(const Options *options, uint32_t by_default);

// The graph that --controller chooses, and the model's net with what pre-empts what in that graph.
// The net lasts as long as the model. False after reporting that a limit was reached.
bool choose_graph(Invocation *invocation, Graph *graph, Net *net);

// Whether a picture or a page may go to this path. One that has something in it already needs the
// `right_extension`, or --force. False after reporting the error.
bool review_may_write(Invocation *invocation, const char *path, bool right_extension);

// Writes the file, unless the user has interrupted.
ExitCode review_write(Invocation *invocation, const char *path, const StrBuf *content);

// These two print how the gate decided on standard output. The first lists the warnings so far.
void verdict_print_json(const Invocation *invocation, const Gate *gate);
void verdict_print_table(const Gate *gate, const Model *model);

// Gives the warnings of a pass, or explains any other verdict, in the diagnostics. Returns the exit
// code. `unwritten`, if not NULL, is the file that the user does not get unless that is 0.
ExitCode verdict_report(Invocation *invocation, const Gate *gate, const char *unwritten);

// For --check-output: reports the first difference between each file on disk and what would be
// written now. Line ends and a BOM are no difference.
ExitCode stale_check(const OutputFile *fresh, size_t count, Diagnostics *diagnostics);

// Draws progress on standard error, from the first second on, if that is a terminal.
void terminal_show_progress(ResourceLimits *limits, ProgressLine *line);
void terminal_erase_progress(ProgressLine *line);

// From now on Ctrl-C stops the analysis, and a second Ctrl-C ends the process.
void terminal_catch_interrupt(ResourceLimits *limits);

// The rest is for --json.

enum { JSON_MOST_FIRINGS = 1000000 };

// Prints a value and a newline on standard output, and releases it.
void print_json(json_t *value);

// A string, or null for NULL. If it is not UTF-8, as a path may not be, its high bytes become '?'.
json_t *json_from_text(const char *text);
json_t *json_from_buffer(StrBuf *text);                          // frees the buffer
json_t *json_from_binding(const Model *model, uint32_t binding); // its name
json_t *json_from_truth(Truth truth);
json_t *json_from_count(Tokens count); // in decimal, as a string

// Sets `key` to an array of binding names. Past JSON_MOST_FIRINGS it sets KEY_folded in its place,
// so that no reader takes part of a trace for the whole.
void json_set_trace(json_t *object, const char *key, const Model *model, const Trace *trace);

// Sets `key` to an array of parts, each with its "repeat" and its "moves". It is never cut.
void json_set_story(json_t *object, const char *key, const Model *model, const Story *story);

// Sets "trace", "pump" and "places" from the proof that a net is unbounded.
void json_set_growth(json_t *object, const Model *model, const Answer *answer);

#endif
