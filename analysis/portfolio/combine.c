// Puts the parts' answers together, by the rules in by_parts.h.
#include "analysis/portfolio/by_parts.h"

static const Answer *answer_of(const Composition *composition, uint32_t question, size_t solved) {
    return &composition->solved[solved].answers[composition->slots[question]];
}

static void append_lifted(Trace *whole, const SolvedPart *solved, const Trace *local) {
    trace_append_renumbered(whole, local, solved->part->bindings.items);
}

// Takes over one part's verdict, with a trace that first quiets those before it.
static void adopt(const Composition *composition, uint32_t question, size_t index, Answer *answer) {
    const SolvedPart *solved = &composition->solved[index];
    const Answer *local = answer_of(composition, question, index);
    answer->holds = local->holds;
    answer->engine = local->engine;
    answer->reason = local->reason;
    if (!answer_has_trace(local, &composition->problem->questions[question])) {
        return;
    }
    for (size_t i = 0; i < index && (local->trace.runs.count || local->pump.runs.count); i++) {
        if (composition->solved[i].to_quiet) {
            append_lifted(&answer->trace, &composition->solved[i], composition->solved[i].to_quiet);
        }
    }
    append_lifted(&answer->trace, solved, &local->trace);
    append_lifted(&answer->pump, solved, &local->pump);
}

// The first part with this answer, or NO_INDEX.
static uint32_t first_with(const Composition *composition, uint32_t question, Truth holds) {
    for (uint32_t i = 0; i < composition->part_count; i++) {
        if (answer_of(composition, question, i)->holds == holds) {
            return i;
        }
    }
    return NO_INDEX;
}

static bool all_say(const Composition *composition, uint32_t question, Truth holds) {
    return first_with(composition, question, TRUTH_UNKNOWN) == NO_INDEX &&
           first_with(composition, question, truth_of(holds == TRUTH_NO)) == NO_INDEX;
}

// An answer that rests on every part is credited to the engine that did the largest.
static const char *main_engine(const Composition *composition, uint32_t question) {
    const char *engine = NULL;
    size_t largest = 0;
    for (size_t i = 0; i < composition->part_count; i++) {
        const size_t size = composition->solved[i].part->bindings.count;
        if (size > largest && answer_of(composition, question, i)->engine) {
            engine = answer_of(composition, question, i)->engine;
            largest = size;
        }
    }
    return engine;
}

static void combine_deadlocks(const Composition *composition, uint32_t question, Answer *answer) {
    const Problem *problem = composition->problem;
    const uint32_t never_stops = first_with(composition, question, TRUTH_YES);
    if (never_stops != NO_INDEX) {
        adopt(composition, question, never_stops, answer);
    } else if (composition->all_get_turns && all_say(composition, question, TRUTH_NO)) {
        for (size_t i = 0; i < composition->part_count; i++) {
            append_lifted(&answer->trace, &composition->solved[i],
                          &answer_of(composition, question, i)->trace);
        }
        const Predicate *excuse = problem->questions[question].condition;
        SCOPED(memory) Tokens *end =
            excuse ? trace_end(&answer->trace, problem->net, problem->graph) : NULL;
        answer->holds = end && predicate_holds(excuse, end) ? TRUTH_UNKNOWN : TRUTH_NO;
    }
}

static void combine_fires(const Composition *composition, uint32_t question, Answer *answer) {
    const Net *net = composition->problem->net;
    for (uint32_t t = 0; t < net->transition_count; t++) {
        answer_set_fires(answer, net, t, TRUTH_NO);
    }
    for (size_t i = 0; i < composition->part_count; i++) {
        const IndexVec *transitions = &composition->solved[i].part->transitions;
        const Truth *fires = answer_of(composition, question, i)->fires;
        for (size_t t = 0; t < transitions->count; t++) {
            const Truth local = fires ? fires[t] : TRUTH_UNKNOWN;
            Truth *known = &answer->fires[transitions->items[t]];
            if (local != TRUTH_NO && *known != TRUTH_YES) {
                *known = composition->all_get_turns ? local : TRUTH_UNKNOWN;
            }
        }
    }
    answer_settle_fires(answer, net);
}

