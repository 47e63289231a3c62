#include "analysis/net/net.h"

#include <string.h>

#include "analysis/net/predicate.h"

bool arcs_are_valid(Arcs arcs, uint32_t place_count) {
    bool valid = true;
    for (uint32_t i = 0; i < arcs.count; i++) {
        const uint32_t end = i + 1 < arcs.count ? arcs.items[i + 1].place : place_count;
        valid &=
            arcs.items[i].place < end && arcs.items[i].weight && tokens_fit(arcs.items[i].weight);
    }
    return valid;
}

Arcs arcs_copy(Arena *arena, Arcs arcs) {
    return (Arcs){arena_copy(arena, arcs.items, arcs.count, sizeof(Arc)), arcs.count};
}

// The position of the first arc on this place or a later one.
static uint32_t first_from(Arcs arcs, uint32_t place) {
    uint32_t low = 0;
    uint32_t high = arcs.count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (arcs.items[middle].place < place) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

Tokens arcs_weight(Arcs arcs, uint32_t place) {
    return (Tokens)arcs_total(arcs, place, 1);
}

WideTokens arcs_total(Arcs arcs, uint32_t first, uint32_t count) {
    WideTokens total = 0;
    for (uint32_t i = first_from(arcs, first);
         i < arcs.count && arcs.items[i].place - first < count; i++) {
        total += arcs.items[i].weight;
    }
    return total;
}

uint32_t arcs_combine(Tokens a, Arcs one, Tokens b, Arcs other, Arc *sum) {
    ASSERT_SLOW(arcs_are_valid(one, NO_INDEX) && arcs_are_valid(other, NO_INDEX));
    uint32_t count = 0;
    for (uint32_t i = 0, k = 0; i < one.count || k < other.count;) {
        const uint32_t left = i < one.count ? one.items[i].place : NO_INDEX;
        const uint32_t right = k < other.count ? other.items[k].place : NO_INDEX;
        WideTokens weight = left <= right ? (WideTokens)a * one.items[i++].weight : 0;
        weight += right <= left ? (WideTokens)b * other.items[k++].weight : 0;
        if (!tokens_fit(weight)) {
            return NO_INDEX;
        }
        if (weight) {
            sum[count++] = (Arc){left < right ? left : right, (Tokens)weight};
        }
    }
    return count;
}

Arcs arcs_add(Arcs one, Arcs other, Tokens factor, Arena *arena) {
    // Most of the arcs may cancel, so the arena gets only what is left.
    SCOPED(memory) Arc *items = memory_resize(NULL, (size_t)one.count + other.count, sizeof(Arc));
    const uint32_t count = arcs_combine(1, one, factor, other, items);
    ASSERT(count != NO_INDEX);
    return (Arcs){arena_copy(arena, items, count, sizeof *items), count};
}

WideTokens arcs_evaluate(Arcs arcs, const Tokens *marking) {
    // Whole units are carried apart, so that large terms of opposite signs still cancel exactly.
    const WideTokens unit = (WideTokens)1 << 125;
    WideTokens sum = 0;
    int64_t units = 0;
    for (uint32_t i = 0; i < arcs.count; i++) {
        sum += (WideTokens)arcs.items[i].weight * marking[arcs.items[i].place];
        if (sum >= unit || sum <= -unit) {
            units += sum > 0 ? 1 : -1;
            sum -= sum > 0 ? unit : -unit;
        }
    }
    if (units > 2 || units < -2) {
        return units > 0 ? 2 * unit : -2 * unit;
    }
    return sum + units * unit;
}

static int compare_arcs(const void *left, const void *right) {
    return ORDER_OF(((const Arc *)left)->place, ((const Arc *)right)->place);
}

bool arcs_normalise(Arc *arcs, uint32_t *count) {
    sort_items(arcs, *count, sizeof *arcs, compare_arcs);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < *count;) {
        const uint32_t place = arcs[i].place;
        WideTokens weight = 0;
        for (; i < *count && arcs[i].place == place; i++) {
            weight += arcs[i].weight;
        }
        if (!tokens_fit(weight)) {
            return false;
        }
        if (weight) {
            arcs[kept++] = (Arc){place, (Tokens)weight};
        }
    }
    *count = kept;
    return true;
}

