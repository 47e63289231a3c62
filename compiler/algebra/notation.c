#include "compiler/algebra/notation.h"

#include <inttypes.h>
#include <string.h>

#include "compiler/ir/names.h"

const char *const ORDER_NAMES[] = {
    [ORDER_DEGREVLEX] = "degrevlex", [ORDER_DEGLEX] = "deglex", [ORDER_LEX] = "lex"};

static void name_variable(StrBuf *out, const Model *model, const Basis *basis, uint32_t variable) {
    if (variable < model->net.place_count) {
        name_place(out, model, variable);
        return;
    }
    const TokenLimit range = basis->complements[variable - model->net.place_count];
    const Place *place = model_place_of(model, range.first);
    strbuf_add_char(out, '~');
    if (range.count == place->count) {
        strbuf_add(out, place->name);
        return;
    }
    name_place(out, model, range.first);
    if (range.count > 1) {
        strbuf_add(out, "..");
        name_place(out, model, range.first + range.count - 1);
    }
}

void name_monomial(StrBuf *out, const Model *model, const Basis *basis, Monomial monomial) {
    strbuf_add(out, monomial.count ? "" : "1");
    for (uint32_t i = 0; i < monomial.count; i++) {
        strbuf_add(out, i ? "*" : "");
        name_variable(out, model, basis, monomial.items[i].place);
        if (monomial.items[i].weight > 1) {
            strbuf_printf(out, "^%" PRId64, monomial.items[i].weight);
        }
    }
}

void name_rule(StrBuf *out, const Model *model, const Basis *basis, uint32_t rule) {
    name_monomial(out, model, basis, basis->rules[rule].lead);
    strbuf_add(out, " - ");
    name_monomial(out, model, basis, basis->rules[rule].tail);
}

void name_catalogue_entry(StrBuf *out, const Model *model, const Catalogue *catalogue,
                          size_t entry) {
    const Monomial marking = catalogue->markings[entry];
    if (!model->net.queue_count && !model->net.variable_count) {
        name_arcs(out, model, marking);
        return;
    }
    SCOPED(memory) Tokens *cells = memory_new(net_cell_count(&model->net), sizeof *cells);
    for (uint32_t i = 0; i < marking.count; i++) {
        cells[marking.items[i].place] = marking.items[i].weight;
    }
    name_marking(out, model, cells);
}

static bool parse_kind(TermOrder *order, const char *text, Diagnostics *diagnostics) {
    for (size_t kind = 0; kind < COUNT_OF(ORDER_NAMES); kind++) {
        if (strcmp(text, ORDER_NAMES[kind]) == 0) {
            order->kind = (OrderKind)kind;
            return true;
        }
    }
    return diagnose_error(diagnostics, (Span){0},
                          "--order takes degrevlex, deglex or lex, not '%s'", text);
}

typedef struct {
    const Model *model;
    Diagnostics *diagnostics;
    Map names;       // a flat place, or place_count plus a coloured Place
    uint32_t *ranks; // NO_INDEX until given
    uint32_t unranked;
} Ranking;

static void index_names(Ranking *ranking) {
    const Model *model = ranking->model;
    SCOPED(strbuf) StrBuf name = {0};
    for (uint32_t p = 0; p < model->net.place_count; p++) {
        strbuf_truncate(&name, 0);
        name_place(&name, model, p);
        map_intern(&ranking->names, strbuf_text(&name), p);
    }
    for (uint32_t p = 0; p < model->places.count; p++) {
        map_intern(&ranking->names, model->places.items[p].name, model->net.place_count + p);
    }
}

// A name may hold commas itself, as `grid(1,2)` does, so each comma is tried as its end.
static const char *read_name(const Ranking *ranking, const char *text, uint32_t *found) {
    for (size_t length = strcspn(text, ",");; length += 1 + strcspn(text + length + 1, ",")) {
        size_t trimmed = length;
        while (trimmed && text[trimmed - 1] == ' ') {
            trimmed--;
        }
        *found = map_find_bytes(&ranking->names, text, trimmed);
        if (*found != NO_INDEX || !text[length]) {
            return text + length;
        }
    }
}

static void report_unknown(const Ranking *ranking, const char *text) {
    size_t length = strcspn(text, ",(");
    length += text[length] == '(' ? strcspn(text + length, ")") : 0;
    length += text[length] == ')';
    SCOPED(strbuf) StrBuf name = {0};
    strbuf_add_bytes(&name, text, length);
    diagnose_error(ranking->diagnostics, (Span){0}, "--vars: there is no place '%s'",
                   strbuf_text(&name));
    Suggestion suggestion = {.wanted = strbuf_text(&name)};
    for (size_t i = 0; i < ranking->names.entries.count; i++) {
        suggestion_consider(&suggestion, ranking->names.entries.items[i].key);
    }
    diagnose_suggestion(ranking->diagnostics, &suggestion);
}

static bool rank_next(Ranking *ranking, uint32_t found) {
    const Model *model = ranking->model;
    const bool whole = found >= model->net.place_count;
    const Place *place =
        whole ? &model->places.items[found - model->net.place_count] : model_place_of(model, found);
    if (place->kind == PLACE_INPUT) {
        return diagnose_error(ranking->diagnostics, (Span){0},
                              "--vars: '%s' is an input, and no part of a marking", place->name);
    }
    const uint32_t first = whole ? place->first : found;
    for (uint32_t p = first + (whole ? place->count : 1); p-- > first;) {
        if (ranking->ranks[p] != NO_INDEX) {
            return diagnose_error(ranking->diagnostics, (Span){0}, "--vars names '%s' twice",
                                  place->name);
        }
        ranking->ranks[p] = --ranking->unranked;
    }
    return true;
}

static bool rank_names(Ranking *ranking, const char *text) {
    for (;;) {
        uint32_t found = NO_INDEX;
        text += strspn(text, " ");
        const char *end = read_name(ranking, text, &found);
        if (found == NO_INDEX) {
            report_unknown(ranking, text);
            return false;
        }
        const bool ranked = rank_next(ranking, found);
        if (!ranked || !*end) {
            return ranked;
        }
        text = end + 1;
    }
}

static bool parse_vars(TermOrder *order, Model *model, const char *text, Diagnostics *diagnostics) {
    const uint32_t count = model->net.place_count;
    Ranking ranking = {.model = model,
                       .diagnostics = diagnostics,
                       .ranks = arena_new(&model->arena, uint32_t, count),
                       .unranked = count};
    memset(ranking.ranks, 0xff, count * sizeof *ranking.ranks);
    index_names(&ranking);
    const bool ranked = rank_names(&ranking, text);
    for (uint32_t p = 0, rank = 0; p < count; p++) {
        ranking.ranks[p] = ranking.ranks[p] == NO_INDEX ? rank++ : ranking.ranks[p];
    }
    order->ranks = ranking.ranks;
    map_free(&ranking.names);
    return ranked;
}

bool order_parse(TermOrder *order, Model *model, const char *kind, const char *vars,
                 Diagnostics *diagnostics) {
    *order = (TermOrder){0};
    return (!kind || parse_kind(order, kind, diagnostics)) &&
           (!vars || parse_vars(order, model, vars, diagnostics));
}