static void combine_bounds(const Composition *composition, uint32_t question, Answer *answer) {
    const Net *net = composition->problem->net;
    answer->bounds = marking_copy(net, net->initial);
    for (size_t i = 0; i < composition->part_count; i++) {
        const IndexVec *places = &composition->solved[i].part->places;
        for (size_t p = 0; p < places->count; p++) {
            answer->bounds[places->items[p]] = answer_of(composition, question, i)->bounds[p];
        }
    }
}

static void add_peak(mpz_t max_place, mpz_t max_marking, const mpz_t place, const mpz_t marking) {
    if (mpz_cmp(place, max_place) > 0) {
        mpz_set(max_place, place);
    }
    mpz_add(max_marking, max_marking, marking);
}

static void combine_counts(const Composition *composition, uint32_t question, Answer *answer) {
    const Net *net = composition->problem->net;
    mpz_t markings, firings, max_place, max_marking, one, other;
    mpz_inits(markings, firings, max_place, max_marking, one, other, NULL);
    mpz_set_ui(markings, 1);
    for (size_t i = 0; i < composition->part_count; i++) {
        const Counts *counts = &answer_of(composition, question, i)->counts;
        mpz_set_str(one, counts->markings, 10);
        mpz_set_str(other, counts->firings, 10);
        mpz_mul(firings, firings, one);
        mpz_addmul(firings, markings, other);
        mpz_mul(markings, markings, one);
        mpz_set_str(one, counts->max_place, 10);
        mpz_set_str(other, counts->max_marking, 10);
        add_peak(max_place, max_marking, one, other);
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        if (composition->partition.part_of[p] == NO_INDEX) {
            mpz_import(one, 1, 1, sizeof(Tokens), 0, 0, &net->initial[p]);
            add_peak(max_place, max_marking, one, one);
        }
    }
    answer->counts = (Counts){decimal_of_big(markings), decimal_of_big(firings),
                              decimal_of_big(max_place), decimal_of_big(max_marking)};
    mpz_clears(markings, firings, max_place, max_marking, one, other, NULL);
}

// For the questions that hold of the whole when they hold of every part.
static void combine_universal(const Composition *composition, uint32_t question, Answer *answer) {
    const QuestionKind kind = composition->problem->questions[question].kind;
    const uint32_t failing = first_with(composition, question, TRUTH_NO);
    if (failing != NO_INDEX && composition->all_get_turns) {
        adopt(composition, question, failing, answer);
    } else if (all_say(composition, question, TRUTH_YES) &&
               (composition->all_get_turns || kind == ASK_BOUNDED)) {
        answer->holds = TRUTH_YES;
        if (kind == ASK_BOUNDS) {
            combine_bounds(composition, question, answer);
        } else if (kind == ASK_COUNTS) {
            combine_counts(composition, question, answer);
        }
    }
}

void composition_combine(const Composition *composition, uint32_t question, Answer *answer) {
    const QuestionKind kind = composition->problem->questions[question].kind;
    const uint32_t owner = composition->owners[question];
    if (owner != NO_INDEX) {
        if (composition->all_get_turns ||
            (kind == ASK_REACHABLE && answer_of(composition, question, owner)->holds == TRUTH_NO)) {
            adopt(composition, question, owner, answer);
        }
        answer->discarded = answer_of(composition, question, owner)->discarded;
        return;
    }
    answer->engine = main_engine(composition, question);
    switch (kind) {
    case ASK_DEADLOCK_FREE:
        combine_deadlocks(composition, question, answer);
        break;
    case ASK_ALL_FIRE:
        combine_fires(composition, question, answer);
        break;
    case ASK_BOUNDED:
    case ASK_REVERSIBLE:
    case ASK_BOUNDS:
    case ASK_COUNTS:
        combine_universal(composition, question, answer);
        break;
    case ASK_REACHABLE: // these two have an owner
    case ASK_HOME:
    case ASK_IN_RANGE: // never put to an engine
        UNREACHABLE();
    }
    for (size_t i = 0; i < composition->part_count; i++) {
        answer->discarded |= answer_of(composition, question, i)->discarded;
    }
}
