// A reference is spelt out, with its indices evaluated, and then looked up as one string.

#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/resolve.h"

static bool means_all(Frontend *frontend, Site site, const Node *node, const Colour *colour) {
    static const char word[] = "all";
    return node->kind == NODE_NAME && strcmp(node->text, word) == 0 &&
           !site_find_local(site, word) &&
           !symbol_find_visible(frontend, SYMBOL_CONSTANT, site.scope, word) &&
           (!colour || colour->kind != COLOUR_NAMED ||
            colour_find_value(frontend, colour, word) == NO_INDEX);
}

static const Expression *compile_bound(Frontend *frontend, Site site, const Node *node,
                                       const Colour *colour) {
    return colour ? expression_compile(frontend, site, node, colour)
                  : expression_compile_any(frontend, site, node);
}

// `colour` is that of the value, or NULL for an index, which may be of any.
static bool selector_compile(Frontend *frontend, Site site, const Node *node, const Colour *colour,
                             Selector *selector) {
    node = node_without_parentheses(node);
    site = site_of_constants(site);
    *selector = (Selector){0};
    if (means_all(frontend, site, node, colour)) {
        return true;
    }
    const bool range = node->kind == NODE_RANGE;
    selector->low = compile_bound(frontend, site, range ? node->first : node, colour);
    selector->high =
        range ? compile_bound(frontend, site, node->first->next, colour) : selector->low;
    return selector->low && selector->high;
}

typedef struct {
    const Colour *colour;
    Selector *selectors;
    uint32_t count; // may pass the number of parts
} Tuple;

static bool add_parameter_parts(Frontend *frontend, const Local *local, Span span, Tuple *tuple) {
    for (uint32_t i = 0; i < local->colour->part_count; i++, tuple->count++) {
        if (tuple->count < colour_part_count(tuple->colour)) {
            const Expression *part = expression_of_slot(frontend, local, i, span);
            if (!expression_check_type(&frontend->evaluator, part,
                                       colour_part(tuple->colour, tuple->count))) {
                return false;
            }
            tuple->selectors[tuple->count] = (Selector){part, part};
        }
    }
    return true;
}

static bool add_to_tuple(Frontend *frontend, Site site, const Node *first, const Node *end,
                         Tuple *tuple) {
    bool sound = true;
    for (const Node *node = first; node != end && sound; node = node->next) {
        const Local *local = node->kind == NODE_NAME ? site_find_local(site, node->text) : NULL;
        if (!frontend_spend(frontend, node->span, 1)) {
            return false;
        }
        if (node->kind == NODE_TUPLE) {
            sound = add_to_tuple(frontend, site, node->first, NULL, tuple);
        } else if (local && colour_part_count(local->colour) > 1) {
            sound = add_parameter_parts(frontend, local, node->span, tuple);
        } else if (tuple->count++ < colour_part_count(tuple->colour)) {
            sound =
                selector_compile(frontend, site, node, colour_part(tuple->colour, tuple->count - 1),
                                 &tuple->selectors[tuple->count - 1]);
        }
    }
    return sound;
}

bool selectors_compile(Frontend *frontend, Site site, const Node *first, const Node *end,
                       const Colour *colour, Selector *selectors) {
    const uint32_t wanted = colour_part_count(colour);
    memset(selectors, 0, wanted * sizeof *selectors);
    if (wanted > 1 && first->next == end && means_all(frontend, site, first, NULL)) {
        return true;
    }
    Tuple tuple = {colour, selectors, 0};
    return add_to_tuple(frontend, site, first, end, &tuple) &&
           (tuple.count == wanted ||
            frontend_error(frontend, first->span, "'%s' takes %" PRIu32 " value%s, not %" PRIu32,
                           colour_title(&frontend->scratch, colour), wanted, wanted == 1 ? "" : "s",
                           tuple.count));
}

bool reference_compile(Frontend *frontend, Site site, const Node *node, SymbolKind kind,
                       Reference *reference) {
    *reference = (Reference){.node = node, .kind = kind, .scope = site.scope};
    if (!node_is_reference(node)) {
        return frontend_error(frontend, node->span, "expected the name of the %s here",
                              symbol_kind_name(kind));
    }
    for (; node; node = node->first) {
        if (!frontend_spend(frontend, node->span, STEPS_PER_ITEM)) {
            return false;
        }
        ReferencePart *part = arena_new(&frontend->scratch, ReferencePart, 1);
        part->node = node->kind == NODE_MEMBER ? node->first->next : node;
        part->next = reference->parts;
        reference->parts = part;
        if (node->kind == NODE_INDEX &&
            !selector_compile(frontend, site, node->first->next, NULL, &part->index)) {
            return false;
        }
        dependence_add(&reference->dependence, expression_dependence(part->index.low));
        dependence_add(&reference->dependence, expression_dependence(part->index.high));
    }
    return true;
}

typedef struct {
    Frontend *frontend;
    const Reference *reference;
    SymbolVec *symbols; // NULL when peeking
    Symbol *peeked;
    StrBuf path;
} Expansion;

static bool expand_parts(Expansion *expansion, const ReferencePart *part);

