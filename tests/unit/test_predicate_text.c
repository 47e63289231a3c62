// Predicates in the user's words: what is written, and that it means the same when it is read back.
#include "compiler/ir/names.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/unit.h"

static const char NET[] = "colour Cell { flat, low, high, full }"
                          "place a = 1; place b; group g = a | b; transition t: a -> b;"
                          "var n: -2..3 = 0; input hot = (1); input cell: Cell = (0);";

static void read_condition(Model *model, const char *condition) {
    SCOPED(strbuf) StrBuf source = {0};
    strbuf_printf(&source, "%s reachable %s;", NET, condition);
    pn_read(model, strbuf_text(&source), NULL);
}

static void test_the_usual_conditions_read_as_written(void **state) {
    (void)state;
    static const char *const CONDITIONS[] = {
        "!hot && n < 3 && cell != flat",
        "n == -1 || n > 1",
        "n != 0",
        "(cell == low || cell == full) && a",
        "!g || (hot && b >= 2)",
        "a == 2 && a < n",
        "!(a && hot)",
        "a + 2*b != 3",
    };
    for (size_t i = 0; i < COUNT_OF(CONDITIONS); i++) {
        SCOPED(model) Model model;
        read_condition(&model, CONDITIONS[i]);
        SCOPED(strbuf) StrBuf text = {0};
        name_predicate(&text, &model, model.claims.items[0].condition);
        assert_string_equal(strbuf_text(&text), CONDITIONS[i]);
    }
}

#define DRAW(random, ...)                                                                          \
    ((const char *[]){__VA_ARGS__}[random_below(random, COUNT_OF(((const char *[]){__VA_ARGS__})))])

static void add_random_condition(StrBuf *out, Random *random, uint32_t depth) {
    const uint32_t shape = random_below(random, depth ? 6 : 3);
    if (shape == 0) {
        strbuf_add(out, DRAW(random, "hot", "!hot", "a", "!g", "cell == low", "cell != full"));
    } else if (shape < 3) {
        strbuf_add(out, DRAW(random, "n", "n", "2*n", "a", "a + b", "n + a", "0 - b"));
        strbuf_add(out, DRAW(random, " < ", " <= ", " == ", " != ", " > ", " >= "));
        strbuf_add(out, DRAW(random, "0", "1", "2", "-1", "b", "b + 1"));
    } else {
        strbuf_add(out, DRAW(random, "(", "(", "!("));
        add_random_condition(out, random, depth - 1);
        strbuf_add(out, DRAW(random, " && ", " || "));
        add_random_condition(out, random, depth - 1);
        strbuf_add_char(out, ')');
    }
}

static void test_any_condition_keeps_its_meaning(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < seed_count(500); seed++) {
        SCOPED(strbuf) StrBuf source = {0};
        add_random_condition(&source, &(Random){seed}, 3);
        SCOPED(model) Model first;
        read_condition(&first, strbuf_text(&source));
        SCOPED(strbuf) StrBuf text = {0};
        name_predicate(&text, &first, first.claims.items[0].condition);
        SCOPED(model) Model second;
        read_condition(&second, strbuf_text(&text));
        for (int i = 0; i < 3 * 3 * 6 * 2 * 4; i++) {
            const Tokens marking[] = {i % 3, i / 3 % 3, i / 9 % 6, i / 54 % 2, i / 108};
            if (predicate_holds(first.claims.items[0].condition, marking) !=
                predicate_holds(second.claims.items[0].condition, marking)) {
                fail_msg("%s is not %s", strbuf_text(&source), strbuf_text(&text));
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_usual_conditions_read_as_written),
        cmocka_unit_test(test_any_condition_keeps_its_meaning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
