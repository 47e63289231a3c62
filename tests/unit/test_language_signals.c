// Inputs, variables, groups, outputs, inboxes and their clauses, from text to the flat net.
#include "tests/helpers/unit.h"

#include <inttypes.h>

#include "analysis/net/firing.h"
#include "compiler/ir/names.h"
#include "tests/helpers/pn_text.h"

// Variables that the text leaves out, and inputs, have their first values.
static Tokens *marking_of(Model *model, const char *text) {
    Diagnostics diagnostics = {0};
    Tokens *cells = arena_new(&model->arena, Tokens, net_cell_count(&model->net));
    model_parse_marking(model, "marking", text, cells, &diagnostics);
    assert_string_equal(strbuf_text(&diagnostics.text), "");
    for (uint32_t p = 0; p < model->net.place_count; p++) {
        cells[p] = MAX(cells[p], 0);
    }
    return cells;
}

static const Binding *binding_named(Model *model, const char *name) {
    for (uint32_t b = 0; b < model->net.binding_count; b++) {
        SCOPED(strbuf) StrBuf text = {0};
        name_binding(&text, model, b);
        if (strcmp(text.bytes, name) == 0) {
            return &model->net.bindings[b];
        }
    }
    fail_msg("no binding %s", name);
    return model->net.bindings;
}

// `after` is NULL where it must not be enabled.
static void expect_firing(Model *model, const char *name, const char *before, const char *after) {
    const uint32_t binding = (uint32_t)(binding_named(model, name) - model->net.bindings);
    Tokens *marking = marking_of(model, before);
    if (firing_enabled(&model->net, binding, marking) != (after != NULL) ||
        (after && (!firing_apply(&model->net, binding, marking) ||
                   !marking_equal(&model->net, marking, marking_of(model, after))))) {
        fail_msg("%s in %s should give %s", name, before, after ? after : "nothing");
    }
}

static void expect_claim(Model *model, const char *claim, const char *meets, const char *misses) {
    Diagnostics diagnostics = {0};
    model_add_claim(model, "--claim", claim, &diagnostics);
    assert_string_equal(strbuf_text(&diagnostics.text), "");
    assert_true(predicate_holds(vec_last(&model->claims).condition, marking_of(model, meets)));
    assert_false(predicate_holds(vec_last(&model->claims).condition, marking_of(model, misses)));
}

static void expect_restarts(Model *model, const char *name, const char *expected) {
    const Binding *binding = binding_named(model, name);
    SCOPED(strbuf) StrBuf text = {0};
    for (uint32_t i = 0; i < binding->restart_count; i++) {
        strbuf_add(&text, i ? " " : "");
        name_binding(&text, model, binding->restarts[i]);
    }
    assert_string_equal(strbuf_text(&text), expected);
}

static void expect_waits(Model *model, const char *name, const char *expected) {
    const Binding *binding = binding_named(model, name);
    SCOPED(strbuf) StrBuf text = {0};
    for (uint32_t i = 0; i < binding->wait_count; i++) {
        for (uint32_t k = 0; k < binding->waits[i].count; k++) {
            strbuf_printf(&text, "%s%s",
                          k   ? "|"
                          : i ? " & "
                              : "",
                          model->events.items[binding->waits[i].events[k]].name);
        }
    }
    assert_string_equal(strbuf_text(&text), expected);
}

