// The text of .pn files: names, C, comments and syntax errors.
#include "tests/helpers/unit.h"

#include <string.h>

#include "analysis/net/plain.h"
#include "tests/helpers/pn_text.h"

static void any_keyword_is_a_name_anywhere(void **state) {
    (void)state;
    static const char words[] =
        "action after allow always as capacity carries code color colour const context dead "
        "environment event fifo final home import include instance irreversible module net never "
        "on out place priority reachable reads schedule stack stream sync transient transition "
        "unless when where abnormal assume at every for least most settled then untimed whenever "
        "within step steps idle min h all true ms int default größe ";
    static const char pattern[] =
        "net @; colour @ { @ }; event @ transient; place @: @ = @ fifo capacity 2 carries (int);"
        "transition @(@: @): @(@) -> @(@) reads @(@) unless 3*@ where @ == @ on @ when (1) { }"
        "module @(place @, const @) { transition @: 0 -> 0 after @ ms; } instance @ = @(@, 5);"
        "sync s = @.@ & @(@); allow dead @; action @ { } never @ > 2 && [@(@)]; final @;";
    for (const char *word = words; *word; word = strchr(word, ' ') + 1) {
        StrBuf text = {0};
        for (const char *at = pattern; *at; at++) {
            strbuf_add_bytes(&text, *at == '@' ? word : at, *at == '@' ? strcspn(word, " ") : 1);
        }
        Model model;
        pn_read(&model, text.bytes, NULL);
        assert_int_equal(strlen(model.name), strcspn(word, " "));
        assert_int_equal(model.net.binding_count, 1);
        assert_int_equal(model.net.bindings[0].delay_ms, 5);
        assert_int_equal(model.net.bindings[0].plain->pre.items[0].weight, 2);
        model_free(&model);
        strbuf_free(&text);
    }
    pn_expect("place p: 0..1; transition t(out: 0..0, out out2: 1..1): p(out) -> p(out2);",
              "[0] t(0,1): p(0) -> p(1)");
}

static void quoted_names_may_be_any_text(void **state) {
    (void)state;
    pn_expect("place \"a b\" = 1, \"q\\\"\\\\\", \"idle.0\"; transition \"t-1\": \"a b\" -> "
              "\"q\\\"\\\\\" + idle.0;",
              "[\"a b\"] t-1: \"a b\" -> \"q\\\"\\\\\" + \"idle.0\"");
    pn_expect_error("place \"\";", "a name cannot be empty");
    pn_expect_error("place \"a;\nplace b;", "1:7: error: the closing \" is missing");
}

static void expect_body(const char *body, const char *kept) {
    Model model;
    StrBuf text = {0};
    strbuf_printf(&text, "transition t: a -> a {%s}\nplace a;", body);
    pn_read(&model, text.bytes, NULL);
    const CText found = model.transitions.items[0].actions.items[0].body;
    assert_string_equal(found.text, kept ? kept : body);
    assert_int_equal(found.span.end - found.span.begin, strlen(body));
    model_free(&model);
    strbuf_free(&text);
}

