// The simulator of `pnc sim`: one marking, and the firings that led to it.
#ifndef PNC_COMPILER_REVIEW_SIM_SIMULATOR_H
#define PNC_COMPILER_REVIEW_SIM_SIMULATOR_H

#include "analysis/engine/budget.h"
#include "analysis/net/stepper.h"
#include "compiler/review/sim/story_reader.h"
#include "support/hash.h"

// In rising order of gravity, and numbered as pnc's exit codes.
typedef enum { SIM_DONE, SIM_REFUSED, SIM_BAD_INPUT, SIM_STOPPED } SimResult;

typedef struct {
    NameTable names;
    const Model *model;
    Stepper stepper;
    Trace history;
    Random random;
    Diagnostics *diagnostics;
    // For the command in hand. The last two are as for simulator_run.
    ResourceLimits limits;
    uint32_t firings;
    bool log;
    StrBuf *steps;
} Simulator;

// `net` is the model's. For the controller's graph, its timeouts must have been resolved.
Simulator simulator_start(const Model *model, const Net *net, Graph graph, uint64_t seed,
                          const ResourceLimits *limits, Diagnostics *diagnostics);
void simulator_free(Simulator *sim);

// Fires as much as can be, and reports why the rest cannot. A `log` is said to leave the net. If
// `steps` is not NULL and the trace is short, it gets a line for each firing.
SimResult simulator_run(Simulator *sim, const NamedTrace *trace, bool log, StrBuf *steps);

// Plays a story on the machine from its start, whichever graph the game follows, and moves to where
// it ends or leaves the machine. `out` gets a line for each move, and one for the outcome.
SimResult simulator_play(Simulator *sim, const NamedStory *named, StrBuf *out);

// False after reporting that the command in hand has used up its time.
bool simulator_has_time(const Simulator *sim);

// Fires up to `count` transitions, each drawn from those that can fire, and adds them to `fired`.
SimResult simulator_run_random(Simulator *sim, Tokens count, Trace *fired);

// Takes back the last `count` firings, or as many as there are. TOKENS_MAX takes back all.
void simulator_undo(Simulator *sim, Tokens count);

// Appends what can fire, in order of turns. After `most` names it says how many more there are.
void simulator_name_fireable(StrBuf *out, Simulator *sim, uint32_t most);

// Obeys the commands on standard input. They answer on standard output, and complain on standard
// error. Returns the gravest result, or SIM_DONE at a terminal.
SimResult shell_run(Simulator *sim);

// Replays a file from the initial marking.
SimResult shell_replay(Simulator *sim, const char *path);

#endif