static void variables_and_inputs_follow_the_places(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "// Too warm.\ninput hot = (t() > 45), level: 2..9 = (adc());\n"
            "var n: -1..3 = 2; var mode: Mode = fast; var flag = true; var x, y: 1..2;"
            "colour Mode { slow, fast } place a = 1, slow;"
            "transition t: a -> slow if mode != slow && n < 3 set n = n + 1, mode = slow set x = "
            "y, y = x;"
            "transition u: 0 -> 0 if level == 2 => hot; transition v: 0 -> 0 if 1 < 2;"
            "transition w(out i: 1..2): 0 -> 0 set x = i, flag = !flag;",
            NULL);
    const Net *net = &model.net;
    assert_true(net->variable_count == 5 && net->input_count == 2 && net->place_count == 9);
    assert_memory_equal(net->initial, ((Tokens[]){1, 0, 3, 1, 1, 0, 0, 0, 0}), 9 * sizeof(Tokens));
    assert_memory_equal(net->highest, ((Tokens[]){4, 1, 1, 1, 1, 1, 7}), 7 * sizeof(Tokens));
    assert_string_equal(model.places.items[7].comment, "Too warm.");
    assert_string_equal(model.places.items[7].reading.text, "t() > 45");
    expect_firing(&model, "t", "a, mode = fast, n = 0, x = 2", "slow, n = 1, y = 2");
    expect_firing(&model, "t", "a, mode = fast, n = 3", NULL);
    expect_firing(&model, "t", "a", NULL);
    expect_firing(&model, "u", "0", NULL);
    expect_firing(&model, "w(2)", "0", "0, x = 2, flag = true");
    assert_null(binding_condition(binding_named(&model, "v")));
    expect_claim(&model, "never slow == mode && slow", "slow", "slow, mode = fast");
    expect_claim(&model, "reachable [a]", "a, n = 2", "a + slow");
    expect_claim(&model, "reachable [a, n = 2]", "[a, n = 2]", "a");
    Diagnostics diagnostics = {0};
    Tokens cells[9];
    assert_true(model_parse_marking(&model, "marking", "a, flag = true", cells, &diagnostics));
    assert_memory_equal(cells, ((Tokens[]){1, 0, -1, -1, 1, -1, -1, -1, -1}), sizeof cells);
    model_free(&model);
}

static void alternatives_take_the_first_spare_token(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "place a, b, c, d; place k: 0..2; place q: 0..1 fifo capacity 2;"
            "group g = h | c | a; group h = b | a; group any = k(2) | k; output y = g && !d;"
            "transition t: g -> d; transition u: (a | b) + a -> d reads b; transition v: any -> 0;"
            "transition r: 0 -> d reads h unless c | k; transition w(i: 0..1): (i ? h : 0) -> d;"
            "transition x: 0 -> a + q(0) reads b clears h, q, k(1);",
            NULL);
    assert_int_equal(model.groups.items[0].member_count, 3);
    expect_firing(&model, "t", "a + b + c", "a + c + d");
    expect_firing(&model, "t", "a + c", "c + d");
    expect_firing(&model, "t", "d", NULL);
    expect_firing(&model, "u", "a + b", NULL);
    expect_firing(&model, "u", "a + 2*b", "b + d");
    expect_firing(&model, "v", "k(all)", "k(0..1)");
    expect_firing(&model, "v", "k(0..1)", "k(1)");
    expect_firing(&model, "r", "a", "a + d");
    expect_firing(&model, "r", "0", NULL);
    expect_firing(&model, "r", "a + k(1)", NULL);
    expect_firing(&model, "w(0)", "a", "a + d");
    expect_firing(&model, "w(1)", "a", "d");
    expect_firing(&model, "x", "2*a + 3*b + 2*q(1) + k(all)", "a + q(0) + k(0) + k(2)");
    expect_firing(&model, "x", "a", NULL);
    expect_claim(&model, "never (g | a | d) == 2", "a + d", "a");
    expect_claim(&model, "never y + y == 2", "a + b", "a + d");
    model_free(&model);
}

static void modules_take_signals_and_parameters_choose_among_them(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "module M(const LOW, input go: 0..1, var total, group others, output busy) {"
            "  place a, b; group run = a | b; var n: LOW..4; output fet = run;"
            "  transition start: others -> a if go == 0 && !busy set total = total + 1;"
            "  transition late: run -> 0 after 5ms; }"
            "place x, y; input go: 0..1 = (0); var total: 0..9; output busy = y > 1;"
            "instance m[i: 3] = M(i, go, total, x | y, busy);"
            "transition stop(i: 0..2): m[i].run -> x if m[i].n < 4 && (i == 2 || !m[i + 1].fet)"
            "  set m[i].n = m[i].n + 1 restarts m[i].late;"
            "transition reset(i: 0..2): 0 -> 0 set m[0..i].n = 3 clears m[i].run;"
            "transition each: m[all].run -> 0;"
            "sync both = m[0].start & reset(0) if total < 5 set total = total + 1;",
            NULL);
    expect_firing(&model, "m[1].start", "y", "m[1].a, total = 1");
    expect_firing(&model, "m[1].start", "2*y", NULL);
    expect_firing(&model, "stop(1)", "m[0].a + m[1].b", "m[0].a + x, m[1].n = 2");
    expect_firing(&model, "stop(1)", "m[1].b + m[2].a", NULL);
    expect_firing(&model, "stop(2)", "m[2].a, m[2].n = 4", NULL);
    expect_firing(&model, "each", "m[all].b + m[1].a", "m[1].b");
    expect_firing(&model, "both(0)", "x + m[0].b", "m[0].a, total = 1, m[0].n = 3");
    expect_firing(&model, "both(0)", "x, total = 5", NULL);
    expect_restarts(&model, "stop(2)", "m[2].late");
    expect_claim(&model, "never m[all].fet == 2", "m[0].a + 2*m[2].b", "m[0].a + m[0].b");
    model_free(&model);
}