static bool look_up(Expansion *expansion, const char *path) {
    Frontend *frontend = expansion->frontend;
    const Reference *reference = expansion->reference;
    Symbol *symbol = reference->node->kind == NODE_NAME
                         ? symbol_find_visible(frontend, reference->kind, reference->scope, path)
                         : symbol_find(frontend, reference->kind, reference->scope, path);
    if (!expansion->symbols) {
        expansion->peeked = symbol;
        return false;
    }
    if (!symbol) {
        return symbol_report_unknown(frontend, reference->kind, reference->scope, path,
                                     reference->node->span);
    }
    vec_push(expansion->symbols, symbol);
    return symbol_resolve(frontend, symbol);
}

static bool find_indices(Expansion *expansion, const ReferencePart *part, int64_t *low,
                         int64_t *high) {
    Frontend *frontend = expansion->frontend;
    const Selector index = part->index;
    const char *path = expansion->path.bytes;
    const Symbol *array = symbol_find(frontend, SYMBOL_INSTANCE, expansion->reference->scope, path);
    if (array && array->state == SYMBOL_BROKEN) {
        return false;
    }
    const bool known = array && array->state == SYMBOL_READY && array->number >= 0;
    if (!index.low) {
        *high = known ? array->number - 1 : 0;
        return true;
    }
    Evaluator *evaluator = &frontend->evaluator;
    if (known && (!expression_check_index(evaluator, index.low, array->colour) ||
                  !expression_check_index(evaluator, index.high, array->colour))) {
        return false;
    }
    if (expression_varies(index.low) || expression_varies(index.high)) {
        return true;
    }
    return expression_value(frontend, index.low, low) &&
           expression_value(frontend, index.high, high) &&
           (!known || *low > *high || (*low >= 0 && *high < array->number) ||
            evaluator_no_element(evaluator, part->node->first->next->span, path,
                                 *low < 0 ? *low : *high, array->number));
}

static bool expand_index(Expansion *expansion, const ReferencePart *part) {
    int64_t low = 0;
    int64_t high = 0;
    const size_t length = expansion->path.length;
    bool sound = find_indices(expansion, part, &low, &high);
    for (WideTokens i = low; i <= high && sound; i++) {
        strbuf_truncate(&expansion->path, length);
        strbuf_printf(&expansion->path, "[%" PRId64 "]", (int64_t)i);
        sound = frontend_spend(expansion->frontend, part->node->span, STEPS_PER_NAME) &&
                expand_parts(expansion, part->next);
    }
    return sound;
}

const ReferencePart *reference_spell_names(StrBuf *path, const ReferencePart *part) {
    for (; part && part->node->kind == NODE_NAME; part = part->next) {
        strbuf_add(path, path->length ? "." : "");
        strbuf_add(path, part->node->text);
    }
    return part;
}

static bool expand_parts(Expansion *expansion, const ReferencePart *part) {
    part = reference_spell_names(&expansion->path, part);
    if (!frontend_enter(expansion->frontend, expansion->reference->node->span)) {
        return false;
    }
    const bool sound =
        part ? expand_index(expansion, part) : look_up(expansion, strbuf_text(&expansion->path));
    frontend_leave(expansion->frontend);
    return sound;
}

static bool expand(Expansion *expansion) {
    const Reference *reference = expansion->reference;
    const bool sound = reference->node->kind == NODE_NAME
                           ? look_up(expansion, reference->node->text)
                           : expand_parts(expansion, reference->parts);
    strbuf_free(&expansion->path);
    return sound;
}

bool reference_expand(Frontend *frontend, const Reference *reference, SymbolVec *symbols) {
    return expand(&(Expansion){frontend, reference, .symbols = symbols});
}

bool reference_has_range(const Reference *reference) {
    bool found = false;
    for (const ReferencePart *part = reference->parts; part; part = part->next) {
        found |= part->node->kind == NODE_INDEX &&
                 (!part->index.low || part->index.low != part->index.high);
    }
    return found;
}

bool reference_list(Frontend *frontend, Site site, const Node *node, SymbolKind kind,
                    SymbolVec *symbols) {
    Reference reference;
    if (!reference_compile(frontend, site, node, kind, &reference)) {
        return false;
    }
    if (!reference.dependence.parameters) {
        return reference_expand(frontend, &reference, symbols);
    }
    frontend_error(frontend, node->span, "which %s is meant cannot depend on a parameter",
                   symbol_kind_name(kind));
    if (kind == SYMBOL_TRANSITION) {
        frontend_help(frontend, "declare an array of syncs, as in `sync s[i: N] = m[i].t;`");
    }
    return false;
}

Symbol *reference_find(Frontend *frontend, Site site, const Node *node, SymbolKind kind) {
    SCOPED(vec) SymbolVec symbols = {0};
    const bool found =
        reference_list(frontend, site, node, kind, &symbols) &&
        (symbols.count == 1 ||
         frontend_error(frontend, node->span, "expected a single %s", symbol_kind_name(kind)));
    return found && symbols.count ? symbols.items[0] : NULL;
}

Symbol *reference_peek(Frontend *frontend, Site site, const Node *node, SymbolKind kind) {
    if (node->kind == NODE_NAME) {
        frontend->evaluator.steps++;
        return symbol_find_visible(frontend, kind, site.scope, node->text);
    }
    Reference reference;
    Expansion expansion = {.frontend = frontend, .reference = &reference};
    if (node_is_reference(node) && reference_compile(frontend, site, node, kind, &reference)) {
        expand(&expansion);
    }
    return expansion.peeked;
}
