// Writes a script for Singular that computes what `pnc basis` does, and then tries the claims that
// the basis can prove. The markings that break such a claim are the monomials of an ideal M, and
// none is in the initial marking's class exactly when that marking is not in I + M.
#include <inttypes.h>

#include "analysis/lowering/free_inputs.h"
#include "compiler/formats/export/export.h"

#define INPUTS_WORK (100 * WORK_MILLISECOND) // for one claim

enum { MOST_VARIABLES = 32767, SMALL_EXPONENT = 1000 };

// A binding as a generator of the ideal. Its other tests only remove firings, so what the ideal
// proves unreachable still is.
typedef struct {
    Arcs pre, post;
} Binomial;

typedef struct {
    Export *export;
    StrBuf *out;
    const char **variables;
    const Binomial *binomials; // for each binding
} Writer;

static void write_monomial(const Writer *writer, Arcs arcs) {
    strbuf_add(writer->out, arcs.count ? "" : "1");
    for (uint32_t i = 0; i < arcs.count; i++) {
        strbuf_printf(writer->out, "%s%s", i ? "*" : "", writer->variables[arcs.items[i].place]);
        if (arcs.items[i].weight > 1) {
            strbuf_printf(writer->out, "^%" PRId64, arcs.items[i].weight);
        }
    }
}

static Tokens heaviest(Arcs arcs, Tokens least) {
    for (uint32_t i = 0; i < arcs.count; i++) {
        least = MAX(arcs.items[i].weight, least);
    }
    return least;
}

// Appends the ideal of the markings in which a sum is at most a constant. False unless that is a
// lower bound on places of equal weight.
static bool write_power(const Writer *writer, const Predicate *predicate) {
    StrBuf *out = writer->out;
    const Arcs terms = predicate->terms;
    bool fits = terms.count && terms.items[0].weight < 0 && predicate->constant < 0 &&
                predicate->constant >= -INT32_MAX;
    for (uint32_t i = 0; fits && i < terms.count; i++) {
        fits = terms.items[i].weight == terms.items[0].weight;
        strbuf_printf(out, "%s%s", i ? ", " : "ideal(", writer->variables[terms.items[i].place]);
    }
    if (fits) {
        const Tokens step = -terms.items[0].weight;
        strbuf_printf(out, ")^%" PRId64, (step - 1 - predicate->constant) / step);
    }
    return fits;
}

// The same for the markings that meet a predicate. False unless it is made of those by && and ||.
static bool write_ideal(const Writer *writer, const Predicate *predicate) {
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        return write_power(writer, predicate);
    case PREDICATE_WORD:
    case PREDICATE_NOT:
        return false;
    case PREDICATE_ALL:
    case PREDICATE_ANY: {
        const bool all = predicate->kind == PREDICATE_ALL;
        bool written = true;
        strbuf_add(writer->out, all ? "intersect(ideal(1)" : "(ideal(0)");
        for (uint32_t i = 0; written && i < predicate->part_count; i++) {
            strbuf_add(writer->out, all ? ", " : " + ");
            written = write_ideal(writer, predicate->parts[i]);
        }
        strbuf_add(writer->out, ")");
        return written;
    }
    }
    UNREACHABLE();
}

// The markings that a claim rules out, or NULL if it is of another sort.
static const Predicate *forbidden_by(const Claim *claim, Arena *arena) {
    switch (claim->kind) {
    case CLAIM_NEVER:
        return claim->condition;
    case CLAIM_ALWAYS:
        return predicate_not(arena, claim->condition);
    case CLAIM_REACHABLE:
    case CLAIM_HOME:
    case CLAIM_SETTLED:
    case CLAIM_WITHIN:
    case CLAIM_FOR:
        return NULL;
    }
    UNREACHABLE();
}

// That a variable is small is a lower bound on its complement.
static const Predicate *use_complement(const void *context, const Predicate *atom, Arena *arena) {
    const Net *net = context;
    if (atom->terms.count != 1 || atom->terms.items[0].place < net_first_variable(net) ||
        atom->terms.items[0].weight < 0) {
        return atom;
    }
    const Arc term = atom->terms.items[0];
    const Arc room = {net->place_count + term.place - net_first_variable(net), 1};
    return predicate_at_least(arena, (Arcs){&room, 1},
                              net_highest_value(net, term.place) - atom->constant / term.weight);
}

static const Predicate *on_ring_variables(Export *export, const Predicate *predicate) {
    const Net *net = &export->model->net;
    Budget whole = budget_start(export->limits);
    Budget budget = budget_share(&whole, INPUTS_WORK);
    predicate =
        predicate ? predicate_for_some_inputs(&export->arena, net, predicate, &budget) : NULL;
    return predicate
               ? predicate_rewrite(&export->arena, predicate, use_complement, use_complement, net)
               : NULL;
}

