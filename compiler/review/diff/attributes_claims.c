// Claims and waivers as attributes. A condition is known by its form, with its terms and parts
// sorted, so `a && b` is `b && a`.
#include <inttypes.h>

#include "analysis/net/word.h"
#include "compiler/ir/names.h"
#include "compiler/review/diff/attributes.h"

static void add_order(StrBuf *out, const Model *model, const Predicate *predicate) {
    const Queue *queue = &model->net.queues[predicate->cell - model->net.place_count];
    strbuf_printf(out, "%s ", model_place_of(model, queue->first)->name);
    SCOPED(memory) uint32_t *colours = memory_new(queue->capacity, sizeof *colours);
    add_word(out, model, queue, colours, word_decode(queue, predicate->constant, colours));
}

// The recursion is as deep as the parser lets a condition nest.
static void add_condition(StrBuf *out, const Model *model, const Predicate *predicate) {
    strbuf_printf(out, "%d", (int)predicate->kind);
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        add_sorted_arcs(out, model, predicate->terms);
        strbuf_printf(out, "%" PRId64, predicate->constant);
        break;
    case PREDICATE_WORD:
        add_order(out, model, predicate);
        break;
    case PREDICATE_NOT:
    case PREDICATE_ALL:
    case PREDICATE_ANY: {
        TextSet parts = {0};
        for (uint32_t i = 0; i < predicate->part_count; i++) {
            add_condition(text_set_add(&parts), model, predicate->parts[i]);
        }
        text_set_finish(&parts, out);
        break;
    }
    }
}

static const char *in_scope(Attributes *list, uint32_t scope, const char *text) {
    const char *owner = list->model->scopes.items[scope].name;
    return scope ? arena_printf(&list->arena, "%s: %s", owner, text) : text;
}

Attribute attribute_of_claim(Attributes *list, const Claim *claim) {
    StrBuf key = {0};
    strbuf_printf(&key, "%d ", (int)claim->kind);
    add_condition(&key, list->model, claim->condition);
    return (Attribute){"claim", in_scope(list, claim->scope, claim->text),
                       strbuf_finish(&key, &list->arena), .impact = IMPACT_CERTAIN,
                       .presence = IMPACT_CERTAIN};
}

static void add_waiver(Attributes *list, const char *name, const char *key) {
    attributes_add(list, (Attribute){"waiver", name, key, .presence = IMPACT_CERTAIN});
}

void attributes_of_claims(Attributes *list) {
    const Model *model = list->model;
    for (size_t i = 0; i < model->claims.count; i++) {
        attributes_add(list, attribute_of_claim(list, &model->claims.items[i]));
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = &model->transitions.items[i];
        if (transition->may_be_dead) {
            add_waiver(list, arena_printf(&list->arena, "allow dead %s", transition->name), NULL);
        }
    }
    StrBuf finals = {0};
    for (size_t i = 0; i < model->waivers.count; i++) {
        const Waiver *waiver = &model->waivers.items[i];
        switch (waiver->kind) {
        case WAIVER_DEAD: // listed above, for each transition that it names
            break;
        case WAIVER_IRREVERSIBLE:
            add_waiver(list, in_scope(list, waiver->scope, "allow irreversible"), NULL);
            break;
        case WAIVER_UNTIMED:
            add_waiver(list, "allow untimed", NULL);
            break;
        case WAIVER_FINAL: // together they make the model's one condition
            strbuf_printf(&finals, "%s%s", finals.length ? "; " : "",
                          in_scope(list, waiver->scope, waiver->text));
            break;
        }
    }
    const char *name = strbuf_finish(&finals, &list->arena);
    if (model->final) {
        StrBuf key = {0};
        add_condition(&key, model, model->final);
        add_waiver(list, name, strbuf_finish(&key, &list->arena));
    }
}