const Arcs *arcs_transpose(Arena *arena, const Arcs *rows, uint32_t row_count,
                           uint32_t column_count) {
    Arcs *columns = arena_new(arena, Arcs, column_count);
    size_t total = 0;
    for (uint32_t r = 0; r < row_count; r++) {
        ASSERT_SLOW(arcs_are_valid(rows[r], column_count));
        total += rows[r].count;
        for (uint32_t i = 0; i < rows[r].count; i++) {
            columns[rows[r].items[i].place].count++;
        }
    }
    Arc *entries = arena_new(arena, Arc, total);
    for (size_t c = 0, start = 0; c < column_count; c++) {
        const uint32_t count = columns[c].count;
        columns[c] = (Arcs){entries + start, 0};
        start += count;
    }
    for (uint32_t r = 0; r < row_count; r++) {
        for (uint32_t i = 0; i < rows[r].count; i++) {
            Arcs *column = &columns[rows[r].items[i].place];
            entries[column->items - entries + column->count++] = (Arc){r, rows[r].items[i].weight};
        }
    }
    return columns;
}

Tokens limit_room(TokenLimit limit, const Tokens *marking) {
    Tokens room = limit.most;
    for (uint32_t i = 0; i < limit.count && room >= 0; i++) {
        room -= marking[limit.first + i];
    }
    return room;
}

Arcs limit_terms(TokenLimit limit, Arc *terms) {
    for (uint32_t i = 0; i < limit.count; i++) {
        terms[i] = (Arc){limit.first + i, 1};
    }
    return (Arcs){terms, limit.count};
}

// Appends the places of the arcs with a positive weight, those with a negative one, or both.
static inline void add_places(Arcs arcs, bool positive, bool negative, IndexVec *places) {
    for (uint32_t i = 0; (positive || negative) && i < arcs.count; i++) {
        if (arcs.items[i].weight > 0 ? positive : negative) {
            vec_push(places, arcs.items[i].place);
        }
    }
}

bool binding_waits_for(const Binding *binding, uint32_t event) {
    return binding->event_count &&
           bsearch(&event, binding->events, binding->event_count, sizeof event, compare_indices);
}

bool binding_restarts(const Binding *binding, uint32_t choice) {
    return choice == binding->choice ||
           (binding->restart_count && bsearch(&choice, binding->restarts, binding->restart_count,
                                              sizeof choice, compare_indices));
}

bool binding_is_plain(const Binding *binding) {
    return !binding_has_event_options(binding) &&
           (!binding->test_count || binding->tests[binding->test_count - 1].kind <= TEST_ORDER) &&
           (!binding->effect_count ||
            binding->effects[binding->effect_count - 1].kind <= EFFECT_ORDER);
}

const Predicate *binding_condition(const Binding *binding) {
    for (uint32_t i = binding->test_count; i-- > 0 && binding->tests[i].kind >= TEST_CONDITION;) {
        if (binding->tests[i].kind == TEST_CONDITION) {
            return binding->tests[i].condition;
        }
    }
    return NULL;
}

uint32_t alternatives_first(Alternatives alternatives, const Tokens *marking) {
    for (uint32_t i = 0; i < alternatives.count; i++) {
        if (marking[alternatives.items[i].place] >= alternatives.items[i].weight) {
            return i;
        }
    }
    return NO_INDEX;
}

WideTokens assignment_value(Assignment assignment, const Tokens *marking) {
    const ValuePiece *piece = assignment.pieces;
    while (piece + 1 < assignment.pieces + assignment.piece_count &&
           !predicate_holds(piece->condition, marking)) {
        piece++;
    }
    return arcs_evaluate(piece->terms, marking) + piece->constant;
}

void assignment_reads(Assignment assignment, IndexVec *places) {
    for (uint32_t i = 0; i < assignment.piece_count; i++) {
        predicate_list_places(assignment.pieces[i].condition, places);
        add_places(assignment.pieces[i].terms, true, true, places);
    }
}

static void add_alternatives(Alternatives alternatives, bool wanted, IndexVec *places) {
    for (uint32_t i = 0; wanted && i < alternatives.count; i++) {
        vec_push(places, alternatives.items[i].place);
    }
}

static void add_cleared(Clearing cleared, bool wanted, IndexVec *places) {
    for (uint32_t i = 0; wanted && i < cleared.count; i++) {
        vec_push(places, cleared.first + i);
    }
}

