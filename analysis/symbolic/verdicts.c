// The questions that need one pass over the diagram come first. Those about a way back need a
// second saturation, unless a deadlock refutes them or reversibility implies them.
#include "analysis/symbolic/queries.h"

typedef struct {
    Diagram *diagram;
    Node reached;
    bool complete;
    bool reversible; // proved so
} Reader;

// `decisive` are the markings that give the answer `if_any`.
static void settle_by(const Reader *reader, Node decisive, bool if_any, Answer *answer) {
    if (diagram_stopped(reader->diagram)) {
        return;
    }
    if (decisive == NODE_EMPTY) {
        answer->holds = reader->complete ? truth_of(!if_any) : TRUTH_UNKNOWN;
    } else if (witness_find(reader->diagram, decisive, &answer->trace)) {
        answer->holds = truth_of(if_any);
    }
}

static Node deadlocks_unless(const Reader *reader, const Predicate *excuse) {
    const Node deadlocks = select_deadlocks(reader->diagram, reader->reached);
    return excuse && deadlocks ? select_by_predicate(reader->diagram, deadlocks, excuse, false)
                               : deadlocks;
}

static void settle_fires(const Reader *reader, Answer *answer) {
    const Net *net = reader->diagram->problem->net;
    SCOPED(memory) bool *fires = memory_new(net->transition_count, sizeof *fires);
    select_firing_transitions(reader->diagram, reader->reached, fires);
    if (!diagram_stopped(reader->diagram)) {
        for (uint32_t t = 0; t < net->transition_count; t++) {
            if (fires[t] || reader->complete) {
                answer_set_fires(answer, net, t, truth_of(fires[t]));
            }
        }
        answer_settle_fires(answer, net);
    }
}

static void settle_size(const Reader *reader, const Question *question, Answer *answer) {
    const QuestionKind kind = question->kind;
    if (!reader->complete) {
        return;
    }
    if (kind == ASK_BOUNDS) {
        answer->bounds = measure_bounds(reader->diagram, reader->reached);
    } else if (kind == ASK_COUNTS) {
        // Only a chained net has markings that do not count.
        const Node counted =
            question->condition
                ? select_by_predicate(reader->diagram, reader->reached, question->condition, true)
                : reader->reached;
        if (!diagram_stopped(reader->diagram)) {
            measure_counts(reader->diagram, counted, &answer->counts);
        }
    }
    answer->holds = kind != ASK_COUNTS || answer->counts.markings ? TRUTH_YES : TRUTH_UNKNOWN;
}

// `home` is NULL for the initial marking.
static void settle_way_back(Reader *reader, const Predicate *home, Answer *answer) {
    Diagram *diagram = reader->diagram;
    Forest *forest = &diagram->forest;
    const Node goal =
        home ? select_by_predicate(diagram, reader->reached, home, true) : diagram->initial;
    Node lost =
        set_difference(forest, diagram->top, select_deadlocks(diagram, reader->reached), goal);
    if (reader->complete && goal == NODE_EMPTY) {
        lost = reader->reached;
    } else if (reader->complete && lost == NODE_EMPTY && !reader->reversible) {
        const Node returning = saturate_backwards(diagram, goal, reader->reached);
        lost = set_difference(forest, diagram->top, reader->reached, returning);
    }
    settle_by(reader, lost, false, answer);
    reader->reversible |= !home && answer->holds == TRUTH_YES;
}

static void settle(Reader *reader, const Question *question, Answer *answer) {
    switch (question->kind) {
    case ASK_BOUNDED:
    case ASK_BOUNDS:
    case ASK_COUNTS:
        settle_size(reader, question, answer);
        break;
    case ASK_ALL_FIRE:
        settle_fires(reader, answer);
        break;
    case ASK_DEADLOCK_FREE:
        settle_by(reader, deadlocks_unless(reader, question->condition), false, answer);
        break;
    case ASK_REACHABLE:
        settle_by(reader,
                  select_by_predicate(reader->diagram, reader->reached, question->condition, true),
                  true, answer);
        break;
    case ASK_REVERSIBLE:
        settle_way_back(reader, NULL, answer);
        break;
    case ASK_HOME:
        settle_way_back(reader, question->condition, answer);
        break;
    case ASK_IN_RANGE: // not in CHEAPEST_FIRST
        UNREACHABLE();
    }
}

bool verdicts_settle(Diagram *diagram, Node reached, Answer *answers) {
    static const QuestionKind CHEAPEST_FIRST[] = {ASK_BOUNDED,       ASK_BOUNDS,    ASK_ALL_FIRE,
                                                  ASK_DEADLOCK_FREE, ASK_REACHABLE, ASK_COUNTS,
                                                  ASK_REVERSIBLE,    ASK_HOME};
    const Problem *problem = diagram->problem;
    Reader reader = {.diagram = diagram, .reached = reached, .complete = !diagram->cut_short};
    for (size_t k = 0; k < COUNT_OF(CHEAPEST_FIRST); k++) {
        for (uint32_t q = 0; q < problem->question_count; q++) {
            const Question *question = &problem->questions[q];
            if (question->kind == CHEAPEST_FIRST[k] && !diagram_stopped(diagram) &&
                answer_is_open(&answers[q], question, problem->net)) {
                settle(&reader, question, &answers[q]);
            }
        }
    }
    return problem_is_settled(problem, answers);
}