static void write_claim(const Writer *writer, const Claim *claim, size_t number) {
    Export *export = writer->export;
    const size_t start = writer->out->length;
    const Predicate *forbidden = on_ring_variables(export, forbidden_by(claim, &export->arena));
    strbuf_add(writer->out, "\n// ");
    export_comment_text(writer->out, export_claim_text(export, claim));
    strbuf_add(writer->out, "\nif (reduce(initial, std(rules + ");
    if (forbidden && write_ideal(writer, forbidden)) {
        strbuf_printf(writer->out,
                      ")) != 0)\n    { \"// claim %zu: proved\"; } else "
                      "{ \"// claim %zu: not proved by the basis\"; }\n",
                      number, number);
    } else {
        strbuf_truncate(writer->out, start);
        diagnose_warning(export->diagnostics, claim->span,
                         "this claim is no question of ideal membership, so it is left out");
    }
}

static void write_ring(const Writer *writer, Tokens largest) {
    const Net *net = &writer->export->model->net;
    const uint32_t count = net_first_input(net);
    strbuf_add(writer->out, "// The net ");
    export_comment_text(writer->out, writer->export->model->name);
    strbuf_add(writer->out,
               ", written " EXPORT_STAMP ". Run it with: Singular -q FILE\n"
               "// Later places are greater, and the order is degrevlex, as in `pnc basis`.\n\n"
               "ring places = 0, (");
    for (uint32_t p = count; p-- > 0;) {
        strbuf_printf(writer->out, "\n    %s%s", writer->variables[p], p ? "," : "");
    }
    for (uint32_t i = net->variable_count; i-- > 0;) {
        strbuf_printf(writer->out, ",\n    %s", writer->variables[net->place_count + i]);
    }
    const char *room = largest > SMALL_EXPONENT ? ", L(2147483647)" : "";
    if (net->variable_count) { // complements only break ties
        strbuf_printf(writer->out, "), (dp(%" PRIu32 "), lp(%" PRIu32 ")%s)", count,
                      net->variable_count, room);
    } else {
        strbuf_printf(writer->out, *room ? "), (dp%s)" : "), dp%s", room);
    }
    strbuf_add(writer->out, ";\nshort = 0;\noption(redSB);\n\nideal transitions =\n");
}

static void write_script(const Writer *writer, Arcs initial, Tokens largest) {
    const Model *model = writer->export->model;
    StrBuf *out = writer->out;
    write_ring(writer, largest);
    for (uint32_t b = 0; b < writer->export->plain.net.binding_count; b++) {
        strbuf_add(out, "    ");
        write_monomial(writer, writer->binomials[b].pre);
        strbuf_add(out, " - ");
        write_monomial(writer, writer->binomials[b].post);
        strbuf_add(out, ", // ");
        export_comment_text(
            out, export_binding_name(writer->export, plain_net_origin(&writer->export->plain, b)));
        strbuf_add(out, "\n");
    }
    strbuf_add(out, "    0;\npoly initial = ");
    write_monomial(writer, initial);
    strbuf_add(out, ";\n\nideal rules = std(transitions);\n"
                    "rules = simplify(rules, 3);\nattrib(rules, \"isSB\", 1);\n"
                    "for (int i = 1; i <= size(rules); i++) { rules[i]; }\n"
                    "\"// rules:\", size(rules);\n"
                    "\"// normal form of the initial marking:\", reduce(initial, rules);\n");
    for (size_t i = 0; i < model->claims.count; i++) {
        write_claim(writer, &model->claims.items[i], i + 1);
    }
    strbuf_add(out, "\nquit;\n");
}

bool write_singular(Export *export) {
    if (!export_find_plain_net(export)) {
        return false;
    }
    const Net *original = &export->model->net;
    const Net *net = &export->plain.net;
    const bool is_monotone = graph_is_monotone(net, GRAPH_NET);
    plain_net_for_ideal(&export->plain, export->model, &export->arena);
    const Arcs initial = export_marking_arcs(export, net->initial);
    Tokens largest = heaviest(initial, 0);
    Binomial *binomials = arena_new(&export->arena, Binomial, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        plain_binding_arcs(&net->bindings[b], &binomials[b].pre, &binomials[b].post,
                           &export->arena);
        largest = heaviest(binomials[b].pre, heaviest(binomials[b].post, largest));
    }
    if (!net_first_input(original) || net->place_count > MOST_VARIABLES || largest > INT32_MAX) {
        return diagnose_error(export->diagnostics, (Span){0},
                              "Singular takes from 1 to %d places, and counts below 2^31",
                              MOST_VARIABLES);
    }
    const char **variables = arena_new(&export->arena, const char *, net->place_count);
    for (uint32_t p = 0; p < net->place_count; p++) {
        const bool is_room = p >= original->place_count;
        const uint32_t named =
            is_room ? export->plain.complements[p - original->place_count].first : p;
        variables[p] =
            export_variable(export, is_room ? "room" : "p", export_place_name(export, named));
    }
    write_script(&(Writer){export, export->text, variables, binomials}, initial, largest);
    export_warn_of_controller(export);
    export_warn_of_lowering(export);
    if (!is_monotone) {
        diagnose_warning(export->diagnostics, (Span){0},
                         "the ideal leaves out inhibitors, capacities, order and priorities; they "
                         "only remove firings, so what it proves unreachable still is");
    }
    return true;
}
