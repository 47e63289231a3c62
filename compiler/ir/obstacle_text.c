#include "compiler/ir/obstacle_text.h"

#include <inttypes.h>

enum { MOST_ALTERNATIVES_NAMED = 12 };

void name_empty_alternatives(StrBuf *out, const Model *model, Alternatives alternatives,
                             const Tokens *marking) {
    bool has_tokens = false;
    for (uint32_t i = 0; i < alternatives.count; i++) {
        has_tokens |= marking[alternatives.items[i].place] > 0;
    }
    strbuf_add(out, has_tokens ? "finds no token to spare in " : "finds no token in ");
    for (uint32_t i = 0; i < MIN(alternatives.count, MOST_ALTERNATIVES_NAMED); i++) {
        strbuf_add(out, i ? " | " : "");
        name_place_as_in_source(out, model, alternatives.items[i].place);
    }
    strbuf_add(out, alternatives.count > MOST_ALTERNATIVES_NAMED ? " | ..." : "");
}

static bool names_same_places(const Predicate *one, const Predicate *other) {
    bool same = one->terms.count && one->terms.count == other->terms.count;
    for (uint32_t i = 0; same && i < one->terms.count; i++) {
        same = one->terms.items[i].place == other->terms.items[i].place;
    }
    return same;
}

// An `==` is two adjacent parts, which stay together.
static const Predicate *unmet_parts(const Predicate *all, const Tokens *marking, Arena *arena) {
    SCOPED(vec) PredicateVec unmet = {0};
    for (uint32_t first = 0, end = 0; first < all->part_count; first = end) {
        bool holds = true;
        do {
            holds &= predicate_holds(all->parts[end++], marking);
        } while (end < all->part_count && names_same_places(all->parts[first], all->parts[end]));
        vec_append(&unmet, all->parts + first, holds ? 0 : end - first);
    }
    return predicate_all(arena, unmet.items, (uint32_t)unmet.count);
}

void name_unmet_condition(StrBuf *out, const Model *model, const Predicate *condition,
                          const Tokens *marking) {
    SCOPED(arena) Arena arena = {0};
    const Predicate *unmet =
        condition->kind == PREDICATE_ALL ? unmet_parts(condition, marking, &arena) : condition;
    strbuf_add(out, "needs `");
    name_predicate(out, model, unmet);
    strbuf_add_char(out, '`');
    SCOPED(vec) IndexVec places = {0};
    SCOPED(map) Map named = {0};
    predicate_list_places(unmet, &places);
    for (size_t i = 0; i < places.count; i++) {
        const uint32_t *place = &places.items[i];
        if (*place >= net_first_variable(&model->net) && map_add(&named, place, sizeof *place)) {
            strbuf_add(out, named.entries.count == 1 ? ", but " : ", ");
            name_setting(out, model, *place, marking[*place]);
        }
    }
}

// Of the comparisons that fail, one with positive weights counts what is under the capacity.
static uint32_t crowded_place(const Predicate *room, const Tokens *marking) {
    if (room->kind == PREDICATE_AT_MOST) {
        const Arc first = room->terms.items[0];
        return first.weight > 0 && !predicate_holds(room, marking) ? first.place : NO_INDEX;
    }
    return room->kind == PREDICATE_ANY && room->part_count ? crowded_place(room->parts[0], marking)
                                                           : NO_INDEX;
}

void name_lack_of_room(StrBuf *out, const Model *model, const Predicate *room,
                       const Tokens *marking) {
    const uint32_t crowded = crowded_place(room, marking);
    const Place *place = crowded == NO_INDEX ? NULL : model_place_of(model, crowded);
    if (place && place->capacity != NO_BOUND) {
        strbuf_printf(out, "finds no room in '%s' (capacity %" PRId64 ")", place->name,
                      place->capacity);
    } else {
        strbuf_add(out, "finds no room for its tokens");
    }
}
