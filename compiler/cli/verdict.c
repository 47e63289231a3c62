// Tells the user how the gate decided, for the commands that run it.
#include <inttypes.h>

#include "compiler/cli/command.h"
#include "compiler/io/path.h"
#include "compiler/warnings/warnings.h"

enum { NAME_COLUMN = 19, WIDEST_NAME_COLUMN = 48, MOST_LISTED = 8 };

// The list is made when it gets its first name.
static void list_under(json_t *object, const char *key, const char *name) {
    if (!json_object_get(object, key)) {
        json_object_set_new(object, key, json_array());
    }
    json_array_append_new(json_object_get(object, key), json_from_text(name));
}

static json_t *delay_json(uint64_t delay) {
    return delay == FOR_EVER ? json_string("inf") : json_sprintf("%" PRIu64, delay);
}

static void fill_timing(json_t *object, const Check *check, const Model *model) {
    const WorstCase worst = check->worst;
    const bool is_exact = worst.is_known && worst.least == worst.most;
    if (check->claim && check->claim->kind == CLAIM_WITHIN) {
        json_object_set_new(object, "worst", is_exact ? delay_json(worst.most) : json_null());
        json_object_set_new(object, "unit", json_string(check->claim->in_steps ? "steps" : "ms"));
    }
    if (worst.is_known && !is_exact) {
        json_object_set_new(object, "worst_at_least", delay_json(worst.least));
        json_object_set_new(object, "worst_at_most", delay_json(worst.most));
    }
    const struct {
        const char *key;
        bool is_set;
    } flags[] = {
        {"timed", check->is_timed}, {"untimed", check->is_untimed}, {"vacuous", check->is_vacuous}};
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (flags[i].is_set) {
            json_object_set_new(object, flags[i].key, json_true());
        }
    }
    for (size_t i = 0; check->assumes && i < model->assumptions.count; i++) {
        SCOPED(strbuf) StrBuf text = {0};
        name_assumption(&text, model, &model->assumptions.items[i]);
        if (check->assumes[i]) {
            list_under(object, "assumes", strbuf_text(&text));
        }
    }
    if (check->story) {
        json_set_story(object, check->holds == TRUTH_YES ? "worst_story" : "story", model,
                       check->story);
    }
}

static json_t *fill_check(json_t *object, const Check *check, const Model *model) {
    json_object_set_new(object, "holds", json_from_truth(check->holds));
    json_object_set_new(object, "engine", json_from_text(check->engine));
    if (check->waived) {
        json_object_set_new(object, "waived", json_true());
    }
    if (check->answer && check->answer->pump.runs.count) {
        json_set_growth(object, model, check->answer);
    } else if (check->trace) {
        json_set_trace(object, "trace", model, check->trace);
    }
    fill_timing(object, check, model);
    for (size_t i = 0; check->fires && i < model->transitions.count; i++) {
        const Transition *transition = &model->transitions.items[i];
        if (check->fires[i] == TRUTH_NO) {
            list_under(object, "transitions", transition->name);
            if (transition->may_be_dead) {
                list_under(object, "allowed", transition->name);
            }
        }
    }
    return object;
}

static json_t *claim_json(const Claim *claim, const Check *check, const Model *model) {
    const Source *source = claim->span.source;
    json_t *object = json_pack(
        "{sIsoso}", "line", (json_int_t)(source ? span_position(claim->span).line : 0), "file",
        json_from_text(source ? source->path : NULL), "text", json_from_text(claim->text));
    if (claim->scope) {
        json_object_set_new(object, "instance",
                            json_from_text(model->scopes.items[claim->scope].name));
    }
    if (claim->label) {
        json_object_set_new(object, "label", json_from_text(claim->label));
    }
    return fill_check(object, check, model);
}

static const char *name_of(const ListedWarning *warning) {
    return warning->name ? warning->name : WARNING_NAMES[WARNING_READER];
}

static json_t *warnings_json(const Diagnostics *diagnostics) {
    json_t *list = json_array();
    for (size_t i = 0; i < diagnostics->warnings.count; i++) {
        const ListedWarning *warning = &diagnostics->warnings.items[i];
        const Source *source = warning->span.source;
        const Position position = span_position(warning->span);
        json_array_append_new(list, json_pack("{sssosIsIso}", "name", name_of(warning), "file",
                                              json_from_text(source ? source->path : NULL), "line",
                                              (json_int_t)position.line, "column",
                                              (json_int_t)position.column, "message",
                                              json_from_text(warning->message)));
    }
    return list;
}

void verdict_print_json(const Invocation *invocation, const Gate *gate) {
    const Model *model = &invocation->model;
    json_t *checks = json_object();
    for (const Check *check = gate->checks; check < gate->claims; check++) {
        json_object_set_new(checks, check->name, fill_check(json_object(), check, model));
    }
    json_t *claims = json_array();
    for (size_t i = 0; i < model->claims.count; i++) {
        json_array_append_new(claims, claim_json(&model->claims.items[i], &gate->claims[i], model));
    }
    print_json(json_pack("{sosssososo}", "net", json_from_text(model->name), "verdict",
                         gate_verdict_word(gate), "checks", checks, "claims", claims, "warnings",
                         warnings_json(&invocation->diagnostics)));
}

