// Takes a marking apart into arcs. Weights and conditions are pushed inwards, so that
// `2*(c == pass ? a : b + d)` becomes three of them.

#include <inttypes.h>
#include <string.h>

#include "analysis/net/word.h"
#include "compiler/frontend/resolve.h"
#include "grammar/c_text.h"

typedef struct {
    Frontend *frontend;
    Site site;
    MarkingUse use;
    const Symbol *owner; // the place whose bare values the terms are, or NULL
    ColouredArcVec *arcs;
    bool in_list; // of alternatives
} Reader;

// `arc` holds what the enclosing expressions have settled.
static bool read_marking(Reader *reader, const Node *node, ColouredArc arc);

static bool check_colour(Reader *reader, const Node *call, const Symbol *place,
                         const ColouredArc *arc) {
    const bool may_be_whole = arc->kind == ARC_INHIBITOR || arc->kind == ARC_ALTERNATIVE ||
                              arc->kind == ARC_CLEAR || reader->use == MARKING_COUNT;
    if (call && !place->colour) {
        return frontend_error(reader->frontend, call->first->next->span, "'%s' has no colour",
                              place->name);
    }
    if (!call && place->colour && !may_be_whole) {
        frontend_error(reader->frontend, arc->span, "'%s' holds tokens of the colour '%s'",
                       place->name, colour_title(&reader->frontend->scratch, place->colour));
        return frontend_help(reader->frontend,
                             "say which, with a value in parentheses after its name");
    }
    return true;
}

// The values run from `first` to before `end`.
static bool add_arc(Reader *reader, const Symbol *place, const Node *first, const Node *end,
                    ColouredArc arc) {
    Frontend *frontend = reader->frontend;
    Selector selectors[SOURCE_MAX_PARTS];
    if (!frontend_spend(frontend, arc.span, STEPS_PER_NAME) ||
        (first &&
         !selectors_compile(frontend, reader->site, first, end, place->colour, selectors))) {
        return false;
    }
    arc.place = symbol_slice(place);
    arc.colour = place->colour;
    arc.tokens =
        first ? multiset_selected(frontend->trees, arc.span, place->colour, selectors) : NULL;
    arc.uses_out |= expression_dependence(arc.condition).uses_out ||
                    expression_dependence(arc.weight).uses_out ||
                    (arc.tokens && arc.tokens->dependence.uses_out);
    vec_push(reader->arcs, arc);
    return true;
}

// An imported net may have an uncoloured place whose name is `tested(pass)`.
static const Symbol *find_spelt_out(Reader *reader, const Node *call) {
    Frontend *frontend = reader->frontend;
    if (reference_peek(frontend, reader->site, call->first, SYMBOL_PLACE)) {
        return NULL;
    }
    const Symbol *place = symbol_find(frontend, SYMBOL_PLACE, reader->site.scope,
                                      c_text_on_one_line(&frontend->scratch, call->span));
    return place && place->state == SYMBOL_READY && place->role == ROLE_PLACE && !place->colour
               ? place
               : NULL;
}

static bool report_not_tokens(Reader *reader, const Symbol *symbol, const ColouredArc *arc) {
    Frontend *frontend = reader->frontend;
    frontend_error(frontend, arc->span, "'%s' is %s, not a place", symbol->name,
                   symbol_title(frontend, symbol));
    const bool changes = arc->kind == ARC_OUTPUT || arc->kind == ARC_CLEAR;
    if (reader->use == MARKING_EXACT && symbol->role == ROLE_VARIABLE) {
        return frontend_help(frontend, "its value follows the tokens, as in `a + b, n = 2`");
    }
    return reader->use == MARKING_ON_ARCS &&
           frontend_help(frontend, !changes ? "a transition tests it with `if`"
                                   : symbol->role == ROLE_VARIABLE
                                       ? "a transition changes it with `set`"
                                   : symbol->role == ROLE_INPUT ? "only its C gives it a value"
                                                                : "it follows its condition");
}