void binding_touches(const Binding *binding, uint32_t touches, IndexVec *places) {
    for (uint32_t i = 0; i < binding->test_count; i++) {
        const Test *test = &binding->tests[i];
        switch (test->kind) {
        case TEST_TOKENS:
            add_places(test->tokens, touches & TOUCH_NEEDS, false, places);
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            for (uint32_t k = 0; (touches & TOUCH_LIMITS) && k < test->limit.count; k++) {
                vec_push(places, test->limit.first + k);
            }
            break;
        case TEST_ORDER: // the colours that it matches are among the tokens
            break;
        case TEST_ALTERNATIVES:
            add_alternatives(test->alternatives, touches & TOUCH_NEEDS, places);
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            if (touches & (TOUCH_NEEDS | TOUCH_LIMITS)) {
                predicate_list_places(test->condition, places);
            }
            break;
        }
    }
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            add_places(effect->change, touches & TOUCH_ADDS, touches & TOUCH_REMOVES, places);
            break;
        case EFFECT_ORDER:
            break;
        case EFFECT_TAKE_FIRST:
            add_alternatives(effect->alternatives, touches & TOUCH_REMOVES, places);
            break;
        case EFFECT_CLEAR:
            add_cleared(effect->cleared, touches & TOUCH_REMOVES, places);
            break;
        case EFFECT_SET:
            if (touches & (TOUCH_ADDS | TOUCH_REMOVES)) {
                vec_push(places, effect->assignment.place);
            }
            break;
        }
    }
}

void binding_changes(const Net *net, const Binding *binding, IndexVec *cells) {
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            vec_reserve(cells, cells->count + effect->change.count);
            for (uint32_t k = 0; k < effect->change.count; k++) {
                cells->items[cells->count++] = effect->change.items[k].place;
            }
            break;
        case EFFECT_ORDER:
            vec_push(cells, net->place_count + effect->order->queue);
            break;
        case EFFECT_TAKE_FIRST:
            add_alternatives(effect->alternatives, true, cells);
            break;
        case EFFECT_CLEAR:
            add_cleared(effect->cleared, true, cells);
            if (effect->cleared.queue != NO_INDEX) {
                vec_push(cells, net->place_count + effect->cleared.queue);
            }
            break;
        case EFFECT_SET:
            vec_push(cells, effect->assignment.place);
            break;
        }
    }
}

// With `items` NULL it only advances each place's cursor, which counts the entries.
static void visit_touches(const Net *net, uint32_t touches, uint32_t *cursors, uint32_t *items) {
    SCOPED(memory) uint32_t *last_seen = memory_new(net->place_count, sizeof *last_seen);
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        places.count = 0;
        binding_touches(&net->bindings[t], touches, &places);
        for (size_t i = 0; i < places.count; i++) {
            const uint32_t place = places.items[i];
            if (last_seen[place] == t + 1) {
                continue;
            }
            last_seen[place] = t + 1;
            if (items) {
                items[cursors[place]] = t;
            }
            cursors[place]++;
        }
    }
}

PlaceIndex net_index_places(const Net *net, uint32_t touches, Arena *arena) {
    uint32_t *starts = arena_new(arena, uint32_t, (size_t)net->place_count + 2);
    visit_touches(net, touches, starts + 2, NULL);
    for (uint32_t p = 0; p < net->place_count; p++) {
        if (__builtin_add_overflow(starts[p + 2], starts[p + 1], &starts[p + 2])) {
            memory_exhausted();
        }
    }
    uint32_t *items = arena_new(arena, uint32_t, starts[net->place_count + 1]);
    visit_touches(net, touches, starts + 1, items);
    return (PlaceIndex){starts, items};
}

const uint32_t *net_index_turns(const Net *net, Arena *arena) {
    uint32_t *turn_of = arena_new(arena, uint32_t, net->binding_count);
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        turn_of[net->turns[turn]] = turn;
    }
    return turn_of;
}

static int compare_to_limit(const void *key, const void *item) {
    const uint32_t place = *(const uint32_t *)key;
    const TokenLimit *limit = item;
    return place < limit->first ? -1 : place - limit->first >= limit->count;
}

uint32_t net_capacity_of(const Net *net, uint32_t place) {
    const TokenLimit *found =
        bsearch(&place, net->capacities, net->capacity_count, sizeof *found, compare_to_limit);
    return found ? (uint32_t)(found - net->capacities) : NO_INDEX;
}

Tokens *marking_copy(const Net *net, const Tokens *marking) {
    return memory_copy(marking, net_cell_count(net), sizeof *marking);
}

Tokens marking_largest(const Net *net, const Tokens *marking) {
    Tokens largest = 0;
    for (uint32_t p = 0; p < net->place_count; p++) {
        largest = MAX(marking[p], largest);
    }
    return largest;
}

bool marking_equal(const Net *net, const Tokens *one, const Tokens *other) {
    return memcmp(one, other, net_cell_count(net) * sizeof *one) == 0;
}
