// Matches the places and bindings of two models by name, and compares their turns.
#include "compiler/review/diff/graph_difference.h"

#include <string.h>

#include "analysis/net/word.h"
#include "compiler/ir/names.h"

#define PAIRS_WORK (2000 * WORK_MILLISECOND)

enum { PAIR_WORK = 10, EXCLUSION_WORK = 500 };

typedef void Namer(StrBuf *out, const Model *model, uint32_t index);

static const uint32_t *match(const NameMatching *matching, Namer *name, uint32_t from_count,
                             uint32_t to_count, Arena *arena) {
    SCOPED(map) Map numbers = {0};
    SCOPED(strbuf) StrBuf text = {0};
    for (uint32_t i = 0; i < to_count; i++) {
        name(&text, matching->to, i);
        map_intern(&numbers, strbuf_text(&text), i);
        strbuf_truncate(&text, 0);
    }
    uint32_t *matches = arena_new(arena, uint32_t, from_count);
    for (uint32_t i = 0; i < from_count; i++) {
        name(&text, matching->from, i);
        matches[i] = map_find(&numbers, strbuf_text(&text));
        strbuf_truncate(&text, 0);
    }
    return matches;
}

// A variable is no counterpart of a place that has its name.
static void name_with_kind(StrBuf *out, const Model *model, uint32_t place) {
    strbuf_printf(out, "%d ", (int)model_place_of(model, place)->kind);
    name_place(out, model, place);
}

NameMatching matching_by_name(const Model *from, const Model *to, Arena *arena) {
    NameMatching matching = {.from = from, .to = to};
    matching.places =
        match(&matching, name_with_kind, from->net.place_count, to->net.place_count, arena);
    matching.bindings =
        match(&matching, name_binding, from->net.binding_count, to->net.binding_count, arena);
    return matching;
}

// The counts have been translated already, so each token has a place to go.
static bool translate_order(const NameMatching *matching, const Queue *queue, Tokens word,
                            Tokens *translated) {
    const Net *net = &matching->to->net;
    SCOPED(memory) uint32_t *colours = memory_new(queue->capacity, sizeof *colours);
    const uint32_t length = word_decode(queue, word, colours);
    const Place *place = model_place_of(matching->to, matching->places[queue->first + colours[0]]);
    for (uint32_t i = 0; i < length; i++) {
        colours[i] = matching->places[queue->first + colours[i]] - place->first;
    }
    Tokens encoded = 0;
    if (place->queue != NO_INDEX) {
        encoded = word_encode(&net->queues[place->queue], colours, length);
        translated[net->place_count + place->queue] = encoded;
    }
    return encoded > 0;
}

// The number that a variable's or an input's value has in the counterpart, or -1.
static Tokens translate_value(const NameMatching *matching, uint32_t place, Tokens number) {
    const Place *own = model_place_of(matching->from, place);
    const Place *theirs = model_place_of(matching->to, matching->places[place]);
    const Colour *names = colour_if_named(own->values);
    const Colour *their_names = colour_if_named(theirs->values);
    if (!names && !their_names) {
        const WideTokens moved =
            (WideTokens)number + place_lowest_value(own) - place_lowest_value(theirs);
        return moved >= 0 && moved <= net_highest_value(&matching->to->net, theirs->first)
                   ? (Tokens)moved
                   : -1;
    }
    for (uint32_t i = 0; names && their_names && i < their_names->size; i++) {
        const uint32_t tried = (uint32_t)((number + i) % their_names->size); // it has seldom moved
        if (strcmp(their_names->value_names[tried], names->value_names[number]) == 0) {
            return tried;
        }
    }
    return -1;
}

static bool translate_variables(const NameMatching *matching, const Tokens *marking,
                                Tokens *translated) {
    const Net *from = &matching->from->net;
    const Net *to = &matching->to->net;
    for (uint32_t p = net_first_variable(to); p < net_first_input(to); p++) {
        translated[p] = to->initial[p];
    }
    bool fits = true;
    for (uint32_t p = net_first_variable(from); fits && p < net_first_input(from); p++) {
        if (matching->places[p] == NO_INDEX) {
            fits = marking[p] == from->initial[p];
        } else {
            translated[matching->places[p]] = translate_value(matching, p, marking[p]);
            fits = translated[matching->places[p]] >= 0;
        }
    }
    return fits;
}

bool matching_keeps_numbers(const NameMatching *matching, uint32_t place) {
    const Net *net = &matching->from->net;
    if (matching->places[place] == NO_INDEX || place < net_first_variable(net)) {
        return matching->places[place] != NO_INDEX;
    }
    const Tokens highest = net_highest_value(net, place);
    const Tokens last_tried =
        colour_if_named(model_place_of(matching->from, place)->values) ? highest : 0;
    bool keeps = true;
    for (Tokens number = 0; keeps && number <= last_tried; number++) {
        keeps = translate_value(matching, place, number) == number;
    }
    return keeps;
}