// Makes the arc the pattern for the members of a group, or for the operands of a `|`.
static bool open_list(Reader *reader, Span span, ColouredArc *arc) {
    Frontend *frontend = reader->frontend;
    if (reader->use == MARKING_COUNT) {
        return true;
    }
    if (arc->kind == ARC_OUTPUT) {
        frontend_error(frontend, span, "this stands for several places, and tokens must be on one");
        return frontend_help(
            frontend,
            "name one place; a group or `a | b` can be an input, or stand in a condition");
    }
    if (arc->weight || arc->carried) {
        frontend_error(frontend, span, "a group or `a | b` cannot have %s",
                       arc->weight ? "a weight" : "a name for its value");
        return frontend_help(
            frontend, arc->weight ? "to count its tokens, write a condition such as `if g >= 2`"
                                  : "write a transition for each place");
    }
    if (arc->kind == ARC_INPUT || arc->kind == ARC_READ) {
        const ColouredArcVec *arcs = reader->arcs;
        size_t end = arcs->count;
        while (end && arcs->items[end - 1].kind != ARC_ALTERNATIVE) {
            end--;
        }
        arc->kind = ARC_ALTERNATIVE;
        arc->list = end ? arcs->items[end - 1].list + 1 : 0;
        return frontend_spend(frontend, span, arcs->count - end);
    }
    return true;
}

// Where parameters choose the group, one arc stands for all its members.
static bool add_group(Reader *reader, const Node *call, const Symbol *group, ColouredArc arc) {
    Frontend *frontend = reader->frontend;
    if (call) {
        return frontend_error(frontend, call->first->next->span,
                              "'%s' is a group, and has no colour", group->name);
    }
    if (!open_list(reader, arc.span, &arc)) {
        return false;
    }
    const uint32_t count = arc.choice ? 1 : group->count;
    arc.uses_out |= expression_dependence(arc.condition).uses_out;
    for (uint32_t i = 0; i < count; i++) {
        const Place *place = &frontend->model->places.items[group->members[i].place];
        arc.place = group->members[i];
        arc.colour = arc.place.count == place->count ? place->colour : NULL;
        vec_push(reader->arcs, arc);
    }
    return frontend_spend(frontend, arc.span, (uint64_t)count * STEPS_PER_NAME);
}

static bool read_place(Reader *reader, const Node *node, ColouredArc arc) {
    Frontend *frontend = reader->frontend;
    const Node *call = node->kind == NODE_CALL ? node : NULL;
    arc.span = node->span;
    const Symbol *spelt_out = call ? find_spelt_out(reader, call) : NULL;
    if (spelt_out) {
        return add_arc(reader, spelt_out, NULL, NULL, arc);
    }
    Reference reference;
    SCOPED(vec) SymbolVec places = {0};
    bool sound = reference_compile(frontend, reader->site, call ? call->first : node, SYMBOL_PLACE,
                                   &reference) &&
                 reference_expand(frontend, &reference, &places);
    if (sound && places.count && reference.dependence.parameters) {
        places.count = 1;
        arc.choice = place_choice_compile(frontend, &reference);
        arc.uses_out = reference.dependence.uses_out;
    }
    for (size_t i = 0; i < places.count && sound; i++) {
        const Symbol *symbol = places.items[i];
        if (symbol->role == ROLE_PLACE) {
            sound = check_colour(reader, call, symbol, &arc) &&
                    add_arc(reader, symbol, call ? call->first->next : NULL, NULL, arc);
        } else if (symbol->role != ROLE_GROUP) {
            sound = report_not_tokens(reader, symbol, &arc);
        } else if (arc.choice && (arc.kind == ARC_INPUT || arc.kind == ARC_READ) &&
                   reader->use == MARKING_ON_ARCS && reference_has_range(&reference)) {
            sound = frontend_error(frontend, arc.span,
                                   "parameters can choose one group here, but not several");
        } else {
            sound = add_group(reader, call, symbol, arc);
        }
    }
    return sound;
}