static void an_environment_keeps_inputs_and_inboxes(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "input h = (0), k = (1); var n: 0..1; inbox 2: e, f;"
            "module M { place a; transition t: a -> a on e if h && k; }"
            "environment M { var k = true; event f; instance m = M; }",
            &(LoadOptions){.module = "M"});
    assert_true(model.net.input_count == 1 && model.net.variable_count == 1);
    assert_int_equal(model.inboxes.items->event_count, 1);
    model_free(&model);
}

static void timers_restart_and_take_ranges(void **state) {
    (void)state;
    Model model;
    pn_read(
        &model,
        "const T = 4; place a; colour K { x, y }"
        "transition kick(k: K): a -> a restarts dog(k, all), part; transition any: a -> a restarts "
        "dog(y, 1);"
        "transition dog(k: K, i: 0..1, out o: K): a -> 0 after (T) ms;"
        "transition part: a -> 0; transition slow: a -> 0 after (f(\")\")) /* ms */ in T ms..1.5s;"
        "sync s1 = part after (2*T)ms; sync s2 = part & slow after 9ms; sync s3 = part;",
        NULL);
    expect_restarts(&model, "kick(y)", "dog(y,0,x) dog(y,1,x) s1 s2");
    expect_restarts(&model, "any", "dog(y,1,x)");
    assert_int_equal(binding_named(&model, "s1")->delay_ms, 8);
    const Binding *ranged = binding_named(&model, "s2");
    const Action *actions = model.transitions.items[ranged->transition].actions.items;
    assert_true(ranged->shortest_delay_ms == 9 && ranged->delay_ms == 1500);
    assert_string_equal(actions[1].delay.value.text, "f(\")\")");
    assert_true(actions[1].delay.shortest_ms == 4 && actions[2].delay.shortest_ms == 9);
    model_free(&model);
}

static void waits_join_events(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "place p; event a, b; event c abnormal, d abnormal;"
            "inbox 2*4: go, left carries (int), right carries (int); inbox 1: other;"
            "transition t: p -> p on (b | a) & c; transition u: p -> p on b | a | b;"
            "transition v: p -> p on a; sync same = t & u; sync needed = u & v;"
            "transition w: p -> p on (left as n | right as n | go) & other { use(n); }"
            "transition x: p -> p on a | c; transition y: p -> p on c | d;"
            "allow one; allow two u, go;",
            NULL);
    expect_waits(&model, "same", "c & b|a");
    expect_waits(&model, "needed", "a");
    expect_waits(&model, "w", "other & left|right|go");
    const Transition *transitions = model.transitions.items;
    assert_int_equal(transitions[2].actions.items->posted.count, 2);
    assert_true(!transitions[3].abnormal && transitions[4].abnormal);
    const Inbox *inbox = model.inboxes.items;
    assert_true(model.inboxes.count == 2 && inbox->capacity == 8 && inbox->first_event == 4 &&
                inbox->event_count == 3);
    const Silence *silence = &model.silences.items[1];
    assert_string_equal(silence->warning, "two");
    assert_true(silence->transition_count == 2 && silence->event_count == 1 &&
                *silence->events == 4);
    model_free(&model);
}