void verdict_print_table(const Gate *gate, const Model *model) {
    size_t width = NAME_COLUMN;
    for (size_t i = 0; i < gate->check_count; i++) {
        SCOPED(strbuf) StrBuf name = {0};
        gate_name_check(&name, gate, model, i);
        width = name.length > width && name.length <= WIDEST_NAME_COLUMN ? name.length : width;
    }
    printf("%s: %s\n", model->name, gate_verdict_word(gate));
    for (size_t i = 0; i < gate->check_count; i++) {
        const Check *check = &gate->checks[i];
        SCOPED(strbuf) StrBuf name = {0};
        gate_name_check(&name, gate, model, i);
        printf("  %-*s  %s", (int)width, strbuf_text(&name), check_outcome(check));
        printf(check->engine ? " (%s)\n" : "\n", check->engine);
        SCOPED(strbuf) StrBuf findings = {0};
        check_name_findings(&findings, check, model);
        if (findings.length) {
            printf("      %s\n", strbuf_text(&findings));
        }
    }
}

// Lists the first few checks with one outcome, and returns how many there are in all.
static size_t list_checks(StrBuf *out, const Gate *gate, const Model *model, Truth passes) {
    size_t count = 0;
    for (size_t i = 0; i < gate->check_count; i++) {
        const Check *check = &gate->checks[i];
        if (check->passes == passes && count++ < MOST_LISTED) {
            strbuf_add(out, out->length ? ", " : "");
            if (check->claim && check->claim->label && !check->claim->scope) {
                strbuf_add(out, check->claim->label);
            } else {
                gate_name_check(out, gate, model, i);
            }
            strbuf_add(out, check->waived ? " (with its waivers)" : "");
        }
    }
    if (count > MOST_LISTED) {
        strbuf_printf(out, " and %zu more", count - MOST_LISTED);
    }
    return count;
}

static void report_undecided(Invocation *invocation, const Gate *gate) {
    SCOPED(strbuf) StrBuf open = {0};
    SCOPED(strbuf) StrBuf settled = {0};
    if (!list_checks(&open, gate, &invocation->model, TRUTH_UNKNOWN)) {
        strbuf_add(&open, gate->structure.bounded ? "the worst cases for the banner"
                                                  : "the bounds that size the counters");
    }
    list_checks(&settled, gate, &invocation->model, TRUTH_YES);
    invocation_gave_up(invocation, strbuf_text(&open), gate->stop);
    diagnose_detail(&invocation->diagnostics, "proved", "%s",
                    settled.length ? strbuf_text(&settled) : "nothing yet");
    const Check *controller = &gate->checks[CHECK_CONTROLLER];
    if (controller->passes == TRUTH_UNKNOWN && invocation->model.assumptions.count &&
        !invocation->model.may_be_untimed && gate->stop != STOP_INTERRUPT) {
        diagnose_detail(
            &invocation->diagnostics, "help",
            "`allow untimed;` accepts `controller` without the timers, and the banner says so");
    }
}

// Several checks often fail for the one cause that was explained, so they are named.
static void add_summary(StrBuf *out, const Gate *gate, const Model *model, const char *unwritten) {
    SCOPED(strbuf) StrBuf names = {0};
    const size_t failed = list_checks(&names, gate, model, TRUTH_NO);
    if (failed > 1) {
        strbuf_printf(out, "pnc: %zu checks failed (%s)", failed, strbuf_text(&names));
    } else {
        strbuf_add(out, failed ? "pnc: 1 check failed" : "pnc: undecided");
    }
    const size_t open = list_checks(&names, gate, model, TRUTH_UNKNOWN);
    if (failed && open) {
        strbuf_printf(out, " and %zu %s left undecided", open, open == 1 ? "was" : "were");
    }
    if (unwritten) {
        strbuf_printf(out, "; %s was not written", unwritten);
    }
    strbuf_add_char(out, '\n');
}

// The cures that a refusal offers are in the .pn language.
static void suggest_conversion(const Model *model, Diagnostics *diagnostics) {
    const char *path = model->sources.items[0]->path;
    if (*path_extension(path) && !path_has_extension(path, ".pn")) {
        diagnose_detail(diagnostics, "help",
                        "for a source that can hold waivers, run `pnc convert FILE -o NET.pn`");
    }
}

static ExitCode fail_on_warnings(Diagnostics *diagnostics, const char *unwritten) {
    SCOPED(vec) StringVec names = {0};
    StrBuf *out = &diagnostics->text;
    const size_t count = diagnostics->warnings.count;
    strbuf_printf(out, "pnc: --werror makes %zu warning%s fail (", count, count == 1 ? "" : "s");
    for (size_t i = 0; i < count; i++) {
        const char *name = name_of(&diagnostics->warnings.items[i]);
        if (!strings_contain(&names, name)) {
            strbuf_printf(out, "%s%s", names.count ? ", " : "", name);
            vec_push(&names, name);
        }
    }
    strbuf_printf(out, unwritten ? "); %s was not written\n" : ")\n", unwritten);
    return EXIT_FAILS;
}

ExitCode verdict_report(Invocation *invocation, const Gate *gate, const char *unwritten) {
    const Options *options = &invocation->options;
    warnings_find(gate, &invocation->model,
                  &(WarningOptions){.allowed = &options->allowed,
                                    .of_waivers = invocation->judges_waivers,
                                    .is_module_alone = options->load.module != NULL},
                  &invocation->diagnostics);
    if (gate->verdict == TRUTH_YES) {
        return options->werror && invocation->diagnostics.warnings.count
                   ? fail_on_warnings(&invocation->diagnostics, unwritten)
                   : EXIT_HOLDS;
    }
    gate_explain(gate, &invocation->model, &invocation->diagnostics);
    if (gate->verdict == TRUTH_UNKNOWN) {
        report_undecided(invocation, gate);
    } else {
        suggest_conversion(&invocation->model, &invocation->diagnostics);
    }
    add_summary(&invocation->diagnostics.text, gate, &invocation->model, unwritten);
    return gate->verdict == TRUTH_NO ? EXIT_FAILS : EXIT_UNDECIDED;
}
