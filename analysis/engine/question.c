#include "analysis/engine/question.h"

char *decimal_of_big(mpz_srcptr number) {
    return mpz_get_str(memory_new(mpz_sizeinbase(number, 10) + 2, 1), 10, number);
}

char *decimal_of(WideTokens number) {
    const uint64_t words[] = {(uint64_t)(number >> 64), (uint64_t)number};
    mpz_t big;
    mpz_init(big);
    mpz_import(big, COUNT_OF(words), 1, sizeof *words, 0, 0, words);
    char *text = decimal_of_big(big);
    mpz_clear(big);
    return text;
}

static uint32_t count_transitions(const Answer *answer, const Net *net, Truth fires) {
    uint32_t count = 0;
    for (uint32_t t = 0; t < net->transition_count; t++) {
        count += (answer->fires ? answer->fires[t] : TRUTH_UNKNOWN) == fires;
    }
    return count;
}

bool answer_has_trace(const Answer *answer, const Question *question) {
    switch (question->kind) {
    case ASK_BOUNDED:
    case ASK_REVERSIBLE:
    case ASK_DEADLOCK_FREE:
    case ASK_HOME:
    case ASK_IN_RANGE:
        return answer->holds == TRUTH_NO;
    case ASK_REACHABLE:
        return answer->holds == TRUTH_YES;
    case ASK_BOUNDS:
    case ASK_COUNTS:
        return answer->pump.runs.count > 0;
    case ASK_ALL_FIRE:
        return false;
    }
    UNREACHABLE();
}

bool answer_is_open(const Answer *answer, const Question *question, const Net *net) {
    return answer->holds == TRUTH_UNKNOWN ||
           (question->kind == ASK_ALL_FIRE && count_transitions(answer, net, TRUTH_UNKNOWN) > 0);
}

void answer_set_fires(Answer *answer, const Net *net, uint32_t transition, Truth fires) {
    ASSERT(transition < net->transition_count);
    if (!answer->fires) {
        answer->fires = memory_new(net->transition_count, sizeof *answer->fires);
    }
    answer->fires[transition] = fires;
}

void answer_settle_fires(Answer *answer, const Net *net) {
    if (count_transitions(answer, net, TRUTH_NO)) {
        answer->holds = TRUTH_NO;
    } else if (!count_transitions(answer, net, TRUTH_UNKNOWN)) {
        answer->holds = TRUTH_YES;
    }
}

void answer_close_fires(Answer *answer, const Net *net) {
    for (uint32_t t = 0; t < net->transition_count; t++) {
        answer_set_fires(answer, net, t, truth_of(answer->fires && answer->fires[t] == TRUTH_YES));
    }
    answer_settle_fires(answer, net);
}

void answer_free(Answer *answer) {
    trace_free(&answer->trace);
    trace_free(&answer->pump);
    free(answer->fires);
    free(answer->bounds);
    free(answer->grows);
    free(answer->counts.markings);
    free(answer->counts.firings);
    free(answer->counts.max_place);
    free(answer->counts.max_marking);
    *answer = (Answer){0};
}