static void c_passes_through_whole(void **state) {
    (void)state;
    expect_body("", NULL);
    expect_body(" if (a) { b(); } ", NULL);
    expect_body(" s = \"}\\\"}\"; c = '}'; d = '\\''; e = \"\\\\\"; ", NULL);
    expect_body(" /* } */ // } it's\n", NULL);
    expect_body(" // \\\n } still a comment\n", NULL);
    expect_body(" /\\\n* } *\\\n/ s = \"}\\\n}\"; ", NULL);
    expect_body("\n#if A\n if (a) {\n#elif B\n if (b) {\n#else\n if (c) {\n#endif\n }\n", NULL);
    expect_body("\n#if 0\n it's { not C\n#else\n {\n#endif\n }\n", NULL);
    expect_body("\n# ifdef A\n#if B\n{\n#else\n{\n#endif\n#else\n{\n#endif\n}\n", NULL);
    expect_body("\n#define OPEN { \\\n {\n#error don't\n", NULL);
    expect_body(" #define N 1 ", NULL);
    expect_body(" n = 1'000 + 0xF'F + u8'}' + L'}'; ", NULL);
    expect_body(" s = TEXT(1'a') TEXT(<%); ", NULL);
    expect_body("\n#if A\n {\n#e\\\nlse\n {\n#end\\\nif\n }\n", NULL);
    expect_body("\n#ifdef A\n f();\n#endif ", NULL);
    expect_body(" s = \"→ “x”\"; // ‘y’\n", NULL);
    expect_body("a\xC2\xA0=\xC2\xA0\"\xC2\xA0\";", "a = \"\xC2\xA0\";");
    pn_expect_error("code { if (a) { }\nplace a;", "1:6: error: this '{' is never closed");
    pn_expect_error("code {\n#if A\n}\nplace a;", "2:1: error: this conditional needs its #endif");
    pn_expect_error("code { puts(\"a); }\nplace a;", "1:13: error: the closing \" is missing");
    pn_expect_error("transition t: 0 -> 0 when (f(x);", "this '(' is never closed");
    pn_expect_error("transition t: 0 -> 0 when ( /* */ );", "the guard is empty");
}

static void keeps_includes_contexts_and_guards(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "include <sys/types.h>; include \"a\\b.h\"; context { int a; } code { int f; };"
            "transition t: 0 -> 0 when (f(')') > (1));",
            NULL);
    const Module *top = model.modules.items;
    assert_string_equal(top->includes.items[0].text, "<sys/types.h>");
    assert_string_equal(top->includes.items[1].text, "\"a\\b.h\"");
    assert_string_equal(top->contexts.items[0].text, " int a; ");
    assert_string_equal(top->codes.items[0].text, " int f; ");
    assert_string_equal(model.transitions.items[0].actions.items[0].guard.text, "f(')') > (1)");
    model_free(&model);
}

static void keeps_comments_and_signatures(void **state) {
    (void)state;
    Model model;
    pn_read(&model,
            "// A heading.\n\n"
            "/// One\n// two.\nplace a; // Three.\n"
            "place b, // Bee.\n      c;\n"
            "/* Stop\n * now. */\nevent stop;\n"
            "transition t:\ta  + /* no */ b\n  -> c when (s == \"  \") { } // Tee.\n"
            "never a\n  && b;",
            NULL);
    assert_string_equal(model.places.items[0].comment, "One\ntwo.\nThree.");
    assert_string_equal(model.places.items[1].comment, "Bee.");
    assert_null(model.places.items[2].comment);
    assert_string_equal(model.events.items[0].comment, "Stop\nnow.");
    assert_string_equal(model.transitions.items[0].comment, "Tee.");
    assert_string_equal(model.transitions.items[0].signature, "a + b -> c when (s == \"  \")");
    assert_string_equal(model.claims.items[0].text, "never a && b");
    model_free(&model);
}

static void names_typographic_characters(void **state) {
    (void)state;
    pn_expect_error("place a; transition t: a → a;",
                    "1:26: error: typographic arrow '→' (U+2192); write ->");
    pn_expect_error("place a; transition t: a –> a;", "typographic dash '–'");
    pn_expect_error("include “a.h”;", "typographic quote '“'");
    pn_expect_error("place a; code { puts(“a”); }", "1:22: error: typographic quote '“'");
    pn_expect_error("include \"a.h”;\n;", "1:13: error: typographic quote '”'");
    pn_expect_error("place a€;", "stray character '€' (U+20AC)");
    pn_expect("place\xC2\xA0p\xE2\x80\x8B=\xE2\x80\xAF"
              "2;",
              "[2*p]");
}

