// `pnc mutate`: which small slips would the checks and claims let through?
#include <inttypes.h>

#include "compiler/cli/command.h"
#include "compiler/gate/evidence.h"
#include "compiler/review/mutate/mutate.h"
#include "compiler/review/wording.h"

static const struct {
    const char *key, *words;
} OUTCOMES[OUTCOME_KINDS] = {
    [OUTCOME_UNDECIDED] = {"undecided", "undecided"},
    [OUTCOME_REFUSED] = {"refused", "refused"},
    [OUTCOME_UNNOTICED] = {"unnoticed", "unnoticed"},
    [OUTCOME_NO_EFFECT] = {"no_effect", "without effect"},
    [OUTCOME_INVALID] = {"invalid", "not a valid net"},
};

typedef struct {
    const Model *model;
    SlipVec slips;
    Outcome *outcomes;
    size_t counts[OUTCOME_KINDS];
    StopReason stop; // the most final reason why one is undecided
} Findings;

// An undecided slip is not known to be without effect, so it counts.
static size_t count_changes(const Findings *findings) {
    const size_t *counts = findings->counts;
    return counts[OUTCOME_REFUSED] + counts[OUTCOME_UNNOTICED] + counts[OUTCOME_UNDECIDED];
}

// Rounded down, so that 100 means all.
static size_t refused_percent(const Findings *findings) {
    return 100 * findings->counts[OUTCOME_REFUSED] / count_changes(findings);
}

static ExitCode exit_code_of(const Findings *findings) {
    if (findings->counts[OUTCOME_UNNOTICED]) {
        return EXIT_FAILS;
    }
    return findings->counts[OUTCOME_UNDECIDED] ? EXIT_UNDECIDED : EXIT_HOLDS;
}

static json_t *refuser_json(const Model *model, const Outcome *outcome) {
    const Claim *claim = outcome->claim;
    if (!claim) {
        return outcome->check ? json_pack("{ss}", "check", outcome->check) : json_null();
    }
    json_t *object = json_pack("{sssososI}", "check", "claim", "text", json_from_text(claim->text),
                               "file", json_from_text(claim->span.source->path), "line",
                               (json_int_t)span_position(claim->span).line);
    if (claim->scope) {
        json_object_set_new(object, "instance",
                            json_from_text(model->scopes.items[claim->scope].name));
    }
    if (claim->label) {
        json_object_set_new(object, "label", json_from_text(claim->label));
    }
    return object;
}

static json_t *slip_json(const Model *model, const Slip *slip, const Outcome *outcome) {
    const Position at = span_position(slip->subject);
    json_t *object = json_pack(
        "{sosIsIsssosososs}", "file", json_from_text(slip->subject.source->path), "line",
        (json_int_t)at.line, "column", (json_int_t)at.column, "kind", slip_kind_word(slip->kind),
        "in", json_from_text(slip->owner), "before", json_from_text(slip->before), "after",
        json_from_text(slip->after), "outcome", OUTCOMES[outcome->kind].key);
    json_object_set_new(object, "refuser", refuser_json(model, outcome));
    if (outcome->is_uncompared) {
        json_object_set_new(object, "uncompared", json_true());
    }
    return object;
}

static void print_findings_json(const Findings *findings) {
    json_t *counts = json_pack("{sI}", "slips", (json_int_t)findings->slips.count);
    for (size_t kind = 0; kind < OUTCOME_KINDS; kind++) {
        json_object_set_new(counts, OUTCOMES[kind].key,
                            json_integer((json_int_t)findings->counts[kind]));
    }
    json_t *slips = json_array();
    for (size_t i = 0; i < findings->slips.count; i++) {
        json_array_append_new(
            slips, slip_json(findings->model, &findings->slips.items[i], &findings->outcomes[i]));
    }
    const ExitCode code = exit_code_of(findings);
    const char *verdict = code == EXIT_HOLDS ? "pass" : code == EXIT_FAILS ? "fail" : "unknown";
    json_t *percent =
        count_changes(findings) ? json_integer((json_int_t)refused_percent(findings)) : json_null();
    print_json(json_pack("{sosssososo}", "net", json_from_text(findings->model->name), "verdict",
                         verdict, "counts", counts, "refused_percent", percent, "slips", slips));
}

