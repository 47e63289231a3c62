#include "compiler/review/diff/attributes.h"

#include <inttypes.h>
#include <string.h>

#include "analysis/net/word.h"
#include "compiler/ir/names.h"

void attributes_add(Attributes *list, Attribute attribute) {
    SCOPED(strbuf) StrBuf key = {0};
    strbuf_printf(&key, "%s %s", attribute.kind, attribute.key ? attribute.key : attribute.name);
    const uint32_t next = (uint32_t)list->all.count;
    const uint32_t number = map_intern(&list->numbers, strbuf_text(&key), next);
    attribute.value = attribute.value ? attribute.value : "";
    if (number == next) {
        vec_push(&list->all, attribute);
    } else {
        list->all.items[number] = attribute;
    }
}

void attributes_add_detail(Attributes *list, const char *kind, const char *name, const char *value,
                           const char *shown, Impact impact) {
    attributes_add(list, (Attribute){kind, name, NULL, value, shown, impact, .is_detail = true});
}

Attribute *attributes_find(const Attributes *list, const char *kind, const char *key) {
    SCOPED(strbuf) StrBuf text = {0};
    strbuf_printf(&text, "%s %s", kind, key);
    const uint32_t number = map_find(&list->numbers, strbuf_text(&text));
    return number == NO_INDEX ? NULL : &list->all.items[number];
}

void attributes_free(Attributes *list) {
    vec_free(&list->all);
    map_free(&list->numbers);
    map_free(&list->identifiers);
    arena_free(&list->arena);
}

// The number of an attribute's counterpart in the other list, or NO_INDEX.
static uint32_t counterpart_of(const Attributes *own, size_t number, const Attributes *other) {
    return map_find(&other->numbers, own->numbers.entries.items[number].key);
}

static void note(ChangeVec *changes, Change change, Impact impact, Impact *greatest) {
    if (changes && impact != IMPACT_HIDDEN) {
        vec_push(changes, change);
    }
    *greatest = MAX(*greatest, impact);
}

Impact attributes_compare(ChangeVec *changes, const Attributes *before, const Attributes *after) {
    Impact greatest = IMPACT_HIDDEN;
    for (size_t i = 0; i < before->all.count; i++) {
        const Attribute *old = &before->all.items[i];
        if (counterpart_of(before, i, after) == NO_INDEX) {
            note(changes, (Change){old, old, NULL}, old->presence, &greatest);
        }
    }
    for (size_t i = 0; i < after->all.count; i++) {
        const Attribute *new = &after->all.items[i];
        const uint32_t number = counterpart_of(after, i, before);
        if (number == NO_INDEX) {
            note(changes, (Change){new, NULL, new}, new->presence, &greatest);
        } else if (strcmp(before->all.items[number].value, new->value) != 0) {
            const Attribute *old = &before->all.items[number];
            const Impact impact =
                old->undecided || new->undecided ? IMPACT_NONE : MAX(old->impact, new->impact);
            note(changes, (Change){new, old, new}, impact, &greatest);
        }
    }
    return greatest;
}

StrBuf *text_set_add(TextSet *set) {
    vec_push(set, (StrBuf){0});
    return &vec_last(set);
}

static int compare_texts(const void *left, const void *right) {
    return strcmp(strbuf_text(left), strbuf_text(right));
}

// Each text comes with its length, so no name can imitate a separator.
void text_set_finish(TextSet *set, StrBuf *out) {
    vec_sort(set, compare_texts);
    strbuf_add_char(out, '{');
    for (size_t i = 0; i < set->count; i++) {
        strbuf_printf(out, "%zu:%s", set->items[i].length, strbuf_text(&set->items[i]));
        strbuf_free(&set->items[i]);
    }
    strbuf_add_char(out, '}');
    vec_free(set);
}

void add_word(StrBuf *out, const Model *model, const Queue *queue, const uint32_t *colours,
              uint32_t length) {
    for (uint32_t i = 0; i < length; i++) {
        name_place(out, model, queue->first + colours[i]);
        strbuf_add_char(out, ' ');
    }
}

void add_sorted_arcs(StrBuf *out, const Model *model, Arcs arcs) {
    TextSet terms = {0};
    for (uint32_t i = 0; i < arcs.count; i++) {
        StrBuf *term = text_set_add(&terms);
        strbuf_printf(term, "%" PRId64 "*", arcs.items[i].weight);
        name_place(term, model, arcs.items[i].place);
    }
    text_set_finish(&terms, out);
}

static void add_order(StrBuf *out, const Model *model, const Predicate *predicate) {
    const Queue *queue = &model->net.queues[predicate->cell - model->net.place_count];
    strbuf_printf(out, "%s ", model_place_of(model, queue->first)->name);
    SCOPED(memory) uint32_t *colours = memory_new(queue->capacity, sizeof *colours);
    add_word(out, model, queue, colours, word_decode(queue, predicate->constant, colours));
}

// The constant of a comparison once its terms are values and not their numbers, modulo 2^64.
static int64_t bound_on_values(const Model *model, const Predicate *comparison) {
    uint64_t bound = (uint64_t)comparison->constant;
    for (uint32_t i = 0; i < comparison->terms.count; i++) {
        const Arc term = comparison->terms.items[i];
        bound +=
            (uint64_t)term.weight * (uint64_t)place_lowest_value(model_place_of(model, term.place));
    }
    return (int64_t)bound;
}

// The recursion is as deep as the parser lets a condition nest.
static void add_form(StrBuf *out, const Model *model, const Predicate *predicate) {
    strbuf_printf(out, "%d", (int)predicate->kind);
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        add_sorted_arcs(out, model, predicate->terms);
        strbuf_printf(out, "%" PRId64, bound_on_values(model, predicate));
        break;
    case PREDICATE_WORD:
        add_order(out, model, predicate);
        break;
    case PREDICATE_NOT:
    case PREDICATE_ALL:
    case PREDICATE_ANY: {
        TextSet parts = {0};
        for (uint32_t i = 0; i < predicate->part_count; i++) {
            add_form(text_set_add(&parts), model, predicate->parts[i]);
        }
        text_set_finish(&parts, out);
        break;
    }
    }
}

// A test of whether a group has a token becomes the tests of its members.
static const Predicate *spell_out(const void *context, const Predicate *atom, Arena *arena) {
    const Arcs terms = atom->terms;
    const Tokens sign = atom->constant ? -1 : 1;
    bool splits = atom->constant == 0 || atom->constant == -1;
    for (uint32_t i = 0; splits && i < terms.count; i++) {
        splits =
            terms.items[i].weight == sign && terms.items[i].place < net_first_variable(context);
    }
    if (!splits) {
        return atom;
    }
    const Predicate **parts = arena_new(arena, const Predicate *, terms.count);
    for (uint32_t i = 0; i < terms.count; i++) {
        parts[i] = predicate_at_most(arena, (Arcs){&terms.items[i], 1}, atom->constant);
    }
    return (atom->constant ? predicate_any : predicate_all)(arena, parts, terms.count);
}

static const Predicate *keep(const void *context, const Predicate *atom, Arena *arena) {
    (void)context;
    (void)arena;
    return atom;
}

void add_condition(StrBuf *out, const Model *model, const Predicate *predicate) {
    SCOPED(arena) Arena arena = {0};
    add_form(out, model, predicate_rewrite(&arena, predicate, spell_out, keep, &model->net));
}