static bool read_value(Reader *reader, const Node *node, ColouredArc arc) {
    arc.span = node->span;
    const bool names_owner =
        node->kind == NODE_CALL && node->first->kind == NODE_NAME &&
        strcmp(node->first->text, reader->owner->declaration->first->text) == 0;
    return names_owner ? add_arc(reader, reader->owner, node->first->next, NULL, arc)
                       : add_arc(reader, reader->owner, node, node->next, arc);
}

// Whether the second factor of `p*2` is the weight, rather than the first.
static bool is_weight(Reader *reader, const Node *node) {
    if (reader->owner) {
        return node->kind == NODE_NUMBER && reader->owner->colour->kind != COLOUR_RANGE;
    }
    if (node->kind != NODE_NAME) {
        return node->kind == NODE_NUMBER && node->number;
    }
    return !reference_peek(reader->frontend, reader->site, node, SYMBOL_PLACE) &&
           (site_find_local(reader->site, node->text) ||
            reference_peek(reader->frontend, reader->site, node, SYMBOL_CONSTANT));
}

static bool read_product(Reader *reader, const Node *node, ColouredArc arc) {
    const Node *left = node->first;
    const bool swapped = is_weight(reader, left->next);
    const Expression *factor =
        expression_compile(reader->frontend, reader->site, swapped ? left->next : left, NULL);
    if (!factor) {
        return false;
    }
    arc.weight =
        expression_combine(reader->frontend->trees, EXPRESSION_MULTIPLY, arc.weight, factor);
    return read_marking(reader, swapped ? left : left->next, arc);
}

static bool read_conditional(Reader *reader, const Node *node, ColouredArc arc) {
    Frontend *frontend = reader->frontend;
    const Expression *test = expression_compile(frontend, reader->site, node->first, NULL);
    if (!test) {
        return false;
    }
    ColouredArc otherwise = arc;
    arc.condition = expression_combine(frontend->trees, EXPRESSION_AND, arc.condition, test);
    otherwise.condition =
        expression_combine(frontend->trees, EXPRESSION_AND, otherwise.condition,
                           expression_combine(frontend->trees, EXPRESSION_NOT, test, NULL));
    const bool sound = read_marking(reader, node->first->next, arc);
    return read_marking(reader, node->first->next->next, otherwise) && sound;
}

static bool read_sum(Reader *reader, const Node *node, ColouredArc arc) {
    bool sound = true;
    for (const Node *child = node->first; child; child = child->next) {
        sound &= read_marking(reader, child, arc);
    }
    return sound;
}

static bool read_alternatives(Reader *reader, const Node *node, ColouredArc arc) {
    for (const Node *child = node->first; child; child = child->next) {
        if (child->kind == NODE_SUM) {
            frontend_error(reader->frontend, node->span,
                           "+ binds more tightly than |, so a sum is one of these alternatives");
            return frontend_help(reader->frontend,
                                 "put the alternatives in parentheses, as in `(a | b) + c`");
        }
    }
    Reader inner = *reader;
    inner.in_list = true;
    return open_list(reader, node->span, &arc) && read_sum(&inner, node, arc);
}

static bool report_not_single(Reader *reader, const Node *node) {
    frontend_error(reader->frontend, node->span, "expected a place, one of its values, or a group");
    return frontend_help(
        reader->frontend,
        reader->in_list ? "each alternative gives one token; write a transition for each other case"
                        : "`clears` takes all the tokens that are there");
}

static bool holds_zero(const Colour *colour) {
    return colour->kind == COLOUR_RANGE && colour->low <= 0 && colour->low + colour->size > 0;
}