static void explains_syntax_errors(void **state) {
    (void)state;
    pn_expect_error("place a\nplace b;", "1:8: error: expected ';' here");
    pn_expect_error("module M { place a }\nplace b;", "1:19: error: expected ';' here");
    pn_expect_error("palce a;", "expected a declaration, not 'palce'\n    1 | palce a;\n      | "
                                "^~~~~\n  help: did you mean 'place'?");
    pn_expect_error("place a; transition t: a -> a unles a { c = 'x'; }", "did you mean 'unless'?");
    pn_expect_error("place a; transition t: a -> ;", "write 0 for no tokens");
    pn_expect_error("place a; transition t: a, a -> a;", "join places with +");
    pn_expect_error("place a; transition t: a -> a when ready;", "a guard stands in parentheses");
    pn_expect_error("place a; always a = 1;", "to compare, write ==");
    pn_expect_error("place a; always 0 < a < 2;", "comparisons do not chain");
    pn_expect_error("module M { place a;", "expected '}', but the text ends here");
    pn_expect_error("place a; /* open", "this comment is never closed");
    pn_expect_error("#include <a.h>\nplace a;", "'#' means nothing outside C text");
    pn_expect_error("place a; transition t: 2a -> 0;", "a weight is written `2*place`");
    pn_expect_error("place a; never a or a;", "joined with &&");
    pn_expect_error("place a: 0..1 * 0..1;", "needs parentheses");
    pn_expect_error("place a[4];", "give it a colour");
    pn_expect_error("place a = 010;", "octal");
    pn_expect_error("place a = 9223372036854775808;", "larger than the limit");
    pn_expect_error("place a capacity 1 capacity 2;", "only one of these");
    pn_expect_error("place a = 1, b, c = 2;", "it is unclear whether 'b' is like 'c'");
}

static void reports_several_errors_and_no_echoes(void **state) {
    (void)state;
    static const char text[] = "place a b;\n"
                               "colour C { x,, y };\n"
                               "transition t: a -> -> { if (x) { c = '}'; } }\n"
                               "module M(cons N) { place p; transition u: p -> p; }\n"
                               "instance m = M(1);\n"
                               "transition v(c: C): a + b + m.p -> missing;\n"
                               "never gone;\n";
    Model model;
    Diagnostics diagnostics = {0};
    assert_false(pn_try(&model, text, strlen(text), NULL, &diagnostics));
    const char *report = strbuf_text(&diagnostics.text);
    expect_within(report, "t.pn:1:9: error");
    expect_within(report, "t.pn:2:14: error");
    expect_within(report, "t.pn:3:20: error");
    expect_within(report, "t.pn:4:10: error");
    expect_within(report, "t.pn:7:7: error: unknown place 'gone'");
    assert_int_equal(diagnostics.error_count, 5);
    diagnostics_free(&diagnostics);
    model_free(&model);
}

static void warns_of_a_comment_that_swallows_a_line(void **state) {
    (void)state;
    static const char text[] = "place a; // /\\\n// \\/ in C:\\\nplace b;\n";
    Model model;
    Diagnostics diagnostics = {0};
    assert_true(pn_try(&model, text, strlen(text), NULL, &diagnostics));
    assert_int_equal(model.places.count, 1);
    expect_within(strbuf_text(&diagnostics.text),
                  "t.pn:3:1: warning: this line is part of a comment");
    diagnostics_free(&diagnostics);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_keyword_is_a_name_anywhere),
        cmocka_unit_test(quoted_names_may_be_any_text),
        cmocka_unit_test(c_passes_through_whole),
        cmocka_unit_test(keeps_includes_contexts_and_guards),
        cmocka_unit_test(keeps_comments_and_signatures),
        cmocka_unit_test(names_typographic_characters),
        cmocka_unit_test(explains_syntax_errors),
        cmocka_unit_test(reports_several_errors_and_no_echoes),
        cmocka_unit_test(warns_of_a_comment_that_swallows_a_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
