// The arcs of a transition as a picture has them, with their labels.
#include "compiler/review/graph/picture.h"

#include <inttypes.h>

#include "compiler/ir/expression_text.h"
#include "compiler/ir/names.h"

enum { MOST_ALTERNATIVES = 3, LONGEST_EXPRESSION = 120 };

// A part of a label.
typedef struct {
    ArcKind kind;
    uint32_t place, order;
    const char *text;
    Tokens weight;
    bool is_alternative;     // it is there in some bindings only
    uint32_t list, position; // as in Edge
} Term;

typedef struct {
    const Model *model;
    const Transition *transition;
    Arena *arena;
    ExpressionWriter writer;
    VEC(Term) terms;
    Map positions; // of the terms, by all but their weight
} Labeller;

static void write_value(void *out, const Colour *colour, uint32_t value) {
    name_colour_value(out, colour, value);
}

static bool write_tokens(const ExpressionWriter *writer, const Multiset *tokens, bool nested) {
    static const char *const JOINTS[] = {
        [MULTISET_TUPLES] = ",", [MULTISET_SUM] = " + ", [MULTISET_DIFFERENCE] = " - "};
    const Selector values = tokens->values;
    if (tokens->kind == MULTISET_VALUES) {
        strbuf_add(writer->out, values.low ? "" : "all");
        const bool written =
            !values.low || expression_write(writer, values.low, nested ? AS_OPERAND : ALONE);
        strbuf_add(writer->out, values.low == values.high ? "" : "..");
        return written &&
               (values.low == values.high || expression_write(writer, values.high, AS_OPERAND));
    }
    bool written = !tokens->factor || expression_write(writer, tokens->factor, AS_FACTOR);
    const bool encloses = (nested || tokens->factor) && tokens->part_count > 1;
    strbuf_printf(writer->out, "%s%s", tokens->factor ? "*" : "", encloses ? "(" : "");
    for (uint32_t i = 0; written && i < tokens->part_count; i++) {
        strbuf_add(writer->out, i ? JOINTS[tokens->kind] : "");
        written = writer->out->length <= writer->most_bytes &&
                  write_tokens(writer, tokens->parts[i], true);
    }
    strbuf_add(writer->out, !tokens->part_count ? "1" : encloses ? ")" : "");
    return written;
}

static bool varies(const ColouredArc *arc) {
    return expression_varies(arc->weight) || (arc->tokens && arc->tokens->dependence.parameters);
}

static void write_arc(const ExpressionWriter *writer, const ColouredArc *arc) {
    bool written =
        !arc->weight || expression_write(writer, arc->weight, arc->tokens ? AS_FACTOR : ALONE);
    strbuf_add(writer->out, arc->weight && arc->tokens ? "*" : "");
    written = written && (!arc->tokens || write_tokens(writer, arc->tokens, arc->weight != NULL));
    strbuf_add(writer->out, written ? "" : "…");
}

// The order of a queue with one colour says nothing.
static bool has_order(const Place *place) {
    return place->queue != NO_INDEX && place->colour;
}

static const char *key_of(Arena *arena, const Term *term, ArcKind kind) {
    return arena_printf(arena, "%d %d %" PRIu32 " %s", kind, term->is_alternative, term->place,
                        term->text);
}

static void add_term(Labeller *labeller, const FlatArc *flat, uint32_t position) {
    const ColouredArc *arc = flat->arc;
    const Place *place = &labeller->model->places.items[flat->place.place];
    const uint32_t *variants = labeller->transition->variant_starts;
    if (varies(arc)) {
        write_arc(&labeller->writer, arc);
    } else if (place->colour && flat->place.count == 1) {
        name_colour_value(labeller->writer.out, place->colour, flat->place.first - place->first);
    }
    const uint32_t fresh = (uint32_t)labeller->terms.count;
    const Term term = {arc->kind == ARC_TEST ? ARC_READ : arc->kind,
                       flat->place.place,
                       fresh,
                       strbuf_finish(labeller->writer.out, labeller->arena),
                       varies(arc) ? 1 : flat->weight,
                       expression_varies(arc->condition) ||
                           (variants && arc >= labeller->transition->arcs + *variants),
                       arc->kind == ARC_ALTERNATIVE ? arc->list : 0,
                       position};
    const uint32_t known =
        has_order(place) || arc->kind == ARC_ALTERNATIVE ||
                (arc->kind == ARC_INHIBITOR && !term.is_alternative)
            ? fresh
            : map_intern(&labeller->positions, key_of(labeller->arena, &term, term.kind), fresh);
    if (known == fresh) {
        vec_push(&labeller->terms, term);
    } else if (!term.is_alternative && term.kind != ARC_CLEAR) {
        Tokens *weight = &labeller->terms.items[known].weight;
        *weight = MIN(*weight + term.weight, TOKENS_MAX);
    }
}

