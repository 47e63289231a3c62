// What the searches for warnings share. Each file here has one kind of warning, or a few.
#ifndef PNC_COMPILER_WARNINGS_WARNER_H
#define PNC_COMPILER_WARNINGS_WARNER_H

#include "compiler/warnings/tour.h"
#include "compiler/warnings/warnings.h"

// The most that each search may spend. Most nets are done with far less.
#define TOUR_WORK (12 * WORK_MILLISECOND)
#define SEARCH_WORK (12 * WORK_MILLISECOND)
#define EVENT_WORK (4 * WORK_MILLISECOND) // of that, for the stale posts of one event
#define STALL_WORK (30 * WORK_MILLISECOND)

typedef struct {
    const Gate *gate;
    const Model *model;
    const Net *net;
    const WarningOptions *options;
    Diagnostics *diagnostics;
    ResourceLimits limits; // with no deadline
    Driver driver;
    Tour tour;             // from the initial state
    bool *is_out_of_order; // for each event: a search has found that of its posts
    Map told;              // kinds with places in the source, so that a module's comes once
    Arena arena;           // holds the texts that the functions below return
} Warner;

enum { MOST_SUBJECTS = 2 };

// What a warning is about. `allow NAME a;` silences it if `a` is any of its subjects.
typedef struct {
    WarningKind kind;
    Span span;
    uint32_t scope;
    uint32_t transitions[MOST_SUBJECTS], transition_count;
    uint32_t events[MOST_SUBJECTS], event_count;
    const char *signal; // the name of an input, a variable, a group or an output; or NULL
} Topic;

Topic topic_of_transition(const Warner *warner, WarningKind kind, uint32_t transition);
Topic topic_of_event(const Warner *warner, WarningKind kind, uint32_t event);

// False if it is silenced, or has been given already.
bool warner_wants(const Warner *warner, const Topic *topic);

// Gives the warning if it is wanted, and returns whether it was. Its details may then follow.
__attribute__((format(printf, 3, 4))) bool warn(Warner *warner, const Topic *topic,
                                                const char *format, ...);
void warn_story(Warner *warner, const Story *story);
void warn_run(Warner *warner, const Run *run);

// Ends a warning with what to write instead, and how to silence it.
__attribute__((format(printf, 3, 4))) void warn_help(Warner *warner, const Topic *topic,
                                                     const char *format, ...);

// Gives the driver a budget for one more search.
void warner_start_search(Warner *warner, uint64_t work);

const Transition *warner_transition(const Warner *warner, uint32_t binding);
const char *warner_binding(Warner *warner, uint32_t binding);
const char *warner_delay(Warner *warner, uint32_t binding); // "500 ms", or "100 to 500 ms"

// A post, and the binding that obeys it.
typedef struct {
    uint32_t event, binding;
} Command;

// Whether a priority or `abnormal` says that one binding is to have its way, whichever of their
// posts came first.
bool is_meant_to_win(const Warner *warner, uint32_t winner, uint32_t loser);

// "declare `inbox 8: start, stop;`", or how to add to the inbox that one of them is in.
const char *warner_inbox_cure(Warner *warner, uint32_t event, uint32_t other);

// A qualified name as the source of a scope writes it.
const char *name_in_scope(const Model *model, const char *name, uint32_t scope);
const char *name_to_write(Warner *warner, const char *name, uint32_t scope); // with any quotes

// constant_guard.c. Unknown unless literals and constants decide it.
Truth transition_guard_value(const Model *model, const Transition *transition);

void warn_of_missed_kicks(Warner *warner);
void warn_of_false_debounces(Warner *warner);
void warn_of_stalled_timeouts(Warner *warner);
void warn_of_stale_posts(Warner *warner);
void warn_of_lost_order(Warner *warner);
void warn_of_endless_firing(Warner *warner);
void warn_of_false_guards(Warner *warner);
void warn_of_unused_names(Warner *warner);
void warn_of_unused_waivers(Warner *warner);
void warn_of_limits(Warner *warner);

#endif
