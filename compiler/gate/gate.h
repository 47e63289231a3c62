// The gate: turns a model into questions, and their answers into a verdict.
#ifndef PNC_COMPILER_GATE_GATE_H
#define PNC_COMPILER_GATE_GATE_H

#include "analysis/machine/story.h"
#include "analysis/portfolio/analysis.h"
#include "compiler/ir/model.h"
#include "grammar/diagnostics.h"

typedef enum {
    CHECK_BOUNDED,
    CHECK_REVERSIBLE,
    CHECK_DEADLOCK_FREE,
    CHECK_NO_DEAD_TRANSITIONS,
    CHECK_CONTROLLER,
    CHECK_NORMAL,      // only where a transition is abnormal
    CHECK_ASSUMPTIONS, // only where something is assumed
    CHECK_IN_RANGE,    // only where there is a variable
    CHECK_CLAIM,
} CheckKind;

// Of a `within`, in its own unit. It is exact where the two are equal, and may be FOR_EVER.
typedef struct {
    bool is_known;
    uint64_t least, most;
} WorstCase;

typedef struct {
    CheckKind kind;
    const Claim *claim;   // or NULL
    const char *name;     // "deadlock_free", or a claim's text
    Truth holds;          // its true value, waived or not
    bool waived;          // a waiver bears on it, and all that the waiver does not excuse is proved
    Truth passes;         // what it adds to the verdict
    const char *engine;   // NULL when undecided
    const Answer *answer; // the one that settled it, or NULL
    const Trace *trace;   // the counterexample or witness, or NULL
    Graph graph;          // that the trace is in
    const Story *story;   // a counterexample, or the worst run of a `within` that holds; or NULL
    const Truth *fires;   // for each transition, where the check is about dead transitions; or NULL
    WorstCase worst;
    const bool *assumes; // for each of the model's assumptions, whether its proof needs it; or NULL
    bool is_timed;       // a `never` or `always` that is proved only of the machine
    bool is_vacuous;     // a `whenever` whose trigger never occurs
    bool is_untimed;     // `controller` is proved of the controller's graph, but not of the machine
} Check;

typedef struct GateWork GateWork;

typedef struct {
    Truth verdict;       // pass, fail or unknown
    StopReason stop;     // the most final reason why something that the verdict needs is undecided
    const Check *checks; // those that apply, in the order of their kinds
    const Check *claims; // where those start: one for each of the model's
    size_t check_count;
    // The model's net, with what pre-empts what. Only this one has the controller's graph.
    const Net *net;
    Structure structure;
    Machine machine;
    bool is_untimed; // the machine was too large for `controller` to be decided on it
    // For each flat place, once the verdict is a pass and bounds were wanted: the structure's bound
    // or else the exact one, so that it never depends on the engine.
    const Tokens *bounds;
    GateWork *work; // owns what the rest points to
} Gate;

typedef struct {
    const Engine *engine; // NULL for `auto`
    const ResourceLimits *limits;
    bool wants_bounds; // code will be emitted
    // Spend nothing on what cannot change the verdict, such as the true value of a waived check.
    // Generated code must therefore not depend on that value.
    bool verdict_only;
    // With `verdict_only`: end at the first failure, and leave out exact worst cases and what each
    // proof assumes. Only the verdict and which checks fail may then be used.
    bool stops_at_failure;
} GateOptions;

void gate_run(Gate *gate, const Model *model, const GateOptions *options);
void gate_free(Gate *gate);

// Appends a check's name. A claim is named with its label, and with the instance that makes it.
void gate_name_check(StrBuf *out, const Gate *gate, const Model *model, size_t index);

const char *gate_verdict_word(const Gate *gate); // "pass", "fail" or "unknown"
const char *check_outcome(const Check *check);   // "holds", "waived", "FAILS" or "undecided"

// These append "51 ms", "1 step" or "unbounded". The second is false where nothing is known.
void name_delay(StrBuf *out, const Claim *claim, uint64_t delay);
bool check_name_worst_case(StrBuf *out, const Check *check);

void name_assumption(StrBuf *out, const Model *model, const Assumption *assumption);

// Appends what there is to say beside the outcome: "worst case 51 ms, assuming step every 1ms".
void check_name_findings(StrBuf *out, const Check *check, const Model *model);

// Explains each failed check in terms that the net's author can act on.
void gate_explain(const Gate *gate, const Model *model, Diagnostics *diagnostics);

// What every proof takes for granted, a sentence each, ending with NULL.
extern const char *const GATE_ASSUMPTIONS[];
#define GATE_CAVEAT_FORMAT "In the imported file, %s." // one more for each of the model's caveats

#endif