static void released_spellings_keep_their_meaning(void **state) {
    (void)state;
    static const char *const words[] = {"if",    "set",    "in",     "input",    "var",  "group",
                                        "inbox", "output", "clears", "restarts", "after"};
    for (size_t w = 0; w < COUNT_OF(words); w++) {
        SCOPED(strbuf) StrBuf text = {0};
        for (const char *at = "const @ = 2; event @; place @: 0..2; module M { var @: 0..1; }"
                              "instance m = M; transition @: @(1) -> 0 reads @(@) on @ after (@) ms"
                              " if m.@ == 0 set m.@ = 1 clears @ restarts @;";
             *at; at++) {
            strbuf_add_bytes(&text, *at == '@' ? words[w] : at, *at == '@' ? strlen(words[w]) : 1);
        }
        Model model;
        pn_read(&model, text.bytes, NULL);
        expect_restarts(&model, words[w], words[w]);
        model_free(&model);
    }
    pn_expect("place a; place p: 0..3 = 1 | 2; transition t: (1 | 2)*a -> p(2 | 1);",
              "[p(3)] t: 3*a -> p(3)");
    Model model;
    pn_read(&model, "const N = 4; place N, a;", NULL);
    expect_claim(&model, "always a <= N / 2", "2*a", "3*a + 8*N");
    model_free(&model);
}

#define NET                                                                                        \
    "colour K { x, y } place a, b, c; place q: K fifo capacity 2; group g = a | b; var n: 0..3;"   \
    "var k: K; var flag; input h = (0); output o = a; event e, f, z;"                              \
    "inbox 4: go, small carries (char), large carries (long);"                                     \
    "module M { place p; group s = p; var v: 0..1; transition t: p -> 0 after 1s; } instance "     \
    "m[2] = M;"

static void expect_errors(const char *prefix, const char *const (*cases)[2], size_t count) {
    for (size_t i = 0; i < count; i++) {
        SCOPED(arena) Arena arena = {0};
        pn_expect_error(arena_printf(&arena, NET "%s%s;", prefix, cases[i][0]), cases[i][1]);
    }
}

static void slips_in_declarations_are_explained(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"input i = read()", "write `input NAME = (C expression);`"},
        {"input i = ( )", "expected the C expression"},
        {"input i: 0..65536 = (0)", "limit of 65536 values"},
        {"input a = (0)", "'a' is declared twice"},
        {"var v = 0", "needs a range"},
        {"var v = x", "needs a range or a colour"},
        {"var v: 1..2 = 0", "0 is outside '1..2', the range of 'v'"},
        {"var v: K * K", "cannot be a tuple"},
        {"const C = n", "'n' is a variable, not a constant"},
        {"group u = w | a; group w = u", "defined in terms of itself"},
        {"group u = a + b", "joined by |"},
        {"group u = a | n", "'n' is a variable, not a place"},
        {"output u = !u", "defined in terms of itself"},
        {"output u = a && h", "an output cannot depend on the input 'h'"},
        {"output u: 0..3 = n", "an output is true or false"},
        {"final !h", "`final` cannot depend on the input 'h'"},
        {"never [g]", "stands for several places"},
        {"never [a + n]", "its value follows the tokens"},
        {"never [a, h = 1]", "'h' is an input, not a variable"},
        {"never [a, n = 1, n = 2]", "given twice"},
        {"never m[all].v", "any of them or all"},
        {"never m[all].s", "any of them or all"},
        {"never k", "expected a number, not a value of 'K'"},
        {"never k == 1", "expected a value of 'K'"},
        {"never k == w", "'w' is not a value of 'K'"},
        {"inbox 256: u", "from 1 to 255"},
        {"inbox u, w", "write `inbox 8:"},
        {"inbox 1: u transient", "cannot be `transient`"},
        {"event u carries (int)", "only an event in an inbox"},
        {"allow stale nothing", "unknown transition 'nothing'"},
        {"module N(place p) {} instance i = N(g)", "declare the parameter as `group p`"},
        {"module N(place p) {} instance i = N(n)", "declare the parameter as `var p`"},
        {"module N(var v) {} instance i = N(h)", "'i.v' must be a variable, but 'h' is an input"},
        {"module N(var v: 0..2) {} instance i = N(n)", "of the colour '0..2'"},
        {"module N(input v) {} instance i = N()", "for its input 'v'"},
    };
    expect_errors("", cases, COUNT_OF(cases));
}