// Each arc is labelled in the first binding in which it reaches a place.
static void list_terms(Labeller *labeller) {
    const Transition *transition = labeller->transition;
    SCOPED(map) Map reached = {0};
    SCOPED(vec) FlatArcVec flat = {0};
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        flat.count = 0;
        evaluate_transition(labeller->writer.evaluator, transition,
                            labeller->model->binding_values.items[b], &flat);
        const FlatArc *option = NULL;
        for (uint32_t i = 0, position = 0; i < flat.count; i++) {
            const FlatArc *arc = &flat.items[i];
            if (arc->arc->kind == ARC_ALTERNATIVE) {
                const bool goes_on = option && option->arc->list == arc->arc->list;
                position = goes_on ? position + (option->place.place != arc->place.place) : 0;
                option = arc;
            }
            const uint32_t key[] = {(uint32_t)(arc->arc - transition->arcs), arc->place.place};
            const uint32_t fresh = varies(arc->arc) ? (uint32_t)reached.entries.count : b;
            const uint32_t first = map_intern_bytes(&reached, key, sizeof key, fresh);
            if (first == fresh) {
                add_term(labeller, arc, arc == option ? position : 0);
            }
        }
    }
}

static void find_put_back(Labeller *labeller) {
    for (size_t i = 0; i < labeller->terms.count; i++) {
        Term *input = &labeller->terms.items[i];
        const uint32_t found =
            input->kind == ARC_INPUT && !input->is_alternative
                ? map_find(&labeller->positions, key_of(labeller->arena, input, ARC_OUTPUT))
                : NO_INDEX;
        if (found != NO_INDEX && labeller->terms.items[found].weight == input->weight) {
            input->kind = ARC_READ;
            labeller->terms.items[found].text = NULL;
        }
    }
}

// What goes in, what comes out and what inhibits, each in the order of the places.
static int compare_terms(const void *left, const void *right) {
    const Term *one = left;
    const Term *other = right;
    if (one->kind == other->kind &&
        (one->list != other->list || one->position != other->position)) {
        return one->list != other->list ? ORDER_OF(one->list, other->list)
                                        : ORDER_OF(one->position, other->position);
    }
    const bool go_in = one->kind <= ARC_READ && other->kind <= ARC_READ;
    const int by_place = go_in || one->kind == other->kind ? ORDER_OF(one->place, other->place) : 0;
    return by_place                   ? by_place
           : one->kind != other->kind ? ORDER_OF(one->kind, other->kind)
                                      : ORDER_OF(one->order, other->order);
}

// NULL if all the terms were put back.
static const char *label_of(const Term *terms, size_t count, Arena *arena) {
    StrBuf label = {0};
    uint32_t alternatives = 0;
    bool any = false;
    for (const Term *term = terms; term < terms + count; term++) {
        alternatives += term->is_alternative;
        if (!term->text || (term->is_alternative && alternatives > MOST_ALTERNATIVES)) {
            continue;
        }
        const bool is_choice =
            term->kind == ARC_ALTERNATIVE || (term->is_alternative && alternatives > 1);
        strbuf_add(&label, !any ? "" : is_choice ? " | " : " + ");
        if (term->weight != 1 || (!*term->text && count > 1)) {
            strbuf_printf(&label, "%" PRId64 "%s", term->weight, *term->text ? "*" : "");
        }
        strbuf_add(&label, term->text);
        any = true;
    }
    strbuf_add(&label, alternatives > MOST_ALTERNATIVES ? " | …" : "");
    const char *text = strbuf_finish(&label, arena);
    return any ? text : NULL;
}

EdgeVec edges_of_transition(const Model *model, const Transition *transition, Arena *arena) {
    SCOPED(diagnostics) Diagnostics unread = {0};
    SCOPED(evaluator) Evaluator evaluator = {.model = model, .diagnostics = &unread};
    StrBuf text = {0};
    const char **names = arena_new(arena, const char *, transition->parameters.count);
    for (size_t i = 0; i < transition->parameters.count; i++) {
        names[i] = transition->parameters.items[i].name;
    }
    Labeller labeller = {
        model, transition, arena,
        .writer = {&text, LONGEST_EXPRESSION, &evaluator, names, " ", write_value, &text}};
    list_terms(&labeller);
    find_put_back(&labeller);
    vec_sort(&labeller.terms, compare_terms);
    const Term *terms = labeller.terms.items;
    EdgeVec edges = {0};
    for (size_t first = 0, end = 0; first < labeller.terms.count; first = end) {
        while (end < labeller.terms.count && terms[end].kind == terms[first].kind &&
               terms[end].place == terms[first].place && terms[end].list == terms[first].list &&
               terms[end].position == terms[first].position) {
            end++;
        }
        const char *label = label_of(terms + first, end - first, arena);
        if (label) {
            vec_push(&edges, (Edge){terms[first].kind, terms[first].place, label, NO_INDEX,
                                    terms[first].list, terms[first].position});
        }
    }
    vec_free(&labeller.terms);
    map_free(&labeller.positions);
    return edges;
}
