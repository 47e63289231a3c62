// Firings as text: a controller's log, a trace as pnc prints it, or what is typed after `fire`.
// Users store these, so whatever is read here must always be (see docs/review.md).
#ifndef PNC_COMPILER_REVIEW_SIM_TRACE_READER_H
#define PNC_COMPILER_REVIEW_SIM_TRACE_READER_H

#include "analysis/net/trace.h"
#include "compiler/ir/model.h"
#include "grammar/diagnostics.h"

// The names of a model's bindings, transitions, events and inputs.
typedef struct {
    const Model *model;
    Map meanings; // a binding, or binding_count + a transition
    Map events;
    Map inputs;     // a Place
    size_t longest; // of the meanings, and of the changes of inputs
} NameTable;

NameTable name_table_of(const Model *model);
void name_table_free(NameTable *names);
bool name_table_knows(const NameTable *names, const char *name, size_t length);

// Whether a line of a trace that begins with this text begins with a known name.
bool name_table_starts(const NameTable *names, const char *text);

// Adds `help: did you mean ...?` to the last message, if one of the map's keys is close.
void suggest_key(const Map *map, const char *name, Diagnostics *diagnostics);

// One name. It may mean any of the bindings first..first+count-1, or `first` is the step that
// changes an input.
typedef struct {
    const char *name;
    Span span;
    uint32_t first, count;
    bool known; // an unknown name is not bad input: it is where a log leaves the net
} NamedStep;

// A step with no span. One that is not known has no name either.
NamedStep name_table_find(const NameTable *names, const char *name, size_t length);

// Start from (NamedTrace){.names = names}.
typedef struct {
    const NameTable *names;
    VEC(NamedStep) steps;
    VEC(TraceRun) runs; // over `steps`
    Arena arena;
} NamedTrace;

// These two append, and return false after reporting text that is not a trace.

// One line: `ask, hot = true, 3*read, 1000*(put, get) # comment`.
bool named_trace_read_line(NamedTrace *trace, const char *line, Diagnostics *diagnostics);

// Such lines, or a refusal with its `after:` line.
bool named_trace_read(NamedTrace *trace, const Source *source, Diagnostics *diagnostics);

void named_trace_free(NamedTrace *trace);

// For the readers of each format.
void named_trace_add(NamedTrace *trace, const char *name, size_t length, Span span);
void named_trace_end_run(NamedTrace *trace, size_t first_step, Tokens repeats);

// Reads digits, and moves past them. False if there are none, or if they exceed TOKENS_MAX.
bool read_count(const char **at, Tokens *count);

#endif