// Those that were interrupted or never tried say nothing about the net.
static void list_slips(const Findings *findings) {
    for (size_t i = 0; i < findings->slips.count; i++) {
        const Slip *slip = &findings->slips.items[i];
        const Outcome *outcome = &findings->outcomes[i];
        if (outcome->kind == OUTCOME_UNNOTICED ||
            (outcome->kind == OUTCOME_UNDECIDED && outcome->is_tried &&
             outcome->stop != STOP_INTERRUPT)) {
            SCOPED(diagnostics) Diagnostics one = {0}; // a shared one would show only the first few
            diagnose_warning(&one, slip->subject, "%s: '%s' %s%s", OUTCOMES[outcome->kind].words,
                             slip->owner, slip->summary,
                             outcome->is_uncompared ? " (it may be without effect)" : "");
            fputs(strbuf_text(&one.text), stdout);
        }
    }
}

static void print_summary(const Findings *findings) {
    SCOPED(strbuf) StrBuf name = {0};
    markup_line(&name, findings->model->name);
    const size_t count = findings->slips.count;
    printf("%s: %zu slip%s\n", strbuf_text(&name), count, plural(count));
    static const OutcomeKind ORDER[] = {OUTCOME_REFUSED, OUTCOME_UNNOTICED, OUTCOME_UNDECIDED,
                                        OUTCOME_NO_EFFECT, OUTCOME_INVALID};
    for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
        if (findings->counts[ORDER[i]]) {
            printf("  %-15s %5zu\n", OUTCOMES[ORDER[i]].words, findings->counts[ORDER[i]]);
        }
    }
    if (count_changes(findings)) {
        printf("refused: %zu of %zu that change behaviour (%zu%%)\n",
               findings->counts[OUTCOME_REFUSED], count_changes(findings),
               refused_percent(findings));
    }
}

static ExitCode try_slips(Invocation *invocation, const Net *net) {
    const Options *options = &invocation->options;
    SCOPED(arena) Arena arena = {0};
    Findings findings = {.model = &invocation->model};
    slips_list(&findings.slips, findings.model, &options->load, &arena);
    findings.outcomes = arena_new(&arena, Outcome, findings.slips.count);
    mutation_run(
        &(Mutation){findings.model, net, &options->load, options->engine, &invocation->limits},
        &findings.slips, findings.outcomes);
    for (size_t i = 0; i < findings.slips.count; i++) {
        findings.counts[findings.outcomes[i].kind]++;
        findings.stop = MAX(findings.outcomes[i].stop, findings.stop);
    }
    invocation_flush(invocation);
    if (options->json) {
        print_findings_json(&findings);
    } else {
        list_slips(&findings);
        print_summary(&findings);
    }
    const size_t undecided = findings.counts[OUTCOME_UNDECIDED];
    if (undecided && findings.stop == STOP_TIME && !limit_reached(&invocation->limits)) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "gave up on %zu slip%s: no slip gets more than a share of the time limit",
                       undecided, plural(undecided));
        diagnose_detail(&invocation->diagnostics, "help", "raise --time-limit");
    } else if (undecided) {
        invocation_gave_up(invocation,
                           arena_printf(&arena, "%zu slip%s", undecided, plural(undecided)),
                           findings.stop);
    }
    vec_free(&findings.slips);
    return exit_code_of(&findings);
}

ExitCode command_mutate(Invocation *invocation) {
    const Model *model = &invocation->model;
    if (!source_is_pn(model->sources.items[0])) {
        invocation_refuse(invocation, "slips are made in a .pn source, and this is not one",
                          "run `pnc convert FILE -o NET.pn` first");
        return EXIT_BAD_INPUT;
    }
    const GateOptions in_full = {.engine = invocation->options.engine,
                                 .limits = &invocation->limits};
    GateOptions in_brief = in_full;
    in_brief.verdict_only = in_brief.stops_at_failure = true;
    SCOPED(gate) Gate gate;
    gate_run(&gate, model, &in_brief);
    if (gate.verdict == TRUTH_NO) { // only a full run can be explained
        gate_free(&gate);
        gate_run(&gate, model, &in_full);
    }
    invocation_flush(invocation);
    if (gate.verdict == TRUTH_YES) {
        return try_slips(invocation, gate.net);
    }
    const ExitCode code = verdict_report(invocation, &gate, NULL);
    if (invocation->options.json) {
        verdict_print_json(invocation, &gate);
    }
    strbuf_add(&invocation->diagnostics.text,
               "pnc: no slip was tried, as the net must pass first\n");
    return code;
}
