// Inside the gate. An obligation is one question about one graph, with the reason for asking it.
// obligation.c lists a model's, gate.c has them answered and sums them up, on_machine.c answers
// those that time bears on, and the rest explains.
#ifndef PNC_COMPILER_GATE_OBLIGATION_H
#define PNC_COMPILER_GATE_OBLIGATION_H

#include "analysis/timed/query.h"
#include "compiler/gate/gate.h"

typedef enum {
    OBLIGATION_BOUNDED,
    OBLIGATION_BOUNDS, // to size the counters
    OBLIGATION_IN_RANGE,
    OBLIGATION_REVERSIBLE,
    OBLIGATION_CAN_FINISH,   // under `allow irreversible` with no `home`: a `final` stays reachable
    OBLIGATION_REST_RETURNS, // under a module's `allow irreversible`: the other places can reset
    OBLIGATION_DEADLOCK_FREE,
    OBLIGATION_STOPS_AT_FINAL, // under `final`: there is no other deadlock
    OBLIGATION_ALL_FIRE,
    OBLIGATION_CLAIM,
    OBLIGATION_GETS_IDLE, // as `idle every` assumes
} ObligationKind;

typedef struct Obligation {
    ObligationKind kind;
    Graph graph;
    Question question;
    const Claim *claim;
    bool negated; // the claim holds if the answer is no
    bool waived;  // asked for its true value only
    // For an obligation of the controller's graph, the same obligation in the net's.
    const struct Obligation *in_net;
    const struct Obligation *alternative; // a waived one that, if it holds, makes this one needless
    const Answer *answer;                 // never NULL; that of `in_net` if the graphs are the same

    bool needs_machine; // it cannot fail in a graph, and only the machine's answer counts for that
    bool on_machine;    // the answer is the machine's, and so is the rest
    Story story;
    StoryValue told;
    WorstCase worst;
    const bool *assumes;
    bool is_vacuous;
} Obligation;

typedef struct {
    Model model;               // shares all but its net with the whole one, and is not to be freed
    const uint32_t *originals; // for each binding, its number in the whole
    Gate gate;                 // has only obligations, and no checks
    Trace trace;               // the counterexample, in the whole one's numbers
} Normal;

enum { ANSWERS_EACH = 3 }; // a graph's, and two tries of the machine

struct GateWork {
    Arena arena;
    Net net;
    VEC(Obligation) obligations; // the net's, then the controller's
    Answer *answers;             // room for ANSWERS_EACH for each obligation
    uint32_t answer_count;
    ResourceLimits limits; // for the searches that explain a failure
    Normal *normal;        // or NULL
    bool are_graphs_same;
    bool asks_controller; // of the machine, which may not follow the controller's graph
    bool is_cut_short;    // by the clock or Ctrl-C, so that a banner might say less than it can
};

typedef struct {
    Gate *gate;
    const Model *model;
    const GateOptions *options;
} GateRun;

// Whether it has failed already, and the user is waiting.
bool gate_deserves_only_a_short_try(const GateRun *run);

// Whether it has failed already, and nothing more is wanted.
bool gate_is_over(const GateRun *run);

// Whether the verdict depends on a waived obligation, as the one that replaced it does not hold.
bool gate_rests_on_an_alternative(const GateRun *run);

// Once the net is known to be bounded and the graphs have answered.
void gate_ask_machine(const GateRun *run);
void gate_ask_machine_of_waived(const GateRun *run);

bool model_has_abnormal(const Model *model);
Normal *normal_of(const Model *model, Arena *arena);

// Sets its `trace` to one of its own in the numbers of the whole net.
void normal_keep_trace(Normal *normal, const Net *whole, const Trace *trace);

void obligations_list(GateWork *work, const Model *model, bool with_bounds);

// Freedom from deadlock, reversibility, and what the waivers put in their place.
void obligations_list_normal(GateWork *work, const Model *model);

Truth obligation_holds(const Obligation *obligation);

// Whether the obligation lets the net through, once its waivers are counted.
Truth obligation_passes(const Obligation *obligation, const Model *model);
bool obligation_is_waived_in_part(const Obligation *obligation, const Model *model); // or in whole

// Whether a transition fires, from an answer to ASK_ALL_FIRE.
Truth transition_fires(const Answer *answer, uint32_t transition);

// The one obligation of a kind other than OBLIGATION_CLAIM, or NULL.
const Obligation *obligation_find(const GateWork *work, ObligationKind kind, Graph graph);

// Fails if either does, and holds only if both do.
static inline Truth truth_and(Truth left, Truth right) {
    if (left == TRUTH_NO || right == TRUTH_NO) {
        return TRUTH_NO;
    }
    return left == TRUTH_YES ? right : TRUTH_UNKNOWN;
}

#endif