static void slips_in_transitions_are_explained(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"a | b + c -> 0", "`(a | b) + c`"},
        {"a | 2*b -> 0", "each alternative gives one token"},
        {"2*g -> 0", "cannot have a weight"},
        {"a -> g", "stands for several places"},
        {"a -> n", "changes it with `set`"},
        {"h -> a", "tests it with `if`"},
        {"g + (b | c) -> 0", "'b' is in two lists"},
        {"a | q -> 0", "'q' is ordered"},
        {"m[0..i].s -> 0", "one group here"},
        {"m[i + 1].s -> 0", "'m' has no element 2"},
        {"q(k) -> 0", "'k' is not a value"},
        {"a -> b clears q(x)", "cleared as a whole"},
        {"a -> b clears 2*a", "all the tokens"},
        {"a -> b clears m[w].p", "`clears` cannot depend on an `out`"},
        {"m[w].s -> b", "an input cannot depend on an `out`"},
        {"a -> b if w", "`if` cannot depend on an `out`"},
        {"a -> b if n = 1", "to compare, write =="},
        {"a -> b if ready(1)", "this is not C"},
        {"a -> b if ctx->ready", "C stands in a guard"},
        {"a -> b if e", "waits for an event with `on`"},
        {"a -> b if a | h", "write ||"},
        {"a -> b if [a]", "belongs in a claim"},
        {"a -> b if n => 2", "write >="},
        {"a -> b if m[i + 1].v", "'m' has no element 2"},
        {"a -> b where h", "it can stand in `if`"},
        {"a -> b set h = 1", "only its C gives it a value"},
        {"a -> b set a = 1", "tokens move along arcs"},
        {"a -> b set u = 1", "there is no variable 'u'"},
        {"a -> b set n += 1", "write `set NAME = EXPRESSION`"},
        {"a -> b set n = 4", "4 is outside '0..3', the range of 'n'"},
        {"a -> b set flag = 2", "true or false"},
        {"a -> b set k = 1", "expected a value of 'K'"},
        {"a -> b set m[i].v = 0, m[1].v = 1", "'m[1].v' is set twice"},
        {"a -> b set m[i + 1].v = 0", "'m' has no element 2"},
        {"a -> b restarts t", "'t' has no timer"},
        {"a -> b restarts m[i - 1].t", "'m' has no element -1"},
        {"a -> b after 1s restarts t(i + 1)", "2 is outside the colour"},
        {"a -> b after 1s restarts t(w)", "`restarts` cannot depend on an `out`"},
        {"a -> b after (ctx->ms)", "`after (C expression) in 10ms..2s`"},
        {"a -> b after (n) ms", "'n' is a variable, not a constant"},
        {"a -> b after (n) in 1..2s", "needs the unit"},
        {"a -> b after (n) in 2s..1s", "this range is empty"},
        {"a -> b after (n) in 0s..0s", "cannot be 0"},
        {"a -> b after (w) in 0s..1s", "a delay cannot depend on an `out`"},
        {"a -> b on h", "tests it with `if`"},
        {"a -> b on e | f & z", "write `on (a | b) & c`"},
        {"a -> b on e || f", "write `on a | b`"},
        {"a -> b on (e | f) & (f | z)", "'f' is in two different lists"},
        {"a -> b on go & small", "in the same inbox"},
        {"a -> b on go as v", "carry no value"},
        {"a -> b on small as i", "already a parameter"},
        {"a -> b on small as v | large as v", "different types"},
        {"a -> b on small as v after (v) in 0s..1s", "a delay cannot depend on 'v'"},
    };
    expect_errors("transition t(i: 0..1, out w: 0..1): ", cases, COUNT_OF(cases));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(variables_and_inputs_follow_the_places),
        cmocka_unit_test(alternatives_take_the_first_spare_token),
        cmocka_unit_test(modules_take_signals_and_parameters_choose_among_them),
        cmocka_unit_test(an_environment_keeps_inputs_and_inboxes),
        cmocka_unit_test(timers_restart_and_take_ranges),
        cmocka_unit_test(waits_join_events),
        cmocka_unit_test(released_spellings_keep_their_meaning),
        cmocka_unit_test(slips_in_declarations_are_explained),
        cmocka_unit_test(slips_in_transitions_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
