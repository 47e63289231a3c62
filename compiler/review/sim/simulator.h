// The simulator of `pnc sim`: one marking, and the firings and changes of inputs that led to it.
#ifndef PNC_COMPILER_REVIEW_SIM_SIMULATOR_H
#define PNC_COMPILER_REVIEW_SIM_SIMULATOR_H

#include "analysis/engine/budget.h"
#include "analysis/net/stepper.h"
#include "compiler/review/sim/log_inputs.h"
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
    // For the command in hand. `log` and `steps` are as for simulator_run.
    ResourceLimits limits;
    uint32_t firings;
    bool warned_of_range;
    bool log;
    StrBuf *steps;
    IndexVec given; // the inputs that it has set since its last firing
    Guesses guesses;
    size_t position, next_guess; // in the unfolded trace, and in the guesses
    // Of the last command: it chose values for inputs, and a `set` stored this one, or NO_INDEX,
    // which the trace had not given.
    bool chose_inputs;
    uint32_t stored_input;
} Simulator;

// `net` is the model's. For the controller's graph, its timeouts must have been resolved.
Simulator simulator_start(const Model *model, const Net *net, Graph graph, uint64_t seed,
                          const ResourceLimits *limits, Diagnostics *diagnostics);
void simulator_free(Simulator *sim);

// Fires as much as can be, and reports why the rest cannot. A `log` starts at the initial marking,
// is said to leave the net, and gets the values of inputs that it needs. If `steps` is not NULL and
// the trace is short, it gets a line for each firing.
SimResult simulator_run(Simulator *sim, const NamedTrace *trace, bool log, StrBuf *steps);

// Plays a story on the machine from its start, whichever graph the game follows, and moves to where
// it ends or leaves the machine. `out` gets a line for each move, and one for the outcome.
SimResult simulator_play(Simulator *sim, const NamedStory *named, StrBuf *out);

// False after reporting that the command in hand has used up its time.
bool simulator_has_time(const Simulator *sim);

// Fires up to `count` transitions, each drawn from those that can fire with any inputs, and adds
// the steps to `fired`.
SimResult simulator_run_random(Simulator *sim, Tokens count, Trace *fired);

// How many of the steps so far are firings, up to TOKENS_MAX.
Tokens simulator_firing_count(const Simulator *sim);

// Takes back the last `count` steps, or as many as there are. TOKENS_MAX takes back all.
void simulator_undo(Simulator *sim, Tokens count);

// Appends what can fire, in order of turns, and to `others` what could with other inputs. After
// `most` names each says that there are more.
void simulator_name_fireable(StrBuf *out, StrBuf *others, Simulator *sim, uint32_t most);

// Obeys the commands on standard input. They answer on standard output, and complain on standard
// error. Returns the gravest result, or SIM_DONE at a terminal.
SimResult shell_run(Simulator *sim);

// Replays a file from the initial marking.
SimResult shell_replay(Simulator *sim, const char *path);

#endif
