// `pnc reach`: a firing sequence to a marking, or the reason there is none. A sequence is printed
// alone, so that `pnc sim --replay` can read it.
#include <inttypes.h>

#include "compiler/cli/command.h"
#include "compiler/gate/evidence.h"

typedef struct {
    Model *model;
    Net net;              // starts at --from
    const Tokens *target; // with -1 for each variable that may have any value
    Structure structure;
} Search;

// The place whose capacity the marking exceeds, or NULL.
static const Place *overfull_place(const Model *model, const Tokens *marking) {
    for (uint32_t i = 0; i < model->net.capacity_count; i++) {
        if (!limit_holds(model->net.capacities[i], marking)) {
            return model_place_of(model, model->net.capacities[i].first);
        }
    }
    return NULL;
}

static Tokens *read_marking(Search *search, const char *origin, const char *text,
                            Diagnostics *diagnostics) {
    Tokens *marking = arena_new(&search->model->arena, Tokens, net_cell_count(&search->net));
    if (!model_parse_marking(search->model, origin, text, marking, diagnostics)) {
        return NULL;
    }
    for (uint32_t p = net_first_input(&search->net); p < search->net.place_count; p++) {
        if (marking[p] >= 0) {
            diagnose_error(diagnostics, (Span){0},
                           "%s gives a value to '%s', but an input is no part of a marking", origin,
                           model_place_of(search->model, p)->name);
            return NULL;
        }
    }
    return marking;
}

// What it leaves out has its initial value.
static const Tokens *read_start(Search *search, const char *text, Diagnostics *diagnostics) {
    Tokens *marking = read_marking(search, "--from", text, diagnostics);
    for (uint32_t p = net_first_variable(&search->net); marking && p < search->net.place_count;
         p++) {
        marking[p] = marking[p] < 0 ? search->net.initial[p] : marking[p];
    }
    return marking;
}

static const Predicate *target_condition(const Search *search, Arena *arena) {
    const Net *net = &search->net;
    if (net_first_variable(net) == net->place_count) {
        return predicate_marking(arena, net, search->target);
    }
    SCOPED(vec) PredicateVec parts = {0};
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        const Tokens wanted = search->target[cell];
        if (cell >= net->place_count) {
            vec_push(&parts, predicate_word(arena, cell, wanted));
        } else if (wanted >= 0) {
            vec_push(&parts, predicate_equals(arena, (Arcs){&(Arc){cell, 1}, 1}, wanted));
        }
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

static bool read_markings(Search *search, const Options *options, Diagnostics *diagnostics) {
    search->target = read_marking(search, "MARKING", options->operands.items[1], diagnostics);
    if (options->from) {
        search->net.initial = read_start(search, options->from, diagnostics);
    }
    if (!search->target || (options->from && !search->net.initial)) {
        return false;
    }
    const Place *overfull = overfull_place(search->model, search->net.initial);
    if (overfull) {
        diagnose_error(diagnostics, overfull->span,
                       "--from puts more in '%s' than its capacity of %" PRId64, overfull->name,
                       overfull->capacity);
    }
    return !overfull;
}

static const Invariant *first_broken(const Invariant *invariants, uint32_t count,
                                     const Tokens *marking) {
    for (uint32_t i = 0; i < count; i++) {
        const WideTokens sum = arcs_evaluate(invariants[i].terms, marking);
        bool is_known = true;
        for (uint32_t k = 0; k < invariants[i].terms.count; k++) {
            is_known &= marking[invariants[i].terms.items[k].place] >= 0;
        }
        if (is_known &&
            (invariants[i].exact ? sum != invariants[i].total : sum > invariants[i].total)) {
            return &invariants[i];
        }
    }
    return NULL;
}

// Users can check a capacity or an invariant by eye, so those go before the engine's reason.
static StrBuf reason_for_none(const Search *search, const Answer *answer) {
    const Structure *structure = &search->structure;
    const Place *overfull = overfull_place(search->model, search->target);
    const Invariant *broken =
        first_broken(structure->semiflows, structure->semiflow_count, search->target);
    broken =
        broken ? broken : first_broken(structure->flows, structure->flow_count, search->target);
    StrBuf reason = {0};
    if (overfull) {
        strbuf_printf(&reason, "it exceeds the capacity of '%s', which is %" PRId64, overfull->name,
                      overfull->capacity);
    } else if (broken) {
        strbuf_add(&reason, "it breaks the invariant ");
        name_invariant(&reason, search->model, broken);
    } else {
        strbuf_add(&reason,
                   answer->reason ? answer->reason : "it is not among the reachable markings");
    }
    return reason;
}

static void print_as_json(const Search *search, const Answer *answer) {
    json_t *object = json_pack("{so so ss?}", "net", json_from_text(search->model->name),
                               "reachable", json_from_truth(answer->holds), "engine",
                               answer->holds == TRUTH_UNKNOWN ? NULL : answer->engine);
    if (answer->holds == TRUTH_YES) {
        json_set_trace(object, "trace", search->model, &answer->trace);
    } else if (answer->holds == TRUTH_NO) {
        StrBuf reason = reason_for_none(search, answer);
        json_object_set_new(object, "reason", json_from_buffer(&reason));
    }
    print_json(object);
}

static void print_as_text(const Search *search, const Answer *answer) {
    SCOPED(strbuf) StrBuf text = {0};
    if (answer->holds == TRUTH_NO) {
        text = reason_for_none(search, answer);
        printf("unreachable: %s\n", strbuf_text(&text));
    } else if (answer->holds == TRUTH_YES) {
        name_trace(&text, search->model, &answer->trace, SIZE_MAX);
        puts(text.length ? strbuf_text(&text) : "# no firing is needed");
    }
}

ExitCode command_reach(Invocation *invocation) {
    Search search = {.model = &invocation->model, .net = invocation->model.net};
    if (!read_markings(&search, &invocation->options, &invocation->diagnostics)) {
        return EXIT_BAD_INPUT;
    }
    Arena *arena = &invocation->model.arena;
    const Question question = {ASK_REACHABLE, target_condition(&search, arena)};
    search.structure = structure_find(&search.net, arena);
    SCOPED(answer) Answer answer = {0};
    invocation_ask(invocation, &search.net, &search.structure, &question, 1, &answer);
    if (invocation->options.json) {
        print_as_json(&search, &answer);
    } else {
        print_as_text(&search, &answer);
    }
    if (answer.holds == TRUTH_UNKNOWN) {
        return invocation_gave_up(invocation, "the marking", answer.stop);
    }
    return answer.holds == TRUTH_YES ? EXIT_HOLDS : EXIT_FAILS;
}
