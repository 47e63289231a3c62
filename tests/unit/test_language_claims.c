// Claims, waivers and markings, in sources and from the command line.
#include "tests/helpers/unit.h"

#include "tests/helpers/pn_text.h"

static bool holds_in(Model *model, const Predicate *condition, const char *marking) {
    Diagnostics diagnostics = {0};
    Tokens *cells = arena_new(&model->arena, Tokens, net_cell_count(&model->net));
    const bool parsed = model_parse_marking(model, "marking", marking, cells, &diagnostics);
    assert_string_equal(strbuf_text(&diagnostics.text), "");
    assert_true(parsed);
    return predicate_holds(condition, cells);
}

static void expect_claim(Model *model, const char *claim, const char *meets, const char *misses) {
    Diagnostics diagnostics = {0};
    const bool added = model_add_claim(model, "--claim", claim, &diagnostics);
    assert_string_equal(strbuf_text(&diagnostics.text), "");
    assert_true(added);
    assert_true(holds_in(model, vec_last(&model->claims).condition, meets));
    assert_false(holds_in(model, vec_last(&model->claims).condition, misses));
}

static void expect_refusal(Model *model, const char *claim, const char *message) {
    Diagnostics diagnostics = {0};
    assert_false(model_add_claim(model, "--claim", claim, &diagnostics));
    expect_within(strbuf_text(&diagnostics.text), message);
    diagnostics_free(&diagnostics);
}

static void claims_compare_linear_sums(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "const N = 4; colour K { x, y }; place a, b, \"odd one\", \"c(1)\"; place k: K;"
            "place q: K fifo capacity 3; module M { place p; } instance m[2] = M;",
            NULL);
    expect_claim(&model, "never a && !b", "2*a", "a + b");
    expect_claim(&model, "always a || b;", "b", "0");
    expect_claim(&model, "home a - b", "b", "a + b");
    expect_claim(&model, "always 2*(a + 1) - b*3 < N/2 + 1", "a + b", "a");
    expect_claim(&model, "always a <= b", "0", "a");
    expect_claim(&model, "always a > 1", "2*a", "a");
    expect_claim(&model, "always -a >= -1", "a", "2*a");
    expect_claim(&model, "always N == k", "k(x) + 3*k(y)", "k(all)");
    expect_claim(&model, "always k(y) != 1 && true", "k(x)", "k(K.y)");
    expect_claim(&model, "reachable [a + q(y) + q(x)]", "[q(y) + a + q(x)]", "a + q(x) + q(y)");
    expect_claim(&model, "reachable [0]", "0", "b");
    expect_claim(&model, "never m[all].p > m[N - 4].p", "m[1].p", "m[0].p");
    expect_claim(&model, "never \"odd one\" && c(1)", "\"odd one\" + c(1)", "\"c(1)\"");
    assert_int_equal(model.claims.items[2].kind, CLAIM_HOME);
    expect_refusal(&model, "a && b",
                   "--claim:1:1: error: expected 'never', 'always', 'reachable', 'home'");
    expect_refusal(&model, "", "the text ends here");
    expect_refusal(&model, "never !a > 1", "cannot be used as a count");
    expect_refusal(&model, "never m.p", "'m' is an array");
    expect_refusal(&model, "never a * b", "cannot be multiplied");
    expect_refusal(&model, "never a / 2", "give 'a' a capacity");
    expect_refusal(&model, "always x + y == 1", "'x' is a colour value, not a place");
    expect_refusal(&model, "never odd one", "double quotes");
    expect_refusal(&model, "never a > 1 << 62", "a number in a claim");
    expect_refusal(&model, "never [4*q(x)]", "exceeds the capacity");
    expect_refusal(&model, "never [k]", "holds tokens of the colour");
    model.places.items[0].alias = "p17";
    model.places.items[2].alias = "b";
    expect_claim(&model, "never p17 && b", "a + b", "a + \"odd one\"");
    model_free(&model);
    pn_expect_error("const a = 1; place a; never a;", "both a place and a constant");
}

static void each_instance_has_its_own_claims(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "place bus; module M(place p) { place a, b; reachable [a]; never [a + p]; }"
            "instance l = M(bus); instance r = M(bus);",
            NULL);
    assert_int_equal(model.claims.count, 4);
    assert_int_equal(model.claims.items[2].scope, 2);
    assert_true(holds_in(&model, model.claims.items[2].condition, "r.a + l.b + bus"));
    assert_false(holds_in(&model, model.claims.items[2].condition, "r.a + r.b"));
    assert_true(holds_in(&model, model.claims.items[3].condition, "r.a + l.b + bus"));
    assert_false(holds_in(&model, model.claims.items[3].condition, "r.a + 2*bus"));
    model_free(&model);
}

#define STOPS "module S { place a, b, c; transition t: a -> b; final b; final c; } "
#define RUNS "module R { place a; transition t: a -> a; } "

static void the_net_may_stop_only_where_every_part_may(void **state) {
    (void)state;
    Model model;
    pn_read(&model, STOPS "module Still { place p; } instance s[2] = S; instance p = Still;", NULL);
    assert_true(holds_in(&model, model.final, "s[0].b + s[1].c"));
    assert_false(holds_in(&model, model.final, "s[0].b + s[1].a"));
    model_free(&model);
    pn_read(&model, STOPS RUNS "instance s = S; instance r = R;", NULL);
    assert_null(model.final);
    model_free(&model);
    pn_read(&model, STOPS "instance s = S; place p; transition t: p -> p; final s.c;", NULL);
    assert_true(holds_in(&model, model.final, "s.c"));
    assert_false(holds_in(&model, model.final, "s.b"));
    model_free(&model);
    pn_read(&model, "place a, b; final b;", NULL);
    assert_false(holds_in(&model, model.final, "a"));
    model_free(&model);
}

static void irreversibility_needs_somewhere_to_go(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            RUNS "module B { place a, b; transition t: a -> b; allow irreversible; final b; }"
                 "instance boot = B; instance r = R;",
            NULL);
    assert_true(model.may_be_irreversible);
    assert_int_equal(model.waivers.count, 2);
    assert_string_equal(model.claims.items[0].text, "home b");
    assert_true(holds_in(&model, model.claims.items[0].condition, "boot.b"));
    assert_false(holds_in(&model, model.claims.items[0].condition, "boot.a"));
    model_free(&model);
    pn_expect_error("place a; allow irreversible;", "needs a `home` or a `final`");
    pn_expect_error("module M { allow irreversible; } instance m = M; place a; home a;",
                    "needs a `home` or a `final`");
    pn_expect_error("place a; allow dead a;", "'a' is a place, not a transition");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(claims_compare_linear_sums),
        cmocka_unit_test(each_instance_has_its_own_claims),
        cmocka_unit_test(the_net_may_stop_only_where_every_part_may),
        cmocka_unit_test(irreversibility_needs_somewhere_to_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