static bool read_node(Reader *reader, const Node *node, ColouredArc arc) {
    const Symbol *owner = reader->owner;
    // Around a value of a range, parentheses hold arithmetic. Elsewhere they group tokens.
    if (!owner || owner->colour->kind != COLOUR_RANGE) {
        node = node_without_parentheses(node);
    }
    const bool is_single = node->kind == NODE_CALL || node_is_reference(node) ||
                           node->kind == NODE_BIT_OR || node->kind == NODE_CONDITIONAL;
    if (reader->in_list ? !is_single : arc.kind == ARC_CLEAR && node->kind == NODE_MULTIPLY) {
        return report_not_single(reader, node);
    }
    if (node->kind == NODE_BIT_OR && !owner) {
        return read_alternatives(reader, node, arc);
    }
    if (node->kind == NODE_SUM) {
        return read_sum(reader, node, arc);
    }
    if (node->kind == NODE_MULTIPLY) {
        return read_product(reader, node, arc);
    }
    if (node->kind == NODE_CONDITIONAL) {
        return read_conditional(reader, node, arc);
    }
    if (node->kind == NODE_NUMBER && !node->number && !(owner && holds_zero(owner->colour))) {
        return true;
    }
    if (node->kind == NODE_SUBTRACTED) {
        frontend_error(reader->frontend, node->span, "a marking cannot subtract");
        return frontend_help(reader->frontend,
                             "put arithmetic in parentheses, and a name that is not one "
                             "word in double quotes");
    }
    if (owner) {
        return read_value(reader, node, arc);
    }
    if (node->kind == NODE_AS &&
        (reader->use != MARKING_ON_ARCS || arc.kind == ARC_INHIBITOR || arc.kind == ARC_CLEAR)) {
        return frontend_error(reader->frontend, node->first->next->span,
                              "`as` belongs on an input, an output or `reads`");
    }
    if (node->kind == NODE_AS) {
        arc.carried = arena_new(reader->frontend->trees, CarriedName, 1);
        *arc.carried = (CarriedName){node->first->next->text, .span = node->first->next->span};
        return read_place(reader, node->first, arc);
    }
    if (node->kind == NODE_CALL || node_is_reference(node)) {
        return read_place(reader, node, arc);
    }
    frontend_error(reader->frontend, node->span, "expected a marking");
    return frontend_help(reader->frontend,
                         arc.kind == ARC_INHIBITOR
                             ? "`unless 3*p` asks for fewer than 3 tokens in p"
                             : "write a sum of places such as `2*bolt + nut`, or 0 for none");
}

static bool read_marking(Reader *reader, const Node *node, ColouredArc arc) {
    if (!frontend_enter(reader->frontend, node->span)) {
        return false;
    }
    const bool sound = read_node(reader, node, arc);
    frontend_leave(reader->frontend);
    return sound;
}

bool marking_to_arcs(Frontend *frontend, Site site, const Node *marking, MarkingUse use,
                     ColouredArc pattern, ColouredArcVec *arcs) {
    return read_marking(&(Reader){frontend, site_of_constants(site), use, .arcs = arcs}, marking,
                        pattern);
}

bool marking_evaluate(Frontend *frontend, Site site, const Node *marking, MarkingUse use,
                      const Symbol *place, FlatArcVec *flat) {
    SCOPED(vec) ColouredArcVec arcs = {0};
    // The flat arcs point at the coloured ones, which therefore move to the arena.
    const bool sound =
        read_marking(&(Reader){frontend, site_of_constants(site), use, place, .arcs = &arcs},
                     marking,
                     (ColouredArc){.kind = use == MARKING_COUNT ? ARC_READ : ARC_OUTPUT}) &&
        evaluate_arcs(&frontend->evaluator, arena_copy_vec(&frontend->scratch, &arcs), arcs.count,
                      NULL, flat);
    return sound;
}

bool marking_encode_word(Frontend *frontend, const FlatArc *flat, size_t count, const Place *place,
                         Tokens *word) {
    const Queue queue = place_queue(place);
    SCOPED(vec) IndexVec colours = {0};
    bool sound = true;
    for (size_t i = 0; i < count && sound; i++) {
        sound = flat[i].weight <= (Tokens)(queue.capacity - colours.count)
                    ? flat_arc_spell(&frontend->evaluator, &flat[i], &colours)
                    : frontend_error(frontend, flat[i].arc->span,
                                     "this exceeds the capacity of '%s', which is %" PRIu32,
                                     place->name, queue.capacity);
    }
    *word = sound ? word_encode(&queue, colours.items, (uint32_t)colours.count) : 0;
    return *word == WORD_TOO_LONG
               ? frontend_error(frontend, flat->arc->span,
                                "the order of so many tokens takes more than the limit of 62 bits")
               : sound;
}