bool matching_translate_arcs(const NameMatching *matching, Arcs *arcs, Arena *arena) {
    Arc *items = arena_new(arena, Arc, arcs->count);
    for (uint32_t i = 0; i < arcs->count; i++) {
        if (!matching_keeps_numbers(matching, arcs->items[i].place)) {
            return false;
        }
        items[i] = (Arc){matching->places[arcs->items[i].place], arcs->items[i].weight};
    }
    arcs->items = items;
    return arcs_normalise(items, &arcs->count);
}

typedef struct {
    const NameMatching *matching;
    bool *failed;
} Translation;

static const Predicate *translate_atom(const void *context, const Predicate *atom, Arena *arena) {
    const Translation *translation = context;
    Arcs terms = atom->terms;
    if (atom->kind == PREDICATE_WORD ||
        !matching_translate_arcs(translation->matching, &terms, arena)) {
        *translation->failed = true;
        return atom;
    }
    return predicate_at_most(arena, terms, atom->constant);
}

const Predicate *matching_translate_predicate(const NameMatching *matching,
                                              const Predicate *predicate, Arena *arena) {
    bool failed = false;
    const Predicate *translated = predicate_rewrite(
        arena, predicate, translate_atom, translate_atom, &(Translation){matching, &failed});
    return failed ? NULL : translated;
}

bool matching_translate(const NameMatching *matching, const Tokens *marking, Tokens *translated) {
    const Net *net = &matching->from->net;
    memset(translated, 0, net_cell_count(&matching->to->net) * sizeof *translated);
    for (uint32_t p = 0; p < net_first_variable(net); p++) {
        if (marking[p] && matching->places[p] == NO_INDEX) {
            return false;
        }
        if (marking[p]) {
            translated[matching->places[p]] = marking[p];
        }
    }
    for (uint32_t q = 0; q < net->queue_count; q++) {
        const Tokens word = marking[net->place_count + q];
        if (word && !translate_order(matching, &net->queues[q], word, translated)) {
            return false;
        }
    }
    return translate_variables(matching, marking, translated);
}

static int order_in(const Net *net, uint32_t one, uint32_t other) {
    const Binding *bindings = net->bindings;
    return firing_comes_first(net, &bindings[other], &bindings[one]) -
           firing_comes_first(net, &bindings[one], &bindings[other]);
}

bool matching_keeps_order(const NameMatching *matching, uint32_t one, uint32_t other) {
    ASSERT(matching->bindings[one] != NO_INDEX && matching->bindings[other] != NO_INDEX);
    return order_in(&matching->from->net, one, other) ==
           order_in(&matching->to->net, matching->bindings[one], matching->bindings[other]);
}

static bool keep_turns(const NameMatching *matching, uint32_t one, uint32_t other) {
    const Binding *from = matching->from->net.bindings;
    const Binding *to = matching->to->net.bindings;
    return matching_keeps_order(matching, one, other) &&
           ORDER_OF(from[one].priority, from[other].priority) ==
               ORDER_OF(to[matching->bindings[one]].priority,
                        to[matching->bindings[other]].priority);
}

static bool only_exclusive_pairs_differ(const NameMatching *matching,
                                        const ResourceLimits *limits) {
    const Net *net = &matching->from->net;
    SCOPED(arena) Arena arena = {0};
    const Structure structure = structure_find(net, &arena);
    Budget whole = budget_start(limits);
    Budget budget = budget_share(&whole, PAIRS_WORK);
    bool kept = true;
    for (uint32_t one = 0; one < net->binding_count && kept; one++) {
        for (uint32_t other = 0; other < one && kept; other++) {
            const bool same = keep_turns(matching, one, other);
            kept = budget_spend(&budget, same ? PAIR_WORK : EXCLUSION_WORK) &&
                   (same ||
                    structure_excludes(&structure, &net->bindings[one], &net->bindings[other]));
        }
    }
    return kept;
}

// Both orders are total, so if neighbours keep theirs, all do. A binding that gains or loses its
// guard stops or starts pre-empting others.
bool matching_keeps_all_turns(const NameMatching *matching, const ResourceLimits *limits) {
    const Net *net = &matching->from->net;
    bool neighbours_agree = true;
    for (uint32_t i = 0; i < net->binding_count; i++) {
        const uint32_t counterpart = matching->bindings[net->turns[i]];
        if (counterpart == NO_INDEX || net->bindings[net->turns[i]].guarded !=
                                           matching->to->net.bindings[counterpart].guarded) {
            return false;
        }
        neighbours_agree &= !i || keep_turns(matching, net->turns[i - 1], net->turns[i]);
    }
    return neighbours_agree || only_exclusive_pairs_differ(matching, limits);
}
